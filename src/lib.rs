//! Covariance forecasts and constrained portfolios: the library behind the `tensorfolio` workstation.
//!
//! A [`Study`] holds the same settings as the command line, under the same names. It reads files, or takes returns
//! in memory, and gives a forecast, a portfolio, its risk and a backtest.
//!
//! ```
//! use tensorfolio::Study;
//!
//! let study = Study::new().with("data", "demo:fx")?.with("model", "dcc")?.with("max-weight", "25%")?;
//!
//! let forecast = study.forecast()?;
//! assert_eq!(forecast.covariance.len(), forecast.assets.len());
//!
//! let portfolio = study.portfolio()?;
//! for (asset, weight) in &portfolio.weights {
//!     println!("{asset} {:.1}%", 100.0 * weight);
//!     assert!((0.0..=0.25).contains(weight));
//! }
//! # Ok::<(), tensorfolio::Error>(())
//! ```

#![cfg_attr(not(test), warn(clippy::unwrap_used, clippy::expect_used))]

mod api;
mod backtest;
#[cfg(feature = "bench")]
#[doc(hidden)]
pub mod bench;
mod cli;
mod error;
mod files;
mod market;
mod message;
mod models;
mod note;
mod numeric;
mod portfolio;
mod realized;
mod replication;
mod report;
mod setting;
mod simulate;
mod study;
mod table;
mod text;
mod tui;

pub use api::{Backtest, Error, Forecast, Performance, Portfolio, Risk, Study, Tail};
pub use cli::run;
