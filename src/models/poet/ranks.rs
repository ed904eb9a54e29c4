//! The paper's rules for the number of factors: §2.3 and equation (5.1).

use super::matrices::{Matrices, packed_counts};
use crate::error::Result;
use crate::models::options::Options;
use crate::numeric::linalg::{self, Eigen};
use crate::numeric::{Matrix, Progress, stats, symmetric};

/// The largest rank on offer.
const LARGEST: usize = 20;
/// A singular value below this share of the first is rounding error.
const NEGLIGIBLE: f64 = 1e-7;
/// c₁ of (5.1), in units of the last eigenvalue on offer.
const PENALTY_SCALE: f64 = 0.15;

/// How a number of factors is chosen.
#[derive(Clone, Copy, Debug)]
pub enum RankRule {
    Given(usize),
    /// The widest gap between neighbouring singular values.
    Gap,
    /// The largest ratio between them.
    Ratio,
    /// Aït-Sahalia and Xiu's penalised eigenvalues.
    Penalty,
}

impl RankRule {
    /// The rules for the factors over assets.
    pub const OVER_ASSETS: [(&str, Self); 3] =
        [("gap", Self::Gap), ("ratio", Self::Ratio), ("penalty", Self::Penalty)];
    /// The rules for the factors over time.
    pub const OVER_DAYS: [(&str, Self); 2] = [("gap", Self::Gap), ("ratio", Self::Ratio)];

    /// Reads an option that is a number, or one of `rules`.
    pub fn read(options: &Options, key: &str, rules: &[(&str, Self)]) -> Result<Self> {
        if let Ok(rule) = options.choice(key, rules) {
            return Ok(rule);
        }
        if let Ok(rank) = options.number(key, 1..=LARGEST) {
            return Ok(Self::Given(rank));
        }
        let names: Vec<&str> = rules.iter().map(|(name, _)| *name).collect();
        Err(options.reject(key, format!("a number from 1 to {LARGEST}, or one of {}", names.join(", "))))
    }

    /// Where the singular values of an unfolding drop most, from its Gram matrix.
    fn steepest_drop(self, gram: &Matrix) -> Result<usize> {
        let eigenvalues = Eigen::with_vectors(gram.as_ref(), 0)?.values;
        let singular: Vec<f64> = eigenvalues.iter().map(|value| value.max(0.0).sqrt()).collect();
        let mut best_rank = 1;
        let mut steepest = f64::NEG_INFINITY;
        for rank in 1..=LARGEST.min(singular.len() / 2) {
            let drop = if matches!(self, Self::Gap) {
                singular[rank - 1] - singular[rank]
            } else {
                singular[rank - 1] / singular[rank].max(NEGLIGIBLE * singular[0])
            };
            if drop >= steepest {
                best_rank = rank;
                steepest = drop;
            }
        }
        Ok(best_rank)
    }

    /// The number of factors over the assets, for matrices of `samples` returns each.
    pub fn over_assets(self, matrices: Matrices, samples: usize, progress: &Progress) -> Result<usize> {
        let assets = matrices.assets();
        let rank = match self {
            Self::Given(rank) => rank,
            Self::Gap | Self::Ratio => {
                let mut gram = Matrix::zeros(assets, assets);
                for packed in matrices.packed()? {
                    let matrix = symmetric::unpack(assets, &packed);
                    linalg::add_product(gram.as_mut(), 1.0, matrix.as_ref(), matrix.as_ref());
                }
                self.steepest_drop(&gram)?
            }
            Self::Penalty => penalised_rank(matrices, samples, progress)?,
        };
        // Something must be left for the sparse part.
        Ok(rank.min(assets - 1).max(1))
    }

    /// The number of factors over time.
    pub fn over_days(self, matrices: Matrices) -> Result<usize> {
        if let Self::Given(rank) = self {
            return Ok(rank);
        }
        let counts = packed_counts(matrices.assets());
        let days = matrices.packed()?;
        let unfolding = Matrix::from_fn(counts.len(), days.len(), |entry, day| days[day][entry]);
        self.steepest_drop(&linalg::weighted_moment(unfolding.as_ref(), &counts))
    }
}

/// Equation (5.1): the number of eigenvalues before the first whose size, plus a penalty for its place, is least.
fn penalised_rank(matrices: Matrices, samples: usize, progress: &Progress) -> Result<usize> {
    let largest = LARGEST.min(matrices.assets());
    let assets = matrices.assets() as f64;
    let error_rate = (assets.ln() / (samples as f64).sqrt() + assets.ln() / assets).powf(0.25);
    let mut costs = vec![0.0; largest];
    for day in matrices.spectra(largest, progress)? {
        let penalty = PENALTY_SCALE * day.values[largest - 1] * error_rate;
        for (place, cost) in costs.iter_mut().enumerate() {
            *cost += day.values[place] / assets + (place + 1) as f64 * penalty;
        }
    }
    Ok(stats::ascending(&costs)[0])
}
