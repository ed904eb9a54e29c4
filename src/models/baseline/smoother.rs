//! An exponentially weighted mean of matrices, whose weights sum to one however short the history.

use std::ops::RangeInclusive;

use crate::error::Result;
use crate::market::Past;
use crate::numeric::{MatRef, Matrix, linalg, stats, symmetric};

/// The half-lives that a user may ask for, in periods.
pub const HALF_LIVES: RangeInclusive<f64> = 0.1..=100_000.0;

/// After this many half-lives a weight is lost in rounding.
const HALF_LIVES_REMEMBERED: f64 = 60.0;

/// The mean of symmetric matrices Gₜ with the weight λᵃᵍᵉ on each, where λ halves the weight every half-life.
#[derive(Clone, Debug)]
pub struct Smoother {
    size: usize,
    /// λ.
    decay: f64,
    /// The weighted sum of the matrices, packed.
    sum: Vec<f64>,
    total_weight: f64,
}

impl Smoother {
    /// One that has seen nothing yet. A half-life of zero keeps the last matrix alone.
    pub fn new(size: usize, half_life: f64) -> Self {
        let sum = vec![0.0; symmetric::packed_length(size)];
        Self { size, decay: stats::decay(half_life), sum, total_weight: 0.0 }
    }

    /// One that has seen every realized matrix of `past`.
    pub fn of_realized(past: Past, half_life: f64) -> Result<Self> {
        let mut smoother = Self::new(past.assets().len(), half_life);
        for packed in past.covariances()? {
            smoother.add(packed.iter().copied());
        }
        Ok(smoother)
    }

    /// One that has seen each row's outer product. It takes them in by one matrix product, which is quicker.
    pub fn of_rows(rows: MatRef<f64>, half_life: f64) -> Self {
        let decay = stats::decay(half_life);
        let count = rows.nrows().min((HALF_LIVES_REMEMBERED * half_life) as usize + 1);
        let recent = rows.subrows(rows.nrows() - count, count);
        let weights: Vec<f64> = (0..count).rev().map(|age| decay.powi(age as i32)).collect();
        let sum = symmetric::pack(&linalg::weighted_moment(recent, &weights));
        Self { size: rows.ncols(), decay, sum, total_weight: weights.iter().sum() }
    }

    /// Takes in a packed matrix.
    pub fn add(&mut self, packed: impl Iterator<Item = f64>) {
        for (sum, entry) in self.sum.iter_mut().zip(packed) {
            *sum = self.decay * *sum + entry;
        }
        self.total_weight = self.decay * self.total_weight + 1.0;
    }

    /// Takes in a vector's outer product.
    pub fn add_outer(&mut self, vector: &[f64]) {
        let decay = self.decay;
        let mut rest = &mut self.sum[..];
        for (j, &factor) in vector.iter().enumerate() {
            let (column, later_columns) = rest.split_at_mut(vector.len() - j);
            for (sum, value) in column.iter_mut().zip(&vector[j..]) {
                *sum = decay * *sum + value * factor;
            }
            rest = later_columns;
        }
        self.total_weight = decay * self.total_weight + 1.0;
    }

    /// Takes in the last realized matrix of `past`.
    pub fn observe_realized(&mut self, past: Past) -> Result<()> {
        for packed in past.latest(1).covariances()? {
            self.add(packed.iter().copied());
        }
        Ok(())
    }

    /// The weighted mean of what it has seen.
    pub fn mean(&self) -> Matrix {
        Self::weighted_mean_of(std::slice::from_ref(self), &[1.0])
    }

    /// The mean of several smoothers' means, with `weights` that sum to one.
    pub fn weighted_mean_of(smoothers: &[Self], weights: &[f64]) -> Matrix {
        let mut packed = vec![0.0; smoothers[0].sum.len()];
        for (smoother, weight) in smoothers.iter().zip(weights) {
            let share = weight / smoother.total_weight;
            for (mean, sum) in packed.iter_mut().zip(&smoother.sum) {
                *mean += share * sum;
            }
        }
        symmetric::unpack(smoothers[0].size, &packed)
    }
}

/// 1 + λ + … for so many terms.
pub fn sum_of_powers(decay: f64, count: usize) -> f64 {
    (1.0 - decay.powi(count as i32)) / (1.0 - decay)
}

/// The number of equally weighted observations that a mix of averages is worth after `count` of them: one over
/// the sum of its squared weights. The half-lives' `weights` sum to one.
pub fn effective_count(half_lives: &[f64], weights: &[f64], count: usize) -> f64 {
    let decays: Vec<f64> = half_lives.iter().map(|&half_life| stats::decay(half_life)).collect();
    let latest: Vec<f64> =
        decays.iter().zip(weights).map(|(&decay, weight)| weight / sum_of_powers(decay, count)).collect();
    let mut squared_weights = 0.0;
    for (first_decay, first) in decays.iter().zip(&latest) {
        for (second_decay, second) in decays.iter().zip(&latest) {
            squared_weights += first * second * sum_of_powers(first_decay * second_decay, count);
        }
    }
    squared_weights.recip()
}
