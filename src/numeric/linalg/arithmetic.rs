//! Sums and products of dense matrices and vectors.

use super::blocks::{add_lower_product, add_product};
use crate::numeric::matrix::{MatRef, Matrix};
use crate::numeric::sums::paired_sum;
use crate::numeric::{stats, symmetric};

/// From this size on, working out one triangle of a symmetric product is quicker than working out all of it.
const TRIANGULAR_FROM: usize = 64;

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
fn symmetric_product(scale: f64, left: MatRef<f64>, right: MatRef<f64>) -> Matrix {
    let mut result = Matrix::zeros(left.nrows(), left.nrows());
    if left.nrows() < TRIANGULAR_FROM {
        add_product(result.as_mut(), scale, left, right);
        return result;
    }
    add_lower_product(result.as_mut(), scale, left, right);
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
