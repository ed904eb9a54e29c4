//! Ways to measure a portfolio's risk. Each has a file, and a line in the table of `objectives`.

pub(super) mod cvar;
pub(super) mod drawdown;
mod measure;
pub(super) mod semivariance;
mod tail;
pub(super) mod tracking_error;
pub(super) mod volatility;

pub use measure::{RiskMeasure, TakenOn, Terms, Unit};
pub use tail::tail_mean;
pub use volatility::VOLATILITY;
