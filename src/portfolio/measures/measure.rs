//! What a measure of risk has to provide.

use crate::error::Result;
use crate::portfolio::program::Program;
use crate::portfolio::request::Request;
use crate::text::{percent, trimmed};

/// How a figure is to be read.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Unit {
    /// A share of wealth, scaled to a year.
    Yearly,
    /// A share of wealth in one period.
    PerPeriod,
    /// A share of wealth.
    Share,
    /// A plain number.
    Ratio,
}

/// The figure that a portfolio is judged by.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Terms {
    pub name: &'static str,
    pub unit: Unit,
    pub more_is_better: bool,
}

impl Terms {
    /// A figure that should be low.
    pub const fn least(name: &'static str, unit: Unit) -> Self {
        Self { name, unit, more_is_better: false }
    }

    /// A figure that should be high.
    pub const fn most(name: &'static str, unit: Unit) -> Self {
        Self { name, unit, more_is_better: true }
    }

    /// The figure behind a score, in which lower is always better.
    pub fn figure(self, score: f64) -> f64 {
        if self.more_is_better { -score } else { score }
    }

    /// A value in words: "12.5% a year".
    pub fn show(self, value: f64) -> String {
        match self.unit {
            Unit::Yearly => format!("{} a year", percent(value)),
            Unit::PerPeriod => format!("{} a period", percent(value)),
            Unit::Share => percent(value),
            Unit::Ratio => trimmed(value, 3),
        }
    }
}

/// What a measure is worked out from.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum TakenOn {
    Covariance,
    Outcomes,
    /// The outcomes beyond the mandate's confidence.
    Tail,
}

/// A convex function of the weights that says how risky they are.
pub struct RiskMeasure {
    pub terms: Terms,
    pub taken_on: TakenOn,
    /// About how many times as long as for variance a long-only solve takes.
    pub work: usize,
    /// The risk of some weights.
    pub of: fn(&[f64], &Request) -> Result<f64>,
    /// Makes the risk, or something that rises with it, the program's objective.
    pub(in crate::portfolio) minimise: fn(&mut Program, &Request) -> Result<()>,
}

impl RiskMeasure {
    /// Whether the covariance matrix is not enough for it.
    pub fn needs_outcomes(&self) -> bool {
        self.taken_on != TakenOn::Covariance
    }
}
