//! Sessions: one readable JSON file each, in the user's config folder.
//!
//! Settings are stored under their flags' names and in their spelling, so the format is as stable as the
//! command line. A file that is damaged or of a newer format is reported and never written to.

mod names;
mod store;
mod stored;
#[cfg(test)]
mod tests;

pub use names::{check_name, name_from};
pub use store::{Claim, Listing, Store};
pub use stored::{FORMAT, Fingerprint, Settings, Stored, StoredPin};
