//! The sequence of covariance matrices that the family models.

use rayon::prelude::*;

use crate::error::Result;
use crate::market::{Past, Period};
use crate::numeric::linalg::{self, Eigen};
use crate::numeric::{Matrix, Progress, symmetric};

/// The matrices in a month: the longest mean among the covariates, and how long FIVAR holds its eigenvectors.
pub const MONTH: usize = 21;

/// One realized matrix for each day of a past, the oldest first.
#[derive(Clone, Copy)]
pub struct Matrices<'a> {
    past: Past<'a>,
}

impl<'a> Matrices<'a> {
    /// The realized matrices of `past`.
    pub fn of(past: Past<'a>) -> Self {
        Self { past }
    }

    /// The number of matrices.
    pub fn len(&self) -> usize {
        self.past.len()
    }

    /// The number of assets.
    pub fn assets(&self) -> usize {
        self.past.assets().len()
    }

    /// The last `count` matrices, or all if there are fewer.
    pub fn latest(&self, count: usize) -> Self {
        Self { past: self.past.latest(count) }
    }

    /// The date of each matrix.
    pub fn dates(&self) -> Vec<Period> {
        self.past.periods().to_vec()
    }

    /// Each matrix as a packed lower triangle.
    pub fn packed(&self) -> Result<Vec<&'a [f64]>> {
        Ok(self.past.covariances()?.collect())
    }

    /// The mean of the matrices.
    pub fn mean(&self) -> Result<Matrix> {
        let mut mean = vec![0.0; symmetric::packed_length(self.assets())];
        for matrix in self.packed()? {
            for (sum, entry) in mean.iter_mut().zip(matrix) {
                *sum += entry / self.len() as f64;
            }
        }
        Ok(symmetric::unpack(self.assets(), &mean))
    }

    /// The `rank` leading eigenpairs of each matrix.
    pub fn spectra(&self, rank: usize, progress: &Progress) -> Result<Vec<Eigen>> {
        progress.stage("daily eigenpairs", self.len());
        let matrices = self.packed()?;
        let spectra = matrices.par_iter().map(|packed| {
            progress.advance(1)?;
            Ok(Eigen::new(symmetric::unpack(self.assets(), packed).as_ref())?.leading(rank))
        });
        spectra.collect()
    }

    /// For each matrix Γ, the variance q′Γq along each column q of `directions`.
    pub fn variances_along(&self, directions: &Matrix) -> Result<Vec<Vec<f64>>> {
        let counts = packed_counts(self.assets());
        let mut forms: Vec<Vec<f64>> = Vec::new();
        for direction in directions.col_iter() {
            let entries = symmetric::pairs(self.assets()).zip(&counts);
            forms.push(entries.map(|((i, j), count)| direction[i] * direction[j] * count).collect());
        }
        let mut variances = Vec::new();
        for matrix in self.packed()? {
            variances.push(forms.iter().map(|form| linalg::dot(form, matrix)).collect());
        }
        Ok(variances)
    }
}

/// How often each entry of a packed triangle stands in the whole matrix.
pub fn packed_counts(assets: usize) -> Vec<f64> {
    symmetric::pairs(assets).map(|(i, j)| if i == j { 1.0 } else { 2.0 }).collect()
}

/// The matrix that some eigenpairs make: a day's factor part.
pub fn factor_part(spectrum: &Eigen) -> Matrix {
    spectrum.with_values(&spectrum.values)
}
