//! The correlation recursion along one mode of the grid.

use crate::error::Result;
use crate::market::Panel;
use crate::numeric::linalg::Eigen;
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

/// The term that Cappiello, Engle and Sheppard add to the recursion: γ(Nₜ₋₁ − N̄), where N is as P but of the
/// falls alone.
#[derive(Clone, Debug)]
pub struct Asymmetry {
    /// The further reaction to joint falls.
    pub gamma: f64,
    /// N̄.
    pub mean_falls: Matrix,
    /// δ, the largest eigenvalue of C⁻¹N̄. Q stays positive definite while α + β + δγ < 1.
    pub fall_share: f64,
}

impl Asymmetry {
    /// The term for these [`stack_fibres`] and their intercept, with γ yet to be estimated.
    pub fn new(fibres: &Matrix, intercept: &Matrix) -> Result<Self> {
        let mean_falls = linalg::second_moment(falls_of(fibres).as_ref());
        let whitener = Eigen::new(intercept.as_ref())?.mapped(|value| value.sqrt().recip());
        let whitened = &whitener * &mean_falls * &whitener;
        let fall_share = Eigen::new(whitened.as_ref())?.values[0].max(NEGLIGIBLE);
        Ok(Self { gamma: 0.0, mean_falls, fall_share })
    }
}

/// The negative entries, with zeros in place of the others.
fn falls_of(fibres: &Matrix) -> Matrix {
    Matrix::from_fn(fibres.nrows(), fibres.ncols(), |row, level| fibres[(row, level)].min(0.0))
}

/// The recursion (16) of one mode, with its state.
#[derive(Clone, Debug)]
pub struct Recursion {
    pub dynamics: Dynamics,
    pub asymmetry: Option<Asymmetry>,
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
    /// A symmetric one that stands at its intercept.
    pub fn new(dynamics: Dynamics, intercept: Matrix) -> Self {
        Self { dynamics, asymmetry: None, state: intercept.clone(), intercept }
    }

    /// This recursion, back at its intercept.
    pub fn at_rest(&self) -> Self {
        Self { state: self.intercept.clone(), ..self.clone() }
    }

    /// Takes in the [`stack_fibres`] of `periods` periods at once, as a weighted sum of their outer products.
    pub fn advance(&mut self, fibres: &Matrix, periods: usize) {
        if self.reaction() == 0.0 {
            return;
        }
        let per_period = fibres.nrows() / periods;
        let mut weights = Vec::with_capacity(fibres.nrows());
        for age in (0..periods).rev() {
            weights.extend(std::iter::repeat_n(self.kept_after(age) / per_period as f64, per_period));
        }
        let total_weight: f64 = weights.iter().sum();
        let alpha = self.dynamics.alpha;
        let of_state = self.kept_after(periods);
        linalg::blend(&mut self.state, of_state, 1.0 - of_state - alpha * total_weight, &self.intercept);
        linalg::blend(&mut self.state, 1.0, alpha, &linalg::weighted_moment(fibres.as_ref(), &weights));
        if let Some(Asymmetry { gamma, mean_falls, .. }) = &self.asymmetry {
            let falls = linalg::weighted_moment(falls_of(fibres).as_ref(), &weights);
            linalg::blend(&mut self.state, 1.0, *gamma, &falls);
            linalg::blend(&mut self.state, 1.0, -gamma * total_weight, mean_falls);
        }
    }

    /// α + δγ.
    fn reaction(&self) -> f64 {
        let to_falls =
            self.asymmetry.as_ref().map_or(0.0, |asymmetry| asymmetry.fall_share * asymmetry.gamma);
        self.dynamics.alpha + to_falls
    }

    /// Sets the estimates. Without any reaction β means nothing, and is left at zero.
    pub fn set_parameters(&mut self, dynamics: Dynamics, gamma: Option<f64>) {
        self.dynamics = dynamics;
        if let (Some(asymmetry), Some(gamma)) = (&mut self.asymmetry, gamma) {
            asymmetry.gamma = gamma;
        }
        if self.reaction() == 0.0 {
            self.dynamics.beta = 0.0;
        }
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
        self.reaction() + self.dynamics.beta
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
