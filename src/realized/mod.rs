//! From one day's prices to its variances and covariances.

pub mod days;
pub mod hours;
pub mod measures;
mod preaverage;
pub mod ticks;

pub use measures::Measure;
