//! The HAR family: autoregressions of realized variances, joined with correlations into a covariance.
//!
//! The members differ only in their `autoregression::Estimator`. They share the series that is modelled
//! (`series`), forecasts over several periods (`outlook`) and the correlations (`correlation`).

mod autoregression;
mod cascade;
mod correlation;
mod exhibits;
mod fitted;
mod model;
mod outlook;
pub mod own;
pub mod panel;
mod pooled;
pub mod series;
mod stationarity;
#[cfg(test)]
mod tests;
mod transform;
pub mod tucker;
pub mod vector;

pub use autoregression::Autoregression;
