//! Sums and products of dense matrices and vectors.

use std::array::from_fn;

use faer::linalg::matmul::triangular::BlockStructure::{Rectangular, TriangularLower};
use faer::linalg::matmul::{matmul, triangular};
use faer::{Accum, MatMut, Par};

use super::registers::clear_vector_registers;
use crate::numeric::matrix::{MatRef, Matrix, column_slices};
use crate::numeric::transposition::transpose;
use crate::numeric::{stats, symmetric};

/// From this size on, working out one triangle of a symmetric product is quicker than working out all of it.
const TRIANGULAR_FROM: usize = 64;

/// `target` += `scale` · `left` · `right`.
#[inline(never)]
pub fn add_product(target: MatMut<f64>, scale: f64, left: MatRef<f64>, right: MatRef<f64>) {
    matmul(target, Accum::Add, left, right, scale, Par::Seq);
    clear_vector_registers();
}

/// The matrix with these rows, each of this `width`.
pub fn from_rows(rows: &[impl AsRef<[f64]>], width: usize) -> Matrix {
    let mut matrix = Matrix::zeros(rows.len(), width);
    transpose(&Vec::from_iter(rows.iter().map(AsRef::as_ref)), &mut column_slices(&mut matrix));
    matrix
}

/// `left` · `right`.
pub fn product(left: MatRef<f64>, right: MatRef<f64>) -> Matrix {
    let mut result = Matrix::zeros(left.nrows(), right.ncols());
    add_product(result.as_mut(), 1.0, left, right);
    result
}

/// `left`′ · `right`.
pub fn cross(left: MatRef<f64>, right: MatRef<f64>) -> Matrix {
    product(left.transpose(), right)
}

/// The sum of the rows' outer products: X′X.
pub fn gram(rows: MatRef<f64>) -> Matrix {
    symmetric_product(1.0, rows.transpose(), rows)
}

/// The mean outer product of the rows: X′X / n.
pub fn second_moment(rows: MatRef<f64>) -> Matrix {
    symmetric_product((rows.nrows() as f64).recip(), rows.transpose(), rows)
}

/// The sum of the rows' outer products, each times its weight: X′WX.
pub fn weighted_moment(rows: MatRef<f64>, weights: &[f64]) -> Matrix {
    let weighted = Matrix::from_fn(rows.nrows(), rows.ncols(), |t, i| weights[t] * rows[(t, i)]);
    symmetric_product(1.0, weighted.transpose(), rows)
}

/// `scale` · `left` · `right`, where that is known to be symmetric.
#[inline(never)]
fn symmetric_product(scale: f64, left: MatRef<f64>, right: MatRef<f64>) -> Matrix {
    let mut result = Matrix::zeros(left.nrows(), left.nrows());
    if left.nrows() < TRIANGULAR_FROM {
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
    clear_vector_registers();
    symmetric::mirror(&mut result);
    result
}

/// Views a vector as a matrix of one column.
pub fn column(values: &[f64]) -> MatRef<'_, f64> {
    MatRef::from_column_major_slice(values, values.len(), 1)
}

/// `matrix` · `vector`.
pub fn apply(matrix: MatRef<f64>, vector: &[f64]) -> Vec<f64> {
    product(matrix, column(vector)).col_as_slice(0).to_vec()
}

/// The dot product, over the length of the shorter vector.
#[inline]
pub fn dot(left: &[f64], right: &[f64]) -> f64 {
    paired_sum(left, right, |a, b| a * b)
}

/// The sum of a `term` of each entry.
#[inline(always)]
pub fn sum_of(values: &[f64], term: impl Fn(f64) -> f64) -> f64 {
    paired_sum(values, values, |value, _| term(value))
}

/// The sum of a `term` of each entry of one vector and the same entry of the other, over the shorter length.
#[inline(always)]
pub fn paired_sum(left: &[f64], right: &[f64], term: impl Fn(f64, f64) -> f64) -> f64 {
    // With several running sums, an addition need not wait for the one before it.
    const SUMS: usize = 8;
    let length = left.len().min(right.len());
    let (left_chunks, left_rest) = left[..length].as_chunks::<SUMS>();
    let (right_chunks, right_rest) = right[..length].as_chunks::<SUMS>();
    let rest: f64 = left_rest.iter().zip(right_rest).map(|(&a, &b)| term(a, b)).sum();
    if left_chunks.is_empty() {
        return rest;
    }
    let mut sums = [0.0; SUMS];
    for (a, b) in left_chunks.iter().zip(right_chunks) {
        sums = from_fn(|k| sums[k] + term(a[k], b[k]));
    }
    sums.iter().sum::<f64>() + rest
}

/// The Frobenius inner product: the sum of the entrywise products.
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

/// `scale` · `matrix`.
pub fn scaled(matrix: MatRef<f64>, scale: f64) -> Matrix {
    Matrix::from_fn(matrix.nrows(), matrix.ncols(), |i, j| scale * matrix[(i, j)])
}

/// The columns of `left`, and then those of `right`.
pub fn side_by_side(left: &Matrix, right: &Matrix) -> Matrix {
    let width = left.ncols();
    let entry = |i: usize, j: usize| if j < width { left[(i, j)] } else { right[(i, j - width)] };
    Matrix::from_fn(left.nrows(), width + right.ncols(), entry)
}

/// The mean of each column.
pub fn column_means(rows: MatRef<f64>) -> Vec<f64> {
    rows.col_iter().map(|values| stats::mean(values.iter().copied())).collect()
}

/// The rows, with each column's centre subtracted.
pub fn centred(rows: MatRef<f64>, centres: &[f64]) -> Matrix {
    Matrix::from_fn(rows.nrows(), rows.ncols(), |t, i| rows[(t, i)] - centres[i])
}

/// The Kronecker product; the index of `right` runs fastest.
pub fn kronecker(left: MatRef<f64>, right: MatRef<f64>) -> Matrix {
    let (rows, columns) = right.shape();
    let mut result = Matrix::zeros(left.nrows() * rows, left.ncols() * columns);
    for j in 0..result.ncols() {
        let inner = right.col(j % columns);
        for (i, scale) in left.col(j / columns).iter().enumerate() {
            for (entry, value) in result.col_as_slice_mut(j)[i * rows..].iter_mut().zip(inner.iter()) {
                *entry = scale * value;
            }
        }
    }
    result
}

/// The largest difference between two matrices' entries, which must all be finite.
#[cfg(test)]
pub fn distance(left: &Matrix, right: &Matrix) -> f64 {
    assert_eq!(left.shape(), right.shape());
    assert!(left.is_all_finite());
    assert!(right.is_all_finite());
    (left - right).norm_max()
}
