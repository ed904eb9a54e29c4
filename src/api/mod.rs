//! The library's public face: a study, and its results as plain values.

mod error;
mod results;
mod study;

pub use error::Error;
pub use results::{Backtest, Forecast, Performance, Portfolio, Risk, Tail};
pub use study::Study;
