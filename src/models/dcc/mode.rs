//! The correlation recursion along one mode of the grid.

use crate::market::Panel;
use crate::numeric::{Matrix, linalg, symmetric, tensor};

/// A smaller weight is taken as zero, since subnormal numbers are slow.
const NEGLIGIBLE: f64 = 1e-30;

/// How a mode's correlations move.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Dynamics {
    /// The reaction to the last period's outer products.
    pub alpha: f64,
    /// The share of the last Q that is kept.
    pub beta: f64,
}

/// The recursion (16) of one mode, with its state.
#[derive(Clone, Debug)]
pub struct Recursion {
    pub dynamics: Dynamics,
    /// C, the long-run level of Q.
    pub intercept: Matrix,
    /// Q of the coming period.
    pub state: Matrix,
}

/// Every period's fibres along `mode`, one a row, in time order. A fibre holds the cells that differ in
/// that mode alone.
pub fn stack_fibres(shocks: &Panel, shape: &[usize], mode: usize) -> Matrix {
    let cell_at = tensor::fibre_index(shape, mode);
    let fibres = shocks.width() / shape[mode];
    let mut stacked = Matrix::zeros(shocks.height() * fibres, shape[mode]);
    for level in 0..shape[mode] {
        let cells: Vec<usize> = (0..fibres).map(|fibre| cell_at(level, fibre)).collect();
        for (period, entries) in stacked.col_as_slice_mut(level).chunks_exact_mut(fibres).enumerate() {
            let row = shocks.row(period);
            for (entry, &cell) in entries.iter_mut().zip(&cells) {
                *entry = row[cell];
            }
        }
    }
    stacked
}

impl Recursion {
    /// One that stands at its intercept.
    pub fn new(dynamics: Dynamics, intercept: Matrix) -> Self {
        Self { dynamics, state: intercept.clone(), intercept }
    }

    /// This recursion, back at its intercept.
    pub fn at_rest(&self) -> Self {
        Self { state: self.intercept.clone(), ..self.clone() }
    }

    /// Takes in the [`stack_fibres`] of `periods` periods at once, as a weighted sum of their outer products.
    pub fn advance(&mut self, fibres: &Matrix, periods: usize) {
        let alpha = self.dynamics.alpha;
        if alpha == 0.0 {
            return;
        }
        let per_period = fibres.nrows() / periods;
        let mut weights = Vec::with_capacity(fibres.nrows());
        for age in (0..periods).rev() {
            let weight = alpha * self.kept_after(age) / per_period as f64;
            weights.extend(std::iter::repeat_n(weight, per_period));
        }
        let of_state = self.kept_after(periods);
        let of_intercept = 1.0 - of_state - weights.iter().sum::<f64>();
        linalg::blend(&mut self.state, of_state, of_intercept, &self.intercept);
        linalg::blend(&mut self.state, 1.0, 1.0, &linalg::weighted_moment(fibres.as_ref(), &weights));
    }

    /// β to the power of `periods`.
    fn kept_after(&self, periods: usize) -> f64 {
        let kept = self.dynamics.beta.powi(periods as i32);
        if kept > NEGLIGIBLE { kept } else { 0.0 }
    }

    /// Takes in one period's standardised returns.
    pub fn observe(&mut self, shocks: &[f64], shape: &[usize], mode: usize) {
        let fibres = tensor::unfold(shocks, shape, mode).transpose().to_owned();
        self.advance(&fibres, 1);
    }

    /// The share of Q's distance from its intercept that is expected to last into the next period.
    pub fn persistence(&self) -> f64 {
        self.dynamics.alpha + self.dynamics.beta
    }

    /// The correlation matrix expected `lead` periods after the coming one.
    pub fn correlation(&self, lead: usize) -> Matrix {
        let kept = self.persistence().powi(lead as i32);
        let mut expected = self.state.clone();
        linalg::blend(&mut expected, kept, 1.0 - kept, &self.intercept);
        symmetric::correlation(&expected)
    }
}

/// The cells' correlation matrix expected `lead` periods after the coming one, (27).
pub fn joint_correlation(modes: &[Recursion], lead: usize) -> Matrix {
    let of_modes = modes.iter().map(|mode| mode.correlation(lead));
    let joint = of_modes.reduce(|joint, next| linalg::kronecker(joint.as_ref(), next.as_ref()));
    joint.unwrap_or_else(|| Matrix::identity(1, 1))
}

/// The diagonal of a mode's covariance matrix, (14): the variances summed over the other modes.
pub fn mode_variances(variances: &[f64], shape: &[usize], mode: usize) -> Vec<f64> {
    tensor::unfold(variances, shape, mode).row_iter().map(|row| row.sum()).collect()
}

/// The diagonal of (26): the Kronecker product of the modes' variances, at the same total.
pub fn kronecker_variances(variances: &[f64], shape: &[usize]) -> Vec<f64> {
    let total: f64 = variances.iter().sum();
    let mut product = vec![total];
    for mode in 0..shape.len() {
        let sums = mode_variances(variances, shape, mode);
        product = product.iter().flat_map(|outer| sums.iter().map(move |sum| outer * sum / total)).collect();
    }
    product
}
