//! Dense products and factorisations. faer's generic code is instantiated here, once.

use faer::linalg::matmul::{matmul, triangular};
use faer::linalg::solvers::{DenseSolveCore, Llt, Solve};
use faer::linalg::triangular_solve::solve_lower_triangular_in_place;
use faer::{Accum, MatMut, Par, Side};

use super::{MatRef, Matrix};
use crate::error::{Result, refused};

/// faer's x86 kernels leave the vector registers' upper halves in use, after which plain arithmetic runs
/// several times slower until they are cleared. Every call to a kernel returns through here.
fn tidied<T>(result: T) -> T {
    #[cfg(target_arch = "x86_64")]
    if let Some(simd) = pulp::x86::V3::try_new() {
        simd.avx._mm256_zeroupper();
    }
    result
}

/// `target` += `scale` · `left` · `right`.
#[inline(never)]
pub fn add_product(target: MatMut<f64>, scale: f64, left: MatRef<f64>, right: MatRef<f64>) {
    matmul(target, Accum::Add, left, right, scale, Par::Seq);
    tidied(());
}

pub fn product(left: MatRef<f64>, right: MatRef<f64>) -> Matrix {
    let mut result = Matrix::zeros(left.nrows(), right.ncols());
    add_product(result.as_mut(), 1.0, left, right);
    result
}

/// `left`′ · `right`.
pub fn cross(left: MatRef<f64>, right: MatRef<f64>) -> Matrix {
    product(left.transpose(), right)
}

/// The mean outer product of the rows.
pub fn second_moment(rows: MatRef<f64>) -> Matrix {
    symmetric_product((rows.nrows() as f64).recip(), rows.transpose(), rows)
}

/// A product that is known to be symmetric, for half the work where it is large enough to matter.
#[inline(never)]
fn symmetric_product(scale: f64, left: MatRef<f64>, right: MatRef<f64>) -> Matrix {
    use triangular::BlockStructure::{Rectangular, TriangularLower};
    let mut result = Matrix::zeros(left.nrows(), left.nrows());
    if left.nrows() < 64 {
        add_product(result.as_mut(), scale, left, right);
        return result;
    }
    triangular::matmul(
        result.as_mut(),
        TriangularLower,
        Accum::Add,
        left,
        Rectangular,
        right,
        Rectangular,
        scale,
        Par::Seq,
    );
    let mut result = tidied(result);
    super::symmetric::mirror(&mut result);
    result
}

/// The sum of the rows' outer products, each times its weight.
pub fn weighted_moment(rows: MatRef<f64>, weights: &[f64]) -> Matrix {
    symmetric_product(
        1.0,
        Matrix::from_fn(rows.nrows(), rows.ncols(), |t, i| weights[t] * rows[(t, i)]).transpose(),
        rows,
    )
}

pub fn column(values: &[f64]) -> MatRef<'_, f64> {
    MatRef::from_column_major_slice(values, values.len(), 1)
}

pub fn apply(matrix: MatRef<f64>, vector: &[f64]) -> Vec<f64> {
    product(matrix, column(vector)).col_as_slice(0).to_vec()
}

/// Over the length of the shorter. Eight running sums spare each addition the wait for the last.
pub fn dot(left: &[f64], right: &[f64]) -> f64 {
    let length = left.len().min(right.len());
    let ((left, left_rest), (right, right_rest)) =
        (left[..length].as_chunks::<8>(), right[..length].as_chunks::<8>());
    let rest: f64 = left_rest.iter().zip(right_rest).map(|(a, b)| a * b).sum();
    if left.is_empty() {
        return rest;
    }
    let add = |sums: [f64; 8], (a, b): (&[f64; 8], &[f64; 8])| std::array::from_fn(|k| sums[k] + a[k] * b[k]);
    left.iter().zip(right).fold([0.0; 8], add).iter().sum::<f64>() + rest
}

/// The sum of the entrywise products.
pub fn inner(left: &Matrix, right: &Matrix) -> f64 {
    (0..left.ncols()).map(|j| dot(left.col_as_slice(j), right.col_as_slice(j))).sum()
}

/// `target` = `keep` · `target` + `scale` · `other`.
pub fn blend(target: &mut Matrix, keep: f64, scale: f64, other: &Matrix) {
    for j in 0..target.ncols() {
        for (entry, value) in target.col_as_slice_mut(j).iter_mut().zip(other.col_as_slice(j)) {
            *entry = keep * *entry + scale * value;
        }
    }
}

pub fn scaled(matrix: MatRef<f64>, scale: f64) -> Matrix {
    Matrix::from_fn(matrix.nrows(), matrix.ncols(), |i, j| scale * matrix[(i, j)])
}

pub fn column_means(rows: MatRef<f64>) -> Vec<f64> {
    rows.col_iter().map(|values| super::stats::mean(values.iter().copied())).collect()
}

pub fn centred(rows: MatRef<f64>, centres: &[f64]) -> Matrix {
    Matrix::from_fn(rows.nrows(), rows.ncols(), |t, i| rows[(t, i)] - centres[i])
}

/// The Kronecker product; the index of `right` runs fastest.
pub fn kronecker(left: MatRef<f64>, right: MatRef<f64>) -> Matrix {
    let (rows, columns) = right.shape();
    Matrix::from_fn(left.nrows() * rows, left.ncols() * columns, |i, j| {
        left[(i / rows, j / columns)] * right[(i % rows, j % columns)]
    })
}

/// Orthonormal columns whose span holds that of the given ones.
#[inline(never)]
pub fn orthonormal(columns: MatRef<f64>) -> Matrix {
    tidied(columns.qr().compute_thin_Q())
}

/// The Cholesky factorisation of a positive definite matrix.
#[derive(Clone, Debug)]
pub struct Cholesky(Llt<f64>);

impl Cholesky {
    #[inline(never)]
    pub fn new(matrix: MatRef<f64>) -> Option<Self> {
        tidied(matrix.llt(Side::Lower)).ok().map(Self)
    }

    /// Factorises only if every variable keeps `share` of its variance given the ones before it.
    pub fn well_conditioned(matrix: MatRef<f64>, share: f64) -> Option<Self> {
        Self::new(matrix)
            .filter(|root| (0..matrix.nrows()).all(|i| root.lower()[(i, i)].powi(2) > share * matrix[(i, i)]))
    }

    pub fn lower(&self) -> MatRef<'_, f64> {
        self.0.L()
    }

    #[inline(never)]
    pub fn solve(&self, right: MatRef<f64>) -> Matrix {
        tidied(self.0.solve(right))
    }

    pub fn solve_vector(&self, right: &[f64]) -> Vec<f64> {
        self.solve(column(right)).col_as_slice(0).to_vec()
    }

    /// x′ A⁻¹ x.
    pub fn mahalanobis(&self, vector: &[f64]) -> f64 {
        let mut white = column(vector).to_owned();
        solve_lower_triangular_in_place(self.lower(), white.as_mut(), Par::Seq);
        tidied(white.squared_norm_l2())
    }

    #[inline(never)]
    pub fn inverse(&self) -> Matrix {
        tidied(self.0.inverse())
    }

    pub fn log_determinant(&self) -> f64 {
        2.0 * self.lower().diagonal().column_vector().iter().map(|pivot| pivot.ln()).sum::<f64>()
    }
}

/// Solves a semidefinite system. A vanishing ridge stands in for the pseudo-inverse where it is singular.
pub fn solve_semidefinite(matrix: &Matrix, right: MatRef<f64>) -> Result<Matrix> {
    let size = super::symmetric::trace(matrix) / matrix.nrows() as f64 + f64::MIN_POSITIVE;
    let mut padded = matrix.clone();
    for ridge in [1e-13, 1e-10, 1e-7] {
        super::symmetric::add_to_diagonal(&mut padded, ridge * size);
        if let Some(root) = Cholesky::new(padded.as_ref()) {
            return Ok(root.solve(right));
        }
    }
    Err(overflow())
}

fn overflow() -> crate::error::Error {
    refused!("the numbers overflowed; look for extreme values in the data with `inspect`")
}

/// Eigenvalues from the largest down, each with its column of `vectors`.
#[derive(Clone, Debug)]
pub struct Eigen {
    pub values: Vec<f64>,
    pub vectors: Matrix,
}

impl Eigen {
    #[inline(never)]
    pub fn new(symmetric: MatRef<f64>) -> Result<Self> {
        if !symmetric.is_all_finite() {
            return Err(overflow());
        }
        let found = tidied(symmetric.self_adjoint_eigen(Side::Lower)).map_err(|_| overflow())?;
        let values = found.S().column_vector().iter().rev().copied().collect();
        let mut vectors = found.U().reverse_cols().to_owned();
        // Signs are arbitrary: fix them so that loadings read the same from run to run.
        for j in 0..vectors.ncols() {
            let vector = vectors.col_as_slice_mut(j);
            if vector.iter().sum::<f64>() < 0.0 {
                vector.iter_mut().for_each(|entry| *entry = -*entry);
            }
        }
        Ok(Self { values, vectors })
    }

    pub fn leading(&self, count: usize) -> Self {
        Self { values: self.values[..count].to_vec(), vectors: self.vectors.subcols(0, count).to_owned() }
    }

    /// The matrix with the same eigenvectors and each eigenvalue mapped.
    pub fn mapped(&self, map: impl Fn(f64) -> f64) -> Matrix {
        self.with_values(&self.values.iter().map(|&value| map(value)).collect::<Vec<_>>())
    }

    pub fn with_values(&self, values: &[f64]) -> Matrix {
        weighted_moment(self.vectors.transpose(), values)
    }

    /// The Moore–Penrose inverse.
    pub fn pseudo_inverse(&self) -> Matrix {
        let cut = 1e-10 * self.values[0];
        self.mapped(|value| if value > cut { value.recip() } else { 0.0 })
    }
}

/// The `count` leading left singular vectors.
pub fn leading_vectors(matrix: MatRef<f64>, count: usize) -> Result<Matrix> {
    Ok(Eigen::new(product(matrix, matrix.transpose()).as_ref())?.leading(count).vectors)
}

/// The largest difference between two matrices' entries.
#[cfg(test)]
pub fn distance(left: &Matrix, right: &Matrix) -> f64 {
    assert_eq!(left.shape(), right.shape());
    assert!(left.is_all_finite() && right.is_all_finite());
    (left - right).norm_max()
}
