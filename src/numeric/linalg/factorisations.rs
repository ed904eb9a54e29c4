//! The QR, Cholesky and eigenvalue factorisations, and the systems that they solve.

use faer::linalg::solvers::{DenseSolveCore, Llt, Solve};
use faer::linalg::triangular_solve::solve_lower_triangular_in_place;
use faer::{Par, Side};

use super::arithmetic::{column, product, weighted_moment};
use super::registers::clear_vector_registers;
use crate::error::{Error, Result, refused};
use crate::numeric::matrix::{MatRef, Matrix};
use crate::numeric::symmetric;

/// What is added in turn to a semidefinite matrix's diagonal until it factorises, as shares of its mean entry.
const RIDGES: [f64; 3] = [1e-13, 1e-10, 1e-7];
/// An eigenvalue below this share of the largest counts as zero.
const NEGLIGIBLE_EIGENVALUE: f64 = 1e-10;

/// Orthonormal columns whose span holds that of the given ones: the Q of their QR factorisation.
#[inline(never)]
pub fn orthonormal(columns: MatRef<f64>) -> Matrix {
    let basis = columns.qr().compute_thin_Q();
    clear_vector_registers();
    basis
}

/// The Cholesky factorisation A = LL′ of a positive definite matrix.
#[derive(Clone, Debug)]
pub struct Cholesky(Llt<f64>);

impl Cholesky {
    /// Reads the lower triangle. `None` if the matrix is not positive definite.
    #[inline(never)]
    pub fn new(matrix: MatRef<f64>) -> Option<Self> {
        let factorised = matrix.llt(Side::Lower);
        clear_vector_registers();
        factorised.ok().map(Self)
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
        self.0.L()
    }

    /// A⁻¹ · `right`.
    #[inline(never)]
    pub fn solve(&self, right: MatRef<f64>) -> Matrix {
        let solution = self.0.solve(right);
        clear_vector_registers();
        solution
    }

    /// A⁻¹ · `right`, for one vector.
    pub fn solve_vector(&self, right: &[f64]) -> Vec<f64> {
        self.solve(column(right)).col_as_slice(0).to_vec()
    }

    /// x′A⁻¹x, the squared Mahalanobis norm of the vector x.
    pub fn mahalanobis(&self, vector: &[f64]) -> f64 {
        let mut whitened = column(vector).to_owned();
        solve_lower_triangular_in_place(self.lower(), whitened.as_mut(), Par::Seq);
        let squared_norm = whitened.squared_norm_l2();
        clear_vector_registers();
        squared_norm
    }

    /// A⁻¹.
    #[inline(never)]
    pub fn inverse(&self) -> Matrix {
        let inverse = self.0.inverse();
        clear_vector_registers();
        inverse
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

fn overflow() -> Error {
    refused!("the numbers overflowed; look for extreme values in the data with `inspect`")
}

/// The eigenvalues of a symmetric matrix from the largest down, each with its column of `vectors`.
#[derive(Clone, Debug)]
pub struct Eigen {
    pub values: Vec<f64>,
    pub vectors: Matrix,
}

impl Eigen {
    /// Reads the lower triangle. Refuses a matrix that is not finite.
    #[inline(never)]
    pub fn new(symmetric: MatRef<f64>) -> Result<Self> {
        if !symmetric.is_all_finite() {
            return Err(overflow());
        }
        let ascending = symmetric.self_adjoint_eigen(Side::Lower);
        clear_vector_registers();
        let ascending = ascending.map_err(|_| overflow())?;
        let values = ascending.S().column_vector().iter().rev().copied().collect();
        let mut vectors = ascending.U().reverse_cols().to_owned();
        // Signs are arbitrary: fix them so that loadings read the same from run to run.
        for j in 0..vectors.ncols() {
            let vector = vectors.col_as_slice_mut(j);
            if vector.iter().sum::<f64>() < 0.0 {
                for entry in vector {
                    *entry = -*entry;
                }
            }
        }
        Ok(Self { values, vectors })
    }

    /// The `count` largest eigenvalues and their vectors.
    pub fn leading(&self, count: usize) -> Self {
        Self { values: self.values[..count].to_vec(), vectors: self.vectors.subcols(0, count).to_owned() }
    }

    /// The matrix with the same eigenvectors and each eigenvalue mapped.
    pub fn mapped(&self, map: impl Fn(f64) -> f64) -> Matrix {
        let values: Vec<f64> = self.values.iter().copied().map(map).collect();
        self.with_values(&values)
    }

    /// The matrix with the same eigenvectors and these eigenvalues.
    pub fn with_values(&self, values: &[f64]) -> Matrix {
        weighted_moment(self.vectors.transpose(), values)
    }

    /// The Moore–Penrose inverse.
    pub fn pseudo_inverse(&self) -> Matrix {
        let negligible = NEGLIGIBLE_EIGENVALUE * self.values[0];
        self.mapped(|value| if value > negligible { value.recip() } else { 0.0 })
    }
}

/// The `count` leading left singular vectors.
pub fn leading_vectors(matrix: MatRef<f64>, count: usize) -> Result<Matrix> {
    let gram = product(matrix, matrix.transpose());
    Ok(Eigen::new(gram.as_ref())?.leading(count).vectors)
}
