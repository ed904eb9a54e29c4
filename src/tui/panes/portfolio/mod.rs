//! The what-if desk: the limits, the weights that follow from them, and what surrounds those.

mod charts;
mod exports;
mod pane;
mod pins;
mod tables;
mod views;

pub use pane::PortfolioPane;
