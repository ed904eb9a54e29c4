//! The HAR family: autoregressions of realized variances, joined with correlations into a covariance.
//!
//! The members differ only in their `autoregression::Estimator`. They share what is modelled (`measure`,
//! `series`), forecasts over several periods (`variances`) and the correlations (`correlation`).

mod autoregression;
mod cascade;
mod correlation;
mod exhibits;
mod extras;
mod fitted;
mod goodness;
mod guard;
mod measure;
mod model;

pub mod own;
pub mod panel;
mod pooled;
mod propagation;
mod sandwich;
pub mod series;
mod stationarity;
#[cfg(test)]
mod tests;
mod transform;
pub mod tucker;
mod variances;
pub mod vector;

pub use autoregression::Autoregression;
