//! The panes. Each owns its state, its keys and its drawing.

mod backtest;
pub mod data;
mod fit;
mod forecast;
mod model;
pub mod portfolio;
pub mod start;

use super::tab::{Tab, tab};

/// The panes of a session that has data, in the order of their tabs and their number keys.
pub fn tabs() -> Vec<Box<dyn Tab>> {
    vec![
        tab(data::DataPane::default()),
        tab(model::ModelPane::default()),
        tab(fit::FitPane::default()),
        tab(forecast::ForecastPane::default()),
        tab(portfolio::PortfolioPane::default()),
        tab(backtest::BacktestPane::default()),
    ]
}
