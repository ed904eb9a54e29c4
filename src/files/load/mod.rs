//! From the user's files to a market, with a note for every guess and repair on the way.
//!
//! `observe` reads the files, which is slow; `Dataset::new` picks assets and dates from what was read.

mod assemble;
mod audit;
mod daily;
mod dataset;
mod demo;
mod guess;
mod intraday;
mod observed;
#[cfg(test)]
mod properties;
mod styles;
#[cfg(test)]
mod tests;

pub use dataset::{AssetReport, Dataset, Selection};
pub use demo::DEMOS;
pub use observed::{Observed, observe};
pub use styles::read as read_styles;

pub use super::read::Hints;
pub use super::read::source::{files_at, stem};
use crate::realized::Measure;
use crate::realized::hours::Hours;

/// What the numbers in a table are.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Kind {
    Prices,
    Returns,
    Variances,
    Covariances,
}

impl Kind {
    pub const NAMES: &[(&str, Self)] = &[
        ("prices", Self::Prices),
        ("returns", Self::Returns),
        ("rv", Self::Variances),
        ("rcov", Self::Covariances),
    ];

    pub fn name(self) -> &'static str {
        Self::NAMES[self as usize].0
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Units {
    Decimal,
    Percent,
}

impl Units {
    pub const NAMES: &[(&str, Self)] = &[("decimal", Self::Decimal), ("percent", Self::Percent)];

    pub fn name(self) -> &'static str {
        Self::NAMES[self as usize].0
    }

    /// What one unit of return is in decimal.
    pub fn scale(self) -> f64 {
        if self == Self::Percent { 0.01 } else { 1.0 }
    }
}

/// The files to read, and whatever the user has said about them.
#[derive(Clone, Debug, Default)]
pub struct Sources {
    /// Paths or demos, each with its kind if that was stated.
    pub inputs: Vec<(String, Option<Kind>)>,
    /// The kind of the inputs that state none.
    pub kind: Option<Kind>,
    pub hints: Hints,
    pub units: Option<Units>,
    pub styles: Option<String>,
    pub quantiles: Option<usize>,
    pub measure: Option<Measure>,
    pub sample_seconds: Option<i64>,
    pub hours: Option<Hours>,
    pub timezone: Option<chrono_tz::Tz>,
}
