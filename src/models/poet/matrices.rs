//! The sequence of covariance matrices that the family models.

use std::borrow::Cow;

use rayon::prelude::*;

use crate::error::Result;
use crate::market::{Past, Period};
use crate::models::baseline::drifts::without_drifts;
use crate::numeric::linalg::{self, Eigen};
use crate::numeric::{MatRef, Matrix, Progress, symmetric};

/// The matrices in a month: the longest mean among the covariates, and how long FIVAR holds its eigenvectors.
pub const MONTH: usize = 21;

/// An eigenvalue below this share of a block's largest is rounding error.
const NEGLIGIBLE: f64 = 1e-12;

/// Where the matrices come from.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Source {
    /// The market's realized matrices, one a period.
    Realized,
    /// The mean of r r′ over each block of this many returns. The last block ends with the latest period.
    Blocks(usize),
}

impl Source {
    /// The periods that one matrix covers.
    pub fn periods(self) -> usize {
        match self {
            Self::Realized => 1,
            Self::Blocks(length) => length,
        }
    }
}

/// Covariance matrices per period, the oldest first.
#[derive(Clone, Copy)]
pub struct Matrices<'a> {
    /// A whole number of matrices long.
    past: Past<'a>,
    /// All that is known, which ends where `past` does.
    whole: Past<'a>,
    source: Source,
}

impl<'a> Matrices<'a> {
    /// As many as `past` holds.
    pub fn new(past: Past<'a>, source: Source) -> Self {
        Self { past, whole: past, source }.latest(past.len() / source.periods())
    }

    /// The number of matrices.
    pub fn len(&self) -> usize {
        self.past.len() / self.source.periods()
    }

    /// The number of assets.
    pub fn assets(&self) -> usize {
        self.past.assets().len()
    }

    /// The last `count` matrices, or all if there are fewer.
    pub fn latest(&self, count: usize) -> Self {
        Self { past: self.past.latest(count * self.source.periods()), ..*self }
    }

    /// The last period of each matrix.
    pub fn dates(&self) -> Vec<Period> {
        self.past.periods().chunks(self.source.periods()).map(|block| block[block.len() - 1]).collect()
    }

    /// The returns behind the matrices, less any evident mean.
    fn returns(&self) -> Result<Matrix> {
        let first = self.whole.len() - self.past.len();
        Ok(without_drifts(self.whole.returns()?).subrows(first, self.past.len()).to_owned())
    }

    fn blocks(&self, length: usize) -> Result<Vec<Matrix>> {
        let returns = self.returns()?;
        Ok((0..self.len()).map(|block| returns.subrows(block * length, length).to_owned()).collect())
    }

    /// Each matrix as a packed lower triangle.
    pub fn packed(&self) -> Result<Vec<Cow<'a, [f64]>>> {
        let Source::Blocks(length) = self.source else {
            return Ok(self.past.covariances()?.map(Cow::Borrowed).collect());
        };
        let matrices = self.blocks(length)?.into_iter().map(|block| linalg::second_moment(block.as_ref()));
        Ok(matrices.map(|matrix| Cow::Owned(symmetric::pack(&matrix))).collect())
    }

    /// The mean of the matrices.
    pub fn mean(&self) -> Result<Matrix> {
        if self.source != Source::Realized {
            return Ok(linalg::second_moment(self.returns()?.as_ref()));
        }
        let mut mean = vec![0.0; symmetric::packed_length(self.assets())];
        for matrix in self.past.covariances()? {
            for (sum, entry) in mean.iter_mut().zip(matrix) {
                *sum += entry / self.len() as f64;
            }
        }
        Ok(symmetric::unpack(self.assets(), &mean))
    }

    /// The `rank` leading eigenpairs of each matrix.
    pub fn spectra(&self, rank: usize, progress: &Progress) -> Result<Vec<Eigen>> {
        if let Source::Blocks(length) = self.source {
            return self
                .blocks(length)?
                .into_iter()
                .map(|block| block_spectrum(block.as_ref(), rank))
                .collect();
        }
        progress.stage("daily eigenpairs", self.len());
        let matrices = self.packed()?;
        let spectra = matrices.par_iter().map(|packed| {
            progress.advance(1)?;
            Ok(Eigen::with_vectors(symmetric::unpack(self.assets(), packed).as_ref(), rank)?.leading(rank))
        });
        spectra.collect()
    }

    /// For each matrix Γ, the variance q′Γq along each column q of `directions`.
    pub fn variances_along(&self, directions: &Matrix) -> Result<Vec<Vec<f64>>> {
        let mut variances = Vec::new();
        if let Source::Blocks(length) = self.source {
            for block in self.blocks(length)? {
                let along = linalg::product(block.as_ref(), directions.as_ref());
                variances.push(
                    along.col_iter().map(|returns| returns.squared_norm_l2() / length as f64).collect(),
                );
            }
            return Ok(variances);
        }
        let counts = packed_counts(self.assets());
        let mut forms: Vec<Vec<f64>> = Vec::new();
        for direction in directions.col_iter() {
            let entries = symmetric::pairs(self.assets()).zip(&counts);
            forms.push(entries.map(|((i, j), count)| direction[i] * direction[j] * count).collect());
        }
        for matrix in self.past.covariances()? {
            variances.push(forms.iter().map(|form| linalg::dot(form, matrix)).collect());
        }
        Ok(variances)
    }
}

/// The leading eigenpairs of a block's mean r r′, from the small matrix of its returns' inner products. Those
/// that a short block lacks are zero.
fn block_spectrum(returns: MatRef<f64>, rank: usize) -> Result<Eigen> {
    let inner = Eigen::new(linalg::product(returns, returns.transpose()).as_ref())?;
    let mut spectrum = Eigen { values: vec![0.0; rank], vectors: Matrix::zeros(returns.ncols(), rank) };
    for (k, &value) in inner.values.iter().take(rank).enumerate() {
        if value <= NEGLIGIBLE * inner.values[0] {
            break;
        }
        let direction = linalg::apply(returns.transpose(), inner.vectors.col_as_slice(k));
        for (entry, along) in spectrum.vectors.col_as_slice_mut(k).iter_mut().zip(direction) {
            *entry = along / value.sqrt();
        }
        spectrum.values[k] = value / returns.nrows() as f64;
    }
    Ok(spectrum)
}

/// How often each entry of a packed triangle stands in the whole matrix.
pub fn packed_counts(assets: usize) -> Vec<f64> {
    symmetric::pairs(assets).map(|(i, j)| if i == j { 1.0 } else { 2.0 }).collect()
}

/// The matrix that some eigenpairs make: a day's factor part.
pub fn factor_part(spectrum: &Eigen) -> Matrix {
    spectrum.with_values(&spectrum.values)
}
