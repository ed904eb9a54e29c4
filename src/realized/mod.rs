//! From intraday prices to each trading day's variances and covariances.
//!
//! Prices are gathered by a [`ticks::Recorder`], and [`days::measure_days`] splits them into days and measures each.

pub mod clock;
pub mod days;
pub mod hours;
mod kernel;
pub mod measures;
mod preaverage;
pub mod sampling;
pub mod ticks;
mod trading_day;
mod usable_days;
pub mod variation;

pub use measures::Measure;
