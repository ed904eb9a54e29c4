//! The papers' Algorithm 1, projected gradient descent on the full tensor, from the start of their §3.3.

use super::factors::Tucker;
use super::layout::{PREDICTOR, RESPONSE};
use super::problem::{Problem, Solution};
use super::start::cross_moments;
use crate::error::{Result, refuse};
use crate::numeric::tensor::Tensor;
use crate::numeric::{Matrix, Progress, linalg, memory, symmetric};

/// The relative change of the objective below which the descent has converged.
const TOLERANCE: f64 = 1e-9;
/// An objective this many times the loss of predicting zero has diverged.
const DIVERGED: f64 = 1e6;
const START_SWEEPS: usize = 3;
const POWER_ITERATIONS: usize = 50;
/// Copies of the full tensor that are alive during a step.
const TENSORS_HELD: f64 = 8.0;

/// Principal components for the response, the spectral method for the other factors and least squares
/// for the core, all at twice the ranks; then cut to the ranks.
fn start(problem: &Problem, ranks: &[usize], penalty: f64) -> Result<Tensor> {
    let sizes = problem.layout.sizes(problem.assets());
    let doubled: Vec<usize> = ranks.iter().zip(sizes).map(|(rank, size)| size.min(2 * rank)).collect();
    let response = problem.components.vectors.subcols(0, doubled[RESPONSE]).to_owned();
    let components = linalg::product(problem.targets, response.as_ref());

    let mean_component = linalg::column_means(components.transpose());
    let moments = cross_moments(problem, linalg::column(&mean_component));
    let moment_ranks = [&[1], &doubled[PREDICTOR..]].concat();
    let mut factors = moments.tucker_factors(&moment_ranks, START_SWEEPS)?;
    factors[RESPONSE] = response;

    let mut wide = Tucker::with_factors(factors);
    let features = problem.features_of(&wide);
    let mut gram = linalg::cross(features.as_ref(), features.as_ref());
    symmetric::add_to_diagonal(&mut gram, penalty * problem.periods() as f64);
    let sums = linalg::cross(features.as_ref(), components.as_ref());
    wide.core = linalg::solve_semidefinite(&gram, sums.as_ref())?.transpose().to_owned();
    Ok(Tucker::from_tensor(&wide.tensor(), ranks)?.tensor())
}

/// The largest eigenvalue of the regressors' second moment, by power iteration.
fn largest_curvature(regressors: &Matrix) -> f64 {
    let mut direction = vec![1.0; regressors.ncols()];
    let mut length = 1.0;
    for _ in 0..POWER_ITERATIONS {
        let unit: Vec<f64> = direction.iter().map(|entry| entry / length).collect();
        direction = linalg::apply(regressors.transpose(), &linalg::apply(regressors.as_ref(), &unit));
        length = linalg::dot(&direction, &direction).sqrt();
    }
    length / regressors.nrows() as f64
}

/// Steps down the gradient and cuts back to the ranks, in turn. The default step is the largest that is safe.
pub fn solve(
    problem: &Problem,
    ranks: &[usize],
    ridge: f64,
    step: Option<f64>,
    iterations: usize,
    progress: &Progress,
) -> Result<Solution> {
    let periods = problem.periods() as f64;
    let width = (problem.assets() * problem.layout.lags()) as f64;
    let numbers_held = width * (periods + TENSORS_HELD * problem.assets() as f64);
    memory::require(numbers_held, "projected gradient descent", "use solver=als")?;
    let regressors = problem.regressors();
    let penalty = problem.penalty(ridge);
    let step = step.unwrap_or_else(|| 0.5 / (largest_curvature(&regressors) + penalty));
    let mut tensor = start(problem, ranks, penalty)?;
    let mut last_objective = f64::INFINITY;
    let mut iteration = 0;
    loop {
        let mut slopes = tensor.unfold(RESPONSE);
        let mut residuals = problem.targets.to_owned();
        linalg::add_product(residuals.as_mut(), -1.0, regressors.as_ref(), slopes.transpose());
        let loss = residuals.squared_norm_l2() / periods;
        let objective = loss + penalty * slopes.squared_norm_l2();
        if objective > DIVERGED * problem.null_loss {
            refuse!("projected gradient descent diverged; use a smaller step, or step=auto");
        }
        progress.iteration(objective)?;
        let converged = (last_objective - objective).abs() < TOLERANCE * objective;
        if converged || iteration == iterations {
            return Ok(Solution { tucker: Tucker::from_tensor(&tensor, ranks)?, loss, objective, converged });
        }
        last_objective = objective;
        iteration += 1;
        let downhill = linalg::cross(residuals.as_ref(), regressors.as_ref());
        linalg::blend(&mut slopes, 1.0 - 2.0 * step * penalty, 2.0 * step / periods, &downhill);
        tensor = Tensor::fold(slopes.as_ref(), tensor.shape, RESPONSE).truncated(ranks)?;
    }
}
