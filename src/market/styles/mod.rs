//! Characteristics of assets. They give groups for limits, and the grid of a tensor model.

mod characteristic;
mod fama_french;
mod grid;
mod groups;

pub use characteristic::Characteristic;
pub use grid::{Grid, Mode};
pub use groups::{Group, Styles};
