//! Past returns, rescaled to a forecast: they keep their fat tails and their order, and take on its covariance.

use crate::error::Result;
use crate::numeric::linalg::{self, Eigen};
use crate::numeric::{MatRef, Matrix, symmetric};

/// With fewer periods for each asset than this, their own correlations are too noisy to be undone in full.
const PERIODS_PER_ASSET: f64 = 2.0;

/// Whether [`rescaled`] gives exactly the forecast's correlations, or only moves towards them.
pub fn is_exact(periods: usize, assets: usize) -> bool {
    periods as f64 >= PERIODS_PER_ASSET * assets as f64
}

/// Each column at a mean square of one; a column of zeros stays so.
fn standardised(mut columns: Matrix) -> Matrix {
    let periods = columns.nrows() as f64;
    for asset in 0..columns.ncols() {
        let size = (columns.col(asset).squared_norm_l2() / periods).sqrt();
        if size > 0.0 {
            for value in columns.col_as_slice_mut(asset) {
                *value /= size;
            }
        }
    }
    columns
}

/// Outcomes with a mean of zero and this covariance: Z·C^(−½)·R^(½)·D.
///
/// Z holds the standardised returns and C their correlations; R and D are the forecast's correlations and
/// volatilities. Symmetric roots move each asset's returns least.
pub fn rescaled(history: MatRef<f64>, covariance: &Matrix) -> Result<Matrix> {
    const LEAST_EIGENVALUE: f64 = 1e-9;
    let shocks = standardised(linalg::centred(history, &linalg::column_means(history)));
    let (periods, assets) = shocks.shape();
    let shrinkage = (1.0 - periods as f64 / (PERIODS_PER_ASSET * assets as f64)).max(0.0);
    let past = Eigen::new(linalg::second_moment(shocks.as_ref()).as_ref())?;
    let undo =
        past.mapped(|value| ((1.0 - shrinkage) * value + shrinkage).max(LEAST_EIGENVALUE).sqrt().recip());
    let redo = Eigen::new(symmetric::correlation(covariance).as_ref())?.mapped(|value| value.max(0.0).sqrt());
    let turn = linalg::product(undo.as_ref(), redo.as_ref());
    let mut outcomes = standardised(linalg::product(shocks.as_ref(), turn.as_ref()));
    for asset in 0..assets {
        let volatility = covariance[(asset, asset)].sqrt();
        for value in outcomes.col_as_slice_mut(asset) {
            *value *= volatility;
        }
    }
    Ok(outcomes)
}
