//! Alternating least squares: each factor in turn, with the others held.

use super::factors::{PREDICTOR, RESPONSE, Tucker};
use super::problem::{Problem, Solution};
use super::{lag_step, predictor_step};
use crate::error::Result;
use crate::numeric::{Matrix, Progress, linalg, symmetric};

#[derive(Clone, Copy)]
pub struct Effort {
    /// The relative gain of a sweep below which the fit has converged.
    tolerance: f64,
    sweeps: usize,
}

impl Effort {
    /// Enough to rank candidates.
    pub const ROUGH: Self = Self { tolerance: 2e-5, sweeps: 60 };

    pub fn full(sweeps: usize) -> Self {
        Self { tolerance: 1e-8, sweeps }
    }
}

/// Orthonormal columns that point as the given ones do, so that one sweep's factors compare with the next's.
fn straightened(factor: &Matrix) -> Matrix {
    let mut basis = linalg::orthonormal(factor.as_ref());
    for j in 0..basis.ncols() {
        if linalg::dot(basis.col_as_slice(j), factor.col_as_slice(j)) < 0.0 {
            basis.col_as_slice_mut(j).iter_mut().for_each(|entry| *entry = -*entry);
        }
    }
    basis
}

/// Makes the factors orthonormal, then fits the core and the response factor to them.
fn settle(problem: &Problem, mut factors: Vec<Matrix>, penalty: f64) -> Result<Solution> {
    for mode in problem.layout.free_modes().filter(|&mode| mode != RESPONSE) {
        factors[mode] = straightened(&factors[mode]);
    }
    let mut tucker = Tucker::with_factors(factors);
    let features = problem.features(&problem.indices(&tucker.factors[PREDICTOR]), &tucker.lag_weights());
    let mut gram = linalg::second_moment(features.as_ref());
    symmetric::add_to_diagonal(&mut gram, penalty);
    let moments = linalg::scaled(
        linalg::cross(features.as_ref(), problem.targets).as_ref(),
        (problem.periods() as f64).recip(),
    );
    let slopes = linalg::solve_semidefinite(&gram, moments.as_ref())?;
    let response = &mut tucker.factors[RESPONSE];
    // Reduced-rank regression, by subspace iteration from the last response factor.
    for _ in (0..3).filter(|_| !problem.layout.full_response) {
        let pulled =
            linalg::cross(moments.as_ref(), linalg::product(slopes.as_ref(), response.as_ref()).as_ref());
        *response = linalg::orthonormal(pulled.as_ref());
    }
    let core = linalg::product(slopes.as_ref(), response.as_ref());
    let objective =
        problem.total - linalg::inner(&core, &linalg::product(moments.as_ref(), response.as_ref()));
    tucker.core = core.transpose().to_owned();
    Ok(Solution { loss: objective - penalty * core.squared_norm_l2(), objective, tucker, converged: false })
}

/// New predictor and lag factors, in the old ones' coordinates.
fn sweep(problem: &Problem, tucker: &Tucker, penalty: f64) -> Result<Vec<Matrix>> {
    let mut moved = tucker.clone();
    // What the features should add up to, and how they interact, given the core and the response factor.
    let wanted = linalg::product(
        linalg::product(problem.targets, tucker.factors[RESPONSE].as_ref()).as_ref(),
        tucker.core.as_ref(),
    );
    let coupling = linalg::cross(tucker.core.as_ref(), tucker.core.as_ref());
    if problem.layout.fixed_lags.is_none() {
        lag_step::improve(problem, &mut moved, &wanted, &coupling, penalty)?;
    }
    predictor_step::improve(problem, &mut moved, &wanted, &coupling, penalty)?;
    Ok(moved.factors)
}

pub fn solve(
    problem: &Problem,
    start: Tucker,
    ridge: f64,
    effort: Effort,
    progress: &Progress,
) -> Result<Solution> {
    let penalty = problem.penalty(ridge);
    let mut best = settle(problem, start.factors, penalty)?;
    // Sweeps creep along narrow valleys, so they gather momentum, as in Nesterov's method, for as long as that pays.
    let (mut last, mut run) = (best.tucker.factors.clone(), 0.0);
    for _ in 0..effort.sweeps {
        progress.iteration(best.objective)?;
        let mut swept = sweep(problem, &best.tucker, penalty)?;
        problem.layout.free_modes().for_each(|mode| swept[mode] = straightened(&swept[mode]));
        let (mut pushed, momentum) = (swept.clone(), (run + 1.0) / (run + 3.0));
        for mode in problem.layout.free_modes().filter(|&mode| mode != RESPONSE) {
            linalg::blend(&mut pushed[mode], 1.0 + momentum, -momentum, &last[mode]);
        }
        let mut next = settle(problem, pushed, penalty)?;
        let gains =
            |next: &Solution| best.objective - next.objective > effort.tolerance * best.objective.abs();
        run += 1.0;
        if !gains(&next) {
            (next, run) = (settle(problem, swept.clone(), penalty)?, 0.0);
        }
        last = swept;
        let converged = !gains(&next);
        if next.objective < best.objective {
            best = next;
        }
        if converged {
            return Ok(Solution { converged, ..best });
        }
    }
    Ok(best)
}
