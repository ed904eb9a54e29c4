//! Covariance matrices for worse times than the forecast's.

use crate::error::Result;
use crate::numeric::shrink::Shrinkage;
use crate::numeric::{Matrix, symmetric};

/// Multiplies every volatility by `scale`, and moves every correlation `convergence` of the way to one.
pub fn stressed(covariance: &Matrix, scale: f64, convergence: f64) -> Matrix {
    let volatilities: Vec<f64> = symmetric::diagonal(covariance).into_iter().map(f64::sqrt).collect();
    let growth = scale * scale;
    let mut matrix = covariance.clone();
    symmetric::add_outer(&mut matrix, growth * (1.0 - convergence), growth * convergence, &volatilities);
    matrix
}

/// The covariance of a past period. Only its correlations are shrunk, so each asset keeps the volatility it had.
pub fn replayed(returns: &Matrix) -> Result<Matrix> {
    let periods = returns.nrows();
    let variances: Vec<f64> =
        returns.col_iter().map(|values| values.squared_norm_l2() / periods as f64).collect();
    let standard = Matrix::from_fn(periods, returns.ncols(), |t, i| {
        if variances[i] > 0.0 { returns[(t, i)] / variances[i].sqrt() } else { 0.0 }
    });
    Ok(symmetric::with_variances(&Shrinkage::Linear.estimate(standard.as_ref(), periods)?, &variances))
}
