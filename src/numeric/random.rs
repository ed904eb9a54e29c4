//! Seeded random draws.

use rand::{RngExt, SeedableRng};
use rand_distr::StandardNormal;
use rand_pcg::Pcg64Mcg;

use super::linalg;
use super::matrix::Matrix;

/// A stream of random draws that is the same for the same seed, on every machine.
pub struct Random(Pcg64Mcg);

impl Random {
    /// The stream that this seed gives.
    pub fn new(seed: u64) -> Self {
        Self(Pcg64Mcg::seed_from_u64(seed))
    }

    /// A uniform draw from [0, 1).
    pub fn uniform(&mut self) -> f64 {
        self.0.random()
    }

    /// A whole number from zero up to, but not including, `bound`.
    pub fn below(&mut self, bound: usize) -> usize {
        self.0.random_range(0..bound)
    }

    /// A standard normal draw.
    pub fn normal(&mut self) -> f64 {
        self.0.sample(StandardNormal)
    }

    /// Independent standard normal draws.
    pub fn normals(&mut self, count: usize) -> Vec<f64> {
        (0..count).map(|_| self.normal()).collect()
    }

    /// Independent standard normal draws, filled in column by column.
    pub fn matrix(&mut self, rows: usize, columns: usize) -> Matrix {
        Matrix::from_fn(rows, columns, |_, _| self.normal())
    }

    /// Orthonormal columns that span a uniformly drawn subspace.
    pub fn frame(&mut self, rows: usize, columns: usize) -> Matrix {
        linalg::orthonormal(self.matrix(rows, columns).as_ref())
    }
}
