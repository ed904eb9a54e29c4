//! Dense tensors and their Tucker decomposition. The last index runs fastest.

use super::{MatRef, Matrix, linalg};
use crate::error::Result;

#[derive(Clone, Debug)]
pub struct Tensor {
    pub shape: Vec<usize>,
    pub values: Vec<f64>,
}

/// Where entry `row` of the `fibre`-th fibre along `mode` stands among a tensor's values.
pub fn fibre_index(shape: &[usize], mode: usize) -> impl Fn(usize, usize) -> usize + use<> {
    let (size, stride) = (shape[mode], shape[mode + 1..].iter().product::<usize>());
    move |row, fibre| (fibre / stride * size + row) * stride + fibre % stride
}

/// The matrix whose columns are the fibres along `mode`.
pub fn unfold(values: &[f64], shape: &[usize], mode: usize) -> Matrix {
    let index = fibre_index(shape, mode);
    Matrix::from_fn(shape[mode], values.len() / shape[mode], |row, fibre| values[index(row, fibre)])
}

impl Tensor {
    /// The inverse of `unfold`.
    pub fn fold(matrix: MatRef<f64>, shape: Vec<usize>, mode: usize) -> Self {
        let index = fibre_index(&shape, mode);
        let mut values = vec![0.0; matrix.nrows() * matrix.ncols()];
        for (fibre, entries) in matrix.col_iter().enumerate() {
            entries.iter().enumerate().for_each(|(row, &entry)| values[index(row, fibre)] = entry);
        }
        Self { shape, values }
    }

    pub fn unfold(&self, mode: usize) -> Matrix {
        unfold(&self.values, &self.shape, mode)
    }

    /// The mode product: `matrix` applied to every fibre along `mode`.
    pub fn times(&self, mode: usize, matrix: MatRef<f64>) -> Self {
        let mut shape = self.shape.clone();
        shape[mode] = matrix.nrows();
        Self::fold(linalg::product(matrix, self.unfold(mode).as_ref()).as_ref(), shape, mode)
    }

    /// The factors of the best rank-`ranks` approximation, by higher-order orthogonal iteration.
    pub fn tucker_factors(&self, ranks: &[usize], sweeps: usize) -> Result<Vec<Matrix>> {
        let leading =
            |tensor: &Self, mode: usize| linalg::leading_vectors(tensor.unfold(mode).as_ref(), ranks[mode]);
        let mut factors = (0..ranks.len()).map(|mode| leading(self, mode)).collect::<Result<Vec<_>>>()?;
        for mode in (0..sweeps).flat_map(|_| 0..ranks.len()) {
            let others = (0..ranks.len()).filter(|&other| other != mode);
            let reduced =
                others.fold(self.clone(), |tensor, other| tensor.times(other, factors[other].transpose()));
            factors[mode] = leading(&reduced, mode)?;
        }
        Ok(factors)
    }

    /// The coordinates in orthonormal `factors`.
    pub fn core(&self, factors: &[Matrix]) -> Self {
        factors
            .iter()
            .enumerate()
            .fold(self.clone(), |tensor, (mode, factor)| tensor.times(mode, factor.transpose()))
    }

    /// The tensor that has this core.
    pub fn expand(&self, factors: &[Matrix]) -> Self {
        factors
            .iter()
            .enumerate()
            .fold(self.clone(), |tensor, (mode, factor)| tensor.times(mode, factor.as_ref()))
    }

    /// Cuts each mode in turn to its rank: the HAR papers' approximate projection.
    pub fn truncated(mut self, ranks: &[usize]) -> Result<Self> {
        for (mode, &rank) in ranks.iter().enumerate() {
            let flat = self.unfold(mode);
            let basis = linalg::leading_vectors(flat.as_ref(), rank)?;
            let kept = linalg::product(basis.as_ref(), linalg::cross(basis.as_ref(), flat.as_ref()).as_ref());
            self = Self::fold(kept.as_ref(), self.shape, mode);
        }
        Ok(self)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::numeric::random::Random;

    #[test]
    fn mode_products_equal_the_kronecker_product() {
        let mut random = Random::new(2);
        let core = Tensor { shape: vec![2, 3, 2], values: random.normals(12) };
        let factors = [random.frame(5, 2), random.frame(4, 3), random.frame(6, 2)];
        let whole = factors
            .iter()
            .fold(Matrix::identity(1, 1), |all, one| linalg::kronecker(all.as_ref(), one.as_ref()));
        let tensor = core.expand(&factors);
        let close = |values: &[f64]| values.iter().zip(&tensor.values).all(|(a, b)| (a - b).abs() < 1e-10);
        assert!(close(&linalg::apply(whole.as_ref(), &core.values)));

        let found = tensor.tucker_factors(&core.shape, 1).unwrap();
        assert!(close(&tensor.core(&found).expand(&found).values));
        assert!(close(&tensor.clone().truncated(&core.shape).unwrap().values));
    }
}
