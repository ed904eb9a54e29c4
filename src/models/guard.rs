//! The option `guard`, which the GARCH, HAR and POET families share.

use super::options::Options;
use crate::error::Result;

/// Whether a forecast is kept near what the data has shown. Each family says what that means for it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Guard {
    On,
    /// The model is followed as published.
    Off,
}

impl Guard {
    /// Reads the option.
    pub fn from_options(options: &Options) -> Result<Self> {
        Ok(if options.switch("guard")? { Self::On } else { Self::Off })
    }
}
