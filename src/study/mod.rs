//! Everything that the user chose, as one value, and the cached pipeline that evaluates it.

pub mod backtest;
mod book;
mod cache;
mod choices;
mod definition;
mod fit;
mod forecast;
mod form;
mod in_memory;
mod needs;
mod parse;
pub mod pipeline;
mod plan;
mod remarks;
mod replay;
mod scenarios;
pub mod session;
pub mod settings;
pub mod solution;
pub mod stated_risk;
#[cfg(test)]
mod tests;
pub mod views;
mod what_if;

pub use choices::{Study, setting_named, subject};
pub use in_memory::InMemory;
pub use needs::{Situation, Task};
pub use pipeline::Pipeline;
pub use plan::Plan;
pub use scenarios::Scenario;
pub use what_if::{StressRow, WhatIf};
