//! The error that programs get.

use std::fmt;

use crate::error;

/// Why a request gave no result. Its text names the cause, the place and the way out.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Error {
    /// The data is unreadable or unsuitable, or the request cannot be met.
    Refused(String),
    /// A setting or a model spec is malformed.
    Usage(String),
    /// The work was stopped on request.
    Cancelled,
    /// A fault in tensorfolio itself.
    Internal(String),
}

impl fmt::Display for Error {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::Refused(text) | Self::Usage(text) => out.write_str(text),
            Self::Cancelled => error::Error::Cancelled.fmt(out),
            Self::Internal(fault) => error::Error::Internal(fault.clone()).fmt(out),
        }
    }
}

impl std::error::Error for Error {}

#[doc(hidden)]
impl From<error::Error> for Error {
    fn from(error: error::Error) -> Self {
        match error {
            error::Error::Refused(_) => Self::Refused(error.to_string()),
            error::Error::Usage(_) => Self::Usage(error.to_string()),
            error::Error::Cancelled => Self::Cancelled,
            error::Error::Internal(fault) => Self::Internal(fault),
        }
    }
}
