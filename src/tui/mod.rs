//! The workstation. It edits a study and shows its results; it computes nothing itself.

mod actions;
mod app;
mod dialog;
#[cfg(any(test, feature = "bench"))]
pub mod driver;
mod editing;
mod evaluation;
mod exports;
mod forms;
mod frame;
mod input;
mod jobs;
mod keeper;
mod lists;
mod navigation;
mod notes;
mod panes;
mod perform;
mod terminal;
#[cfg(test)]
mod tests;
mod theme;
mod widgets;

use crate::error::Result;
use crate::files::session::{Claim, Store, Stored};
use crate::study::session::Session;

pub use terminal::run;

/// What the workstation starts with.
pub struct Opening {
    /// Or why sessions cannot be kept.
    pub store: Result<Store>,
    pub session: Session,
    pub claim: Option<Claim>,
    /// The session as it was saved, if it is being resumed.
    pub stored: Option<Stored>,
    pub mouse: bool,
}
