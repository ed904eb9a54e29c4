//! When in the day prices count, and how they are sampled.

use std::fmt::{self, Display, Formatter};

pub use super::clock::{Clock, DAY};
use super::clock::{HOUR, MINUTE};
use super::measures::Measure;

/// The first and last second of the trading day, counted from midnight.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Hours(pub i64, pub i64);

impl Hours {
    /// Whether this second of the day is within them. The open and the close both are.
    pub(super) fn contain(self, second: i64) -> bool {
        let Self(open, close) = self;
        (open..=close).contains(&second)
    }
}

impl Display for Hours {
    fn fmt(&self, out: &mut Formatter) -> fmt::Result {
        let Self(open, close) = *self;
        write!(out, "{}-{}", time_of_day(open), time_of_day(close))
    }
}

/// Such as "09:30".
fn time_of_day(second: i64) -> String {
    format!("{:02}:{:02}", second / HOUR, second % HOUR / MINUTE)
}

/// How a day's prices become its realized measure.
#[derive(Clone, Copy, Debug)]
pub struct Sampling {
    pub measure: Measure,
    /// The time between samples.
    pub seconds: i64,
    /// `None` has them inferred from the prices.
    pub hours: Option<Hours>,
}
