//! The rest of a matrix after its factors, made sparse by adaptive thresholding (Fan, Liao and Mincheva 2013).
//!
//! Entry (i, j) of the rest R is measured against the bar level × √(Rᵢᵢ Rⱼⱼ), so the level is a correlation.

use super::matrices::Matrices;
use crate::error::Result;
use crate::market::styles::Styles;
use crate::numeric::{Matrix, symmetric};

/// What becomes of an entry off the diagonal.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Threshold {
    /// It moves towards zero by the bar.
    Soft,
    /// It is kept whole if it reaches the bar.
    Hard,
    /// It is kept whole if both assets are in one sector.
    Sector,
}

impl Threshold {
    /// The values of the option `threshold`.
    pub const NAMES: [(&str, Self); 3] =
        [("soft", Self::Soft), ("hard", Self::Hard), ("sector", Self::Sector)];
}

/// A rule for making the rest sparse.
pub struct Sparsity {
    threshold: Threshold,
    /// The correlation that sets the bar.
    pub level: f64,
    /// Each asset's level of the first characteristic, where it has one.
    sectors: Vec<Option<usize>>,
}

impl Sparsity {
    /// The first characteristic of `styles` gives the sectors.
    pub fn new(threshold: Threshold, level: f64, styles: &Styles) -> Self {
        let sectors = styles.characteristics.first().map(|first| first.level_of.clone());
        Self { threshold, level, sectors: sectors.unwrap_or_default() }
    }

    /// What is kept of entry (i, j) of the rest.
    fn kept(&self, entry: f64, bar: f64, i: usize, j: usize) -> f64 {
        match self.threshold {
            Threshold::Soft => entry - entry.clamp(-bar, bar),
            Threshold::Hard if entry.abs() >= bar => entry,
            Threshold::Sector if self.sectors[i].is_some() && self.sectors[i] == self.sectors[j] => entry,
            Threshold::Hard | Threshold::Sector => 0.0,
        }
    }

    /// Adds to `sum` the thresholded rest of `matrix` after `factors`. Both `sum` and `matrix` are packed.
    fn add_rest(&self, sum: &mut [f64], matrix: &[f64], factors: &Matrix) {
        let assets = factors.nrows();
        let diagonal = |j| symmetric::packed_index(assets, j, j);
        let deviations: Vec<f64> =
            (0..assets).map(|i| (matrix[diagonal(i)] - factors[(i, i)]).max(0.0).sqrt()).collect();
        for j in 0..assets {
            sum[diagonal(j)] += deviations[j] * deviations[j];
            let below = sum[diagonal(j) + 1..].iter_mut().zip(&matrix[diagonal(j) + 1..]);
            for ((sum, entry), i) in below.zip(j + 1..assets) {
                let bar = self.level * deviations[i] * deviations[j];
                *sum += self.kept(entry - factors[(i, j)], bar, i, j);
            }
        }
    }

    /// One matrix less its `factors`, thresholded.
    pub fn rest(&self, matrix: &Matrix, factors: &Matrix) -> Matrix {
        let mut rest = vec![0.0; symmetric::packed_length(matrix.nrows())];
        self.add_rest(&mut rest, &symmetric::pack(matrix), factors);
        symmetric::unpack(matrix.nrows(), &rest)
    }

    /// The mean of each matrix less its `factor_part`, thresholded one by one.
    pub fn mean_rest(&self, matrices: Matrices, factor_part: impl Fn(usize) -> Matrix) -> Result<Matrix> {
        let mut mean = vec![0.0; symmetric::packed_length(matrices.assets())];
        for (day, matrix) in matrices.packed()?.into_iter().enumerate() {
            self.add_rest(&mut mean, &matrix, &factor_part(day));
        }
        for entry in &mut mean {
            *entry /= matrices.len() as f64;
        }
        Ok(symmetric::unpack(matrices.assets(), &mean))
    }
}
