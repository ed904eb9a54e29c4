//! The walk-forward backtest: each period is forecast, and traded, from the periods before it alone.

mod account;
pub mod calibration;
pub mod league;
pub mod loss;
mod policy;
mod record;
mod run;
mod schedule;
mod setup;
pub mod shocks;
#[cfg(test)]
mod tests;
mod walk;

pub use account::Account;
pub use policy::{GROSS_EXPOSURES, Policy};
pub use record::{Record, Role, Track};
pub use run::Sink;
pub use schedule::{Rebalancing, Schedule};
pub use setup::{Backtest, Scoring, Yardstick};
