//! The coefficient tensor in Tucker form. The full tensor is only ever formed on request.

use super::layout::{FIRST_LAG_MODE, Layout, PREDICTOR, RESPONSE};
use crate::error::Result;
use crate::numeric::tensor::Tensor;
use crate::numeric::{MatRef, Matrix, linalg};

/// The sweeps of orthogonal iteration that decompose a tensor whose ranks are already about right.
const DECOMPOSITION_SWEEPS: usize = 2;

/// A = G ×₁ U₁ ×₂ U₂ ×₃ U₃ (×₄ U₄), for the core G and the factors U.
#[derive(Clone, Debug)]
pub struct Tucker {
    /// Response, predictor, then one or two lag modes, which have the most recent lag first.
    pub factors: Vec<Matrix>,
    /// Unfolded along the response: one row a response factor, one column a feature.
    pub core: Matrix,
}

impl Tucker {
    /// With a core of zeros, for a solver to fill in.
    pub fn with_factors(factors: Vec<Matrix>) -> Self {
        let features = factors[PREDICTOR..].iter().map(Matrix::ncols).product();
        Self { core: Matrix::zeros(factors[RESPONSE].ncols(), features), factors }
    }

    /// The nearest tensor of these ranks.
    pub fn from_tensor(tensor: &Tensor, ranks: &[usize]) -> Result<Self> {
        let factors = tensor.tucker_factors(ranks, DECOMPOSITION_SWEEPS)?;
        Ok(Self { core: tensor.core(&factors).unfold(RESPONSE), factors })
    }

    /// The rank of every mode.
    pub fn ranks(&self) -> Vec<usize> {
        self.factors.iter().map(Matrix::ncols).collect()
    }

    /// The core with one index for each mode.
    pub fn core_tensor(&self) -> Tensor {
        Tensor::fold(self.core.as_ref(), self.ranks(), RESPONSE)
    }

    /// The full tensor, of assets × assets × lags entries.
    pub fn tensor(&self) -> Tensor {
        self.core_tensor().expand(&self.factors)
    }

    /// The factors of the cycles and of the days within one. Lags that are not split are the days of a single cycle.
    pub fn cycles_and_days(&self) -> (Matrix, Matrix) {
        match &self.factors[FIRST_LAG_MODE..] {
            [cycles, days] => (cycles.clone(), days.clone()),
            _ => (Matrix::identity(1, 1), self.factors[FIRST_LAG_MODE].clone()),
        }
    }

    /// One profile over all the lags for each combination of the lag modes' columns.
    pub fn lag_weights(&self) -> Matrix {
        let mut weights = self.factors[FIRST_LAG_MODE].clone();
        for factor in &self.factors[FIRST_LAG_MODE + 1..] {
            weights = linalg::kronecker(weights.as_ref(), factor.as_ref());
        }
        weights
    }

    /// The next row after `recent`, which has the oldest first.
    pub fn predict(&self, recent: MatRef<f64>) -> Vec<f64> {
        let indices = linalg::product(recent, self.factors[PREDICTOR].as_ref());
        let newest_first = indices.reverse_rows().to_owned();
        let by_index = linalg::cross(self.lag_weights().as_ref(), newest_first.as_ref());
        let features: Vec<f64> = by_index.col_iter().flat_map(|column| column.iter().copied()).collect();
        let responses = linalg::apply(self.core.as_ref(), &features);
        linalg::apply(self.factors[RESPONSE].as_ref(), &responses)
    }

    /// Σⱼ Aⱼ: the total effect of each asset's past (columns) on each asset (rows).
    pub fn spillovers(&self) -> Matrix {
        let profile_sums: Vec<f64> = self.lag_weights().col_iter().map(|profile| profile.sum()).collect();
        let on_features =
            linalg::kronecker(self.factors[PREDICTOR].transpose(), linalg::column(&profile_sums));
        let on_responses = linalg::product(self.core.as_ref(), on_features.as_ref());
        linalg::product(self.factors[RESPONSE].as_ref(), on_responses.as_ref())
    }

    /// The same tensor, with each free factor's columns ordered by how much they carry, and of positive sum.
    pub fn principal(mut self, layout: &Layout) -> Result<Self> {
        let mut core = self.core_tensor();
        for mode in layout.free_modes() {
            let rank = core.shape[mode];
            let axes = linalg::leading_vectors(core.unfold(mode).as_ref(), rank)?;
            let turned = linalg::product(self.factors[mode].as_ref(), axes.as_ref());
            let signs: Vec<f64> = turned.col_iter().map(|column| column.sum().signum()).collect();
            let rotation = Matrix::from_fn(rank, rank, |i, j| axes[(i, j)] * signs[j]);
            self.factors[mode] = linalg::product(self.factors[mode].as_ref(), rotation.as_ref());
            core = core.times(mode, rotation.transpose());
        }
        self.core = core.unfold(RESPONSE);
        Ok(self)
    }
}
