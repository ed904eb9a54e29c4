//! The Gaussian deviance of a GARCH series, with its analytic gradient and Fisher information.
//!
//! The recursions are linear in the variance and in its slopes, so the series is cut into stretches that run
//! side by side, one to a vector lane, and what each inherits from the one before is added afterwards.

use std::array::from_fn;

use super::{Form, Garch};
use crate::numeric::lanes::{LANES, Lanes, vectorized};
use crate::numeric::linalg::dot;
use crate::numeric::minimize::{Evaluation, Objective};
use crate::numeric::stats;

pub const MOST_PERSISTENT: f64 = 0.99999;

/// By μ, ω, α, γ and β.
type Natural = [f64; 5];

pub fn as_array(garch: Garch) -> Natural {
    [garch.mu, garch.omega, garch.alpha, garch.gamma, garch.beta]
}

pub fn from_array([mu, omega, alpha, gamma, beta]: Natural) -> Garch {
    Garch { mu, omega, alpha, gamma, beta }
}

/// Coordinates in which the stationary models fill a box: ω, the persistence, the share of it that is
/// reaction to news, then the reaction's tilt to bad news and μ where the form has them.
pub struct Coordinates(pub Form);

impl Coordinates {
    fn used<T>(&self, all: [T; 5]) -> Vec<T> {
        let used = [true, true, true, self.0.asymmetric, self.0.with_mean];
        all.into_iter().zip(used).filter_map(|(entry, used)| used.then_some(entry)).collect()
    }

    fn all(&self, point: &[f64]) -> [f64; 5] {
        let tilt = if self.0.asymmetric { point[3] } else { 0.0 };
        [point[0], point[1], point[2], tilt, if self.0.with_mean { point[point.len() - 1] } else { 0.0 }]
    }

    pub fn bounds(&self) -> Vec<(f64, f64)> {
        self.used([(1e-7, 10.0), (0.0, MOST_PERSISTENT), (0.0, 1.0), (-1.0, 1.0), (f64::MIN, f64::MAX)])
    }

    pub fn of(&self, garch: Garch) -> Vec<f64> {
        let reaction = garch.alpha + 0.5 * garch.gamma;
        self.used([
            garch.omega,
            garch.persistence(),
            reaction / garch.persistence(),
            0.5 * garch.gamma / reaction,
            garch.mu,
        ])
    }

    pub fn garch(&self, point: &[f64]) -> Garch {
        let [omega, persistence, share, tilt, mu] = self.all(point);
        let reaction = persistence * share;
        Garch {
            mu,
            omega,
            alpha: reaction * (1.0 - tilt),
            gamma: 2.0 * reaction * tilt,
            beta: persistence - reaction,
        }
    }

    /// How the natural parameters move with each coordinate.
    fn tangents(&self, point: &[f64]) -> Vec<Natural> {
        let [_, persistence, share, tilt, _] = self.all(point);
        self.used([
            [0.0, 1.0, 0.0, 0.0, 0.0],
            [0.0, 0.0, share * (1.0 - tilt), 2.0 * share * tilt, 1.0 - share],
            [0.0, 0.0, persistence * (1.0 - tilt), 2.0 * persistence * tilt, -persistence],
            [0.0, 0.0, -persistence * share, 2.0 * persistence * share, 0.0],
            [1.0, 0.0, 0.0, 0.0, 0.0],
        ])
    }
}

/// Means over the periods.
pub struct Pass {
    /// ln h + ε²/h.
    pub deviance: f64,
    pub gradient: Natural,
    /// Without what the slopes inherit from earlier stretches, which a first guess at the curvature can spare.
    information: [Natural; 5],
}

pub struct Likelihood {
    /// Step after step, each with its weight: one, or zero past the end of the series.
    steps: Vec<(Lanes, Lanes)>,
    count: f64,
    form: Form,
    mean: f64,
    mean_square: f64,
}

/// What each stretch starts with, given the first one's start, their ends from zero, and how much of a start lasts.
#[inline(always)]
fn chained(first: f64, ends: Lanes, fade: f64) -> Lanes {
    let mut start = first;
    Lanes(ends.settled().0.map(|end| {
        let next = fade * start + end;
        std::mem::replace(&mut start, next)
    }))
    .settled()
}

impl Likelihood {
    pub fn new(series: &[f64], form: Form) -> Self {
        let length = series.len().div_ceil(LANES);
        let step = |step: usize| {
            let values: [Option<&f64>; LANES] = from_fn(|lane| series.get(lane * length + step));
            (
                Lanes(values.map(|value| value.copied().unwrap_or(0.0))),
                Lanes(values.map(|value| f64::from(value.is_some()))),
            )
        };
        let count = series.len() as f64;
        let mean = if form.with_mean { stats::mean(series.iter().copied()) } else { 0.0 };
        Self {
            steps: (0..length).map(step).collect(),
            count,
            form,
            mean,
            mean_square: dot(series, series) / count,
        }
    }

    pub fn pass<const INFORMATION: bool>(&self, garch: Garch) -> Pass {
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

    /// A `PLAIN` form has no μ and no γ, so their slopes are skipped.
    #[inline(always)]
    fn run<const INFORMATION: bool, const PLAIN: bool>(&self, garch: Garch) -> Pass {
        let [mu, omega, alpha, gamma, beta] = as_array(garch).map(Lanes::splat);
        let (presample, fade) = (
            self.mean_square - 2.0 * garch.mu * self.mean + garch.mu * garch.mu,
            garch.beta.powi(self.steps.len() as i32),
        );
        let skipped = |place: usize| PLAIN && place.is_multiple_of(3);
        // A period's residual, its fall if it is one, and what they add to the next variance.
        let news = |observed: Lanes| {
            let residual = if PLAIN { observed } else { observed - mu };
            let (fall, added) = (residual.negative_part(), alpha.times_plus(residual * residual, omega));
            (residual, fall, if PLAIN { added } else { gamma.times_plus(fall * fall, added) })
        };
        let mut variance = Lanes::ZERO;
        for &(observed, _) in &self.steps {
            variance = beta.times_plus(variance, news(observed).2);
        }
        variance = chained(garch.ahead(presample), variance, fade);

        let (mut slopes, mut gradient, mut information) =
            ([Lanes::ZERO; 5], [Lanes::ZERO; 5], [[Lanes::ZERO; 5]; 5]);
        // `inherited` gathers the weight that a stretch's starting slopes have in its gradient.
        let (mut deviance, mut lasting, mut inherited, minus_two) =
            (Lanes::ZERO, 1.0, Lanes::ZERO, Lanes::splat(-2.0));
        let mut logarithms = 0.0;
        // One logarithm serves a run of variances, whose product stays inside the range of a float.
        for run in self.steps.chunks(40) {
            let mut product = Lanes::ONE;
            for &(observed, live) in run {
                let (residual, fall, added) = news(observed);
                let (square, inverse) = (residual * residual, live / variance);
                product = product * live.times_plus(variance, Lanes::ONE - live);
                deviance = square.times_plus(inverse, deviance);
                let weight = inverse * (Lanes::ONE - square * inverse);
                inherited = weight.times_plus(Lanes::splat(lasting), inherited);
                if !PLAIN {
                    gradient[0] = (minus_two * residual).times_plus(inverse, gradient[0]);
                }
                if INFORMATION {
                    for i in 0..5 {
                        for j in 0..=i {
                            if !skipped(i) && !skipped(j) {
                                information[i][j] =
                                    (slopes[i] * inverse).times_plus(slopes[j] * inverse, information[i][j]);
                            }
                        }
                    }
                    information[0][0] += inverse + inverse;
                }
                let direct = [
                    minus_two * (alpha * residual + gamma * fall),
                    Lanes::ONE,
                    square,
                    fall * fall,
                    variance,
                ];
                for i in 0..5 {
                    if !skipped(i) {
                        gradient[i] = weight.times_plus(slopes[i], gradient[i]);
                        slopes[i] = beta.times_plus(slopes[i], direct[i]);
                    }
                }
                variance = beta.times_plus(variance, added);
                lasting *= garch.beta;
            }
            logarithms += product.log_sum();
            // Subnormal numbers are slow, and count for nothing here.
            lasting = if lasting < 1e-30 { 0.0 } else { lasting };
        }
        let first =
            [2.0 * garch.persistence() * (garch.mu - self.mean), 1.0, presample, 0.5 * presample, presample];
        Pass {
            deviance: (deviance.sum() + logarithms) / self.count,
            gradient: from_fn(|i| {
                chained(first[i], slopes[i], fade)
                    .times_plus(inherited.settled(), gradient[i].settled())
                    .sum()
                    / self.count
            }),
            information: if INFORMATION {
                from_fn(|i| from_fn(|j| information[i.max(j)][i.min(j)].sum() / self.count))
            } else {
                [[0.0; 5]; 5]
            },
        }
    }
}

impl Objective for Likelihood {
    fn evaluate(&mut self, point: &[f64], with_curvature: bool) -> Evaluation {
        let coordinates = Coordinates(self.form);
        let garch = coordinates.garch(point);
        let pass = if with_curvature { self.pass::<true>(garch) } else { self.pass::<false>(garch) };
        let tangents = coordinates.tangents(point);
        let mut curvature = Vec::new();
        for left in tangents.iter().filter(|_| with_curvature) {
            let bent = pass.information.map(|row| dot(&row, left));
            curvature.extend(tangents.iter().map(|right| dot(&bent, right)));
        }
        Evaluation {
            value: pass.deviance,
            gradient: tangents.iter().map(|tangent| dot(tangent, &pass.gradient)).collect(),
            curvature,
        }
    }
}
