//! What sets one member of the family apart: how it estimates, and the rule that it finds.

use std::any::Any;

use super::extras::Intraday;
use super::series::{Level, Series};
use crate::error::Result;
use crate::models::report::{Estimates, Exhibit};
use crate::numeric::{MatRef, Matrix, Progress};

/// The fewest periods to fit, beyond the lags and the coefficients of one equation.
pub const SPARE_PERIODS: usize = 20;

/// A way to fit an autoregression to the assets' transformed variances.
pub trait Estimator: Send + Sync {
    /// The fewest periods that it can be fitted to.
    fn needs(&self, assets: usize) -> usize;

    /// How it accounts for each asset's long-run level.
    fn level(&self) -> Level;

    /// Fits the rule, starting from an `earlier` one for the same assets if given.
    fn estimate(
        &self,
        series: &Series,
        earlier: Option<&dyn Autoregression>,
        progress: &Progress,
    ) -> Result<Box<dyn Autoregression>>;
}

/// A fitted rule that is affine in the recent past.
pub trait Autoregression: Any + Send + Sync {
    /// How many past periods a prediction looks at.
    fn lags(&self) -> usize;

    /// The next row after `recent`, which has the oldest first. `last_day` has its last row, if that was observed.
    fn predict(&self, recent: MatRef<f64>, last_day: Option<&Intraday>) -> Vec<f64>;

    /// The errors of the fit: one row for each period after the first `lags`, one column an asset.
    fn residuals(&self) -> &Matrix;

    /// The degrees of freedom that the fit takes from each asset. Shared coefficients count in part.
    fn parameters_per_equation(&self) -> f64;

    /// The coefficients, with their standard errors. `series` is the one that was fitted.
    fn estimates(&self, series: &Series) -> Result<Estimates>;

    /// Pictures of the coefficients.
    fn exhibits(&self, _series: &Series) -> Result<Vec<Exhibit>> {
        Ok(Vec::new())
    }

    /// False if an iterative solver ran out of iterations.
    fn converged(&self) -> bool {
        true
    }
}
