//! The predictor factor's least squares, by a few steps of preconditioned conjugate gradients.
//!
//! Its normal equations have N·r unknowns, too many to form. They are nearly the Kronecker product of the
//! series' covariance and a small matrix, and that product is cheap to invert.

use super::factors::Tucker;
use super::lag_filter::LagFilter;
use super::layout::PREDICTOR;
use super::problem::{FeatureLoss, Problem};
use crate::error::Result;
use crate::numeric::linalg::Eigen;
use crate::numeric::{Matrix, linalg, symmetric};

/// The other factors move between calls, so more steps would be wasted.
const STEPS: usize = 2;
/// Keeps the preconditioner invertible, as a share of its scale.
const PADDING: f64 = 1e-9;

/// The transpose of the map from a predictor factor to its features, over the number of periods.
fn pull_back(problem: &Problem, features: &Matrix, filter: &LagFilter) -> Matrix {
    let indices = filter.onto_indices(features, problem.series.nrows());
    let sums = linalg::cross(problem.series, indices.as_ref());
    linalg::scaled(sums.as_ref(), (problem.periods() as f64).recip())
}

/// The coupling between the indices, summed over pairs of lag profiles with the given weights.
fn contract(coupling: &Matrix, weights: &Matrix) -> Matrix {
    let profiles = weights.nrows();
    let count = coupling.nrows() / profiles;
    Matrix::from_fn(count, count, |a, b| {
        let block = coupling.submatrix(a * profiles, b * profiles, profiles, profiles);
        linalg::inner(&block.to_owned(), weights)
    })
}

/// The second moment of a typical index's features, over the index's own.
fn profile_gains(indices: &Matrix, features: &Matrix) -> Matrix {
    let profiles = features.ncols() / indices.ncols();
    let mut sum = Matrix::zeros(profiles, profiles);
    for index in 0..indices.ncols() {
        let moment = linalg::second_moment(features.subcols(index * profiles, profiles));
        linalg::blend(&mut sum, 1.0, 1.0, &moment);
    }
    let energy = indices.squared_norm_l2() / indices.nrows() as f64 + f64::MIN_POSITIVE;
    Matrix::from_fn(profiles, profiles, |i, j| sum[(i, j)] / energy)
}

/// The inverse of the Kronecker product that the normal equations nearly are.
struct Preconditioner<'a> {
    /// The factor over the assets is the series' covariance, with `floor` added to its eigenvalues.
    over_assets: &'a Eigen,
    floor: f64,
    over_indices: Matrix,
}

impl<'a> Preconditioner<'a> {
    fn new(problem: &'a Problem, loss: &FeatureLoss, gains: &Matrix, norm_form: &Matrix) -> Self {
        let mut over_indices = contract(&loss.coupling, gains);
        let scale = symmetric::trace(&over_indices) + f64::MIN_POSITIVE;
        symmetric::add_to_diagonal(&mut over_indices, PADDING * scale);
        let over_assets = &problem.components;
        let floor = loss.penalty * symmetric::trace(norm_form) / scale + PADDING * over_assets.values[0];
        Self { over_assets, floor, over_indices }
    }

    fn apply(&self, residual: &Matrix) -> Result<Matrix> {
        let Eigen { values, vectors } = self.over_assets;
        let turned = linalg::cross(vectors.as_ref(), residual.as_ref());
        let scaled = Matrix::from_fn(turned.nrows(), turned.ncols(), |component, index| {
            turned[(component, index)] / (values[component].max(0.0) + self.floor)
        });
        let solved = linalg::solve_semidefinite(&self.over_indices, scaled.transpose())?;
        Ok(linalg::product(vectors.as_ref(), solved.transpose()))
    }
}

/// Moves the predictor factor of `tucker` towards its least squares.
pub fn improve(problem: &Problem, tucker: &mut Tucker, loss: &FeatureLoss) -> Result<()> {
    let filter = LagFilter::new(tucker);
    let lag_weights = tucker.lag_weights();
    // ‖A‖² = tr(U M U′) for the predictor factor U and this M.
    let norm_form = contract(&loss.coupling, &linalg::cross(lag_weights.as_ref(), lag_weights.as_ref()));
    let predictor = &mut tucker.factors[PREDICTOR];
    let indices = problem.indices(predictor);
    let features = filter.features(&indices, problem.periods());
    let preconditioner = Preconditioner::new(problem, loss, &profile_gains(&indices, &features), &norm_form);

    let mut unexplained = loss.pull.clone();
    linalg::add_product(unexplained.as_mut(), -1.0, features.as_ref(), loss.coupling.as_ref());
    let mut residual = pull_back(problem, &unexplained, &filter);
    linalg::add_product(residual.as_mut(), -loss.penalty, predictor.as_ref(), norm_form.as_ref());
    let mut direction = preconditioner.apply(&residual)?;
    let mut residual_size = linalg::inner(&residual, &direction);
    for step in 1..=STEPS {
        let moved = filter.features(&problem.indices(&direction), problem.periods());
        let coupled = linalg::product(moved.as_ref(), loss.coupling.as_ref());
        let penalised = linalg::product(direction.as_ref(), norm_form.as_ref());
        let curvature = linalg::inner(&moved, &coupled) / problem.periods() as f64
            + loss.penalty * linalg::inner(&direction, &penalised);
        let can_descend = curvature > 0.0 && residual_size > 0.0;
        if !can_descend {
            break;
        }
        let length = residual_size / curvature;
        linalg::blend(predictor, 1.0, length, &direction);
        if step == STEPS {
            break;
        }
        // The next direction is the new residual's, made conjugate to this one.
        let mut change = pull_back(problem, &coupled, &filter);
        linalg::blend(&mut change, 1.0, loss.penalty, &penalised);
        linalg::blend(&mut residual, 1.0, -length, &change);
        let steepest = preconditioner.apply(&residual)?;
        let new_size = linalg::inner(&residual, &steepest);
        linalg::blend(&mut direction, new_size / residual_size, 1.0, &steepest);
        residual_size = new_size;
    }
    Ok(())
}
