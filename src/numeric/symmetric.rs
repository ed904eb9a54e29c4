//! Symmetric matrices: correlation form, and the packed lower triangle.

use super::matrix::{Matrix, column_slices};
use super::{stats, transposition};

/// So many rows of one triangle are turned into columns at a time, and stay in the cache.
const BAND: usize = 16;

/// The entries on the diagonal: the variances of a covariance matrix.
pub fn diagonal(matrix: &Matrix) -> Vec<f64> {
    (0..matrix.nrows()).map(|i| matrix[(i, i)]).collect()
}

/// The sum of the entries on the diagonal.
pub fn trace(matrix: &Matrix) -> f64 {
    diagonal(matrix).iter().sum()
}

/// Copies the lower triangle over the upper.
pub fn mirror(matrix: &mut Matrix) {
    let mut columns = column_slices(matrix);
    for first in (0..columns.len()).step_by(BAND) {
        let (before, rest) = columns.split_at_mut(first);
        let band = rest.split_at_mut(BAND.min(rest.len())).0;
        transposition::fill(&Vec::from_iter(before.iter().map(|column| &**column)), first, band);
        for j in 0..band.len() {
            for i in 0..j {
                band[j][first + i] = band[i][first + j];
            }
        }
    }
}

/// A row and a column below the diagonal whose entry differs from its mirror image by more than `tolerance`, as a
/// correlation.
pub fn asymmetric_pair(matrix: &Matrix, tolerance: f64) -> Option<(usize, usize)> {
    let size = matrix.nrows();
    let scales: Vec<f64> = diagonal(matrix).iter().map(|variance| variance.abs().sqrt()).collect();
    let columns: Vec<&[f64]> = (0..size).map(|j| matrix.col_as_slice(j)).collect();
    let mut rows = vec![0.0; BAND * size];
    for first in (0..size).step_by(BAND) {
        let mut band: Vec<&mut [f64]> = rows.chunks_exact_mut(size).take(size - first).collect();
        transposition::fill(&columns[first..], first, &mut band);
        for (j, row) in (first..).zip(band) {
            let entries = columns[j][first..].iter().zip(&*row).zip(&scales[first..]);
            let mut differ =
                entries.map(|((own, other), scale)| (own - other).abs() > tolerance * scale * scales[j]);
            if let Some(i) = differ.position(|differs| differs) {
                return Some((first + i, j));
            }
        }
    }
    None
}

/// `matrix` += `amount` · I.
pub fn add_to_diagonal(matrix: &mut Matrix, amount: f64) {
    for i in 0..matrix.nrows() {
        matrix[(i, i)] += amount;
    }
}

/// The matrix with the same correlations and the given variances. A row of zeros becomes uncorrelated.
pub fn with_variances(matrix: &Matrix, variances: &[f64]) -> Matrix {
    into_variances(matrix.clone(), variances)
}

/// The same, in place of the matrix.
pub fn into_variances(mut matrix: Matrix, variances: &[f64]) -> Matrix {
    let scales: Vec<f64> = variances
        .iter()
        .zip(diagonal(&matrix))
        .map(|(new, old)| if old > 0.0 { (new / old).sqrt() } else { 0.0 })
        .collect();
    for (j, &variance) in variances.iter().enumerate() {
        let column_scale = scales[j];
        for (entry, row_scale) in matrix.col_as_slice_mut(j).iter_mut().zip(&scales) {
            *entry *= row_scale * column_scale;
        }
        matrix[(j, j)] = variance;
    }
    matrix
}

/// The correlation matrix of a covariance matrix.
pub fn correlation(matrix: &Matrix) -> Matrix {
    with_variances(matrix, &vec![1.0; matrix.nrows()])
}

/// The mean of the entries off the diagonal.
pub fn mean_off_diagonal(matrix: &Matrix) -> f64 {
    let below_diagonal = pairs(matrix.nrows()).filter(|(i, j)| i != j);
    stats::mean(below_diagonal.map(|(i, j)| matrix[(i, j)]))
}

/// `matrix` = `keep` · `matrix` + `scale` · x x′.
pub fn add_outer(matrix: &mut Matrix, keep: f64, scale: f64, vector: &[f64]) {
    for (j, &factor) in vector.iter().enumerate() {
        for (entry, value) in matrix.col_as_slice_mut(j).iter_mut().zip(vector) {
            *entry = keep * *entry + scale * (value * factor);
        }
    }
}

/// The number of entries in the lower triangle, diagonal included.
pub fn packed_length(size: usize) -> usize {
    size * (size + 1) / 2
}

/// Where an entry stands in the lower triangle, packed by columns.
pub fn packed_index(size: usize, i: usize, j: usize) -> usize {
    let row = i.max(j);
    let column = i.min(j);
    column * size - column * (column + 1) / 2 + row
}

/// The (row, column) of each packed entry, in order.
pub fn pairs(size: usize) -> impl Iterator<Item = (usize, usize)> {
    (0..size).flat_map(move |column| (column..size).map(move |row| (row, column)))
}

/// The lower triangle, column after column.
pub fn pack(matrix: &Matrix) -> Vec<f64> {
    let mut packed = Vec::with_capacity(packed_length(matrix.nrows()));
    for j in 0..matrix.ncols() {
        packed.extend_from_slice(&matrix.col_as_slice(j)[j..]);
    }
    packed
}

/// The symmetric matrix that has this packed lower triangle.
pub fn unpack(size: usize, packed: &[f64]) -> Matrix {
    Matrix::from_fn(size, size, |i, j| packed[packed_index(size, i, j)])
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn packing_runs_down_the_columns() {
        let matrix = unpack(3, &[1.0, 2.0, 3.0, 4.0, 5.0, 6.0]);
        assert_eq!(matrix, faer::mat![[1.0, 2.0, 3.0], [2.0, 4.0, 5.0], [3.0, 5.0, 6.0]]);
        assert_eq!(pack(&matrix), [1.0, 2.0, 3.0, 4.0, 5.0, 6.0]);
    }

    #[test]
    fn any_one_asymmetric_pair_is_found_and_mirroring_mends_it() {
        for size in [2, BAND, BAND + 1, 2 * BAND + 1] {
            let whole = Matrix::from_fn(size, size, |i, j| (1 + i * j + i + j) as f64);
            assert_eq!(asymmetric_pair(&whole, 1e-9), None);
            for (i, j) in pairs(size).filter(|(i, j)| i != j) {
                let mut matrix = whole.clone();
                matrix[(j, i)] += 1.0;
                assert_eq!(asymmetric_pair(&matrix, 1e-9), Some((i, j)));
                mirror(&mut matrix);
                assert_eq!(matrix, whole);
            }
        }
    }
}
