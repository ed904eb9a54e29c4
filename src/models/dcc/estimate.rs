//! The second step of the fit: each mode's α and β.

use super::mode::Dynamics;
use crate::error::Result;
use crate::numeric::linalg::{self, Cholesky};
use crate::numeric::minimize::{Evaluation, Minimum, MultiStart, Objective};
use crate::numeric::{Matrix, Progress, stats};

/// Sums over the periods of the deviance ln|R| + e′R⁻¹e, of its slopes in each α and β, and of their products.
#[derive(Clone)]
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
    /// The observations that one period gives of a mode's matrix, for each of its rows. The fewer, the less
    /// the matrix can afford to move.
    fn evidence(&self, mode: usize) -> f64;
    fn tally(&mut self, dynamics: &[Dynamics]) -> Tally;
}

/// The deviance per observation, over each mode's sway u and memory v, where β = (1 − α)(1 − e⁻ᵛ) and
/// α/(1 − α) = u·e^(−v/2). The stationary models then fill a box. And since u is about how far the correlations
/// stray, whatever the memory, the likelihood's valleys run straight.
pub struct PerObservation<'a> {
    deviance: &'a mut dyn Deviance,
    /// Every point so far, since the standard errors need the best one's tally again.
    tried: Vec<(Vec<f64>, Tally)>,
}

impl<'a> PerObservation<'a> {
    pub fn new(deviance: &'a mut dyn Deviance) -> Self {
        Self { deviance, tried: Vec::new() }
    }
}

const BOUNDS: [(f64, f64); 2] = [(0.0, 50.0), (0.0, 9.0)];

pub fn coordinates(dynamics: &[Dynamics]) -> Vec<f64> {
    let of = |&Dynamics { alpha, beta }: &Dynamics| {
        let fading = 1.0 - beta / (1.0 - alpha);
        [alpha / (1.0 - alpha) / fading.sqrt(), -fading.ln()]
    };
    dynamics.iter().flat_map(of).collect()
}

fn dynamics_at(point: &[f64]) -> Vec<Dynamics> {
    let at = |pair: &[f64]| {
        let odds = pair[0] * (-0.5 * pair[1]).exp();
        Dynamics { alpha: odds / (1.0 + odds), beta: (1.0 - (-pair[1]).exp()) / (1.0 + odds) }
    };
    point.chunks(2).map(at).collect()
}

impl Objective for PerObservation<'_> {
    fn evaluate(&mut self, point: &[f64], _: bool) -> Evaluation {
        let dynamics = dynamics_at(point);
        let tally = self.deviance.tally(&dynamics);
        let share = ((tally.periods * self.deviance.series()) as f64).recip();
        let mut tangents = Matrix::zeros(point.len(), point.len());
        for (k, (pair, Dynamics { alpha, .. })) in point.chunks(2).zip(dynamics).enumerate() {
            let fading = (-pair[1]).exp();
            let by_alpha = [(1.0 - alpha).powi(2) * fading.sqrt(), -0.5 * alpha * (1.0 - alpha)];
            for (row, (by_alpha, direct)) in
                (2 * k..).zip(by_alpha.into_iter().zip([0.0, (1.0 - alpha) * fading]))
            {
                (tangents[(row, 2 * k)], tangents[(row, 2 * k + 1)]) =
                    (by_alpha, direct - by_alpha * (1.0 - fading));
            }
        }
        let products = linalg::product(
            linalg::product(tangents.as_ref(), tally.products().as_ref()).as_ref(),
            tangents.transpose(),
        );

        self.tried.push((point.to_vec(), tally.clone()));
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

/// The likelihood often has one peak with a short memory and one with a long: β near 0.85, and near 0.995.
const MEMORIES: [f64; 2] = [2.0, 5.3];
/// Tried when a mode ends with no reaction at all, which leaves β free and hides any other peak.
const FLEETING: f64 = 0.3;
const USUAL_SWAY: f64 = 0.07;
const TOLERANCE: f64 = 1e-10;

pub struct Found {
    pub dynamics: Vec<Dynamics>,
    pub deviance: f64,
    pub converged: bool,
    tally: Option<Tally>,
}

pub fn estimate(
    deviance: &mut dyn Deviance,
    modes: usize,
    earlier: Option<&[Dynamics]>,
    progress: &Progress,
) -> Result<Found> {
    let bounds = BOUNDS.repeat(modes);
    let sways: Vec<f64> = (0..modes).map(|mode| deviance.evidence(mode).min(USUAL_SWAY)).collect();
    let start = |memory: f64| sways.iter().flat_map(|&sway| [sway, memory]).collect::<Vec<f64>>();
    let mut objective = PerObservation::new(deviance);
    let mut descents = MultiStart::new(&mut objective, &bounds, TOLERANCE, progress);
    let doubtful = |best: Option<&Minimum>| {
        best.is_none_or(|best| !best.converged || best.point.chunks(2).any(|pair| pair[0] == 0.0))
    };
    earlier.map_or(Ok(()), |dynamics| descents.descend(&coordinates(dynamics)))?;
    if doubtful(descents.best()) {
        descents.descend(&start(MEMORIES[0]))?;
        // With one mode there is one valley along the memory, and the first descent has walked this stretch of it.
        let walked =
            descents.minima.last().filter(|found| modes == 1 && found.converged && found.point[0] > 0.0);
        let walked = walked.map(|found| (stats::extent([MEMORIES[0], found.point[1]]), found.value));
        descents.descend_until(&start(MEMORIES[1]), &|point, value| {
            walked.is_some_and(|((low, high), least)| (low..=high).contains(&point[1]) && value > least)
        })?;
        if doubtful(descents.best()) {
            descents.descend(&start(FLEETING))?;
        }
        // Each mode may have found its better peak from a different start.
        for pair in (0..modes).filter(|_| modes > 1).map(|mode| 2 * mode..2 * mode + 2) {
            let Some(mut mixed) = descents.best().map(|best| best.point.clone()) else { break };
            let apart = |other: &&Minimum| (other.point[pair.end - 1] - mixed[pair.end - 1]).abs() > 0.5;
            if let Some(other) = descents.minima.iter().find(apart) {
                mixed[pair.clone()].copy_from_slice(&other.point[pair]);
                descents.descend(&mixed)?;
            }
        }
    }
    let Some(best) = descents.best().cloned() else {
        crate::error::refuse!(
            "the correlation likelihood is not finite at any start; remove duplicated assets, or use shrink=linear"
        );
    };
    let settled = |mode: Dynamics| if mode.alpha == 0.0 { Dynamics::default() } else { mode };
    Ok(Found {
        dynamics: dynamics_at(&best.point).into_iter().map(settled).collect(),
        deviance: best.value,
        converged: best.converged,
        tally: objective.tried.into_iter().find_map(|(point, tally)| (point == best.point).then_some(tally)),
    })
}

/// Sandwich standard errors of each α and β, given the first step. A mode on the edge of its range has none.
pub fn standard_errors(
    deviance: &mut dyn Deviance,
    Found { dynamics, tally, .. }: &Found,
) -> Vec<Option<f64>> {
    const STEP: f64 = 1e-7;
    let inside = |mode: &Dynamics| {
        mode.alpha > 0.0 && mode.beta > 0.0 && coordinates(&[*mode])[1] < BOUNDS[1].1 - 1e-6
    };
    let free: Vec<usize> = (0..2 * dynamics.len()).filter(|place| inside(&dynamics[place / 2])).collect();
    let here = tally.clone().unwrap_or_else(|| deviance.tally(dynamics));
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
