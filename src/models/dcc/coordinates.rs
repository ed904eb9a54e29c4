//! Coordinates in which the stationary dynamics fill a box, and the likelihood's valleys run straight.
//!
//! A mode has a sway u and a memory v, with α/(1 − α) = u·e^(−v/2) and β = (1 − α)(1 − e⁻ᵛ). The sway is about
//! how far the correlations stray, whatever the memory.

use super::likelihood::{CorrelationLikelihood, LikelihoodSums};
use super::mode::Dynamics;
use crate::numeric::minimize::{Evaluation, Objective};
use crate::numeric::{Matrix, linalg};

const MOST_SWAY: f64 = 50.0;
const LONGEST_MEMORY: f64 = 9.0;

/// One mode's coordinates. A point holds those of every mode, one after another.
#[derive(Clone, Copy)]
pub struct ModePoint {
    pub sway: f64,
    pub memory: f64,
}

impl ModePoint {
    /// Where these dynamics lie.
    pub fn of(Dynamics { alpha, beta }: Dynamics) -> Self {
        let fading = 1.0 - beta / (1.0 - alpha);
        Self { sway: alpha / (1.0 - alpha) / fading.sqrt(), memory: -fading.ln() }
    }

    /// The dynamics here.
    pub fn dynamics(self) -> Dynamics {
        let odds = self.sway * (-0.5 * self.memory).exp();
        Dynamics { alpha: odds / (1.0 + odds), beta: (1.0 - (-self.memory).exp()) / (1.0 + odds) }
    }

    /// Whether the memory is short of its bound.
    pub fn is_stationary(self) -> bool {
        self.memory < LONGEST_MEMORY - 1e-6
    }

    /// The derivatives of α and β by the sway, and by the memory.
    fn tangents(self) -> [Dynamics; 2] {
        let alpha = self.dynamics().alpha;
        let fading = (-self.memory).exp();
        let by_sway = (1.0 - alpha).powi(2) * fading.sqrt();
        let by_memory = -0.5 * alpha * (1.0 - alpha);
        [
            Dynamics { alpha: by_sway, beta: -by_sway * (1.0 - fading) },
            Dynamics { alpha: by_memory, beta: (1.0 - alpha) * fading - by_memory * (1.0 - fading) },
        ]
    }
}

/// The box, for this many modes.
pub fn bounds(modes: usize) -> Vec<(f64, f64)> {
    [(0.0, MOST_SWAY), (0.0, LONGEST_MEMORY)].repeat(modes)
}

/// The point of these modes.
pub fn pack(modes: impl IntoIterator<Item = ModePoint>) -> Vec<f64> {
    modes.into_iter().flat_map(|mode| [mode.sway, mode.memory]).collect()
}

/// The modes of this point.
pub fn unpack(point: &[f64]) -> Vec<ModePoint> {
    point.chunks(2).map(|pair| ModePoint { sway: pair[0], memory: pair[1] }).collect()
}

/// A row for each coordinate, with the derivatives by it of each mode's α and β.
fn jacobian(modes: &[ModePoint]) -> Matrix {
    let mut jacobian = Matrix::zeros(2 * modes.len(), 2 * modes.len());
    for (k, mode) in modes.iter().enumerate() {
        for (coordinate, tangent) in mode.tangents().into_iter().enumerate() {
            jacobian[(2 * k + coordinate, 2 * k)] = tangent.alpha;
            jacobian[(2 * k + coordinate, 2 * k + 1)] = tangent.beta;
        }
    }
    jacobian
}

struct Visit {
    point: Vec<f64>,
    sums: LikelihoodSums,
}

/// A likelihood's deviance per observation, over these coordinates: what the minimiser sees.
pub struct MeanDeviance<'a> {
    likelihood: &'a mut dyn CorrelationLikelihood,
    /// Every point so far, since the standard errors need the sums at the best one again.
    visits: Vec<Visit>,
}

impl<'a> MeanDeviance<'a> {
    /// One that has been evaluated nowhere yet.
    pub fn new(likelihood: &'a mut dyn CorrelationLikelihood) -> Self {
        Self { likelihood, visits: Vec::new() }
    }

    /// The sums at a point, if it has been evaluated.
    pub fn into_sums_at(self, point: &[f64]) -> Option<LikelihoodSums> {
        let visit = self.visits.into_iter().find(|visit| visit.point == point)?;
        Some(visit.sums)
    }
}

impl Objective for MeanDeviance<'_> {
    /// The curvature is half the scores' outer products, which near the truth is the deviance's Hessian.
    fn evaluate(&mut self, point: &[f64], _: bool) -> Evaluation {
        let modes = unpack(point);
        let dynamics: Vec<Dynamics> = modes.iter().map(|mode| mode.dynamics()).collect();
        let sums = self.likelihood.sums(&dynamics);
        let share = ((sums.periods * self.likelihood.series()) as f64).recip();

        let jacobian = jacobian(&modes);
        let gradient = linalg::apply(jacobian.as_ref(), &sums.scores);
        let half_mapped = linalg::product(jacobian.as_ref(), sums.score_products().as_ref());
        let products = linalg::product(half_mapped.as_ref(), jacobian.transpose());
        let entries = products.col_iter().flat_map(|column| column.iter());
        let evaluation = Evaluation {
            value: share * sums.deviance,
            gradient: gradient.iter().map(|slope| share * slope).collect(),
            curvature: entries.map(|entry| 0.5 * share * entry).collect(),
        };
        self.visits.push(Visit { point: point.to_vec(), sums });
        evaluation
    }
}
