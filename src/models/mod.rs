//! Volatility models. Each is fitted to a view of the past, takes in new periods, and forecasts.
//!
//! A model implements the traits in [`model`], describes itself in an [`entry::Entry`], and has a line in
//! [`registry::MODELS`].

mod auto;
mod baseline;
mod blend;
mod cell_returns;
mod cells;
pub mod dcc;
mod entry;
mod forecast;
pub mod garch;
mod grid_choice;
mod guard;
pub mod har;
#[cfg(test)]
mod invariants;
mod matrix_garch;
pub mod mean;
mod model;
mod options;
mod overnight;
mod plausibility;
mod poet;
pub mod registry;
pub mod report;
mod spec;
#[cfg(test)]
mod stress_tests;
mod student;
mod tensor_autoregression;

pub use auto::History;
pub use baseline::drifts::without_drift;
pub use forecast::Forecast;
pub use model::{Fitted, Model, admit};
pub use registry::fit;
pub use spec::Spec;
