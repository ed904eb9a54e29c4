//! The papers' Algorithm 1, projected gradient descent on the full tensor, from the start of their §3.3.

use super::factors::{PREDICTOR, RESPONSE, Tucker};
use super::problem::{Problem, Solution};
use super::start::cross_moments;
use crate::error::{Result, refuse};
use crate::numeric::tensor::Tensor;
use crate::numeric::{Matrix, Progress, linalg, memory, symmetric};

const TOLERANCE: f64 = 1e-9;

/// Principal components for the response, the spectral method for the other factors and least squares
/// for the core, all at twice the ranks; then cut to the ranks.
fn start(problem: &Problem, ranks: &[usize], penalty: f64) -> Result<Tensor> {
    let doubled: Vec<usize> = ranks
        .iter()
        .zip(problem.layout.sizes(problem.assets()))
        .map(|(rank, size)| size.min(2 * rank))
        .collect();
    let response = problem.components.vectors.subcols(0, doubled[RESPONSE]).to_owned();
    let components = linalg::product(problem.targets, response.as_ref());
    let average = linalg::column_means(components.transpose());
    let mut factors = cross_moments(problem, linalg::column(&average))
        .tucker_factors(&[&[1], &doubled[PREDICTOR..]].concat(), 3)?;
    factors[RESPONSE] = response;
    let mut wide = Tucker::with_factors(factors);
    let features = problem.features(&problem.indices(&wide.factors[PREDICTOR]), &wide.lag_weights());
    let mut gram = linalg::cross(features.as_ref(), features.as_ref());
    symmetric::add_to_diagonal(&mut gram, penalty * problem.periods() as f64);
    wide.core =
        linalg::solve_semidefinite(&gram, linalg::cross(features.as_ref(), components.as_ref()).as_ref())?
            .transpose()
            .to_owned();
    Ok(Tucker::from_tensor(&wide.tensor(), ranks)?.tensor())
}

/// The largest eigenvalue of the regressors' second moment, by power iteration.
fn largest_curvature(regressors: &Matrix) -> f64 {
    let (mut direction, mut size) = (vec![1.0; regressors.ncols()], 1.0);
    for _ in 0..50 {
        let unit: Vec<f64> = direction.iter().map(|entry| entry / size).collect();
        direction = linalg::apply(regressors.transpose(), &linalg::apply(regressors.as_ref(), &unit));
        size = linalg::dot(&direction, &direction).sqrt();
    }
    size / regressors.nrows() as f64
}

pub fn solve(
    problem: &Problem,
    ranks: &[usize],
    ridge: f64,
    step: Option<f64>,
    iterations: usize,
    progress: &Progress,
) -> Result<Solution> {
    let (assets, periods) = (problem.assets(), problem.periods() as f64);
    let width = (assets * problem.layout.lags()) as f64;
    memory::require(width * (periods + 8.0 * assets as f64), "projected gradient descent", "use solver=als")?;
    let (regressors, penalty) = (problem.regressors(), problem.penalty(ridge));
    let step = step.unwrap_or_else(|| 0.5 / (largest_curvature(&regressors) + penalty));
    let mut tensor = start(problem, ranks, penalty)?;
    let (mut last, mut iteration) = (f64::INFINITY, 0);
    loop {
        let mut flat = tensor.unfold(RESPONSE);
        let mut residuals = problem.targets.to_owned();
        linalg::add_product(residuals.as_mut(), -1.0, regressors.as_ref(), flat.transpose());
        let loss = residuals.squared_norm_l2() / periods;
        let objective = loss + penalty * flat.squared_norm_l2();
        if objective > 1e6 * problem.total {
            refuse!("projected gradient descent diverged; use a smaller step, or step=auto");
        }
        progress.iteration(objective)?;
        let converged = (last - objective).abs() < TOLERANCE * objective;
        if converged || iteration == iterations {
            return Ok(Solution { tucker: Tucker::from_tensor(&tensor, ranks)?, loss, objective, converged });
        }
        (last, iteration) = (objective, iteration + 1);
        linalg::blend(
            &mut flat,
            1.0 - 2.0 * step * penalty,
            2.0 * step / periods,
            &linalg::cross(residuals.as_ref(), regressors.as_ref()),
        );
        tensor = Tensor::fold(flat.as_ref(), tensor.shape, RESPONSE).truncated(ranks)?;
    }
}
