//! The correlation recursion along one mode of the grid.

use crate::error::Result;
use crate::market::Panel;
use crate::numeric::linalg::{self, Cholesky};
use crate::numeric::shrink::Shrinkage;
use crate::numeric::{Matrix, symmetric, tensor};

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Dynamics {
    pub alpha: f64,
    pub beta: f64,
}

#[derive(Clone, Debug)]
pub struct Recursion {
    pub dynamics: Dynamics,
    /// C.
    pub intercept: Matrix,
    /// Q of the coming period.
    pub state: Matrix,
}

/// Every period's fibres along `mode`, one a row, in time order.
pub fn stack_fibres(shocks: &Panel, shape: &[usize], mode: usize) -> Matrix {
    let (index, count) = (tensor::fibre_index(shape, mode), shocks.width() / shape[mode]);
    let mut stacked = Matrix::zeros(shocks.height() * count, shape[mode]);
    for level in 0..shape[mode] {
        let cells: Vec<usize> = (0..count).map(|fibre| index(level, fibre)).collect();
        for (period, entries) in stacked.col_as_slice_mut(level).chunks_exact_mut(count).enumerate() {
            let row = shocks.row(period);
            entries.iter_mut().zip(&cells).for_each(|(entry, &cell)| *entry = row[cell]);
        }
    }
    stacked
}

/// The intercept, unless it is singular.
pub fn intercept(fibres: &Matrix, shrinkage: Shrinkage) -> Result<Option<Matrix>> {
    let estimate = shrinkage.estimate(fibres.as_ref(), fibres.nrows())?;
    Ok(Cholesky::well_conditioned(estimate.as_ref(), 1e-8).map(|_| estimate))
}

impl Recursion {
    pub fn new(dynamics: Dynamics, intercept: Matrix) -> Self {
        Self { dynamics, state: intercept.clone(), intercept }
    }

    /// Takes in the fibres of `periods` periods at once.
    pub fn advance(&mut self, fibres: &Matrix, periods: usize) {
        let Dynamics { alpha, beta } = self.dynamics;
        if alpha == 0.0 {
            return;
        }
        let count = fibres.nrows() / periods;
        // Flushed to zero, since subnormal numbers are slow and count for nothing.
        let faded = |age: usize| Some(beta.powi(age as i32)).filter(|weight| *weight > 1e-30).unwrap_or(0.0);
        let weights: Vec<f64> = (0..periods)
            .rev()
            .flat_map(|age| std::iter::repeat_n(alpha * faded(age) / count as f64, count))
            .collect();
        let remembered = 1.0 - faded(periods) - weights.iter().sum::<f64>();
        linalg::blend(&mut self.state, faded(periods), remembered, &self.intercept);
        linalg::blend(&mut self.state, 1.0, 1.0, &linalg::weighted_moment(fibres.as_ref(), &weights));
    }

    /// Takes in one period's standardised returns.
    pub fn observe(&mut self, shocks: &[f64], shape: &[usize], mode: usize) {
        self.advance(&tensor::unfold(shocks, shape, mode).transpose().to_owned(), 1);
    }

    /// The correlation matrix expected `lead` periods after the coming one.
    pub fn correlation(&self, lead: usize) -> Matrix {
        let kept = (self.dynamics.alpha + self.dynamics.beta).powi(lead as i32);
        let mut expected = self.state.clone();
        linalg::blend(&mut expected, kept, 1.0 - kept, &self.intercept);
        symmetric::correlation(&expected)
    }
}

/// The cells' correlation matrix.
pub fn joint_correlation(modes: &[Recursion], lead: usize) -> Matrix {
    let each = modes.iter().map(|mode| mode.correlation(lead));
    each.reduce(|all, one| linalg::kronecker(all.as_ref(), one.as_ref()))
        .unwrap_or_else(|| Matrix::identity(1, 1))
}

/// The diagonal of a mode's covariance matrix, (14): the variances summed over the other modes.
pub fn mode_variances(variances: &[f64], shape: &[usize], mode: usize) -> Vec<f64> {
    tensor::unfold(variances, shape, mode).row_iter().map(|row| row.sum()).collect()
}

/// The diagonal of (26): the Kronecker product of the modes' variances, at the same total.
pub fn kronecker_variances(variances: &[f64], shape: &[usize]) -> Vec<f64> {
    let total: f64 = variances.iter().sum();
    (0..shape.len()).fold(vec![total], |product, mode| {
        let sums = mode_variances(variances, shape, mode);
        product.iter().flat_map(|outer| sums.iter().map(move |sum| outer * sum / total)).collect()
    })
}
