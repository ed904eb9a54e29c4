//! The predictor factor's least squares, by a few steps of preconditioned conjugate gradients.
//!
//! Its normal equations have N·r unknowns, too many to form. They are nearly the Kronecker product of the
//! series' covariance and a small matrix, and that product is cheap to invert.

use super::factors::{PREDICTOR, Tucker};
use super::problem::Problem;
use crate::error::Result;
use crate::numeric::{Matrix, linalg, symmetric};

const STEPS: usize = 2;

/// The transpose of the map from a predictor factor to its features, over the number of periods.
fn pull_back(problem: &Problem, features: &Matrix, lag_weights: &Matrix) -> Matrix {
    let ((lags, profiles), periods) = (lag_weights.shape(), problem.periods());
    let mut indices = Matrix::zeros(problem.series.nrows(), features.ncols() / profiles);
    for index in 0..indices.ncols() {
        let by_lag = linalg::product(features.subcols(index * profiles, profiles), lag_weights.transpose());
        for lag in 0..lags {
            let sums = &mut indices.col_as_slice_mut(index)[lags - 1 - lag..];
            sums.iter_mut().zip(by_lag.col_as_slice(lag)).for_each(|(sum, term)| *sum += term);
        }
    }
    linalg::scaled(linalg::cross(problem.series, indices.as_ref()).as_ref(), (periods as f64).recip())
}

/// The coupling between the indices, summed over pairs of lag profiles with the given weights.
fn contract(coupling: &Matrix, weights: &Matrix) -> Matrix {
    let profiles = weights.nrows();
    let count = coupling.nrows() / profiles;
    Matrix::from_fn(count, count, |a, b| {
        linalg::inner(&coupling.submatrix(a * profiles, b * profiles, profiles, profiles).to_owned(), weights)
    })
}

pub fn improve(
    problem: &Problem,
    tucker: &mut Tucker,
    wanted: &Matrix,
    coupling: &Matrix,
    penalty: f64,
) -> Result<()> {
    let lag_weights = tucker.lag_weights();
    let size = contract(coupling, &linalg::cross(lag_weights.as_ref(), lag_weights.as_ref()));
    let predictor = &mut tucker.factors[PREDICTOR];
    let indices = problem.indices(predictor);
    let features = problem.features(&indices, &lag_weights);

    // How much each pair of profiles passes of a typical index, for the preconditioner.
    let profiles = lag_weights.ncols();
    let gram = |a: usize| linalg::second_moment(features.subcols(a * profiles, profiles));
    let grams: Vec<Matrix> = (0..indices.ncols()).map(gram).collect();
    let energy = indices.squared_norm_l2() / indices.nrows() as f64 + f64::MIN_POSITIVE;
    let passed = Matrix::from_fn(profiles, profiles, |l, m| {
        grams.iter().map(|gram| gram[(l, m)]).sum::<f64>() / energy
    });
    let mut small = contract(coupling, &passed);
    let weight = symmetric::trace(&small) + f64::MIN_POSITIVE;
    symmetric::add_to_diagonal(&mut small, 1e-9 * weight);
    let floor = penalty * symmetric::trace(&size) / weight + 1e-9 * problem.components.values[0];
    let precondition = |residual: &Matrix| -> Result<Matrix> {
        let basis = problem.components.vectors.as_ref();
        let turned = linalg::cross(basis, residual.as_ref());
        let scaled = Matrix::from_fn(turned.nrows(), turned.ncols(), |i, a| {
            turned[(i, a)] / (problem.components.values[i].max(0.0) + floor)
        });
        Ok(linalg::product(basis, linalg::solve_semidefinite(&small, scaled.transpose())?.transpose()))
    };

    let mut unexplained = wanted.clone();
    linalg::add_product(unexplained.as_mut(), -1.0, features.as_ref(), coupling.as_ref());
    let mut residual = pull_back(problem, &unexplained, &lag_weights);
    linalg::add_product(residual.as_mut(), -penalty, predictor.as_ref(), size.as_ref());
    let mut direction = precondition(&residual)?;
    let mut remaining = linalg::inner(&residual, &direction);
    for step in 1..=STEPS {
        let moved = problem.features(&problem.indices(&direction), &lag_weights);
        let coupled = linalg::product(moved.as_ref(), coupling.as_ref());
        let sized = linalg::product(direction.as_ref(), size.as_ref());
        let bend = linalg::inner(&moved, &coupled) / problem.periods() as f64
            + penalty * linalg::inner(&direction, &sized);
        if !(bend > 0.0 && remaining > 0.0) {
            break;
        }
        linalg::blend(predictor, 1.0, remaining / bend, &direction);
        if step < STEPS {
            let mut response = pull_back(problem, &coupled, &lag_weights);
            linalg::blend(&mut response, 1.0, penalty, &sized);
            linalg::blend(&mut residual, 1.0, -remaining / bend, &response);
            let next = precondition(&residual)?;
            let left = linalg::inner(&residual, &next);
            linalg::blend(&mut direction, left / remaining, 1.0, &next);
            remaining = left;
        }
    }
    Ok(())
}
