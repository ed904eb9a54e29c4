//! The HAR family: autoregressions of realized variances, joined with correlations into a covariance.
//!
//! The members differ only in their `Estimator`. They share the transform, the way back from it,
//! forecasts over several days and the correlations.

mod cascade;
mod correlation;
mod fitted;
mod lag_search;
pub mod own;
pub mod panel;
pub mod series;
#[cfg(test)]
mod tests;
pub mod tucker;
pub mod vector;

use std::any::Any;

use correlation::CorrelationModel;
use fitted::FittedHar;
use series::{Series, Transform};

use super::options::{Declared, Options, declare};
use super::report::{Estimates, Exhibit};
use super::{Fitted, Model, recall};
use crate::error::{Result, refuse};
use crate::market::{Past, Shape};
use crate::numeric::{MatRef, Matrix, Progress};

const TRANSFORM: Declared = declare(
    "transform",
    &["log", "sqrt", "none"],
    "What is modelled: the variance's logarithm, its root, or itself",
);
const CORRELATION: Declared = declare(
    "correlation",
    &["auto", "realized", "dcc", "tdcc", "iewma"],
    "Smoothed realized correlations, or those of any model; auto is realized, else dcc",
);

/// The fewest periods to fit, beyond the lags and the coefficients of one equation.
const SPARE_PERIODS: usize = 20;
const LONGEST_LAG: usize = 1000;

trait Estimator: Send + Sync {
    fn needs(&self, assets: usize) -> usize;

    /// Whether the series is centred first, in place of an intercept.
    fn centres(&self) -> bool;

    fn estimate(
        &self,
        series: &Series,
        earlier: Option<&dyn Autoregression>,
        progress: &Progress,
    ) -> Result<Box<dyn Autoregression>>;
}

/// A fitted rule that is affine in the recent past.
pub trait Autoregression: Any + Send + Sync {
    fn lags(&self) -> usize;

    /// The next row after `recent`, which has the oldest first. `jumps` are the last day's, if known.
    fn predict(&self, recent: MatRef<f64>, jumps: Option<&[f64]>) -> Vec<f64>;

    /// One row for each period after the first `lags`.
    fn residuals(&self) -> &Matrix;

    fn parameters_per_equation(&self) -> f64;

    fn estimates(&self, series: &Series) -> Result<Estimates>;

    fn exhibits(&self, _series: &Series) -> Result<Vec<Exhibit>> {
        Ok(Vec::new())
    }

    fn converged(&self) -> bool {
        true
    }
}

struct Har {
    estimator: Box<dyn Estimator>,
    transform: Transform,
    correlation: CorrelationModel,
}

impl Har {
    fn build(options: &Options, estimator: impl Estimator + 'static) -> Result<Box<dyn Model>> {
        let transform = options.choice(
            "transform",
            &[("log", Transform::Log), ("sqrt", Transform::Root), ("none", Transform::None)],
        )?;
        Ok(Box::new(Self {
            estimator: Box::new(estimator),
            transform,
            correlation: CorrelationModel::from_options(options)?,
        }))
    }
}

impl Model for Har {
    fn needs(&self, shape: Shape) -> Result<usize> {
        if !shape.variances {
            refuse!(
                "needs realized variances; open intraday prices or daily OHLC bars, or add --rv or --rcov"
            );
        }
        Ok(self.estimator.needs(shape.assets).max(self.correlation.needs(shape)?))
    }

    fn fit(&self, past: Past, earlier: Option<&dyn Fitted>, progress: &Progress) -> Result<Box<dyn Fitted>> {
        let earlier: Option<&FittedHar> = recall(earlier);
        let series = Series::new(past, self.transform, self.estimator.centres())?;
        let correlation = self.correlation.fit(past, earlier.map(|fit| &fit.correlation), progress)?;
        let rule = self.estimator.estimate(&series, earlier.map(|fit| fit.rule.as_ref()), progress)?;
        Ok(Box::new(FittedHar::new(series, rule, correlation)))
    }
}
