//! Slow twins that the tests share.

use crate::numeric::Matrix;
use crate::numeric::linalg::Eigen;

pub fn leading(matrix: &Matrix, rank: usize) -> Eigen {
    Eigen::new(matrix.as_ref()).unwrap().leading(rank)
}

pub fn soft_thresholded(rest: &Matrix, level: f64) -> Matrix {
    let variance = |i: usize| rest[(i, i)].max(0.0);
    Matrix::from_fn(rest.nrows(), rest.ncols(), |i, j| {
        let bar = level * (variance(i) * variance(j)).sqrt();
        if i == j { variance(i) } else { rest[(i, j)].signum() * (rest[(i, j)].abs() - bar).max(0.0) }
    })
}
