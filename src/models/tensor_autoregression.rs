//! The first-order tensor autoregression of Li and Xiao, which §5.2 of the tensor DCC paper uses for means.
//!
//! With Xₜ the cells' returns less their means, as a tensor over the grid, Xₜ = Xₜ₋₁ ×₁ A₁ ⋯ ×ₖ Aₖ + error.
//! Each Aₖ is square in the levels of mode k. With one mode it is a vector autoregression.

use super::cell_returns::CellReturns;
use crate::error::Result;
use crate::numeric::tensor::Tensor;
use crate::numeric::{MatRef, Matrix, linalg};

const FEWEST_PERIODS: usize = 30;
/// A mode's matrix needs this many observations for each of its entries.
const OBSERVATIONS_PER_COEFFICIENT: usize = 10;
const MOST_SWEEPS: usize = 50;
/// The sweeps stop when no matrix changes by more than this share of its norm.
const TOLERANCE: f64 = 1e-5;

/// A fitted tensor autoregression.
#[derive(Clone, Debug)]
pub struct TensorAutoregression {
    shape: Vec<usize>,
    /// Each cell's mean return.
    means: Vec<f64>,
    /// The Aₖ. Only their product is identified, so all but the last have a Frobenius norm of one.
    pub coefficients: Vec<Matrix>,
}

impl TensorAutoregression {
    /// The fewest periods from which it can be fitted on a grid of this shape.
    pub fn needs(shape: &[usize]) -> usize {
        let cells: usize = shape.iter().product();
        let largest = shape.iter().copied().max().unwrap_or(0);
        FEWEST_PERIODS.max(OBSERVATIONS_PER_COEFFICIENT * largest * largest / cells)
    }

    /// Fits by alternating least squares. `returns` has a row for each period and a column for each cell.
    pub fn fit(returns: MatRef<f64>, shape: &[usize]) -> Result<Self> {
        let means = linalg::column_means(returns);
        let centred = linalg::centred(returns, &means);
        let before = stacked(&centred, 0, shape);
        let after = stacked(&centred, 1, shape);
        let mut coefficients: Vec<Matrix> = shape.iter().map(|&size| Matrix::identity(size, size)).collect();
        for _ in 0..MOST_SWEEPS {
            let mut change: f64 = 0.0;
            for mode in 0..shape.len() {
                let updated = regress_mode(&before, &after, &coefficients, mode)?;
                change = change.max((&updated - &coefficients[mode]).norm_l2() / updated.norm_l2());
                coefficients[mode] = updated;
            }
            if change < TOLERANCE {
                break;
            }
        }
        normalise(&mut coefficients);
        Ok(Self { shape: shape.to_vec(), means, coefficients })
    }

    /// The cells' returns expected in the period after one with these `returns`.
    pub fn predict(&self, returns: &[f64]) -> Vec<f64> {
        let deviations = returns.iter().zip(&self.means).map(|(value, mean)| value - mean).collect();
        let carried = Tensor { shape: self.shape.clone(), values: deviations }.expand(&self.coefficients);
        carried.values.iter().zip(&self.means).map(|(deviation, mean)| mean + deviation).collect()
    }

    /// Takes from each period's `returns` what the one before predicts. The first is only centred.
    pub fn remove_from(&self, returns: &mut CellReturns) {
        let mut expected = self.means.clone();
        for row in returns.rows_mut() {
            let next = self.predict(row);
            for (residual, expected) in row.iter_mut().zip(&expected) {
                *residual -= expected;
            }
            expected = next;
        }
    }

    /// The part of the next period's covariance that it inherits from a period with this `covariance`: AΣA′,
    /// with A the Kronecker product of the Aₖ.
    pub fn carried_covariance(&self, covariance: &Matrix) -> Matrix {
        let cells = covariance.nrows();
        let values = covariance.col_iter().flat_map(|column| column.iter().copied()).collect();
        let both_sides = [&self.coefficients[..], &self.coefficients[..]].concat();
        let carried = Tensor { shape: self.shape.repeat(2), values }.expand(&both_sides);
        Matrix::from_fn(cells, cells, |i, j| carried.values[j * cells + i])
    }

    /// The cells' returns per period, averaged over the `horizon` periods after one with these `returns`.
    pub fn forecast(&self, returns: &[f64], horizon: usize) -> Vec<f64> {
        let mut expected = returns.to_vec();
        let mut average = vec![0.0; returns.len()];
        for _ in 0..horizon {
            expected = self.predict(&expected);
            for (sum, value) in average.iter_mut().zip(&expected) {
                *sum += value / horizon as f64;
            }
        }
        average
    }
}

/// Moves the scale of every matrix into the last.
fn normalise(coefficients: &mut [Matrix]) {
    let Some((last, others)) = coefficients.split_last_mut() else { return };
    for matrix in others {
        let norm = matrix.norm_l2();
        if norm > 0.0 {
            *matrix /= norm;
            *last *= norm;
        }
    }
}

/// All but one of the rows, from `first` on, as a tensor whose leading mode is time.
fn stacked(rows: &Matrix, first: usize, shape: &[usize]) -> Tensor {
    let periods = rows.nrows() - 1;
    let mut values = Vec::with_capacity(periods * rows.ncols());
    for row in rows.subrows(first, periods).row_iter() {
        values.extend(row.iter());
    }
    Tensor { shape: [&[periods], shape].concat(), values }
}

/// The least-squares matrix of one mode, given those of the others.
fn regress_mode(before: &Tensor, after: &Tensor, coefficients: &[Matrix], mode: usize) -> Result<Matrix> {
    let mut carried = before.clone();
    for (other, matrix) in coefficients.iter().enumerate() {
        if other != mode {
            carried = carried.times(other + 1, matrix.as_ref());
        }
    }
    let regressors = carried.unfold(mode + 1);
    let gram = linalg::product(regressors.as_ref(), regressors.transpose());
    let cross = linalg::product(regressors.as_ref(), after.unfold(mode + 1).transpose());
    Ok(linalg::solve_semidefinite(&gram, cross.as_ref())?.transpose().to_owned())
}
