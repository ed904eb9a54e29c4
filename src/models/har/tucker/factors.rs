//! The coefficient tensor in Tucker form. The full tensor is only ever formed on request.

use super::problem::Layout;
use crate::error::Result;
use crate::numeric::tensor::Tensor;
use crate::numeric::{MatRef, Matrix, linalg};

pub const RESPONSE: usize = 0;
pub const PREDICTOR: usize = 1;
pub const FIRST_LAG_MODE: usize = 2;

#[derive(Clone, Debug)]
pub struct Tucker {
    /// Response, predictor, then one or two lag modes; the most recent lag first.
    pub factors: Vec<Matrix>,
    /// Unfolded along the response.
    pub core: Matrix,
}

impl Tucker {
    /// With a core of zeros, for a solver to fill in.
    pub fn with_factors(factors: Vec<Matrix>) -> Self {
        Self {
            core: Matrix::zeros(
                factors[RESPONSE].ncols(),
                factors[PREDICTOR..].iter().map(Matrix::ncols).product(),
            ),
            factors,
        }
    }

    pub fn from_tensor(tensor: &Tensor, ranks: &[usize]) -> Result<Self> {
        let factors = tensor.tucker_factors(ranks, 2)?;
        Ok(Self { core: tensor.core(&factors).unfold(RESPONSE), factors })
    }

    pub fn ranks(&self) -> Vec<usize> {
        self.factors.iter().map(Matrix::ncols).collect()
    }

    pub fn core_tensor(&self) -> Tensor {
        Tensor::fold(self.core.as_ref(), self.ranks(), RESPONSE)
    }

    pub fn tensor(&self) -> Tensor {
        self.core_tensor().expand(&self.factors)
    }

    /// One profile over all the lags for each combination of the lag modes' columns.
    pub fn lag_weights(&self) -> Matrix {
        let lag_modes = self.factors[FIRST_LAG_MODE..].iter();
        lag_modes.fold(Matrix::identity(1, 1), |all, one| linalg::kronecker(all.as_ref(), one.as_ref()))
    }

    /// The next row after `recent`, which has the oldest first.
    pub fn predict(&self, recent: MatRef<f64>) -> Vec<f64> {
        let indices = linalg::product(recent.reverse_rows(), self.factors[PREDICTOR].as_ref());
        let features = linalg::cross(self.lag_weights().as_ref(), indices.as_ref());
        let features: Vec<f64> = features.col_iter().flat_map(|column| column.iter().copied()).collect();
        linalg::apply(self.factors[RESPONSE].as_ref(), &linalg::apply(self.core.as_ref(), &features))
    }

    /// Σⱼ Aⱼ: the total effect of each asset's past (columns) on each asset (rows).
    pub fn spillovers(&self) -> Matrix {
        let sums: Vec<f64> = self.lag_weights().col_iter().map(|profile| profile.sum()).collect();
        let sources = linalg::kronecker(self.factors[PREDICTOR].transpose(), linalg::column(&sums));
        linalg::product(
            self.factors[RESPONSE].as_ref(),
            linalg::product(self.core.as_ref(), sources.as_ref()).as_ref(),
        )
    }

    /// The same tensor, with each free factor's columns ordered by how much they carry.
    pub fn principal(mut self, layout: &Layout) -> Result<Self> {
        let mut core = self.core_tensor();
        for mode in layout.free_modes() {
            let mut rotation = linalg::leading_vectors(core.unfold(mode).as_ref(), core.shape[mode])?;
            let turned = linalg::product(self.factors[mode].as_ref(), rotation.as_ref());
            let signs: Vec<f64> = turned.col_iter().map(|column| column.sum().signum()).collect();
            rotation = Matrix::from_fn(signs.len(), signs.len(), |i, j| rotation[(i, j)] * signs[j]);
            self.factors[mode] = linalg::product(self.factors[mode].as_ref(), rotation.as_ref());
            core = core.times(mode, rotation.transpose());
        }
        Ok(Self { core: core.unfold(RESPONSE), ..self })
    }
}
