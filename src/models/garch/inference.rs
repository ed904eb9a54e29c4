//! The standard errors of a GARCH fit.

use super::coordinates::MOST_PERSISTENT;
use super::fit::{GarchFit, standardised};
use super::likelihood::Likelihood;
use super::process::{Garch, PARAMETERS};
use crate::models::report::Estimates;
use crate::numeric::Matrix;
use crate::numeric::linalg::Cholesky;
use crate::numeric::minimize::hessian;

const NAMES: [&str; PARAMETERS] = ["mu", "omega", "alpha", "gamma", "beta"];

impl GarchFit {
    /// The parameters, with errors from the Hessian. `series` is the one that was fitted.
    pub fn estimates(&self, series: &[f64]) -> Estimates {
        let covariance = self.parameter_covariance(series);
        let values = self.garch.to_array();
        let units = [self.scale, self.scale * self.scale, 1.0, 1.0, 1.0];
        let mut estimates = Estimates::default();
        for (k, parameter) in self.form.estimated().into_iter().enumerate() {
            let error = covariance.as_ref().map(|covariance| units[parameter] * covariance[(k, k)].sqrt());
            estimates.add_with_error(NAMES[parameter], values[parameter], error);
        }
        estimates
    }

    /// Whether the estimates are inside their range. On its edge the usual theory does not hold.
    fn is_interior(&self) -> bool {
        let garch = &self.garch;
        self.converged
            && garch.alpha > 0.0
            && garch.beta > 0.0
            && garch.persistence() < MOST_PERSISTENT - 1e-9
    }

    /// The covariance of the estimated parameters, for the series standardised.
    fn parameter_covariance(&self, series: &[f64]) -> Option<Matrix> {
        if !self.is_interior() {
            return None;
        }
        let likelihood = Likelihood::new(&standardised(series, self.scale), self.form);
        let standard = self.garch.rescaled(self.scale.recip()).to_array();
        let estimated = self.form.estimated();
        let gradient = |point: &[f64]| {
            let mut moved = standard;
            for (&parameter, &value) in estimated.iter().zip(point) {
                moved[parameter] = value;
            }
            let gradient = likelihood.pass(Garch::from_array(moved)).gradient;
            estimated.iter().map(|&parameter| gradient[parameter]).collect()
        };
        let point: Vec<f64> = estimated.iter().map(|&parameter| standard[parameter]).collect();
        let inverse = Cholesky::new(hessian(gradient, &point).as_ref())?.inverse();
        // The deviance is −2 times the log-likelihood per period.
        Some(inverse * (2.0 / series.len() as f64))
    }
}
