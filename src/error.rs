//! The one error type. Its text names the cause, the place and the way out.

/// Why a request gave no result.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The data is unreadable or unsuitable, or the request cannot be met.
    #[error("{0}")]
    Refused(String),
    /// A setting or a model spec is malformed.
    #[error("{0}")]
    Usage(String),
    /// The work was stopped on request.
    #[error("cancelled")]
    Cancelled,
    /// A fault in tensorfolio itself.
    #[error("internal error: {0}. Your files are untouched; please report it")]
    Internal(String),
}

pub(crate) type Result<T> = std::result::Result<T, Error>;

impl Error {
    /// Says where the error arose.
    pub(crate) fn at(self, place: impl std::fmt::Display) -> Self {
        match self {
            Self::Refused(text) => Self::Refused(format!("{place}: {text}")),
            Self::Usage(text) => Self::Usage(format!("{place}: {text}")),
            other => other,
        }
    }
}

/// Runs `work`, and turns a panic in it into an error.
pub(crate) fn contain<T>(work: impl FnOnce() -> Result<T>) -> Result<T> {
    std::panic::catch_unwind(std::panic::AssertUnwindSafe(work)).unwrap_or_else(|payload| {
        let text = payload.downcast_ref::<&str>().map(ToString::to_string);
        Err(Error::Internal(text.or_else(|| payload.downcast_ref::<String>().cloned()).unwrap_or_default()))
    })
}

macro_rules! refused {
    ($($text:tt)*) => { $crate::error::Error::Refused(format!($($text)*)) };
}

macro_rules! refuse {
    ($($text:tt)*) => { return Err($crate::error::refused!($($text)*)) };
}

macro_rules! usage {
    ($($text:tt)*) => { $crate::error::Error::Usage(format!($($text)*)) };
}

pub(crate) use {refuse, refused, usage};
