//! Standard errors of least squares that hold when the errors' variance changes, as it does with volatility.
//!
//! They are MacKinnon and White's HC3: Var(b) = (X′X)⁻¹ (Σₜ xₜxₜ′ eₜ²/(1 − hₜ)²) (X′X)⁻¹, for the regressors xₜ,
//! residual eₜ and leverage hₜ of period t. Dividing by 1 − hₜ matters here, since the few days of a crash pull
//! the fit to themselves and leave residuals that are too small.

use super::transform::Transform;
use crate::note::{Note, warning};
use crate::numeric::regression::Regression;
use crate::numeric::{Matrix, linalg};

/// Keeps a period that alone decides a coefficient from dividing by zero.
const GREATEST_LEVERAGE: f64 = 0.9999;

/// How far each period's error moves each coefficient.
pub struct Sandwich {
    /// xₜ′(X′X)⁻¹/(1 − hₜ): one row a period, one column a coefficient.
    influence: Matrix,
}

impl Sandwich {
    /// For a regression on `design`.
    pub fn new(design: &Matrix, fit: &Regression) -> Self {
        let mut influence = linalg::product(design.as_ref(), fit.inverse_gram().as_ref());
        for t in 0..design.nrows() {
            let leverage: f64 =
                (0..design.ncols()).map(|term| influence[(t, term)] * design[(t, term)]).sum();
            for term in 0..design.ncols() {
                influence[(t, term)] /= 1.0 - leverage.min(GREATEST_LEVERAGE);
            }
        }
        Self { influence }
    }

    /// The standard error of one coefficient of the equation with these residuals.
    pub fn of_term(&self, term: usize, residuals: &[f64]) -> f64 {
        spread(self.influence.col_as_slice(term), residuals)
    }

    /// The standard error of a weighted sum of that equation's coefficients.
    pub fn of_sum(&self, weights: &[f64], residuals: &[f64]) -> f64 {
        spread(&linalg::apply(self.influence.as_ref(), weights), residuals)
    }
}

/// Warns of standard errors that assume a constant variance, on a scale where the errors grow with the level.
pub fn note_on_classical_errors(transform: Transform) -> Option<Note> {
    match transform {
        Transform::Log => None,
        Transform::Root | Transform::None => Some(warning!(
            "these standard errors assume a constant variance, and their 95% intervals can cover as little as 75%; \
             errors=robust holds the level"
        )),
    }
}

fn spread(influence: &[f64], residuals: &[f64]) -> f64 {
    influence.iter().zip(residuals).map(|(pull, error)| (pull * error).powi(2)).sum::<f64>().sqrt()
}
