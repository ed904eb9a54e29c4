//! Dense tensors and their Tucker decomposition.
//!
//! A mode is one of a tensor's indices. A fibre along a mode is the vector that results from fixing all the others.

use super::linalg;
use super::matrix::{MatRef, Matrix};
use crate::error::Result;

/// An array of numbers with any number of modes.
#[derive(Clone, Debug)]
pub struct Tensor {
    /// The size of each mode.
    pub shape: Vec<usize>,
    /// The last mode runs fastest.
    pub values: Vec<f64>,
}

/// A function from (row, fibre) in the unfolding along `mode` to that entry's place among the values.
pub fn fibre_index(shape: &[usize], mode: usize) -> impl Fn(usize, usize) -> usize + use<> {
    let size = shape[mode];
    let stride: usize = shape[mode + 1..].iter().product();
    move |row, fibre| (fibre / stride * size + row) * stride + fibre % stride
}

/// The matrix whose columns are the fibres along `mode`.
pub fn unfold(values: &[f64], shape: &[usize], mode: usize) -> Matrix {
    let index = fibre_index(shape, mode);
    Matrix::from_fn(shape[mode], values.len() / shape[mode], |row, fibre| values[index(row, fibre)])
}

impl Tensor {
    /// The tensor of this shape that has the columns of `matrix` as its fibres along `mode`.
    pub fn fold(matrix: MatRef<f64>, shape: Vec<usize>, mode: usize) -> Self {
        let index = fibre_index(&shape, mode);
        let mut values = vec![0.0; matrix.nrows() * matrix.ncols()];
        for (fibre, entries) in matrix.col_iter().enumerate() {
            for (row, &entry) in entries.iter().enumerate() {
                values[index(row, fibre)] = entry;
            }
        }
        Self { shape, values }
    }

    /// The matrix whose columns are the fibres along `mode`.
    pub fn unfold(&self, mode: usize) -> Matrix {
        unfold(&self.values, &self.shape, mode)
    }

    /// The mode product: `matrix` applied to every fibre along `mode`.
    pub fn times(&self, mode: usize, matrix: MatRef<f64>) -> Self {
        let mut shape = self.shape.clone();
        shape[mode] = matrix.nrows();
        let fibres = linalg::product(matrix, self.unfold(mode).as_ref());
        Self::fold(fibres.as_ref(), shape, mode)
    }

    /// The factors of the best rank-`ranks` approximation, by higher-order orthogonal iteration.
    pub fn tucker_factors(&self, ranks: &[usize], sweeps: usize) -> Result<Vec<Matrix>> {
        let modes = 0..ranks.len();
        let mut factors: Vec<Matrix> =
            modes.clone().map(|mode| self.leading_vectors(mode, ranks[mode])).collect::<Result<_>>()?;
        for _ in 0..sweeps {
            for mode in modes.clone() {
                let mut reduced = self.clone();
                for other in modes.clone().filter(|&other| other != mode) {
                    reduced = reduced.times(other, factors[other].transpose());
                }
                factors[mode] = reduced.leading_vectors(mode, ranks[mode])?;
            }
        }
        Ok(factors)
    }

    /// The `count` orthonormal directions that best span the fibres along `mode`.
    fn leading_vectors(&self, mode: usize, count: usize) -> Result<Matrix> {
        linalg::leading_vectors(self.unfold(mode).as_ref(), count)
    }

    /// The Tucker core: this tensor's coordinates in orthonormal `factors`, one for each mode.
    pub fn core(&self, factors: &[Matrix]) -> Self {
        let mut core = self.clone();
        for (mode, factor) in factors.iter().enumerate() {
            core = core.times(mode, factor.transpose());
        }
        core
    }

    /// The tensor that has this one as its Tucker core, and these `factors`.
    pub fn expand(&self, factors: &[Matrix]) -> Self {
        let mut expanded = self.clone();
        for (mode, factor) in factors.iter().enumerate() {
            expanded = expanded.times(mode, factor.as_ref());
        }
        expanded
    }

    /// Cuts each mode in turn to its rank: the HAR papers' approximate projection.
    pub fn truncated(mut self, ranks: &[usize]) -> Result<Self> {
        for (mode, &rank) in ranks.iter().enumerate() {
            let fibres = self.unfold(mode);
            let basis = linalg::leading_vectors(fibres.as_ref(), rank)?;
            let coordinates = linalg::cross(basis.as_ref(), fibres.as_ref());
            let projected = linalg::product(basis.as_ref(), coordinates.as_ref());
            self = Self::fold(projected.as_ref(), self.shape, mode);
        }
        Ok(self)
    }
}

#[cfg(test)]
mod tests {
    use approx::assert_abs_diff_eq;

    use super::*;
    use crate::numeric::random::Random;

    fn core_and_factors() -> (Tensor, [Matrix; 3]) {
        let mut random = Random::new(2);
        let core = Tensor { shape: vec![2, 3, 2], values: random.normals(12) };
        (core, [random.frame(5, 2), random.frame(4, 3), random.frame(6, 2)])
    }

    #[test]
    fn mode_products_equal_the_kronecker_product() {
        let (core, factors) = core_and_factors();
        let mut kronecker = Matrix::identity(1, 1);
        for factor in &factors {
            kronecker = linalg::kronecker(kronecker.as_ref(), factor.as_ref());
        }
        let expected = linalg::apply(kronecker.as_ref(), &core.values);
        assert_abs_diff_eq!(core.expand(&factors).values[..], expected[..], epsilon = 1e-10);
    }

    #[test]
    fn a_tensor_of_low_rank_is_its_own_approximation() {
        let (core, factors) = core_and_factors();
        let tensor = core.expand(&factors);

        let found = tensor.tucker_factors(&core.shape, 1).unwrap();
        let rebuilt = tensor.core(&found).expand(&found);
        assert_abs_diff_eq!(rebuilt.values[..], tensor.values[..], epsilon = 1e-10);

        let truncated = tensor.clone().truncated(&core.shape).unwrap();
        assert_abs_diff_eq!(truncated.values[..], tensor.values[..], epsilon = 1e-10);
    }
}
