//! The inputs, and what the user has said about them.

use chrono_tz::Tz;

use crate::files::hints::Hints;
use crate::realized::Measure;
use crate::realized::hours::Hours;

/// What the numbers in a table are.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Kind {
    Prices,
    Returns,
    /// Realized variances.
    Variances,
    /// Realized covariances.
    Covariances,
}

impl Kind {
    /// Each kind under the name that the user types.
    pub const NAMES: &[(&str, Self)] = &[
        (Self::Prices.name(), Self::Prices),
        (Self::Returns.name(), Self::Returns),
        (Self::Variances.name(), Self::Variances),
        (Self::Covariances.name(), Self::Covariances),
    ];

    /// The name that the user types.
    pub const fn name(self) -> &'static str {
        match self {
            Self::Prices => "prices",
            Self::Returns => "returns",
            Self::Variances => "rv",
            Self::Covariances => "rcov",
        }
    }
}

/// How a file writes a return of one percent: as 0.01, or as 1.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Units {
    Decimal,
    Percent,
}

impl Units {
    /// Each of the units under the name that the user types.
    pub const NAMES: &[(&str, Self)] =
        &[(Self::Decimal.name(), Self::Decimal), (Self::Percent.name(), Self::Percent)];

    /// The name that the user types.
    pub const fn name(self) -> &'static str {
        match self {
            Self::Decimal => "decimal",
            Self::Percent => "percent",
        }
    }

    /// What one unit of return is in decimal.
    pub fn scale(self) -> f64 {
        match self {
            Self::Decimal => 1.0,
            Self::Percent => 0.01,
        }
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
    /// The path of the styles file.
    pub styles: Option<String>,
    /// Into how many levels a numeric characteristic is cut.
    pub quantiles: Option<usize>,
    pub measure: Option<Measure>,
    /// The time between two samples of intraday prices.
    pub sample_seconds: Option<i64>,
    pub hours: Option<Hours>,
    /// The zone of the exchange, for times in UTC.
    pub timezone: Option<Tz>,
}
