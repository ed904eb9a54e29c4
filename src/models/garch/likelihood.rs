//! The Gaussian deviance of a GARCH series, with its analytic gradient and Fisher information.

use super::{Form, Garch};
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
    information: [Natural; 5],
}

pub struct Likelihood<'a> {
    series: &'a [f64],
    form: Form,
    mean: f64,
    mean_square: f64,
}

impl<'a> Likelihood<'a> {
    pub fn new(series: &'a [f64], form: Form) -> Self {
        let mean_square = stats::mean(series.iter().map(|value| value * value));
        Self { series, form, mean: stats::mean(series.iter().copied()), mean_square }
    }

    pub fn pass<const INFORMATION: bool>(&self, garch: Garch) -> Pass {
        let Garch { mu, omega, alpha, gamma, beta } = garch;
        let presample = self.mean_square - 2.0 * mu * self.mean + mu * mu;
        let mut variance = garch.ahead(presample);
        let mut slopes =
            [2.0 * garch.persistence() * (mu - self.mean), 1.0, presample, 0.5 * presample, presample];
        let (mut deviance, mut gradient, mut information) = (0.0, [0.0; 5], [[0.0; 5]; 5]);
        // One logarithm serves a run of variances, whose product stays well inside the range of a float.
        for run in self.series.chunks(24) {
            let mut product = 1.0;
            for &observed in run {
                let residual = observed - mu;
                let (square, inverse) = (residual * residual, variance.recip());
                let surprise = square * inverse;
                product *= variance;
                deviance += surprise;
                let weight = inverse * (1.0 - surprise);
                gradient[0] -= 2.0 * residual * inverse;
                (0..5).for_each(|i| gradient[i] += weight * slopes[i]);
                if INFORMATION {
                    let relative = slopes.map(|slope| slope * inverse);
                    (0..5).for_each(|i| (0..5).for_each(|j| information[i][j] += relative[i] * relative[j]));
                    information[0][0] += 2.0 * inverse;
                }
                let fall = 0.5 * (residual - residual.abs());
                let direct = [-2.0 * (alpha * residual + gamma * fall), 1.0, square, fall * fall, variance];
                (0..5).for_each(|i| slopes[i] = direct[i] + beta * slopes[i]);
                variance = (omega + alpha * square + gamma * direct[3]) + beta * variance;
            }
            deviance += product.ln();
        }
        let averaged = |sums: Natural| sums.map(|sum| sum / self.series.len() as f64);
        Pass {
            deviance: deviance / self.series.len() as f64,
            gradient: averaged(gradient),
            information: information.map(averaged),
        }
    }
}

impl Objective for Likelihood<'_> {
    fn evaluate(&mut self, point: &[f64], with_curvature: bool) -> Evaluation {
        use crate::numeric::linalg::dot;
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
