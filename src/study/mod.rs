//! Everything that the user chose, as one value, and the cached pipeline that evaluates it.

pub mod backtest;
mod cache;
mod choices;
mod fit;
mod forecast;
mod form;
mod parse;
pub mod pipeline;
mod plan;
pub mod session;
pub mod settings;
pub mod solution;
pub mod views;

pub use choices::{Study, setting_named, subject};
pub use pipeline::Pipeline;
pub use plan::Plan;
