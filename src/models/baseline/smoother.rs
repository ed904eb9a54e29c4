//! An exponentially weighted mean of matrices, whose weights sum to one however short the history.

use crate::error::Result;
use crate::market::Past;
use crate::numeric::{MatRef, Matrix, linalg, stats, symmetric};

#[derive(Clone, Debug)]
pub struct Smoother {
    size: usize,
    keep: f64,
    /// Packed.
    sum: Vec<f64>,
    weight: f64,
}

impl Smoother {
    /// A half-life of zero keeps the last matrix alone.
    pub fn new(size: usize, half_life: f64) -> Self {
        Self {
            size,
            keep: stats::decay(half_life),
            sum: vec![0.0; symmetric::packed_length(size)],
            weight: 0.0,
        }
    }

    pub fn of_realized(past: Past, half_life: f64) -> Result<Self> {
        let mut smoother = Self::new(past.assets().len(), half_life);
        past.covariances()?.for_each(|packed| smoother.add(packed.iter().copied()));
        Ok(smoother)
    }

    /// Of the rows' outer products.
    pub fn of_rows(rows: MatRef<f64>, half_life: f64) -> Self {
        let empty = Self::new(rows.ncols(), half_life);
        let count = rows.nrows().min((60.0 * half_life) as usize + 1);
        let weights: Vec<f64> = (0..count).rev().map(|age| empty.keep.powi(age as i32)).collect();
        Self {
            sum: symmetric::pack(&linalg::weighted_moment(
                rows.subrows(rows.nrows() - count, count),
                &weights,
            )),
            weight: weights.iter().sum(),
            ..empty
        }
    }

    pub fn add(&mut self, packed: impl Iterator<Item = f64>) {
        self.sum.iter_mut().zip(packed).for_each(|(sum, entry)| *sum = self.keep * *sum + entry);
        self.weight = self.keep * self.weight + 1.0;
    }

    pub fn add_outer(&mut self, vector: &[f64]) {
        let mut rest = &mut self.sum[..];
        for (j, &factor) in vector.iter().enumerate() {
            let column;
            (column, rest) = rest.split_at_mut(vector.len() - j);
            column
                .iter_mut()
                .zip(&vector[j..])
                .for_each(|(sum, value)| *sum = self.keep * *sum + value * factor);
        }
        self.weight = self.keep * self.weight + 1.0;
    }

    pub fn observe_realized(&mut self, past: Past) -> Result<()> {
        past.latest(1).covariances()?.for_each(|packed| self.add(packed.iter().copied()));
        Ok(())
    }

    pub fn mean(&self) -> Matrix {
        Self::mean_of(std::slice::from_ref(self))
    }

    /// The equal-weighted mean of several smoothers' means.
    pub fn mean_of(smoothers: &[Self]) -> Matrix {
        let mut mean = vec![0.0; smoothers[0].sum.len()];
        for smoother in smoothers {
            let share = (smoother.weight * smoothers.len() as f64).recip();
            mean.iter_mut().zip(&smoother.sum).for_each(|(mean, sum)| *mean += share * sum);
        }
        symmetric::unpack(smoothers[0].size, &mean)
    }

    /// The number of equally weighted observations that `mean_of` is worth, after `count` of them.
    pub fn effective_count(smoothers: &[Self], count: usize) -> f64 {
        let overlap = |a: &Self, b: &Self| {
            (1.0 - (a.keep * b.keep).powi(count as i32)) / (1.0 - a.keep * b.keep) / (a.weight * b.weight)
        };
        stats::mean(smoothers.iter().flat_map(|a| smoothers.iter().map(move |b| overlap(a, b)))).recip()
    }
}
