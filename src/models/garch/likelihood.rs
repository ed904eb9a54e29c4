//! The Gaussian deviance of a GARCH series, with its analytic gradient and Fisher information.

use pulp::{Arch, Simd, WithSimd};

use super::coordinates::Coordinates;
use super::process::{ByParameter, Form, Garch, OMEGA, PARAMETERS};
use super::recursion::{INFORMATION, NO_PRODUCTS, Recursion, SCORE_PRODUCTS, Sums};
use super::stretches::{Relay, Stretches};
use crate::numeric::lanes::Lanes;
use crate::numeric::linalg::dot;
use crate::numeric::minimize::{Evaluation, Objective};
use crate::numeric::stats;

/// What one pass over the series gives, as means over the periods.
pub struct Pass {
    /// ln h + ε²/h.
    pub deviance: f64,
    pub gradient: ByParameter,
    /// The outer products that were asked for, or zero.
    products: [ByParameter; PARAMETERS],
}

/// A series, laid out for fast passes.
pub struct Likelihood {
    stretches: Stretches,
    periods: f64,
    form: Form,
    mean: f64,
    mean_square: f64,
}

fn is_plain(form: Form) -> bool {
    !form.with_mean && !form.asymmetric
}

impl Likelihood {
    /// Lays out a series of about unit variance.
    pub fn new(series: &[f64], form: Form) -> Self {
        let mut stretches = Stretches::new(series);
        if is_plain(form) {
            for step in &mut stretches.steps {
                *step = *step * *step;
            }
        }
        let periods = series.len() as f64;
        let mean = if form.with_mean { stats::mean(series.iter().copied()) } else { 0.0 };
        Self { stretches, periods, form, mean, mean_square: dot(series, series) / periods }
    }

    /// The deviance and its gradient.
    pub fn pass(&self, garch: Garch) -> Pass {
        self.dispatch::<NO_PRODUCTS>(garch)
    }

    /// The mean outer product of the periods' gradients.
    pub fn score_products(&self, garch: Garch) -> [ByParameter; PARAMETERS] {
        self.dispatch::<SCORE_PRODUCTS>(garch).products
    }

    fn dispatch<const PRODUCTS: u8>(&self, garch: Garch) -> Pass {
        Arch::new().dispatch(PassJob::<PRODUCTS> { likelihood: self, garch })
    }

    #[inline(always)]
    fn run<S: Simd, const PRODUCTS: u8, const PLAIN: bool>(&self, simd: S, garch: Garch) -> Pass {
        let recursion = Recursion::<S, PLAIN>::new(simd, garch);
        let relay = Relay { fade: garch.beta.powi(self.stretches.steps.len() as i32) };
        let presample = self.mean_square - 2.0 * garch.mu * self.mean + garch.mu * garch.mu;
        let variances = relay.starts(garch.ahead(presample), recursion.ends_from_zero(&self.stretches.steps));
        let by_mu = 2.0 * garch.persistence() * (garch.mu - self.mean);
        let first_slopes = [by_mu, 1.0, presample, 0.5 * presample, presample];

        // Each stretch begins with slopes of zero. The information is a first guess at the curvature, which can
        // spare what they inherit, but the scores' products take a second run from the true slopes.
        let mut sums = Sums::starting_at(variances, Lanes::ZERO);
        let logarithms = if PRODUCTS == INFORMATION {
            recursion.run::<INFORMATION>(&self.stretches, &mut sums)
        } else {
            recursion.run::<NO_PRODUCTS>(&self.stretches, &mut sums)
        };
        let mut pass = Pass {
            deviance: (sums.squared_shocks.sum() + logarithms) / self.periods,
            gradient: [0.0; PARAMETERS],
            products: [[0.0; PARAMETERS]; PARAMETERS],
        };

        // After t steps βᵗ of a stretch's starting slopes is left, which is 1 − (1 − β) times the slope by ω.
        let of_starts = sums.by_variances - Lanes::splat(1.0 - garch.beta) * sums.gradient[OMEGA];
        let (of_first, of_ends) = relay.effects(of_starts);
        for (i, first_slope) in first_slopes.into_iter().enumerate() {
            if recursion.uses(i) {
                let within = of_ends.times_plus(sums.slopes[i], sums.gradient[i]).sum();
                pass.gradient[i] = (of_first * first_slope + within) / self.periods;
            }
        }

        if PRODUCTS == SCORE_PRODUCTS {
            for (slope, first) in sums.slopes.iter_mut().zip(first_slopes) {
                *slope = relay.starts(first, *slope);
            }
            recursion.run::<SCORE_PRODUCTS>(&self.stretches, &mut sums);
        }
        if PRODUCTS != NO_PRODUCTS {
            for i in 0..PARAMETERS {
                for j in 0..=i {
                    pass.products[i][j] = sums.products[i][j].sum() / self.periods;
                    pass.products[j][i] = pass.products[i][j];
                }
            }
        }
        pass
    }
}

/// A pass that is to run with the widest vectors that the processor has.
struct PassJob<'a, const PRODUCTS: u8> {
    likelihood: &'a Likelihood,
    garch: Garch,
}

impl<const PRODUCTS: u8> WithSimd for PassJob<'_, PRODUCTS> {
    type Output = Pass;

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) -> Pass {
        if is_plain(self.likelihood.form) {
            self.likelihood.run::<S, PRODUCTS, true>(simd, self.garch)
        } else {
            self.likelihood.run::<S, PRODUCTS, false>(simd, self.garch)
        }
    }
}

impl Objective for Likelihood {
    fn evaluate(&mut self, point: &[f64], with_curvature: bool) -> Evaluation {
        let coordinates = Coordinates { form: self.form };
        let garch = coordinates.garch(point);
        let pass = if with_curvature { self.dispatch::<INFORMATION>(garch) } else { self.pass(garch) };
        let tangents = coordinates.tangents(point);
        let gradient = tangents.iter().map(|tangent| dot(tangent, &pass.gradient)).collect();
        let mut curvature = Vec::new();
        if with_curvature {
            for left in &tangents {
                let along_left = pass.products.map(|row| dot(&row, left));
                curvature.extend(tangents.iter().map(|right| dot(&along_left, right)));
            }
        }
        Evaluation { value: pass.deviance, gradient, curvature }
    }
}

#[cfg(test)]
mod tests {
    use approx::assert_abs_diff_eq;

    use super::*;
    use crate::numeric::random::Random;

    /// Holds a pass with these instructions to the one with the widest that the processor has.
    fn assert_same_as_widest(simd: impl Simd) {
        let mut random = Random::new(3);
        let series: Vec<f64> = (0..701).map(|_| random.normal()).collect();
        let plain = Garch { omega: 0.05, alpha: 0.05, beta: 0.9, ..Garch::default() };
        let full = Form { with_mean: true, asymmetric: true, ..Form::PLAIN };
        for (form, garch) in [(Form::PLAIN, plain), (full, Garch { mu: 0.1, gamma: 0.04, ..plain })] {
            let likelihood = &Likelihood::new(&series, form);
            let narrow = simd.vectorize(PassJob::<SCORE_PRODUCTS> { likelihood, garch });
            let widest = likelihood.dispatch::<SCORE_PRODUCTS>(garch);
            assert_abs_diff_eq!(narrow.deviance, widest.deviance, epsilon = 1e-14);
            assert_eq!(narrow.gradient, widest.gradient);
            assert_eq!(narrow.products, widest.products);
        }
    }

    #[test]
    fn narrower_registers_give_the_same_pass() {
        assert_same_as_widest(pulp::Scalar::new());
        assert_same_as_widest(pulp::Scalar128b);
        #[cfg(target_arch = "x86_64")]
        if let Some(avx2) = pulp::x86::V3::try_new() {
            assert_same_as_widest(avx2);
        }
    }
}
