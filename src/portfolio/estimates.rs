//! What is believed about the assets' returns.

use crate::error::{Result, refuse, refused};
use crate::market::find_asset;
use crate::market::styles::Styles;
use crate::numeric::lanes::vectorized;
use crate::numeric::{Matrix, linalg, symmetric};
use crate::setting::Setting;
use crate::text::excerpt;

/// The assets and their returns, decimal and per period.
#[derive(Clone, Copy)]
pub struct ReturnEstimates<'a> {
    pub assets: &'a [String],
    pub styles: &'a Styles,
    pub covariance: &'a Matrix,
    pub means: Option<&'a [f64]>,
    /// Equally likely returns, a row each and in time order, for the measures that variance cannot give.
    pub outcomes: Option<&'a Matrix>,
    /// The benchmark's weights.
    pub benchmark: Option<&'a [f64]>,
    pub periods_per_year: f64,
}

impl<'a> ReturnEstimates<'a> {
    /// A covariance matrix, and nothing else known.
    pub fn new(
        assets: &'a [String],
        styles: &'a Styles,
        covariance: &'a Matrix,
        periods_per_year: f64,
    ) -> Self {
        Self { assets, styles, covariance, means: None, outcomes: None, benchmark: None, periods_per_year }
    }

    /// Each asset's covariance with a portfolio, Σw. Quick where most weights are zero.
    pub fn covariances_with(&self, weights: &[f64]) -> Vec<f64> {
        let mut product = vec![0.0; self.assets.len()];
        for (asset, &weight) in weights.iter().enumerate().filter(|(_, weight)| **weight != 0.0) {
            let sums = product.iter_mut().zip(self.covariance.col_as_slice(asset));
            vectorized(
                #[inline(always)]
                move || {
                    for (sum, entry) in sums {
                        *sum += weight * entry;
                    }
                },
            );
        }
        product
    }

    /// The variance of a portfolio's return.
    pub fn variance(&self, weights: &[f64]) -> f64 {
        linalg::dot(weights, &self.covariances_with(weights)).max(0.0)
    }

    /// The standard deviation of a portfolio's return, scaled to a year.
    pub fn yearly_volatility(&self, weights: &[f64]) -> f64 {
        (self.variance(weights) * self.periods_per_year).sqrt()
    }

    /// The yearly volatility of one portfolio's return less another's.
    pub fn yearly_tracking_error(&self, weights: &[f64], other: &[f64]) -> f64 {
        let active: Vec<f64> = weights.iter().zip(other).map(|(own, other)| own - other).collect();
        self.yearly_volatility(&active)
    }

    /// Each asset's beta to a portfolio.
    pub fn betas(&self, portfolio: &[f64]) -> Vec<f64> {
        let covariances = self.covariances_with(portfolio);
        let variance = linalg::dot(portfolio, &covariances);
        covariances.iter().map(|covariance| covariance / variance).collect()
    }

    /// The assets' mean variance. Programs measure risk in this unit, which suits the solver's tolerances.
    pub fn typical_variance(&self) -> f64 {
        symmetric::trace(self.covariance) / self.assets.len() as f64
    }

    /// The expected returns, or the way to get some.
    pub fn require_means(&self) -> Result<&'a [f64]> {
        self.means.ok_or_else(|| {
            refused!(
                "this needs expected returns; add prices, {}, or a file with {}",
                Setting::Returns,
                Setting::Mean
            )
        })
    }

    /// The outcomes, or the way to get some.
    pub fn require_outcomes(&self) -> Result<&'a Matrix> {
        self.outcomes.ok_or_else(|| {
            refused!(
                "tail and downside risk are measured on past returns; open prices or add {}",
                Setting::Returns
            )
        })
    }

    /// The benchmark's weights, or the way to get some.
    pub fn require_benchmark(&self) -> Result<&'a [f64]> {
        self.benchmark.ok_or_else(|| {
            refused!(
                "this needs a benchmark; give {} a table of weights, an asset, or equal",
                Setting::Benchmark
            )
        })
    }

    /// The asset of this name, or else the members of the group of this name.
    pub fn members(&self, name: &str) -> Result<Vec<usize>> {
        if let Ok(asset) = find_asset(self.assets, name) {
            return Ok(vec![asset]);
        }
        match self.styles.group(name) {
            Ok(group) => Ok(group.members),
            Err(error) => refuse!("there is no asset {}, and {}", excerpt(name), error.cause()),
        }
    }
}
