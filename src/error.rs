//! The crate's own error. It names the cause, the place and the way out.
//!
//! Programs that use the library get `api::Error`, which is this as text.

use std::fmt;
use std::panic::{self, AssertUnwindSafe};

use crate::message::{Face, Message, Phrase, message};
use crate::setting::Setting;

/// Why a request gave no result.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Error {
    /// The data is unreadable or unsuitable, or the request cannot be met.
    Refused(Box<Problem>),
    /// A setting or a model spec is malformed.
    Usage(Box<Problem>),
    /// The work was stopped on request.
    Cancelled,
    /// A fault in tensorfolio itself.
    Internal(String),
}

/// Something that the user can put right.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Problem {
    /// Where it arose, the widest first: a file, then a line.
    pub places: Vec<Message>,
    /// What is wrong, and the way out.
    pub cause: Message,
}

/// The result of anything that can be refused or cancelled.
pub type Result<T> = std::result::Result<T, Error>;

impl Problem {
    /// A problem whose place is not yet known.
    pub fn new(cause: Message) -> Box<Self> {
        Box::new(Self { places: Vec::new(), cause })
    }
}

impl Error {
    /// Says where the error arose.
    pub fn at(mut self, place: impl Phrase) -> Self {
        if let Self::Refused(problem) | Self::Usage(problem) = &mut self {
            problem.places.insert(0, message!("{}", place));
        }
        self
    }

    /// What is wrong and the way out, without the place.
    pub fn cause(&self) -> Message {
        match self {
            Self::Refused(problem) | Self::Usage(problem) => problem.cause.clone(),
            Self::Cancelled => message!("cancelled"),
            Self::Internal(fault) => {
                message!("internal error: {fault}. Your files are untouched; please report it")
            }
        }
    }

    /// The place, then the cause.
    pub fn message(&self) -> Message {
        let places = match self {
            Self::Refused(problem) | Self::Usage(problem) => problem.places.clone(),
            Self::Cancelled | Self::Internal(_) => Vec::new(),
        };
        Message::joined(places.into_iter().chain([self.cause()]), ": ")
    }

    /// The settings that would settle it, the likeliest first: those that its cause names.
    pub fn resolving_settings(&self) -> &[Setting] {
        match self {
            Self::Refused(problem) | Self::Usage(problem) => problem.cause.settings(),
            Self::Cancelled | Self::Internal(_) => &[],
        }
    }
}

impl fmt::Display for Error {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        out.write_str(self.message().text(Face::CommandLine))
    }
}

impl std::error::Error for Error {}

/// Where the latest panic began. A panic on one of rayon's threads is caught on another, so this is shared.
static PANIC_LOCATION: std::sync::Mutex<Option<String>> = std::sync::Mutex::new(None);

/// Stops panics from printing, and keeps the location of each for [`contain`] to report.
pub fn silence_panics() {
    panic::set_hook(Box::new(|panic| {
        if let Ok(mut location) = PANIC_LOCATION.lock() {
            *location = panic.location().map(ToString::to_string);
        }
    }));
}

/// Runs `work`, and turns a panic in it into an error.
pub fn contain<T>(work: impl FnOnce() -> Result<T>) -> Result<T> {
    let payload = match panic::catch_unwind(AssertUnwindSafe(work)) {
        Ok(result) => return result,
        Err(payload) => payload,
    };
    let literal = payload.downcast_ref::<&str>().map(ToString::to_string);
    let text = literal.or_else(|| payload.downcast_ref::<String>().cloned()).unwrap_or_default();
    let location = PANIC_LOCATION.lock().ok().and_then(|mut location| location.take());
    Err(Error::Internal(match location {
        Some(location) => format!("{text}, at {location}"),
        None => text,
    }))
}

/// An [`Error::Refused`], written as a [`message!`].
macro_rules! refused {
    ($($text:tt)*) => {
        $crate::error::Error::Refused($crate::error::Problem::new($crate::message::message!($($text)*)))
    };
}

/// Returns an [`Error::Refused`] from the function.
macro_rules! refuse {
    ($($text:tt)*) => { return Err($crate::error::refused!($($text)*)) };
}

/// An [`Error::Usage`], written as a [`message!`].
macro_rules! usage {
    ($($text:tt)*) => {
        $crate::error::Error::Usage($crate::error::Problem::new($crate::message::message!($($text)*)))
    };
}

pub(crate) use {refuse, refused, usage};

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_place_and_the_resolving_setting_are_fields() {
        let error = refused!("is 01/02 in January? Say with {}", Setting::DateOrder).at("line 2").at("a.csv");
        assert_eq!(error.to_string(), "a.csv: line 2: is 01/02 in January? Say with --date-order");
        assert_eq!(error.cause().text(Face::Screen), "is 01/02 in January? Say with “date-order”");
        assert_eq!(error.resolving_settings(), [Setting::DateOrder]);
    }
}
