//! What the command line hands to the workstation.

use crate::error::Result;
use crate::files::session::{Claim, Store, Stored};
use crate::study::session::Session;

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
