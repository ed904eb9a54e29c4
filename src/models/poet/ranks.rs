//! The paper's rules for the number of factors: §2.3 and equation (5.1).

use super::spectra;
use crate::error::Result;
use crate::market::Past;
use crate::models::options::Options;
use crate::numeric::linalg::{self, Eigen};
use crate::numeric::{Matrix, Progress, stats, symmetric};

const LARGEST: usize = 20;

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
    pub fn read(options: &Options, key: &str) -> Result<Self> {
        let rules = [("gap", Self::Gap), ("ratio", Self::Ratio), ("penalty", Self::Penalty)];
        let rules = if key == "rank" { &rules[..] } else { &rules[..2] };
        let names = rules.iter().map(|(name, _)| *name).collect::<Vec<_>>().join(", ");
        let rule = options.choice(key, rules).or_else(|_| options.number(key, 1..=LARGEST).map(Self::Given));
        rule.map_err(|_| options.reject(key, format!("a number from 1 to {LARGEST}, or one of {names}")))
    }

    /// The rank by the singular values of an unfolding, from its Gram matrix.
    fn of_gram(self, gram: &Matrix) -> Result<usize> {
        let singular: Vec<f64> =
            Eigen::new(gram.as_ref())?.values.iter().map(|value| value.max(0.0).sqrt()).collect();
        let drop = |k: usize| {
            if matches!(self, Self::Gap) {
                singular[k - 1] - singular[k]
            } else {
                singular[k - 1] / singular[k].max(1e-7 * singular[0])
            }
        };
        Ok((1..=LARGEST.min(singular.len() / 2)).max_by(|&a, &b| drop(a).total_cmp(&drop(b))).unwrap_or(1))
    }

    pub fn over_assets(self, past: Past, samples: usize, progress: &Progress) -> Result<usize> {
        let assets = past.assets().len();
        let rank = match self {
            Self::Given(rank) => rank,
            Self::Gap | Self::Ratio => {
                let mut gram = Matrix::zeros(assets, assets);
                for day in past.covariances()?.map(|packed| symmetric::unpack(assets, packed)) {
                    linalg::add_product(gram.as_mut(), 1.0, day.as_ref(), day.as_ref());
                }
                self.of_gram(&gram)?
            }
            Self::Penalty => {
                let (largest, size) = (LARGEST.min(assets), assets as f64);
                let days = spectra::decompose(past, largest, progress)?;
                let rate = (size.ln() / (samples as f64).sqrt() + size.ln() / size).powf(0.25);
                let cost = |j: usize| {
                    days.iter()
                        .map(|day| {
                            day.values[j] / size + (j + 1) as f64 * 0.15 * day.values[largest - 1] * rate
                        })
                        .sum()
                };
                stats::ascending(&(0..largest).map(cost).collect::<Vec<f64>>())[0]
            }
        };
        // Something must be left for the sparse part.
        Ok(rank.min(assets - 1).max(1))
    }

    pub fn over_days(self, past: Past) -> Result<usize> {
        if let Self::Given(rank) = self {
            return Ok(rank);
        }
        let weights: Vec<f64> =
            symmetric::pairs(past.assets().len()).map(|(i, j)| if i == j { 1.0 } else { 2.0 }).collect();
        let days: Vec<&[f64]> = past.covariances()?.collect();
        self.of_gram(&linalg::weighted_moment(
            Matrix::from_fn(weights.len(), days.len(), |k, day| days[day][k]).as_ref(),
            &weights,
        ))
    }
}
