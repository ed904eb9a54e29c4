//! The commands. Each works out its result, and says how it reads as JSON, as a table and as text.

pub mod backtest;
pub mod catalogue;
pub mod data;
pub mod forecast;
pub mod frontier;
pub mod model;
pub mod portfolio;
pub mod replicate;
pub mod report;
pub mod simulate;
