//! The standard errors of a GARCH fit.
//!
//! With H the Hessian of the mean deviance, S the mean outer product of its scores and T periods, the
//! estimates' covariance is H⁻¹SH⁻¹/T: the sandwich of Bollerslev and Wooldridge. If the shocks truly have the
//! distribution that was fitted, S = 2H and it is 2H⁻¹/T. Returns have fatter tails than the normal, and then
//! that second form is much too small.

use super::coordinates::MOST_PERSISTENT;
use super::fit::{GarchFit, standardised};
use super::likelihood::Likelihood;
use super::process::{ByParameter, Garch, PARAMETERS};
use super::scores::{DEGREES, ScoreMeans, Scores};
use crate::models::report::{Estimates, Parameter};
use crate::models::student;
use crate::note::{Note, information};
use crate::numeric::Matrix;
use crate::numeric::linalg::Cholesky;
use crate::numeric::minimize::hessian;

const NAMES: [&str; PARAMETERS + 1] = ["mu", "omega", "alpha", "gamma", "beta", "nu"];

/// With fewer periods, 95% intervals held the truth in as few as 83% of the samples of the study in `coverage`.
const FEWEST_PERIODS_TO_COVER: usize = 1000;

/// What to say of a fit to this many periods, where its intervals hold the truth well under 95% of the time.
pub fn coverage_caveat(periods: usize) -> Option<Note> {
    (periods < FEWEST_PERIODS_TO_COVER).then(|| {
        information!(
            "with under {FEWEST_PERIODS_TO_COVER} periods, GARCH's 95% intervals cover only about 85 to 90%"
        )
    })
}

/// One parameter's standard errors.
#[derive(Clone, Copy)]
struct Errors {
    sandwich: f64,
    hessian: f64,
}

/// H and S, in the parameters that are free.
struct Moments {
    hessian: Matrix,
    score_products: Matrix,
}

impl GarchFit {
    /// The parameters, with their standard errors. `series` is the one that was fitted.
    pub fn estimates(&self, series: &[f64]) -> Estimates {
        let errors = self.standard_errors(series).unwrap_or_default();
        let values = self.values(self.garch);
        let units = [self.scale, self.scale * self.scale, 1.0, 1.0, 1.0, 1.0];
        let mut reported = self.form.estimated();
        if self.degrees.is_some() {
            reported.push(DEGREES);
        }
        let mut estimates = Estimates::default();
        for parameter in reported {
            let errors = errors[parameter].filter(|errors| errors.sandwich.is_finite());
            estimates.parameters.push(Parameter {
                name: NAMES[parameter].into(),
                value: values[parameter],
                standard_error: errors.map(|errors| units[parameter] * errors.sandwich),
                hessian_error: errors.map(|errors| units[parameter] * errors.hessian),
            });
        }
        estimates
    }

    /// The parameters of `garch`, and then this fit's ν.
    fn values(&self, garch: Garch) -> Scores {
        let [mu, omega, alpha, gamma, beta] = garch.to_array();
        [mu, omega, alpha, gamma, beta, self.degrees.unwrap_or(f64::INFINITY)]
    }

    /// Whether the process is inside its range. On its edge the usual theory does not hold.
    fn is_interior(&self) -> bool {
        let garch = &self.garch;
        let is_stationary = garch.persistence() < MOST_PERSISTENT - 1e-9;
        self.converged && garch.alpha > 0.0 && garch.beta > 0.0 && is_stationary
    }

    /// For the series standardised. A ν on the edge of its range is held fixed, and has none.
    fn standard_errors(&self, series: &[f64]) -> Option<[Option<Errors>; PARAMETERS + 1]> {
        if !self.is_interior() {
            return None;
        }
        let mut free = self.form.estimated();
        if self.degrees.is_some_and(student::is_interior) {
            free.push(DEGREES);
        }
        let series = standardised(series, self.scale);
        let standard = self.garch.rescaled(self.scale.recip());
        let Moments { hessian, score_products } = match self.degrees {
            Some(degrees) => self.student_moments(&series, standard, degrees, &free),
            None => self.normal_moments(&series, standard, &free),
        };
        let inverse = Cholesky::new(hessian.as_ref())?.inverse();
        let sandwich = &inverse * score_products * &inverse;
        let mut errors = [None; PARAMETERS + 1];
        for (k, parameter) in free.into_iter().enumerate() {
            let error = |variance: f64| (variance / series.len() as f64).sqrt();
            errors[parameter] =
                Some(Errors { sandwich: error(sandwich[(k, k)]), hessian: error(2.0 * inverse[(k, k)]) });
        }
        Some(errors)
    }

    /// Of a standardised series under the normal.
    fn normal_moments(&self, series: &[f64], standard: Garch, free: &[usize]) -> Moments {
        let likelihood = Likelihood::new(series, self.form);
        let gradient = |process: ByParameter| likelihood.pass(Garch::from_array(process)).gradient;
        Moments {
            hessian: hessian_in(free, standard.to_array(), gradient),
            score_products: block_of(free, likelihood.score_products(standard)),
        }
    }

    /// The same under Student's t.
    fn student_moments(&self, series: &[f64], standard: Garch, degrees: f64, free: &[usize]) -> Moments {
        let gradient = |[process @ .., degrees]: Scores| {
            ScoreMeans::new(series, Garch::from_array(process), degrees).scores
        };
        let products = ScoreMeans::new(series, standard, degrees).products;
        Moments {
            hessian: hessian_in(free, self.values(standard), gradient),
            score_products: block_of(free, products),
        }
    }
}

/// The Hessian at `centre` in the `free` parameters, from the `gradient` in all.
fn hessian_in<const N: usize>(
    free: &[usize],
    centre: [f64; N],
    gradient: impl Fn([f64; N]) -> [f64; N],
) -> Matrix {
    let entries_of = |all: [f64; N]| Vec::from_iter(free.iter().map(|&place| all[place]));
    let free_gradient = |point: &[f64]| {
        let mut moved = centre;
        for (&parameter, &value) in free.iter().zip(point) {
            moved[parameter] = value;
        }
        entries_of(gradient(moved))
    };
    hessian(free_gradient, &entries_of(centre))
}

fn block_of<const N: usize>(free: &[usize], all: [[f64; N]; N]) -> Matrix {
    Matrix::from_fn(free.len(), free.len(), |i, j| all[free[i]][free[j]])
}
