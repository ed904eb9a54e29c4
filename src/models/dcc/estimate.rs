//! The second step of the fit: each mode's α and β.

use super::mode::Dynamics;
use crate::error::Result;
use crate::numeric::linalg::{self, Cholesky};
use crate::numeric::minimize::{Evaluation, Minimum, Objective, lowest, minimize};
use crate::numeric::{Matrix, Progress};

/// Sums over the periods of the deviance ln|R| + e′R⁻¹e, of its slopes in each α and β, and of their products.
pub struct Tally {
    pub periods: usize,
    pub deviance: f64,
    scores: Vec<f64>,
    products: Vec<f64>,
}

impl Tally {
    pub fn new(modes: usize) -> Self {
        Self {
            periods: 0,
            deviance: 0.0,
            scores: vec![0.0; 2 * modes],
            products: vec![0.0; 4 * modes * modes],
        }
    }

    pub fn add_period(&mut self, deviance: f64, scores: &[f64]) {
        self.periods += 1;
        self.deviance += deviance;
        for ((total, row), score) in
            self.scores.iter_mut().zip(self.products.chunks_exact_mut(scores.len())).zip(scores)
        {
            *total += score;
            row.iter_mut().zip(scores).for_each(|(entry, other)| *entry += score * other);
        }
    }

    pub fn merged(mut self, other: Self) -> Self {
        self.periods += other.periods;
        self.deviance += other.deviance;
        let sums = self.scores.iter_mut().chain(&mut self.products);
        sums.zip(other.scores.iter().chain(&other.products)).for_each(|(sum, more)| *sum += more);
        self
    }

    fn products(&self) -> Matrix {
        Matrix::from_fn(self.scores.len(), self.scores.len(), |i, j| self.products[i * self.scores.len() + j])
    }
}

pub trait Deviance {
    /// The number of series that the deviance sums over.
    fn series(&self) -> usize;
    fn tally(&mut self, dynamics: &[Dynamics]) -> Tally;
}

/// The deviance per observation, over α and the memory −ln(1 − β/(1 − α)) of each mode. In these the
/// stationary models fill a box, and the likelihood is near quadratic however persistent they are.
pub struct PerObservation<'a>(pub &'a mut dyn Deviance);

const BOUNDS: [(f64, f64); 2] = [(0.0, 0.6), (0.0, 9.0)];

pub fn coordinates(dynamics: &[Dynamics]) -> Vec<f64> {
    dynamics.iter().flat_map(|mode| [mode.alpha, -(1.0 - mode.beta / (1.0 - mode.alpha)).ln()]).collect()
}

fn dynamics_at(point: &[f64]) -> Vec<Dynamics> {
    point
        .chunks(2)
        .map(|pair| Dynamics { alpha: pair[0], beta: (1.0 - pair[0]) * (1.0 - (-pair[1]).exp()) })
        .collect()
}

impl Objective for PerObservation<'_> {
    fn evaluate(&mut self, point: &[f64], _: bool) -> Evaluation {
        let tally = self.0.tally(&dynamics_at(point));
        let share = ((tally.periods * self.0.series()) as f64).recip();
        let mut tangents = Matrix::identity(point.len(), point.len());
        for (k, pair) in point.chunks(2).enumerate() {
            tangents[(2 * k, 2 * k + 1)] = (-pair[1]).exp() - 1.0;
            tangents[(2 * k + 1, 2 * k + 1)] = (1.0 - pair[0]) * (-pair[1]).exp();
        }
        let products = linalg::product(
            linalg::product(tangents.as_ref(), tally.products().as_ref()).as_ref(),
            tangents.transpose(),
        );
        Evaluation {
            value: share * tally.deviance,
            gradient: linalg::apply(tangents.as_ref(), &tally.scores)
                .iter()
                .map(|score| share * score)
                .collect(),
            curvature: products
                .col_iter()
                .flat_map(|column| column.iter().map(|entry| 0.5 * share * entry))
                .collect(),
        }
    }
}

/// The likelihood often has one peak with a short memory and one with a long.
const STARTS: [Dynamics; 2] = [Dynamics { alpha: 0.02, beta: 0.9 }, Dynamics { alpha: 0.004, beta: 0.993 }];
/// Tried when a mode ends with no reaction at all, which leaves β free and hides any other peak.
const FLEETING: Dynamics = Dynamics { alpha: 0.02, beta: 0.3 };
const TOLERANCE: f64 = 1e-10;

pub struct Found {
    pub dynamics: Vec<Dynamics>,
    pub deviance: f64,
    pub converged: bool,
}

pub fn estimate(
    deviance: &mut dyn Deviance,
    modes: usize,
    earlier: Option<&[Dynamics]>,
    progress: &Progress,
) -> Result<Found> {
    let bounds = BOUNDS.repeat(modes);
    let mut objective = PerObservation(deviance);
    let mut descend = |start: &[f64]| minimize(&mut objective, start, &bounds, TOLERANCE, progress);
    let inert = |minimum: &Minimum| minimum.point.chunks(2).any(|pair| pair[0] == 0.0);
    let mut minima = Vec::from_iter(earlier.map(|dynamics| descend(&coordinates(dynamics))).transpose()?);
    if minima.iter().all(|warm| !warm.converged || inert(warm)) {
        for start in STARTS {
            minima.push(descend(&coordinates(&vec![start; modes]))?);
        }
        if lowest(minima.clone()).is_none_or(|best| inert(&best)) {
            minima.push(descend(&coordinates(&vec![FLEETING; modes]))?);
        }
        // Each mode may have found its better peak from a different start.
        for pair in (0..modes).filter(|_| modes > 1).map(|mode| 2 * mode..2 * mode + 2) {
            let Some(mut mixed) = lowest(minima.clone()).map(|best| best.point) else { break };
            let apart = |other: &&Minimum| (other.point[pair.end - 1] - mixed[pair.end - 1]).abs() > 0.5;
            if let Some(other) = minima.iter().find(apart) {
                mixed[pair.clone()].copy_from_slice(&other.point[pair]);
                minima.push(descend(&mixed)?);
            }
        }
    }
    let Some(best) = lowest(minima) else {
        crate::error::refuse!(
            "the correlation likelihood is not finite at any start; remove duplicated assets, or use shrink=linear"
        );
    };
    let settled = |mode: Dynamics| if mode.alpha == 0.0 { Dynamics::default() } else { mode };
    Ok(Found {
        dynamics: dynamics_at(&best.point).into_iter().map(settled).collect(),
        deviance: best.value,
        converged: best.converged,
    })
}

/// Sandwich standard errors of each α and β, given the first step. A mode on the edge of its range has none.
pub fn standard_errors(deviance: &mut dyn Deviance, dynamics: &[Dynamics]) -> Vec<Option<f64>> {
    const STEP: f64 = 1e-7;
    let inside = |mode: &Dynamics| {
        mode.alpha > 0.0 && mode.beta > 0.0 && coordinates(&[*mode])[1] < BOUNDS[1].1 - 1e-6
    };
    let free: Vec<usize> = (0..2 * dynamics.len()).filter(|place| inside(&dynamics[place / 2])).collect();
    let here = deviance.tally(dynamics);
    let shifted = |&place: &usize| {
        let mut moved = dynamics.to_vec();
        let mode = &mut moved[place / 2];
        *[&mut mode.alpha, &mut mode.beta][place % 2] += STEP;
        deviance.tally(&moved).scores
    };
    let slopes: Vec<Vec<f64>> = free.iter().map(shifted).collect();
    let hessian =
        Matrix::from_fn(free.len(), free.len(), |i, j| (slopes[j][free[i]] - here.scores[free[i]]) / STEP);
    let mut errors = vec![None; 2 * dynamics.len()];
    if let Some(root) = Cholesky::new(hessian.as_ref()) {
        let products = here.products();
        let middle = Matrix::from_fn(free.len(), free.len(), |i, j| products[(free[i], free[j])]);
        let sandwich = root.solve(root.solve(middle.as_ref()).transpose());
        free.iter().enumerate().for_each(|(k, &place)| errors[place] = Some(sandwich[(k, k)].sqrt()));
    }
    errors
}
