use approx::{assert_abs_diff_eq, assert_relative_eq};

use super::likelihood::Likelihood;
use super::process::{Moments, Process, TRACE_COORDINATES};
use crate::market::{Market, Panel};
use crate::models::garch::Garch;
use crate::models::registry;
use crate::numeric::linalg::{self, Cholesky};
use crate::numeric::minimize::{Objective, assert_gradient};
use crate::numeric::random::Random;
use crate::numeric::{Matrix, Progress, symmetric, tensor};
use crate::simulate::tensor_dcc;
use crate::simulate::testing::{covariance, estimates};

const SHAPE: [usize; 2] = [2, 3];
const TRACE: Garch = Garch { mu: 0.0, omega: 0.05, alpha: 0.15, gamma: 0.0, beta: 0.8 };

/// A process whose levels differ in every parameter.
fn true_point() -> Vec<f64> {
    let mut point = TRACE_COORDINATES.point(TRACE);
    point.extend([0.2, 0.15, 0.9, 0.94, 0.02, 0.06]);
    point.extend([0.15, 0.2, 0.25, 0.95, 0.9, 0.85, 0.02, -0.01, 0.04, 0.03, 0.07]);
    point
}

struct Sample {
    returns: Panel,
    /// Of the period after the last.
    next_covariance: Matrix,
}

fn draw(periods: usize) -> Sample {
    let process = Process::at(&true_point(), &SHAPE);
    let mut random = Random::new(3);
    let mut state = process.first(&Moments::new(&[0.4; 6], &SHAPE));
    let mut values = Vec::new();
    for _ in 0..periods {
        let root = Cholesky::new(state.covariance().as_ref()).unwrap();
        let returns = linalg::apply(root.lower(), &random.normals(6));
        state = process.next(&state, &Moments::new(&returns, &SHAPE));
        values.extend(returns);
    }
    Sample { returns: Panel::new(6, values), next_covariance: state.covariance() }
}

/// A market on a grid of this shape, with the tensor DCC's returns.
fn grid_market(shape: &[usize], periods: usize) -> Market {
    tensor_dcc::Process::of_the_paper(shape).run(periods, &mut Random::new(1), |_, _| ())
}

fn diagonal_matrix(entries: &[f64]) -> Matrix {
    Matrix::from_fn(entries.len(), entries.len(), |i, j| if i == j { entries[i] } else { 0.0 })
}

/// Equations (19) to (21) as printed, on the full N × N matrix.
fn dense_deviance(process: &Process, returns: &Panel, mean: &Moments) -> f64 {
    let first = process.first(mean);
    let mut trace = first.trace;
    let mut matrices = first.matrices;
    let mut deviance = 0.0;
    for period in 0..returns.height() {
        let row = returns.row(period);
        let joint = linalg::kronecker(matrices[0].as_ref(), matrices[1].as_ref());
        let root = Cholesky::new((&joint * (trace / symmetric::trace(&joint))).as_ref()).unwrap();
        deviance += root.log_determinant() + root.mahalanobis(row);

        trace = TRACE.omega + TRACE.alpha * linalg::dot(row, row) + TRACE.beta * trace;
        for (k, mode) in process.modes.iter().enumerate() {
            let news = diagonal_matrix(&mode.reaction) * tensor::unfold(row, &SHAPE, k);
            let memory = diagonal_matrix(&mode.memory);
            matrices[k] = &mode.root * mode.root.transpose()
                + &news * news.transpose()
                + &memory * &matrices[k] * &memory;
        }
    }
    deviance / (6 * returns.height()) as f64
}

#[test]
fn the_likelihood_equals_its_dense_twin_and_has_its_gradient() {
    let returns = draw(80).returns;
    let point = true_point();
    let mut likelihood = Likelihood::new(&returns, &SHAPE);
    let twin = dense_deviance(&Process::at(&point, &SHAPE), &returns, &likelihood.mean);
    assert_relative_eq!(likelihood.evaluate(&point, false).value, twin, max_relative = 1e-11);
    assert_gradient(&mut likelihood, &point);
}

#[test]
fn a_planted_process_is_found() {
    let sample = draw(2000);
    let market = Market { returns: Some(sample.returns), ..grid_market(&SHAPE, 2000) };
    let found = estimates("matrix-garch", &market);
    assert!(!found.unconverged);
    assert_abs_diff_eq!(found.get("alpha").value, TRACE.alpha, epsilon = 0.04);
    assert_abs_diff_eq!(found.get("beta").value, TRACE.beta, epsilon = 0.06);
    assert_abs_diff_eq!(found.get("second.L1.a2").value, 0.95, epsilon = 0.03);
    let gap = linalg::distance(&covariance("matrix-garch", &market), &sample.next_covariance);
    assert!(gap < 0.15 * sample.next_covariance.norm_max(), "{gap}");
}

#[test]
fn too_many_parameters_for_the_history_are_refused_with_what_is_needed() {
    let market = grid_market(&[6, 6], 100);
    let spec = "matrix-garch".parse().unwrap();
    let error = registry::fit(&spec, market.whole(), &Progress::default()).err().unwrap().to_string();
    assert!(error.contains("needs 134 periods for its 67 parameters"), "{error}");
}
