//! The Gaussian deviance of a GARCH series, with its analytic gradient and Fisher information.
//!
//! The recursions are linear in the variance and in its slopes (its derivatives by the parameters). So the
//! series is cut into stretches that run side by side, one to a vector lane, and what each inherits from the
//! one before is added afterwards.
//!
//! Two constants pick a version of the inner loop at compile time: `INFORMATION` also sums the Fisher
//! information, and `PLAIN` skips μ and γ for a form that has neither.

use std::array::from_fn;

use super::coordinates::Coordinates;
use super::process::{ByParameter, Form, GAMMA, Garch, MU, OMEGA, PARAMETERS};
use crate::numeric::lanes::{LANES, Lanes, one_at_a_time, vectorized};
use crate::numeric::linalg::dot;
use crate::numeric::minimize::{Evaluation, Objective};
use crate::numeric::stats;

/// One logarithm serves this many variances in a row, whose product stays inside the range of a float.
const STEPS_PER_LOGARITHM: usize = 40;

/// What one pass over the series gives, as means over the periods.
pub struct Pass {
    /// ln h + ε²/h.
    pub deviance: f64,
    pub gradient: ByParameter,
    /// Without what the slopes inherit from earlier stretches, which a first guess at the curvature can spare.
    /// Zero unless it was asked for.
    information: [ByParameter; PARAMETERS],
}

/// One period of each stretch.
#[derive(Clone, Copy)]
struct Step {
    observed: Lanes,
    square: Lanes,
    /// One, or zero past the end of the series.
    live: Lanes,
}

/// A series, laid out for fast passes.
pub struct Likelihood {
    steps: Vec<Step>,
    periods: f64,
    form: Form,
    mean: f64,
    mean_square: f64,
}

/// The parameters, in every lane.
#[derive(Clone, Copy)]
struct GarchLanes {
    mu: Lanes,
    omega: Lanes,
    alpha: Lanes,
    gamma: Lanes,
    beta: Lanes,
}

/// What a period's return does to the next variance.
struct News {
    residual: Lanes,
    square: Lanes,
    /// The residual if it is negative, and otherwise zero.
    fall: Lanes,
    /// The next variance less β times this one.
    added: Lanes,
}

impl GarchLanes {
    #[inline(always)]
    fn new(garch: Garch) -> Self {
        let [mu, omega, alpha, gamma, beta] = garch.to_array().map(Lanes::splat);
        Self { mu, omega, alpha, gamma, beta }
    }

    #[inline(always)]
    fn news<const PLAIN: bool>(&self, step: &Step) -> News {
        let residual = if PLAIN { step.observed } else { step.observed - self.mu };
        let square = if PLAIN { step.square } else { residual * residual };
        let fall = residual.negative_part();
        let symmetric = self.alpha.times_plus(square, self.omega);
        let added = if PLAIN { symmetric } else { self.gamma.times_plus(fall * fall, symmetric) };
        News { residual, square, fall, added }
    }
}

/// The state and the sums of the stretches, part of the way through a pass.
struct Stretches {
    variance: Lanes,
    /// The variance's slopes, as if each stretch began with slopes of zero.
    slopes: [Lanes; PARAMETERS],
    /// The sum of ε²/h.
    squared_shocks: Lanes,
    /// The product of 1/h since the last logarithm.
    precision_product: Lanes,
    gradient: [Lanes; PARAMETERS],
    /// The lower triangle.
    information: [[Lanes; PARAMETERS]; PARAMETERS],
    /// The sum of the deviance's derivatives by h.
    by_variances: Lanes,
}

#[inline(always)]
fn is_used<const PLAIN: bool>(parameter: usize) -> bool {
    !PLAIN || (parameter != MU && parameter != GAMMA)
}

impl Stretches {
    #[inline(always)]
    fn starting_at(variance: Lanes) -> Self {
        Self {
            variance,
            slopes: [Lanes::ZERO; PARAMETERS],
            squared_shocks: Lanes::ZERO,
            precision_product: Lanes::ONE,
            gradient: [Lanes::ZERO; PARAMETERS],
            information: [[Lanes::ZERO; PARAMETERS]; PARAMETERS],
            by_variances: Lanes::ZERO,
        }
    }

    /// Adds one step's terms to the sums, and moves the variance and its slopes on.
    #[inline(always)]
    fn advance<const INFORMATION: bool, const PLAIN: bool>(&mut self, garch: &GarchLanes, step: &Step) {
        let minus_two = Lanes::splat(-2.0);
        let News { residual, square, fall, added } = garch.news::<PLAIN>(step);
        let precision = step.live / self.variance;
        self.precision_product = self.precision_product * (precision + (Lanes::ONE - step.live));
        let squared_shock = square * precision;
        self.squared_shocks += squared_shock;

        let by_variance = precision * (Lanes::ONE - squared_shock);
        self.by_variances += by_variance;
        if !PLAIN {
            self.gradient[MU] = (minus_two * residual).times_plus(precision, self.gradient[MU]);
        }
        if INFORMATION {
            self.add_information::<PLAIN>(precision);
        }
        // The next variance's slopes if this variance were fixed.
        let by_mu = minus_two * (garch.alpha * residual + garch.gamma * fall);
        let direct = [by_mu, Lanes::ONE, square, fall * fall, self.variance];
        for (i, direct) in direct.into_iter().enumerate() {
            if is_used::<PLAIN>(i) {
                self.gradient[i] = by_variance.times_plus(self.slopes[i], self.gradient[i]);
                self.slopes[i] = garch.beta.times_plus(self.slopes[i], direct);
            }
        }
        self.variance = garch.beta.times_plus(self.variance, added);
    }

    #[inline(always)]
    fn add_information<const PLAIN: bool>(&mut self, precision: Lanes) {
        for i in 0..PARAMETERS {
            // A loop of fixed length is unrolled, where one up to `i` is not.
            for j in 0..PARAMETERS {
                if j <= i && is_used::<PLAIN>(i) && is_used::<PLAIN>(j) {
                    let left = self.slopes[i] * precision;
                    let right = self.slopes[j] * precision;
                    self.information[i][j] = left.times_plus(right, self.information[i][j]);
                }
            }
        }
        self.information[MU][MU] += precision + precision;
    }
}

/// What each stretch starts with. `first` is the first one's start, `ends` are their ends from a start of
/// zero, and `fade` is how much of a start is left at the end.
#[inline(always)]
fn chained_starts(first: f64, ends: Lanes, fade: f64) -> Lanes {
    let mut starts = Lanes::ZERO;
    let mut start = first;
    for (lane, end) in ends.settled().0.into_iter().enumerate() {
        starts.0[lane] = start;
        start = fade * start + end;
    }
    starts.settled()
}

impl Likelihood {
    /// Lays out a series of about unit variance.
    pub fn new(series: &[f64], form: Form) -> Self {
        let length = series.len().div_ceil(LANES);
        let mut steps = Vec::with_capacity(length);
        for step in 0..length {
            let values: [Option<&f64>; LANES] = from_fn(|lane| series.get(lane * length + step));
            let observed = Lanes(values.map(|value| value.copied().unwrap_or(0.0)));
            steps.push(Step {
                observed,
                square: observed * observed,
                live: Lanes(values.map(|value| f64::from(value.is_some()))),
            });
        }
        let periods = series.len() as f64;
        let mean = if form.with_mean { stats::mean(series.iter().copied()) } else { 0.0 };
        Self { steps, periods, form, mean, mean_square: dot(series, series) / periods }
    }

    /// The deviance and its gradient.
    pub fn pass(&self, garch: Garch) -> Pass {
        self.dispatch::<false>(garch)
    }

    fn dispatch<const INFORMATION: bool>(&self, garch: Garch) -> Pass {
        let plain = !self.form.with_mean && !self.form.asymmetric;
        vectorized(
            #[inline(always)]
            || {
                if plain {
                    self.run::<INFORMATION, true>(garch)
                } else {
                    self.run::<INFORMATION, false>(garch)
                }
            },
        )
    }

    /// The variance that each stretch would end with if it began with none. Two steps go at once, so that half
    /// as many wait for one another.
    #[inline(always)]
    fn ends_from_zero<const PLAIN: bool>(&self, garch: &GarchLanes) -> Lanes {
        let (odd_first, pairs) = self.steps.as_rchunks::<2>();
        let mut ends = odd_first.first().map_or(Lanes::ZERO, |step| garch.news::<PLAIN>(step).added);
        for [first, second] in pairs {
            one_at_a_time();
            let added =
                garch.beta.times_plus(garch.news::<PLAIN>(first).added, garch.news::<PLAIN>(second).added);
            ends = (garch.beta * garch.beta).times_plus(ends, added);
        }
        ends
    }

    #[inline(always)]
    fn run<const INFORMATION: bool, const PLAIN: bool>(&self, garch: Garch) -> Pass {
        let lanes = GarchLanes::new(garch);
        let presample = self.mean_square - 2.0 * garch.mu * self.mean + garch.mu * garch.mu;
        let fade = garch.beta.powi(self.steps.len() as i32);

        let ends = self.ends_from_zero::<PLAIN>(&lanes);
        let mut stretches = Stretches::starting_at(chained_starts(garch.ahead(presample), ends, fade));

        let mut logarithms = 0.0;
        for steps in self.steps.chunks(STEPS_PER_LOGARITHM) {
            // This copy can stay in the registers, where the original would be stored at every step.
            let mut running = Stretches { precision_product: Lanes::ONE, ..stretches };
            for step in steps {
                running.advance::<INFORMATION, PLAIN>(&lanes, step);
            }
            stretches = running;
            // As `Lanes::settled` does for one sum.
            std::hint::black_box(&mut stretches);
            logarithms -= stretches.precision_product.log_sum();
        }

        let by_mu = 2.0 * garch.persistence() * (garch.mu - self.mean);
        let first_slopes = [by_mu, 1.0, presample, 0.5 * presample, presample];
        let Stretches { slopes, gradient, information, by_variances, squared_shocks, .. } = stretches;
        // After t steps βᵗ of a stretch's starting slopes is left, which is 1 − (1 − β) times the slope by ω.
        let inherited = by_variances - Lanes::splat(1.0 - garch.beta) * gradient[OMEGA];
        let mut pass = Pass {
            deviance: (squared_shocks.sum() + logarithms) / self.periods,
            gradient: [0.0; PARAMETERS],
            information: [[0.0; PARAMETERS]; PARAMETERS],
        };
        for i in 0..PARAMETERS {
            let starts = chained_starts(first_slopes[i], slopes[i], fade);
            pass.gradient[i] =
                starts.times_plus(inherited.settled(), gradient[i].settled()).sum() / self.periods;
            if INFORMATION {
                pass.information[i] = from_fn(|j| information[i.max(j)][i.min(j)].sum() / self.periods);
            }
        }
        pass
    }
}

impl Objective for Likelihood {
    fn evaluate(&mut self, point: &[f64], with_curvature: bool) -> Evaluation {
        let coordinates = Coordinates { form: self.form };
        let garch = coordinates.garch(point);
        let pass = if with_curvature { self.dispatch::<true>(garch) } else { self.pass(garch) };
        let tangents = coordinates.tangents(point);
        let gradient = tangents.iter().map(|tangent| dot(tangent, &pass.gradient)).collect();
        let mut curvature = Vec::new();
        if with_curvature {
            for left in &tangents {
                let along_left = pass.information.map(|row| dot(&row, left));
                curvature.extend(tangents.iter().map(|right| dot(&along_left, right)));
            }
        }
        Evaluation { value: pass.deviance, gradient, curvature }
    }
}
