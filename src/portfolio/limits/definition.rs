//! What a kind of limit has to declare.

use super::limit::Limit;
use crate::error::Result;
use crate::portfolio::mandate::LimitSetting;
use crate::portfolio::measures::RiskMeasure;
use crate::portfolio::request::Request;

/// What stands before the `=` in a limit's value.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Subject {
    /// Nothing: the limit is on the whole portfolio. Its dial starts at `start`, and moves by `step` of that unit.
    Portfolio {
        start: &'static str,
        step: f64,
    },
    Asset,
    /// A group, or a characteristic for each of its levels.
    Group,
    /// An asset, a group or a characteristic; or nothing, for every asset.
    Any,
    /// A numeric column of the styles, or beta.
    Figure,
}

/// The values that a limit takes.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Value {
    /// A share of the portfolio, of either sign.
    Weight,
    /// A share from zero up to `bare`; up to `most` if it is written with its percent sign.
    Share { bare: f64, most: f64 },
    /// A share up to `most`, or a range of them such as `90%..100%`.
    ShareOrRange { most: f64 },
    /// Any number from `least` up.
    Number { least: f64 },
    /// On or off.
    Switch,
}

/// A kind of limit.
pub struct LimitDefinition {
    pub help: &'static str,
    pub subject: Subject,
    pub value: Value,
    /// Whether it compares the weights with those held now.
    pub needs_holdings: bool,
    /// The risk that it caps, if that is measured on outcomes.
    pub measure: Option<&'static RiskMeasure>,
    /// The limits that a setting of this kind puts on the request's assets.
    pub(in crate::portfolio) expand: fn(&LimitSetting, &Request) -> Result<Vec<Limit>>,
}

impl LimitDefinition {
    /// A limit that needs neither holdings nor outcomes.
    pub(super) const fn new(
        help: &'static str,
        subject: Subject,
        value: Value,
        expand: fn(&LimitSetting, &Request) -> Result<Vec<Limit>>,
    ) -> Self {
        Self { help, subject, value, needs_holdings: false, measure: None, expand }
    }
}

impl Value {
    /// Whether a user could set a limit to this.
    pub fn admits(self, value: f64) -> bool {
        match self {
            Self::Weight | Self::Switch => true,
            Self::Share { most, .. } => (0.0..=most).contains(&value),
            // A budget of nothing mends many conflicts, and is never what was meant.
            Self::ShareOrRange { most } => value > 0.0 && value <= most,
            Self::Number { least } => value >= least,
        }
    }

    /// Whether the limit is only on or off.
    pub fn is_switch(self) -> bool {
        self == Self::Switch
    }
}
