//! Alternating least squares: each factor in turn, with the others held.

use super::factors::Tucker;
use super::layout::RESPONSE;
use super::problem::{FeatureLoss, Problem, Solution};
use super::{lag_step, predictor_step};
use crate::error::Result;
use crate::numeric::{Matrix, Progress, linalg, symmetric};

/// The steps of subspace iteration that update the response factor.
const RESPONSE_STEPS: usize = 3;

/// When the solver stops.
#[derive(Clone, Copy)]
pub struct Effort {
    /// The relative gain of a sweep below which the fit has converged.
    tolerance: f64,
    most_sweeps: usize,
}

impl Effort {
    /// Enough to rank candidates.
    pub const ROUGH: Self = Self { tolerance: 2e-5, most_sweeps: 60 };

    /// For the fit that is reported.
    pub fn full(most_sweeps: usize) -> Self {
        Self { tolerance: 1e-8, most_sweeps }
    }

    /// Whether the step from `before` to `after` gained enough to go on.
    fn gained(&self, before: &Solution, after: &Solution) -> bool {
        before.objective - after.objective > self.tolerance * before.objective.abs()
    }
}

/// Orthonormal columns that point as the given ones do, so that one sweep's factors compare with the next's.
fn orthonormalised(factor: &Matrix) -> Matrix {
    let mut basis = linalg::orthonormal(factor.as_ref());
    for column in 0..basis.ncols() {
        if linalg::dot(basis.col_as_slice(column), factor.col_as_slice(column)) < 0.0 {
            for entry in basis.col_as_slice_mut(column) {
                *entry = -*entry;
            }
        }
    }
    basis
}

/// Makes the factors orthonormal, then fits the core and the response factor by reduced-rank regression.
fn fit_core(problem: &Problem, mut factors: Vec<Matrix>, penalty: f64) -> Result<Solution> {
    for mode in problem.layout.free_feature_modes() {
        factors[mode] = orthonormalised(&factors[mode]);
    }
    let mut tucker = Tucker::with_factors(factors);
    let features = problem.features_of(&tucker);
    let mut gram = linalg::second_moment(features.as_ref());
    symmetric::add_to_diagonal(&mut gram, penalty);
    let sums = linalg::cross(features.as_ref(), problem.targets);
    let moments = linalg::scaled(sums.as_ref(), (problem.periods() as f64).recip());
    let slopes = linalg::solve_semidefinite(&gram, moments.as_ref())?;

    // The best response factor holds the leading eigenvectors of moments′ · slopes, and the last one is near.
    let response = &mut tucker.factors[RESPONSE];
    if !problem.layout.full_response {
        for _ in 0..RESPONSE_STEPS {
            let reduced_slopes = linalg::product(slopes.as_ref(), response.as_ref());
            let iterate = linalg::cross(moments.as_ref(), reduced_slopes.as_ref());
            *response = linalg::orthonormal(iterate.as_ref());
        }
    }
    let reduced_slopes = linalg::product(slopes.as_ref(), response.as_ref());
    let reduced_moments = linalg::product(moments.as_ref(), response.as_ref());
    let objective = problem.null_loss - linalg::inner(&reduced_slopes, &reduced_moments);
    let loss = objective - penalty * reduced_slopes.squared_norm_l2();
    tucker.core = reduced_slopes.transpose().to_owned();
    Ok(Solution { tucker, loss, objective, converged: false })
}

/// Better lag and predictor factors, for the same core and response factor.
fn sweep(problem: &Problem, tucker: &Tucker, penalty: f64) -> Result<Vec<Matrix>> {
    let loss = FeatureLoss::new(problem, tucker, penalty);
    let mut moved = tucker.clone();
    if problem.layout.fixed_lags.is_none() {
        lag_step::improve(problem, &mut moved, &loss)?;
    }
    predictor_step::improve(problem, &mut moved, &loss)?;
    let mut factors = moved.factors;
    for mode in problem.layout.free_modes() {
        factors[mode] = orthonormalised(&factors[mode]);
    }
    Ok(factors)
}

/// Descends from the factors of `start` to a local minimum.
///
/// Sweeps creep along narrow valleys, so they gather momentum, as in Nesterov's method, for as long as that pays.
pub fn solve(
    problem: &Problem,
    start: Tucker,
    ridge: f64,
    effort: Effort,
    progress: &Progress,
) -> Result<Solution> {
    let penalty = problem.penalty(ridge);
    let mut best = fit_core(problem, start.factors, penalty)?;
    let mut last_swept = best.tucker.factors.clone();
    let mut sweeps_with_momentum = 0.0;
    for _ in 0..effort.most_sweeps {
        progress.iteration(best.objective)?;
        let swept = sweep(problem, &best.tucker, penalty)?;
        let momentum = (sweeps_with_momentum + 1.0) / (sweeps_with_momentum + 3.0);
        let mut pushed = swept.clone();
        for mode in problem.layout.free_feature_modes() {
            linalg::blend(&mut pushed[mode], 1.0 + momentum, -momentum, &last_swept[mode]);
        }
        let mut next = fit_core(problem, pushed, penalty)?;
        sweeps_with_momentum += 1.0;
        if !effort.gained(&best, &next) {
            next = fit_core(problem, swept.clone(), penalty)?;
            sweeps_with_momentum = 0.0;
        }
        last_swept = swept;
        let converged = !effort.gained(&best, &next);
        if next.objective < best.objective {
            best = next;
        }
        if converged {
            best.converged = true;
            break;
        }
    }
    Ok(best)
}
