//! How far a forecast was from what happened. Lower is better for all.

use std::borrow::Cow;
use std::ops::Range;
use std::sync::Arc;

use rayon::prelude::*;

use crate::market::{Market, Panel};
use crate::models::{Forecast, without_drift};
use crate::numeric::linalg::{self, Cholesky};
use crate::numeric::{Matrix, stats, symmetric};

/// With S the forecast, and G the mean over its horizon of the realized matrix, or else of r r′.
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
    /// ‖S‖².
    squared_norm: f64,
}

/// How a forecast S stands to an outcome G.
struct Comparison {
    /// tr S⁻¹G.
    trace: f64,
    /// ‖S − G‖².
    squared_error: f64,
}

/// The market that forecasts are scored on. Its returns lack any evident mean, such as a bill's interest, or a
/// model that took it for risk would win.
pub fn outcomes(market: &Market) -> Cow<'_, Market> {
    let (Some(returns), None) = (&market.returns, &market.covariances) else { return Cow::Borrowed(market) };
    let surprises_of = |asset: usize| without_drift(&Vec::from_iter(returns.column(asset)));
    let columns: Vec<Vec<f64>> = (0..returns.width()).into_par_iter().map(surprises_of).collect();
    let surprises = Panel::from_columns(returns.height(), &columns);
    Cow::Owned(Market { returns: Some(surprises), ..market.clone() })
}

/// The return from the last close to the open; zero where it is not known.
fn night(market: &Market, row: usize, asset: usize) -> f64 {
    let night = market.overnight.as_ref().map_or(0.0, |nights| nights.row(row)[asset]);
    if night.is_nan() { 0.0 } else { night }
}

/// An asset's variance in one period: realized where that is measured, else the squared return.
fn variance(market: &Market, row: usize, asset: usize) -> f64 {
    match (&market.variances, &market.returns) {
        (Some(variances), _) => variances.row(row)[asset] + night(market, row, asset).powi(2),
        (None, Some(returns)) => returns.row(row)[asset].powi(2),
        (None, None) => f64::NAN,
    }
}

impl Scorer {
    /// Takes no more than one pass over the matrix.
    pub fn new(forecast: Arc<Forecast>) -> Self {
        Self {
            variances: forecast.variances(),
            log_determinant: forecast.root().log_determinant(),
            squared_norm: forecast.covariance().map_or(0.0, |matrix| matrix.squared_norm_l2()),
            forecast,
        }
    }

    fn against_matrices(
        &self,
        matrix: &Matrix,
        market: &Market,
        matrices: &Panel,
        rows: Range<usize>,
    ) -> Comparison {
        let assets = market.assets.len();
        let share = (rows.len() as f64).recip();
        let mut packed = vec![0.0; matrices.width()];
        for row in rows.clone() {
            for (mean, entry) in packed.iter_mut().zip(matrices.row(row)) {
                *mean += share * entry;
            }
        }
        let mut realized = symmetric::unpack(assets, &packed);
        if market.overnight.is_some() {
            for row in rows {
                let nights: Vec<f64> = (0..assets).map(|asset| night(market, row, asset)).collect();
                symmetric::add_outer(&mut realized, 1.0, share, &nights);
            }
        }
        Comparison {
            trace: linalg::inner(&self.forecast.root().inverse(), &realized),
            squared_error: (matrix - &realized).squared_norm_l2(),
        }
    }

    /// G has low rank here, so it is never formed: ‖S − G‖² = ‖S‖² − 2·mean r′Sr + mean (r′r̃)².
    fn against_returns(&self, matrix: &Matrix, returns: &Panel, rows: Range<usize>) -> Comparison {
        let each = || rows.clone().map(|row| returns.row(row));
        let explained = stats::mean(each().map(|r| linalg::dot(r, &linalg::apply(matrix.as_ref(), r))));
        let overlap =
            stats::mean(each().flat_map(|r| each().map(move |other| linalg::dot(r, other).powi(2))));
        Comparison {
            trace: stats::mean(each().map(|r| self.forecast.root().mahalanobis(r))),
            squared_error: self.squared_norm - 2.0 * explained + overlap,
        }
    }

    /// The losses over these rows; none if they run past the end of the data.
    pub fn score(&self, market: &Market, rows: Range<usize>) -> Losses {
        if rows.end > market.periods.len() {
            return Losses::default();
        }
        let assets = market.assets.len();
        let outcomes: Vec<f64> = (0..assets)
            .map(|asset| stats::mean(rows.clone().map(|row| variance(market, row, asset))))
            .collect();
        let pairs = || outcomes.iter().zip(&self.variances);
        let ratios = pairs().map(|(outcome, forecast)| outcome / forecast).filter(|ratio| *ratio > 0.0);
        let asset_qlike = stats::mean(ratios.map(|ratio| ratio - ratio.ln() - 1.0));
        let comparison = match (self.forecast.covariance(), &market.covariances, &market.returns) {
            (Ok(matrix), Some(matrices), _) => self.against_matrices(matrix, market, matrices, rows),
            (Ok(matrix), None, Some(returns)) => self.against_returns(matrix, returns, rows),
            _ => {
                let squares = pairs().map(|(outcome, forecast)| (outcome - forecast).powi(2));
                return Losses {
                    qlike: asset_qlike,
                    asset_qlike,
                    mspe: squares.filter(|square| !square.is_nan()).sum(),
                };
            }
        };
        Losses {
            qlike: (self.log_determinant + comparison.trace) / assets as f64,
            asset_qlike,
            mspe: comparison.squared_error,
        }
    }
}

/// Equation (37) of the tensor DCC paper: the excess variance of minimum-variance portfolios, where the
/// truth is known. `truth_precision` is the trace of its inverse.
pub fn minimum_variance_loss(estimate: &Cholesky, truth: &Matrix, truth_precision: f64) -> f64 {
    let precision = estimate.inverse();
    let size = truth.nrows() as f64;
    let spread = linalg::inner(&linalg::product(precision.as_ref(), truth.as_ref()), &precision);
    size * spread / symmetric::trace(&precision).powi(2) - size / truth_precision
}
