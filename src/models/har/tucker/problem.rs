//! The least-squares problem of a low-rank HAR: minimise the mean of ‖yₜ − A xₜ‖², plus a penalty times ‖A‖².

use super::factors::Tucker;
use super::lag_filter::LagFilter;
use super::layout::{Layout, PREDICTOR, RESPONSE};
use crate::error::Result;
use crate::numeric::linalg::{self, Eigen};
use crate::numeric::{MatRef, Matrix, stats};

/// The data of a fit, and the form of its tensor.
pub struct Problem<'a> {
    /// Centred: one row a period, one column an asset.
    pub series: MatRef<'a, f64>,
    /// Row t is to be predicted from rows t to t + lags − 1 of the series.
    pub targets: MatRef<'a, f64>,
    pub layout: Layout,
    /// The principal components of the series.
    pub components: Eigen,
    /// The mean squared norm of the targets, which is the loss of predicting zero.
    pub null_loss: f64,
}

/// Where a solver stopped.
pub struct Solution {
    pub tucker: Tucker,
    /// The mean squared norm of the residuals.
    pub loss: f64,
    /// The loss with the ridge's penalty.
    pub objective: f64,
    pub converged: bool,
}

/// The first `count` windows of `lags` consecutive values, one a row, without copying.
pub fn windows(values: &[f64], count: usize, lags: usize) -> MatRef<'_, f64> {
    MatRef::from_column_major_slice_with_stride(values, count, lags, 1)
}

impl<'a> Problem<'a> {
    /// The problem of predicting `targets` from the lags of `series`.
    pub fn new(series: MatRef<'a, f64>, targets: MatRef<'a, f64>, layout: Layout) -> Result<Self> {
        let components = Eigen::new(linalg::second_moment(series).as_ref())?;
        let null_loss = targets.squared_norm_l2() / targets.nrows() as f64;
        Ok(Self { series, targets, layout, components, null_loss })
    }

    /// The problem of predicting other `targets` from the same lags.
    pub fn with_targets<'b>(&self, targets: MatRef<'b, f64>) -> Problem<'b>
    where
        'a: 'b,
    {
        Problem {
            series: self.series,
            targets,
            layout: self.layout.clone(),
            components: self.components.clone(),
            null_loss: targets.squared_norm_l2() / targets.nrows() as f64,
        }
    }

    /// The same problem over `count` of its periods.
    pub fn part(&self, first: usize, count: usize) -> Result<Self> {
        let series = self.series.subrows(first, count + self.layout.lags());
        Self::new(series, self.targets.subrows(first, count), self.layout.clone())
    }

    /// The number of assets.
    pub fn assets(&self) -> usize {
        self.series.ncols()
    }

    /// The number of periods that are predicted.
    pub fn periods(&self) -> usize {
        self.targets.nrows()
    }

    /// The weight on ‖A‖² of a ridge given in variances of the series.
    pub fn penalty(&self, ridge: f64) -> f64 {
        ridge * stats::mean(self.components.values.iter().copied())
    }

    /// The series projected on the predictor factor.
    pub fn indices(&self, predictor: &Matrix) -> Matrix {
        linalg::product(self.series, predictor.as_ref())
    }

    /// The features that a tensor's factors make: one row a predicted period.
    pub fn features_of(&self, tucker: &Tucker) -> Matrix {
        LagFilter::new(tucker).features(&self.indices(&tucker.factors[PREDICTOR]), self.periods())
    }

    /// The targets less what `tucker` predicts.
    pub fn residuals(&self, tucker: &Tucker) -> Matrix {
        let responses = linalg::product(self.features_of(tucker).as_ref(), tucker.core.transpose());
        let mut residuals = self.targets.to_owned();
        linalg::add_product(
            residuals.as_mut(),
            -1.0,
            responses.as_ref(),
            tucker.factors[RESPONSE].transpose(),
        );
        residuals
    }

    /// The mean squared norm of the residuals.
    pub fn loss(&self, tucker: &Tucker) -> f64 {
        self.residuals(tucker).squared_norm_l2() / self.periods() as f64
    }

    /// Every asset at every lag, in the order of the tensor's unfolding along the response.
    pub fn regressors(&self) -> Matrix {
        let lags = self.layout.lags();
        Matrix::from_fn(self.periods(), self.assets() * lags, |t, column| {
            let asset = column / lags;
            let lag = column % lags;
            self.series[(t + lags - 1 - lag, asset)]
        })
    }
}

/// The least squares of the features alone, with the core G and the response factor U held.
///
/// Up to a constant, the loss of features f is f′Cf − 2 w′f, for the coupling C and the pull w.
pub struct FeatureLoss {
    /// G′U′yₜ, one row a period.
    pub pull: Matrix,
    /// G′G.
    pub coupling: Matrix,
    /// The weight on ‖A‖².
    pub penalty: f64,
}

impl FeatureLoss {
    /// At the core and the orthonormal response factor of `tucker`.
    pub fn new(problem: &Problem, tucker: &Tucker, penalty: f64) -> Self {
        let responses = linalg::product(problem.targets, tucker.factors[RESPONSE].as_ref());
        Self {
            pull: linalg::product(responses.as_ref(), tucker.core.as_ref()),
            coupling: linalg::cross(tucker.core.as_ref(), tucker.core.as_ref()),
            penalty,
        }
    }
}
