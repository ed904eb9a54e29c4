//! Standard errors of the unrestricted vector HAR, under three assumptions on its errors.

use crate::models::har::sandwich::Sandwich;
use crate::numeric::regression::Regression;
use crate::numeric::{Matrix, linalg, symmetric};

/// What the standard errors assume of the equations' errors.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Errors {
    /// Their covariance may change over time.
    Robust,
    /// They have one constant covariance, as in the paper's second case.
    Correlated,
    /// They are independent, with one constant variance, as in its first.
    Independent,
}

impl Errors {
    /// The values of the option `errors`.
    pub const NAMES: [(&str, Self); 3] =
        [("robust", Self::Robust), ("correlated", Self::Correlated), ("independent", Self::Independent)];
}

/// The sampling error of a regression's coefficients.
pub enum Uncertainty<'a> {
    Sandwich {
        sandwich: Sandwich,
        residuals: &'a Matrix,
    },
    /// The coefficients' covariance is the Kronecker product of these two.
    Classical {
        error_covariance: Matrix,
        inverse_gram: Matrix,
    },
}

impl<'a> Uncertainty<'a> {
    /// For the regression `fit` on `design`.
    pub fn new(errors: Errors, design: &Matrix, fit: &'a Regression) -> Self {
        let error_covariance = match errors {
            Errors::Robust => {
                return Self::Sandwich { sandwich: Sandwich::new(design, fit), residuals: &fit.residuals };
            }
            Errors::Correlated => fit.error_covariance(),
            Errors::Independent => {
                let assets = fit.residuals.ncols();
                let common = symmetric::trace(&fit.error_covariance()) / assets as f64;
                linalg::scaled(Matrix::identity(assets, assets).as_ref(), common)
            }
        };
        Self::Classical { error_covariance, inverse_gram: fit.inverse_gram() }
    }

    /// The standard error of one coefficient of one equation.
    pub fn of_term(&self, term: usize, equation: usize) -> f64 {
        match self {
            Self::Sandwich { sandwich, residuals } => {
                sandwich.of_term(term, residuals.col_as_slice(equation))
            }
            Self::Classical { error_covariance, inverse_gram } => {
                (error_covariance[(equation, equation)] * inverse_gram[(term, term)]).sqrt()
            }
        }
    }

    /// The standard error of a weighted sum of coefficients, added up over all the equations.
    pub fn of_total(&self, weights: &[f64]) -> f64 {
        match self {
            Self::Sandwich { sandwich, residuals } => {
                let totals: Vec<f64> = residuals.row_iter().map(|period| period.sum()).collect();
                sandwich.of_sum(weights, &totals)
            }
            Self::Classical { error_covariance, inverse_gram } => {
                let spread = linalg::dot(weights, &linalg::apply(inverse_gram.as_ref(), weights));
                (error_covariance.sum() * spread).sqrt()
            }
        }
    }
}
