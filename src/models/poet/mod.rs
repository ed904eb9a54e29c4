//! The POET family, after Choi and Kim: a realized covariance is a few factors plus a sparse rest.
//!
//! The members differ in how they forecast the factor part: as the last one (`poet`), by a tensor factor model
//! (`tensor`, `sieve`), or by an autoregression (`fivar`). Their fits are closed-form, so they are redone
//! every day; only the ranks wait for the next refit.
//!
//! Without realized matrices, the matrices are made from blocks of returns (`matrices`), and a "day" in this
//! module is one such block.

mod comparison;
mod entries;
mod exhibits;
mod fitted;
mod fivar;
mod forecaster;
mod guard;
mod matrices;
mod options;
mod ranks;
mod sieve;
mod sparse;
mod tensor;
#[cfg(test)]
mod tests;

pub use entries::{FIVAR, POET, PT_POET, T_POET};
