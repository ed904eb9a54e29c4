//! The user's choice between keeping assets and keeping history.

/// What gives way when an asset lacks part of the history.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Missing {
    /// The history, so long as enough of it is left; otherwise the asset.
    #[default]
    Auto,
    /// Always the asset.
    Drop,
    /// Always the history.
    Shorten,
}
