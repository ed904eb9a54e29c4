//! What keeps a forecast a covariance, and near the variances that were seen. The paper has none of it.

use crate::error::Result;
use crate::models::forecast::Draft;
use crate::numeric::linalg::{Cholesky, Eigen};
use crate::numeric::{Matrix, stats, symmetric};

/// A predicted level of variance stays above this quantile of the fitted ones.
const LOWEST_QUANTILE: f64 = 0.1;
/// The least eigenvalue of the rest's correlation form.
const EIGENVALUE_FLOOR: f64 = 0.1;
/// Every asset keeps at least this much variance of its own, as a share of what the factors give it.
const OWN_SHARE: f64 = 1e-3;

/// The values that a prediction may take.
pub struct Bounds {
    floor: f64,
    ceiling: f64,
}

impl Bounds {
    /// For a level of variance, which does most harm when it is too low.
    pub fn of_level(fitted: &[f64]) -> Self {
        Self { floor: stats::quantile(fitted.iter().copied(), LOWEST_QUANTILE), ..Self::of_range(fitted) }
    }

    /// The same bounds, with the floor no lower than that of the `observed` levels. A polynomial through one wild
    /// day can put a tenth of its fitted levels below zero.
    pub fn above_floor_of(self, observed: &[f64]) -> Self {
        Self { floor: self.floor.max(Self::of_level(observed).floor), ..self }
    }

    /// From the least of the fitted values to the greatest.
    pub fn of_range(fitted: &[f64]) -> Self {
        let (floor, ceiling) = stats::extent(fitted.iter().copied());
        Self { floor, ceiling }
    }

    /// The nearest value within the bounds.
    pub fn hold(&self, value: f64) -> f64 {
        value.max(self.floor).min(self.ceiling)
    }
}

/// The rest with the eigenvalues of its correlation form raised to the floor.
pub fn floored_rest(rest: &Matrix, factors: &Matrix) -> Result<Draft> {
    let variances: Vec<f64> =
        (0..rest.nrows()).map(|i| rest[(i, i)].max(OWN_SHARE * factors[(i, i)])).collect();
    let correlation = symmetric::correlation(rest);
    let mut margin = correlation.clone();
    symmetric::add_to_diagonal(&mut margin, -EIGENVALUE_FLOOR);
    if Cholesky::new(margin.as_ref()).is_some() {
        return Ok(symmetric::with_variances(&correlation, &variances).into());
    }
    let raised = Eigen::new(correlation.as_ref())?.mapped(|value| value.max(EIGENVALUE_FLOOR));
    Ok(Draft {
        matrix: symmetric::with_variances(&raised, &variances),
        repairs: vec![format!(
            "eigenvalues of the sparse part's correlations were raised to {EIGENVALUE_FLOOR}"
        )],
    })
}
