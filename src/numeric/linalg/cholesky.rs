//! Cholesky's factorisation, and the systems that it solves.

use faer::Par;
use faer::dyn_stack::{MemBuffer, MemStack};
use faer::linalg::cholesky::llt::inverse::{inverse, inverse_scratch};

use super::arithmetic::column;
use super::blocks::{factorise, solve_lower};
use super::eigen::overflow;
use super::registers::clear_vector_registers;
use crate::error::Result;
use crate::numeric::matrix::{MatRef, Matrix};
use crate::numeric::symmetric;

/// What is added in turn to a semidefinite matrix's diagonal until it factorises, as shares of its mean entry.
const RIDGES: [f64; 3] = [1e-13, 1e-10, 1e-7];

/// The Cholesky factorisation A = LL′ of a positive definite matrix.
#[derive(Clone, Debug)]
pub struct Cholesky {
    lower: Matrix,
}

impl Cholesky {
    /// Reads the lower triangle. `None` if the matrix is not positive definite.
    #[inline(never)]
    pub fn new(matrix: MatRef<f64>) -> Option<Self> {
        let mut lower = Matrix::zeros(matrix.nrows(), matrix.ncols());
        lower.copy_from_triangular_lower(matrix);
        if !factorise(lower.as_mut()) {
            return None;
        }
        // The kernels use the other triangle as room to work in.
        for j in 0..lower.ncols() {
            lower.col_as_slice_mut(j)[..j].fill(0.0);
        }
        Some(Self { lower })
    }

    /// Factorises only if every variable keeps `share` of its variance given the ones before it.
    pub fn well_conditioned(matrix: MatRef<f64>, share: f64) -> Option<Self> {
        let cholesky = Self::new(matrix)?;
        let lower = cholesky.lower();
        let keeps_share = (0..matrix.nrows()).all(|i| lower[(i, i)].powi(2) > share * matrix[(i, i)]);
        keeps_share.then_some(cholesky)
    }

    /// L.
    pub fn lower(&self) -> MatRef<'_, f64> {
        self.lower.as_ref()
    }

    /// A⁻¹ · `right`.
    #[inline(never)]
    pub fn solve(&self, right: MatRef<f64>) -> Matrix {
        let mut solution = right.to_owned();
        solve_lower(self.lower(), solution.as_mut());
        // L′ is a lower triangle too, when read from its last row and column.
        solve_lower(self.lower().transpose().reverse_rows_and_cols(), solution.as_mut().reverse_rows_mut());
        solution
    }

    /// A⁻¹ · `right`, for one vector.
    pub fn solve_vector(&self, right: &[f64]) -> Vec<f64> {
        self.solve(column(right)).col_as_slice(0).to_vec()
    }

    /// x′A⁻¹x, the squared Mahalanobis norm of the vector x.
    pub fn mahalanobis(&self, vector: &[f64]) -> f64 {
        let mut whitened = column(vector).to_owned();
        solve_lower(self.lower(), whitened.as_mut());
        let squared_norm = whitened.squared_norm_l2();
        clear_vector_registers();
        squared_norm
    }

    /// A⁻¹.
    #[inline(never)]
    pub fn inverse(&self) -> Matrix {
        let size = self.lower.nrows();
        let mut result = Matrix::zeros(size, size);
        let mut room = MemBuffer::new(inverse_scratch::<f64>(size, Par::Seq));
        inverse(result.as_mut(), self.lower(), Par::Seq, MemStack::new(&mut room));
        clear_vector_registers();
        symmetric::mirror(&mut result);
        result
    }

    /// ln det A.
    pub fn log_determinant(&self) -> f64 {
        let pivots = self.lower().diagonal().column_vector();
        2.0 * pivots.iter().map(|pivot| pivot.ln()).sum::<f64>()
    }
}

/// Solves a semidefinite system. A vanishing ridge stands in for the pseudo-inverse where it is singular.
pub fn solve_semidefinite(matrix: &Matrix, right: MatRef<f64>) -> Result<Matrix> {
    let mean_diagonal = symmetric::trace(matrix) / matrix.nrows() as f64 + f64::MIN_POSITIVE;
    let mut padded = matrix.clone();
    for ridge in RIDGES {
        symmetric::add_to_diagonal(&mut padded, ridge * mean_diagonal);
        if let Some(cholesky) = Cholesky::new(padded.as_ref()) {
            return Ok(cholesky.solve(right));
        }
    }
    Err(overflow())
}
