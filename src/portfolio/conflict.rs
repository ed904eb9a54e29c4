//! Why a request is impossible, and the changes that would mend it.

use std::fmt::Display;

use crate::error::{Error, refused};
use crate::message::{Message, message};
use crate::setting::Setting;
use crate::text::{quoted, trimmed};

/// A new value for one setting, as a user would type it.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct SuggestedChange {
    pub setting: Setting,
    pub value: String,
}

/// A share with every decimal that a suggestion may need: "33.3334%".
pub fn exact_percent(share: f64) -> String {
    format!("{}%", trimmed(100.0 * share, 6))
}

impl SuggestedChange {
    /// Sets a setting to this value.
    pub fn new(setting: impl Into<Setting>, value: impl Display) -> Self {
        Self { setting: setting.into(), value: value.to_string() }
    }

    fn message(&self) -> Message {
        match self.value.as_str() {
            "on" => message!("{}", self.setting),
            "off" => message!("{}=off", self.setting),
            value => self.setting.set_to(quoted(value)),
        }
    }
}

/// The reason why no portfolio meets a request.
#[derive(Clone, Debug, PartialEq)]
pub struct Conflict {
    pub reason: Message,
    /// The least disturbing first. Each is a set of changes that together remove this conflict.
    pub alternatives: Vec<Vec<SuggestedChange>>,
}

impl Conflict {
    /// A conflict with one way out.
    pub fn mended_by(reason: Message, change: SuggestedChange) -> Self {
        Self { reason, alternatives: vec![vec![change]] }
    }

    /// The reason, and then the ways out.
    pub fn message(&self) -> Message {
        if self.alternatives.is_empty() {
            return self.reason.clone();
        }
        let ways = self
            .alternatives
            .iter()
            .map(|changes| Message::joined(changes.iter().map(SuggestedChange::message), " "));
        message!("{}. To mend it: {}", self.reason, Message::joined(ways, ", or "))
    }
}

impl From<Conflict> for Error {
    fn from(conflict: Conflict) -> Self {
        refused!("{}", conflict.message())
    }
}
