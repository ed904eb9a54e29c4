//! Ordinary least squares of several responses on the same regressors.

use super::linalg::{self, Cholesky};
use super::matrix::{MatRef, Matrix};

/// A regressor is collinear with those before it if they leave less than this share of its sum of squares.
const COLLINEAR_SHARE: f64 = 1e-12;

/// The fit of Y = XB + E, with a row for each observation. There is no intercept unless X holds a column of ones.
pub struct Regression {
    /// B = (X′X)⁻¹X′Y: a row for each regressor, and a column for each response.
    pub coefficients: Matrix,
    /// E = Y − XB.
    pub residuals: Matrix,
    /// Of X′X.
    cholesky: Cholesky,
}

impl Regression {
    /// `None` if the regressors are collinear, or leave no degree of freedom.
    pub fn fit(regressors: MatRef<f64>, responses: MatRef<f64>) -> Option<Self> {
        if regressors.nrows() <= regressors.ncols() {
            return None;
        }
        let gram = linalg::cross(regressors, regressors);
        let cholesky = Cholesky::well_conditioned(gram.as_ref(), COLLINEAR_SHARE)?;
        let coefficients = cholesky.solve(linalg::cross(regressors, responses).as_ref());
        let mut residuals = responses.to_owned();
        linalg::add_product(residuals.as_mut(), -1.0, regressors, coefficients.as_ref());
        Some(Self { coefficients, residuals, cholesky })
    }

    /// (X′X)⁻¹.
    pub fn inverse_gram(&self) -> Matrix {
        self.cholesky.inverse()
    }

    /// The errors' covariance, corrected for the degrees of freedom.
    pub fn error_covariance(&self) -> Matrix {
        let freedom = (self.residuals.nrows() - self.coefficients.nrows()) as f64;
        let squares = linalg::cross(self.residuals.as_ref(), self.residuals.as_ref());
        linalg::scaled(squares.as_ref(), freedom.recip())
    }
}

#[cfg(test)]
mod tests {
    use approx::assert_abs_diff_eq;

    use super::*;

    #[test]
    fn anscombes_first_line_is_found() {
        let x = [10.0, 8.0, 13.0, 9.0, 11.0, 14.0, 6.0, 4.0, 12.0, 7.0, 5.0];
        let y = [8.04, 6.95, 7.58, 8.81, 8.33, 9.96, 7.24, 4.26, 10.84, 4.82, 5.68];
        let design = Matrix::from_fn(11, 2, |t, j| if j == 0 { 1.0 } else { x[t] });
        let fit = Regression::fit(design.as_ref(), linalg::column(&y)).unwrap();
        let slope_error = (fit.error_covariance()[(0, 0)] * fit.inverse_gram()[(1, 1)]).sqrt();
        assert_abs_diff_eq!(fit.coefficients[(0, 0)], 3.0001, epsilon = 1e-4);
        assert_abs_diff_eq!(fit.coefficients[(1, 0)], 0.5001, epsilon = 1e-4);
        assert_abs_diff_eq!(slope_error, 0.1179, epsilon = 1e-4);
    }

    #[test]
    fn collinear_regressors_are_refused() {
        let design = Matrix::from_fn(9, 2, |t, j| (t * (j + 1)) as f64);
        assert!(Regression::fit(design.as_ref(), design.subcols(0, 1)).is_none());
    }
}
