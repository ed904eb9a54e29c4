//! Dynamic conditional correlation on a grid of any order: the tensor DCC of Yu, Zhu and Zhu.
//!
//! Each cell of the grid has a GARCH variance. Along mode k, with Pₜ the mean outer product of the
//! standardised returns' fibres, Qₜ = (1 − α − β) C + α Pₜ₋₁ + β Qₜ₋₁, and the cells' correlation matrix is
//! the Kronecker product of the modes' Qₜ in correlation form. One mode is Engle's DCC, and with
//! α = β = 0 it is constant correlation. Numbers in parentheses are the paper's equations.
//!
//! The fit has two steps: `variances`, then `correlations`. The second maximises one of two likelihoods,
//! `kronecker` or `composite`, by the `search` over `coordinates`. Where it can, the first takes the quicker form
//! in `short_memory`.

mod axis;
mod batch;
mod composite;
mod coordinates;
mod correlations;
mod design;
mod entries;
mod exhibits;
mod factor;
mod filter;
mod fitted;
mod kronecker;
mod likelihood;
mod long_run;
mod memory;
pub mod mode;
mod pairs;
mod report;
mod search;
mod short_memory;
#[cfg(test)]
mod tests;
#[cfg(test)]
mod twins;
mod variances;

pub use entries::{DCC, GARCH, TDCC};
#[cfg(test)]
pub use filter::Filter;
