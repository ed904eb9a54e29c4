//! Running a fitted rule forward on its own predictions.

use super::autoregression::Autoregression;
use crate::numeric::Matrix;

/// Drops the oldest row of `recent`, and appends `next`.
pub fn roll(recent: &mut Matrix, next: &[f64]) {
    for (asset, &value) in next.iter().enumerate() {
        let lags = recent.col_as_slice_mut(asset);
        lags[0] = value;
        lags.rotate_left(1);
    }
}

/// A rule without its intercept: how it passes a disturbance on from one period to the next.
pub struct Propagation<'a> {
    rule: &'a dyn Autoregression,
    intercepts: Vec<f64>,
}

impl<'a> Propagation<'a> {
    /// Finds the intercepts as what the rule predicts from a past of zeros.
    pub fn of(rule: &'a dyn Autoregression) -> Self {
        let zeros = Matrix::zeros(rule.lags(), rule.residuals().ncols());
        Self { rule, intercepts: rule.predict(zeros.as_ref(), None) }
    }

    /// What the disturbances in `recent` add to the next period.
    pub fn next(&self, recent: &Matrix) -> Vec<f64> {
        let mut next = self.rule.predict(recent.as_ref(), None);
        for (value, intercept) in next.iter_mut().zip(&self.intercepts) {
            *value -= intercept;
        }
        next
    }
}
