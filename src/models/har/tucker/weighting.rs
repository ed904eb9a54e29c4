//! Weighs the assets' errors by the inverse of their covariance, as the Gaussian likelihood does.
//!
//! Volatilities are surprised together. Plain least squares then spends its first ranks on fitting the common
//! surprise by chance, and a criterion of the plain loss rewards it for that. The logarithm of the weighted loss
//! is, to first order, the log-determinant of the residuals' covariance over the number of assets.

use super::factors::Tucker;
use super::layout::RESPONSE;
use crate::error::Result;
use crate::numeric::linalg::{self, Eigen};
use crate::numeric::shrink::Shrinkage;
use crate::numeric::{MatRef, Matrix, stats};

/// No direction is taken to have less than this share of the mean variance.
const LEAST_VARIANCE: f64 = 1e-3;

/// The errors' covariance W, scaled to a mean variance of one.
pub struct Weighting {
    /// W^½.
    root: Matrix,
    /// W^(−½).
    inverse_root: Matrix,
}

impl Weighting {
    /// From the residuals of a first fit. Ledoit and Wolf's shrinkage makes it the identity where the
    /// residuals show no correlation, or are too few to tell.
    pub fn new(residuals: &Matrix) -> Result<Self> {
        let covariance = Shrinkage::Linear.estimate(residuals.as_ref(), residuals.nrows())?;
        let eigen = Eigen::new(covariance.as_ref())?;
        let mean = stats::mean(eigen.values.iter().copied()).max(f64::MIN_POSITIVE);
        let deviation = |variance: f64| (variance / mean).max(LEAST_VARIANCE).sqrt();
        Ok(Self {
            root: eigen.mapped(deviation),
            inverse_root: eigen.mapped(|value| deviation(value).recip()),
        })
    }

    /// The same weight for every asset, and none for their correlations.
    pub fn equal(assets: usize) -> Self {
        Self { root: Matrix::identity(assets, assets), inverse_root: Matrix::identity(assets, assets) }
    }

    /// Targets whose errors are uncorrelated, and of one size.
    pub fn whiten(&self, targets: MatRef<f64>) -> Matrix {
        linalg::product(targets, self.inverse_root.as_ref())
    }

    /// The tensor that predicts the targets, from one that predicts them whitened. Its response factor is no
    /// longer orthonormal.
    pub fn restore(&self, whitened: &Tucker) -> Tucker {
        let mut tucker = whitened.clone();
        tucker.factors[RESPONSE] = linalg::product(self.root.as_ref(), whitened.factors[RESPONSE].as_ref());
        tucker
    }
}
