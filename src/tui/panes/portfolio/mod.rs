//! The what-if desk: the limits, the weights that follow from them, and what surrounds those.

mod pane;
mod pins;
mod views;

pub use pane::PortfolioPane;
