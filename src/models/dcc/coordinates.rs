//! Coordinates in which the stationary dynamics fill a box, and the likelihood's valleys run straight.
//!
//! A mode has a sway u and a memory v. With a its whole reaction, a/(1 − a) = u·e^(−v/2) and
//! β = (1 − a)(1 − e⁻ᵛ). The sway is about how far the correlations stray, whatever the memory. Without
//! asymmetry α = a. With it, a tilt τ from 0 to 1 splits the reaction: α = (1 − τ)a and δγ = τa.
//!
//! A point holds each mode's sway and memory, then any tilts, then 1/ν under Student's t.

use super::likelihood::{CorrelationLikelihood, LikelihoodSums, Parameters};
use super::mode::{Dynamics, Recursion};
use crate::models::student::{self, Distribution, INVERSE_DEGREES_BOUNDS, USUAL_DEGREES};
use crate::numeric::minimize::{Evaluation, Objective};
use crate::numeric::{Matrix, linalg};

const MOST_SWAY: f64 = 50.0;
const LONGEST_MEMORY: f64 = 9.0;
/// Two minima whose memories differ by more than this are different peaks.
const MEMORIES_APART: f64 = 0.5;
/// Where a search for a tilt starts.
const USUAL_TILT: f64 = 0.2;

/// One mode's sway and memory.
#[derive(Clone, Copy)]
pub struct ModePoint {
    pub sway: f64,
    pub memory: f64,
}

impl ModePoint {
    /// The part of `point` that is this mode's.
    pub fn within(point: &[f64], mode: usize) -> Self {
        Self { sway: point[2 * mode], memory: point[2 * mode + 1] }
    }

    /// Makes this the part of `point` that is this mode's.
    pub fn write_into(self, point: &mut [f64], mode: usize) {
        point[2 * mode] = self.sway;
        point[2 * mode + 1] = self.memory;
    }

    /// Whether both lie on one peak of the likelihood, by their memories.
    pub fn is_near(self, other: Self) -> bool {
        (self.memory - other.memory).abs() <= MEMORIES_APART
    }

    /// The dynamics here, with the whole reaction as α.
    fn dynamics(self) -> Dynamics {
        let odds = self.sway * (-0.5 * self.memory).exp();
        Dynamics { alpha: odds / (1.0 + odds), beta: (1.0 - (-self.memory).exp()) / (1.0 + odds) }
    }

    /// Whether it is inside its range.
    fn is_interior(self) -> bool {
        self.sway > 0.0 && self.memory > 0.0 && self.memory < LONGEST_MEMORY - 1e-6
    }

    /// The derivatives of [`Self::dynamics`] by the sway, and by the memory.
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

/// The map from a point to a model's parameters. A coordinate stands at the place of its parameter's score.
#[derive(Clone)]
pub struct Coordinates {
    pub modes: usize,
    /// Each mode's δ; empty without asymmetry.
    fall_shares: Vec<f64>,
    distribution: Distribution,
}

impl Coordinates {
    /// For recursions like these.
    pub fn new(modes: &[Recursion], distribution: Distribution) -> Self {
        let asymmetries = modes.iter().filter_map(|mode| mode.asymmetry.as_ref());
        let fall_shares = asymmetries.map(|asymmetry| asymmetry.fall_share).collect();
        Self { modes: modes.len(), fall_shares, distribution }
    }

    fn tilt_place(&self, mode: usize) -> Option<usize> {
        (!self.fall_shares.is_empty()).then_some(2 * self.modes + mode)
    }

    fn degrees_place(&self) -> Option<usize> {
        (self.distribution == Distribution::StudentT).then_some(2 * self.modes + self.fall_shares.len())
    }

    /// The lower and upper bound of each coordinate.
    pub fn bounds(&self) -> Vec<(f64, f64)> {
        let mut bounds = [(0.0, MOST_SWAY), (0.0, LONGEST_MEMORY)].repeat(self.modes);
        bounds.extend(vec![(0.0, 1.0); self.fall_shares.len()]);
        if self.degrees_place().is_some() {
            bounds.push(INVERSE_DEGREES_BOUNDS);
        }
        bounds
    }

    /// A point with these sways, one memory for all the modes, and usual values for the rest.
    pub fn start(&self, sways: &[f64], memory: f64) -> Vec<f64> {
        let mut point: Vec<f64> = sways.iter().flat_map(|&sway| [sway, memory]).collect();
        point.extend(vec![USUAL_TILT; self.fall_shares.len()]);
        if self.degrees_place().is_some() {
            point.push(USUAL_DEGREES.recip());
        }
        point
    }

    /// The parameters at a point.
    pub fn parameters(&self, point: &[f64]) -> Parameters {
        let degrees = self.degrees_place().map(|place| point[place].recip());
        let mut parameters = Parameters { dynamics: Vec::new(), gammas: Vec::new(), degrees };
        for mode in 0..self.modes {
            let mut dynamics = ModePoint::within(point, mode).dynamics();
            if let Some(tilt) = self.tilt_place(mode) {
                parameters.gammas.push(point[tilt] * dynamics.alpha / self.fall_shares[mode]);
                dynamics.alpha *= 1.0 - point[tilt];
            }
            parameters.dynamics.push(dynamics);
        }
        parameters
    }

    /// The places of the parameters that are inside their range at a point.
    pub fn interior(&self, point: &[f64]) -> Vec<usize> {
        let mut places = Vec::new();
        for mode in 0..self.modes {
            if !ModePoint::within(point, mode).is_interior() {
                continue;
            }
            // A tilt of one puts α at zero, and a tilt of zero puts γ there.
            let tilt = self.tilt_place(mode);
            if tilt.is_none_or(|tilt| point[tilt] < 1.0) {
                places.push(2 * mode);
            }
            places.push(2 * mode + 1);
            if let Some(tilt) = tilt
                && point[tilt] > 0.0
            {
                places.push(tilt);
            }
        }
        if let Some(place) = self.degrees_place()
            && student::is_interior(point[place].recip())
        {
            places.push(place);
        }
        places
    }

    /// A row for each coordinate, with the parameters' derivatives by it.
    fn jacobian(&self, point: &[f64]) -> Matrix {
        let mut jacobian = Matrix::zeros(point.len(), point.len());
        for mode in 0..self.modes {
            let here = ModePoint::within(point, mode);
            let alpha = 2 * mode;
            let beta = 2 * mode + 1;
            for (row, tangent) in [alpha, beta].into_iter().zip(here.tangents()) {
                jacobian[(row, alpha)] = tangent.alpha;
                jacobian[(row, beta)] = tangent.beta;
            }
            let Some(gamma) = self.tilt_place(mode) else { continue };
            let tilt = point[gamma];
            for row in [alpha, beta] {
                jacobian[(row, gamma)] = jacobian[(row, alpha)] * tilt / self.fall_shares[mode];
                jacobian[(row, alpha)] *= 1.0 - tilt;
            }
            let reaction = here.dynamics().alpha;
            jacobian[(gamma, alpha)] = -reaction;
            jacobian[(gamma, gamma)] = reaction / self.fall_shares[mode];
        }
        if let Some(place) = self.degrees_place() {
            jacobian[(place, place)] = -point[place].powi(-2);
        }
        jacobian
    }
}

struct Visit {
    point: Vec<f64>,
    sums: LikelihoodSums,
}

/// A likelihood's deviance per observation, over these coordinates: what the minimiser sees.
pub struct MeanDeviance<'a> {
    likelihood: &'a mut dyn CorrelationLikelihood,
    coordinates: &'a Coordinates,
    /// Every point so far, since the standard errors need the sums at the best one again.
    visits: Vec<Visit>,
}

impl<'a> MeanDeviance<'a> {
    /// One that has been evaluated nowhere yet.
    pub fn new(likelihood: &'a mut dyn CorrelationLikelihood, coordinates: &'a Coordinates) -> Self {
        Self { likelihood, coordinates, visits: Vec::new() }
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
        let sums = self.likelihood.sums(&self.coordinates.parameters(point));
        let share = ((sums.periods * self.likelihood.series()) as f64).recip();

        let jacobian = self.coordinates.jacobian(point);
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
