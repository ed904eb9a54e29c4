//! How far a forecast was from what happened. Lower is better for all.

use std::sync::Arc;

use crate::market::Market;
use crate::models::Forecast;
use crate::numeric::linalg::{self, Cholesky};
use crate::numeric::{Matrix, stats, symmetric};

/// With S the forecast and G the realized matrix, or else r r′.
#[derive(Clone, Copy, Debug)]
pub struct Losses {
    /// (ln|S| + tr S⁻¹G)/N; with variances alone, the same as `asset_qlike`.
    pub qlike: f64,
    /// The mean of v/f − ln(v/f) − 1 over the assets with a positive outcome v.
    pub asset_qlike: f64,
    /// ‖S − G‖².
    pub mspe: f64,
}

impl Default for Losses {
    fn default() -> Self {
        Self { qlike: f64::NAN, asset_qlike: f64::NAN, mspe: f64::NAN }
    }
}

/// A forecast with what is worth working out once, should it be scored on several periods.
pub struct Scorer {
    pub forecast: Arc<Forecast>,
    variances: Vec<f64>,
    log_determinant: f64,
    energy: f64,
}

impl Scorer {
    pub fn new(forecast: Arc<Forecast>) -> Self {
        let energy = forecast.covariance().map_or(0.0, |matrix| matrix.squared_norm_l2());
        Self {
            variances: forecast.variances(),
            log_determinant: forecast.root().log_determinant(),
            energy,
            forecast,
        }
    }

    pub fn score(&self, market: &Market, row: usize) -> Losses {
        let assets = market.assets.len();
        let returns = market.returns.as_ref().map(|returns| returns.row(row));
        let night = |asset: usize| {
            market
                .overnight
                .as_ref()
                .map(|nights| nights.row(row)[asset])
                .filter(|night| !night.is_nan())
                .unwrap_or(0.0)
        };
        let outcome = |asset: usize| match &market.variances {
            Some(variances) => variances.row(row)[asset] + night(asset).powi(2),
            None => returns.map_or(f64::NAN, |returns| returns[asset].powi(2)),
        };
        let ratios =
            (0..assets).map(|asset| outcome(asset) / self.variances[asset]).filter(|ratio| *ratio > 0.0);
        let asset_qlike = stats::mean(ratios.map(|ratio| ratio - ratio.ln() - 1.0));
        let (fit, mspe) = match (self.forecast.covariance(), &market.covariances, returns) {
            (Ok(matrix), Some(covariances), _) => {
                let mut realized = symmetric::unpack(assets, covariances.row(row));
                symmetric::add_outer(&mut realized, 1.0, 1.0, &(0..assets).map(night).collect::<Vec<_>>());
                (
                    linalg::inner(&self.forecast.root().inverse(), &realized),
                    (matrix - &realized).squared_norm_l2(),
                )
            }
            (Ok(matrix), None, Some(returns)) => {
                let explained = linalg::dot(returns, &linalg::apply(matrix.as_ref(), returns));
                (
                    self.forecast.root().mahalanobis(returns),
                    self.energy - 2.0 * explained + linalg::dot(returns, returns).powi(2),
                )
            }
            _ => {
                let squares = (0..assets).map(|asset| (outcome(asset) - self.variances[asset]).powi(2));
                return Losses {
                    qlike: asset_qlike,
                    asset_qlike,
                    mspe: squares.filter(|square| !square.is_nan()).sum(),
                };
            }
        };
        Losses { qlike: (self.log_determinant + fit) / assets as f64, asset_qlike, mspe }
    }
}

/// Equation (37) of the tensor DCC paper: the excess variance of minimum-variance portfolios, where the
/// truth is known. `truth_precision` is the trace of its inverse.
pub fn minimum_variance_loss(estimate: &Cholesky, truth: &Matrix, truth_precision: f64) -> f64 {
    let (precision, size) = (estimate.inverse(), truth.nrows() as f64);
    let spread = linalg::inner(&linalg::product(precision.as_ref(), truth.as_ref()), &precision);
    size * spread / symmetric::trace(&precision).powi(2) - size / truth_precision
}
