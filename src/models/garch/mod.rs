//! GARCH(1,1) for one series, optionally with Glosten, Jagannathan and Runkle's asymmetry.
//!
//! With ε = r − μ, the variance is hₜ = ω + (α + γ·1[εₜ₋₁ < 0]) ε²ₜ₋₁ + β hₜ₋₁. Before the sample, both
//! h and ε² stand at the mean squared residual. The series is standardised inside the fit, so the
//! answer does not depend on its units.

mod likelihood;

use likelihood::{Coordinates, Likelihood};

use super::report::Estimates;
use crate::error::Result;
use crate::numeric::linalg::{Cholesky, dot};
use crate::numeric::minimize::{MultiStart, hessian};
use crate::numeric::{Progress, stats};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Form {
    pub with_mean: bool,
    pub asymmetric: bool,
}

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Garch {
    pub mu: f64,
    pub omega: f64,
    pub alpha: f64,
    pub gamma: f64,
    pub beta: f64,
}

/// (α, β) of the starts: typical, short-lived and very persistent.
const STARTS: [(f64, f64); 3] = [(0.08, 0.87), (0.15, 0.35), (0.015, 0.98)];
/// (α, β) that stand in when no start converges.
pub const FALLBACK: (f64, f64) = (0.05, 0.93);
const TOLERANCE: f64 = 1e-12;

fn mean_square(series: &[f64], centre: f64) -> f64 {
    let residuals: Vec<f64> = series.iter().map(|value| value - centre).collect();
    dot(&residuals, &residuals) / series.len() as f64
}

fn standardised(series: &[f64], scale: f64, form: Form) -> Likelihood {
    let unit = scale.recip();
    Likelihood::new(&Vec::from_iter(series.iter().map(|value| unit * value)), form)
}

impl Garch {
    pub fn persistence(&self) -> f64 {
        self.alpha + 0.5 * self.gamma + self.beta
    }

    /// The next variance, after a period with this variance and return.
    pub fn next(&self, variance: f64, observed: f64) -> f64 {
        let residual = observed - self.mu;
        let reaction = if residual < 0.0 { self.alpha + self.gamma } else { self.alpha };
        self.omega + reaction * residual * residual + self.beta * variance
    }

    /// The variance expected one period further ahead.
    pub fn ahead(&self, variance: f64) -> f64 {
        self.omega + self.persistence() * variance
    }

    /// The variance of each period of `series`, and of the one after.
    pub fn variances(&self, series: &[f64]) -> Vec<f64> {
        let mut variance = self.ahead(mean_square(series, self.mu));
        let mut path = Vec::with_capacity(series.len() + 1);
        for &observed in series {
            path.push(variance);
            variance = self.next(variance, observed);
        }
        path.push(variance);
        path
    }

    fn rescaled(self, scale: f64) -> Self {
        Self { mu: self.mu * scale, omega: self.omega * scale * scale, ..self }
    }
}

#[derive(Clone, Copy, Debug)]
pub struct GarchFit {
    pub garch: Garch,
    pub form: Form,
    pub converged: bool,
    pub log_likelihood: f64,
    scale: f64,
}

impl GarchFit {
    pub fn new(series: &[f64], form: Form, earlier: Option<&Garch>, progress: &Progress) -> Result<Self> {
        let centre = if form.with_mean { stats::mean(series.iter().copied()) } else { 0.0 };
        let scale = mean_square(series, centre).sqrt();
        let mut likelihood = standardised(series, scale, form);
        let coordinates = Coordinates(form);
        let bounds = coordinates.bounds();
        let mut descents = MultiStart::new(&mut likelihood, &bounds, TOLERANCE, progress);
        let targeted = |(alpha, beta): (f64, f64)| Garch {
            mu: centre / scale,
            omega: 1.0 - alpha - beta,
            alpha,
            gamma: 0.0,
            beta,
        };

        // Without a reaction the likelihood is flat in β, and a warm start would stay there for good.
        let warm = earlier.filter(|garch| garch.alpha + 0.5 * garch.gamma > 1e-3);
        warm.map_or(Ok(()), |garch| descents.descend(&coordinates.of(garch.rescaled(scale.recip()))))?;
        if descents.best().is_none_or(|best| !best.converged) {
            STARTS.into_iter().try_for_each(|start| descents.descend(&coordinates.of(targeted(start))))?;
        }
        let best = descents.best().filter(|best| best.converged).cloned();
        let garch = best.as_ref().map_or(targeted(FALLBACK), |minimum| coordinates.garch(&minimum.point));
        let deviance =
            best.as_ref().map_or_else(|| likelihood.pass::<false>(garch).deviance, |minimum| minimum.value);
        let log_likelihood =
            -0.5 * series.len() as f64 * (deviance + (std::f64::consts::TAU * scale * scale).ln());
        Ok(Self { garch: garch.rescaled(scale), form, converged: best.is_some(), log_likelihood, scale })
    }

    /// The parameters, with errors from the Hessian. A fit on the edge of its range has none.
    pub fn estimates(&self, series: &[f64]) -> Estimates {
        let likelihood = standardised(series, self.scale, self.form);
        let natural = likelihood::as_array(self.garch.rescaled(self.scale.recip()));
        let used = [self.form.with_mean, true, true, self.form.asymmetric, true];
        let free: Vec<usize> = (0..natural.len()).filter(|&place| used[place]).collect();
        let gradient = |point: &[f64]| {
            let mut moved = natural;
            free.iter().zip(point).for_each(|(&place, &value)| moved[place] = value);
            let gradient = likelihood.pass::<false>(likelihood::from_array(moved)).gradient;
            free.iter().map(|&place| gradient[place]).collect()
        };
        let garch = &self.garch;
        let interior = self.converged
            && garch.alpha.min(garch.beta) > 0.0
            && garch.persistence() < likelihood::MOST_PERSISTENT - 1e-9;
        let curvature = interior
            .then(|| hessian(gradient, &free.iter().map(|&place| natural[place]).collect::<Vec<_>>()));
        let inverse =
            curvature.and_then(|curvature| Cholesky::new(curvature.as_ref())).map(|root| root.inverse());

        let mut estimates = Estimates::default();
        for (k, &place) in free.iter().enumerate() {
            let unit = [self.scale, self.scale * self.scale, 1.0, 1.0, 1.0][place];
            let error =
                inverse.as_ref().map(|inverse| unit * (2.0 * inverse[(k, k)] / series.len() as f64).sqrt());
            estimates.add_with_error(
                ["mu", "omega", "alpha", "gamma", "beta"][place],
                unit * natural[place],
                error,
            );
        }
        estimates
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::numeric::minimize::{Objective, assert_gradient};
    use crate::numeric::random::Random;

    const TRUTH: Garch = Garch { mu: 0.05, omega: 0.05, alpha: 0.04, gamma: 0.12, beta: 0.85 };
    const FULL: Form = Form { with_mean: true, asymmetric: true };

    fn draw(count: usize) -> Vec<f64> {
        let (mut random, mut variance) = (Random::new(7), 1.0_f64);
        let next = |_| {
            let observed = TRUTH.mu + variance.sqrt() * random.normal();
            variance = TRUTH.next(variance, observed);
            observed
        };
        (0..count).map(next).collect()
    }

    #[test]
    fn the_fast_likelihood_equals_the_plain_recursion_and_has_its_gradient() {
        let series = draw(301);
        let terms =
            series.iter().zip(TRUTH.variances(&series)).map(|(r, h)| h.ln() + (r - TRUTH.mu).powi(2) / h);
        let mut likelihood = Likelihood::new(&series, FULL);
        let point = Coordinates(FULL).of(TRUTH);
        assert!((likelihood.evaluate(&point, false).value - stats::mean(terms)).abs() < 1e-12);
        assert_gradient(&mut likelihood, &point);
    }

    #[test]
    fn planted_parameters_are_found_within_their_errors_in_any_units() {
        let series = draw(20_000);
        let fit = GarchFit::new(&series, FULL, None, &Progress::default()).unwrap();
        for (found, truth) in fit.estimates(&series).parameters.iter().zip(likelihood::as_array(TRUTH)) {
            assert!((found.value - truth).abs() < 3.0 * found.standard_error.unwrap(), "{found:?}");
        }
        let small: Vec<f64> = series.iter().map(|value| value / 100.0).collect();
        let other = GarchFit::new(&small, FULL, None, &Progress::default()).unwrap().garch;
        assert!(
            (other.beta - fit.garch.beta).abs() < 1e-8
                && (1e4 * other.omega / fit.garch.omega - 1.0).abs() < 1e-6
        );
    }
}
