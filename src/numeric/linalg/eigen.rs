//! Eigenvalues and eigenvectors of symmetric matrices, and orthonormal bases.

use faer::diag::Diag;
use faer::dyn_stack::{MemBuffer, MemStack};
use faer::linalg::evd::tridiag::tridiag_in_place;
use faer::linalg::evd::{ComputeEigenvectors, self_adjoint_evd_scratch, tridiagonal_self_adjoint_evd};
use faer::linalg::householder::apply_block_householder_sequence_on_the_left_in_place_with_conj as reflect;
use faer::linalg::qr::no_pivoting::factor::recommended_block_size;
use faer::{Conj, Par};

use super::arithmetic::{product, weighted_moment};
use super::registers::clear_vector_registers;
use crate::error::{Error, Result, refused};
use crate::numeric::matrix::{MatRef, Matrix};

/// An eigenvalue below this share of the largest counts as zero.
const NEGLIGIBLE_EIGENVALUE: f64 = 1e-10;

/// Orthonormal columns whose span holds that of the given ones: the Q of their QR factorisation.
#[inline(never)]
pub fn orthonormal(columns: MatRef<f64>) -> Matrix {
    let basis = columns.qr().compute_thin_Q();
    clear_vector_registers();
    basis
}

/// The error for a matrix that is not finite.
pub(super) fn overflow() -> Error {
    refused!("the numbers overflowed; look for extreme values in the data with `inspect`")
}

/// The eigenvalues of a symmetric matrix in rising order, and the vectors of the last `count`.
///
/// These are the steps of faer's own routine, which would carry every vector back from the tridiagonal form.
#[inline(never)]
fn ascending(symmetric: MatRef<f64>, count: usize) -> Option<(Diag<f64>, Matrix)> {
    let size = symmetric.nrows();
    let needs = self_adjoint_evd_scratch::<f64>(size, ComputeEigenvectors::Yes, Par::Seq, Default::default());
    let mut room = MemBuffer::new(needs);
    let stack = MemStack::new(&mut room);

    let mut reduced = Matrix::zeros(size, size);
    reduced.copy_from_triangular_lower(symmetric);
    let mut reflectors = Matrix::zeros(recommended_block_size::<f64>(size, size), size - 1);
    tridiag_in_place(reduced.as_mut(), reflectors.as_mut(), Par::Seq, stack, Default::default());
    let below_diagonal = reduced.submatrix(1, 0, size - 1, size - 1);

    let mut values = Diag::zeros(size);
    let mut all = Matrix::zeros(size, if count > 0 { size } else { 0 });
    tridiagonal_self_adjoint_evd(
        reduced.diagonal(),
        below_diagonal.diagonal(),
        values.as_mut(),
        (count > 0).then(|| all.as_mut()),
        Par::Seq,
        stack,
        Default::default(),
    )
    .ok()?;

    let mut vectors = all.subcols(all.ncols() - count, count).to_owned();
    reflect(below_diagonal, reflectors.as_ref(), Conj::No, vectors.subrows_mut(1, size - 1), Par::Seq, stack);
    Some((values, vectors))
}

/// The eigenvalues of a symmetric matrix from the largest down, and the `vectors` of the first so many.
#[derive(Clone, Debug)]
pub struct Eigen {
    pub values: Vec<f64>,
    pub vectors: Matrix,
}

impl Eigen {
    /// With every vector. Reads the lower triangle, and refuses a matrix that is not finite.
    pub fn new(symmetric: MatRef<f64>) -> Result<Self> {
        Self::with_vectors(symmetric, symmetric.nrows())
    }

    /// Every value, and up to `count` vectors, which is quicker than all of them.
    pub fn with_vectors(symmetric: MatRef<f64>, count: usize) -> Result<Self> {
        if !symmetric.is_all_finite() {
            return Err(overflow());
        }
        if symmetric.nrows() == 0 {
            return Ok(Self { values: Vec::new(), vectors: Matrix::new() });
        }
        let found = ascending(symmetric, count.min(symmetric.nrows()));
        clear_vector_registers();
        let (values, vectors) = found.ok_or_else(overflow)?;
        let values = values.column_vector().iter().rev().copied().collect();
        let mut vectors = vectors.reverse_cols().to_owned();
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
    Ok(Eigen::with_vectors(gram.as_ref(), count)?.vectors)
}

#[cfg(test)]
mod tests {
    use approx::assert_abs_diff_eq;

    use super::*;
    use crate::numeric::linalg;
    use crate::numeric::random::Random;

    #[test]
    fn any_number_of_vectors_comes_with_all_the_values() {
        for (size, count) in [(1, 1), (2, 0), (7, 3), (7, 9), (150, 0), (150, 40)] {
            let matrix = linalg::second_moment(Random::new(1).matrix(200, size).as_ref());
            let mut expected = matrix.self_adjoint_eigenvalues(faer::Side::Lower).unwrap();
            expected.reverse();
            let Eigen { values, vectors } = Eigen::with_vectors(matrix.as_ref(), count).unwrap();
            assert_abs_diff_eq!(values[..], expected[..], epsilon = 1e-12);
            assert_eq!(vectors.ncols(), count.min(size));
            let stretched = Matrix::from_fn(size, vectors.ncols(), |i, j| values[j] * vectors[(i, j)]);
            assert!(linalg::distance(&product(matrix.as_ref(), vectors.as_ref()), &stretched) < 1e-12);
            let identity = Matrix::identity(vectors.ncols(), vectors.ncols());
            assert!(linalg::distance(&linalg::gram(vectors.as_ref()), &identity) < 1e-12);
        }
    }
}
