//! From indices to features and back: the lag profiles as filters over time.
//!
//! A profile is a cycle factor's column times a day factor's, so the two are applied one after the other.
//! That takes cycles + days products a period, where the whole profile would take cycles × days.

use std::array::from_fn;

use super::factors::Tucker;
use crate::numeric::Matrix;
use crate::numeric::lanes::{LANES, Lanes, one_at_a_time, vectorized};

/// With several running sums, an addition need not wait for the one before it.
const SUMS: usize = 4;
const BLOCK: usize = SUMS * LANES;

/// Adds Σₖ `weights[k]` · `values[t + k·stride]` to each `sums[t]`.
fn add_filtered(sums: &mut [f64], values: &[f64], weights: &[f64], stride: usize) {
    let (blocks, rest) = sums.as_chunks_mut::<BLOCK>();
    let rest_values = &values[blocks.len() * BLOCK..];
    vectorized(
        #[inline(always)]
        || {
            for (number, block) in blocks.iter_mut().enumerate() {
                let block = block.as_chunks_mut::<LANES>().0;
                let mut running: [Lanes; SUMS] = from_fn(|part| Lanes(block[part]));
                for (k, &weight) in weights.iter().enumerate() {
                    one_at_a_time();
                    let terms = values[number * BLOCK + k * stride..][..BLOCK].as_chunks().0;
                    running =
                        from_fn(|part| Lanes::splat(weight).times_plus(Lanes(terms[part]), running[part]));
                }
                for (part, sum) in block.iter_mut().zip(running) {
                    *part = sum.0;
                }
            }
            for (k, weight) in weights.iter().enumerate() {
                for (sum, value) in rest.iter_mut().zip(&rest_values[k * stride..]) {
                    *sum = weight.mul_add(*value, *sum);
                }
            }
        },
    );
}

/// The transpose of [`add_filtered`] with the weights in reverse.
fn add_spread(sums: &mut [f64], values: &[f64], weights: &[f64], stride: usize) {
    let margin = vec![0.0; (weights.len() - 1) * stride];
    add_filtered(sums, &[&margin, values, &margin].concat(), weights, stride);
}

/// The lag factors of a tensor, with the most recent lag first.
pub struct LagFilter {
    cycles: Matrix,
    days: Matrix,
}

impl LagFilter {
    /// The lag profiles of `tucker`.
    pub fn new(tucker: &Tucker) -> Self {
        let (cycles, days) = tucker.cycles_and_days();
        Self { cycles, days }
    }

    /// The column of the features for an index under a cycle column and a day column.
    fn feature(&self, index: usize, cycle: usize, day: usize) -> usize {
        (index * self.cycles.ncols() + cycle) * self.days.ncols() + day
    }

    fn profiles(&self) -> usize {
        self.cycles.ncols() * self.days.ncols()
    }

    /// How many periods the earlier cycles reach back.
    fn earlier_cycles(&self) -> usize {
        (self.cycles.nrows() - 1) * self.days.nrows()
    }

    /// Each index under each profile, in the order of the core's columns, for the first `periods` windows.
    pub fn features(&self, indices: &Matrix, periods: usize) -> Matrix {
        let oldest_cycle_first = self.cycles.reverse_rows().to_owned();
        let oldest_day_first = self.days.reverse_rows().to_owned();
        let mut features = Matrix::zeros(periods, indices.ncols() * self.profiles());
        for index in 0..indices.ncols() {
            for day in 0..self.days.ncols() {
                let mut by_day = vec![0.0; periods + self.earlier_cycles()];
                add_filtered(&mut by_day, indices.col_as_slice(index), oldest_day_first.col_as_slice(day), 1);
                for cycle in 0..self.cycles.ncols() {
                    let feature = features.col_as_slice_mut(self.feature(index, cycle, day));
                    add_filtered(feature, &by_day, oldest_cycle_first.col_as_slice(cycle), self.days.nrows());
                }
            }
        }
        features
    }

    /// The transpose of [`Self::features`], for indices of this many `rows`.
    pub fn onto_indices(&self, features: &Matrix, rows: usize) -> Matrix {
        let mut indices = Matrix::zeros(rows, features.ncols() / self.profiles());
        for index in 0..indices.ncols() {
            for day in 0..self.days.ncols() {
                let mut by_day = vec![0.0; features.nrows() + self.earlier_cycles()];
                for cycle in 0..self.cycles.ncols() {
                    let feature = features.col_as_slice(self.feature(index, cycle, day));
                    add_spread(&mut by_day, feature, self.cycles.col_as_slice(cycle), self.days.nrows());
                }
                let reached = &mut indices.col_as_slice_mut(index)[..by_day.len() + self.days.nrows() - 1];
                add_spread(reached, &by_day, self.days.col_as_slice(day), 1);
            }
        }
        indices
    }
}

#[cfg(test)]
mod tests {
    use super::super::problem::windows;
    use super::*;
    use crate::numeric::linalg;

    /// Entries without a pattern.
    fn jumbled(rows: usize, columns: usize) -> Matrix {
        Matrix::from_fn(rows, columns, |i, j| ((rows + 7 * i * i + 13 * j) as f64).sin())
    }

    #[test]
    fn the_filters_are_the_whole_profiles_and_their_transpose() {
        for lag_factors in [vec![jumbled(9, 3)], vec![jumbled(3, 2), jumbled(5, 3)]] {
            let tucker = Tucker::with_factors([vec![jumbled(4, 2), jumbled(4, 2)], lag_factors].concat());
            let weights = tucker.lag_weights();
            let (lags, profiles) = weights.shape();
            let filter = LagFilter::new(&tucker);
            for periods in [5, BLOCK, 2 * BLOCK + 11] {
                let indices = jumbled(periods + lags, 2);
                let features = filter.features(&indices, periods);
                for index in 0..2 {
                    let past = windows(indices.col_as_slice(index), periods, lags);
                    let expected = linalg::product(past, weights.reverse_rows());
                    let found = features.subcols(index * profiles, profiles).to_owned();
                    assert!(linalg::distance(&found, &expected) < 1e-12);
                }
                let other = jumbled(periods, 2 * profiles);
                let pulled = filter.onto_indices(&other, indices.nrows());
                assert!((linalg::inner(&features, &other) - linalg::inner(&indices, &pulled)).abs() < 1e-10);
            }
        }
    }
}
