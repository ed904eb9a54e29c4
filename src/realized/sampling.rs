//! The user's choices for measuring a day.

use super::hours::Hours;
use super::measures::Measure;

/// How a day's prices become its realized measure.
#[derive(Clone, Copy, Debug)]
pub struct Sampling {
    pub measure: Measure,
    /// The time between samples.
    pub seconds: i64,
    /// `None` has them inferred from the prices.
    pub hours: Option<Hours>,
}
