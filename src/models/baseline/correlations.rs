//! The correlations of shocks, as a mix of their exponentially weighted second moments at several half-lives.

use super::smoother::{self, Smoother};
use crate::error::Result;
use crate::numeric::{MatRef, Matrix, linalg, shrink, stats, symmetric};

/// What is kept of the past.
enum Memory {
    /// Every shock, period after period. One product then serves all the half-lives.
    Shocks(Vec<f64>),
    /// One for each half-life. With more periods than assets, these take in a new period for less.
    Moments(Vec<Smoother>),
}

/// The moving correlations. Where a method takes `weights`, there is one for each half-life, and they sum to one.
pub struct Correlations {
    half_lives: Vec<f64>,
    assets: usize,
    periods: usize,
    memory: Memory,
}

impl Correlations {
    /// Of these `shocks`, period after period.
    pub fn new(half_lives: &[f64], assets: usize, shocks: Vec<f64>) -> Self {
        let periods = shocks.len() / assets;
        Self { half_lives: half_lives.to_vec(), assets, periods, memory: Memory::Shocks(shocks) }
    }

    /// Takes in one more period.
    pub fn add(&mut self, shocks: &[f64]) {
        if let Memory::Shocks(all) = &self.memory
            && self.periods >= self.assets
        {
            let rows = MatRef::from_row_major_slice(all, self.periods, self.assets).to_owned();
            let smoothed =
                self.half_lives.iter().map(|&half_life| Smoother::of_rows(rows.as_ref(), half_life));
            self.memory = Memory::Moments(smoothed.collect());
        }
        match &mut self.memory {
            Memory::Shocks(all) => all.extend_from_slice(shocks),
            Memory::Moments(smoothers) => {
                for smoother in smoothers {
                    smoother.add_outer(shocks);
                }
            }
        }
        self.periods += 1;
    }

    /// The number of equally weighted periods that the mix is worth.
    pub fn effective_periods(&self, weights: &[f64]) -> f64 {
        smoother::effective_count(&self.half_lives, weights, self.periods)
    }

    /// The matrix X, a column for each period, for which XX′ is the mix of the second moments.
    fn weighted_shocks(&self, shocks: &[f64], weights: &[f64]) -> Matrix {
        let mut shares = vec![0.0; self.periods];
        for (&half_life, weight) in self.half_lives.iter().zip(weights) {
            let decay = stats::decay(half_life);
            let mut added = weight / smoother::sum_of_powers(decay, self.periods);
            for share in shares.iter_mut().rev() {
                *share += added;
                added *= decay;
            }
        }
        let roots: Vec<f64> = shares.into_iter().map(f64::sqrt).collect();
        Matrix::from_fn(self.assets, self.periods, |asset, period| {
            roots[period] * shocks[period * self.assets + asset]
        })
    }

    /// The correlation matrix as it is.
    pub fn plain(&self, weights: &[f64]) -> Matrix {
        symmetric::correlation(&match &self.memory {
            Memory::Shocks(shocks) => linalg::gram(self.weighted_shocks(shocks, weights).transpose()),
            Memory::Moments(smoothers) => Smoother::weighted_mean_of(smoothers, weights),
        })
    }

    /// The same, shrunk nonlinearly at the number of periods that it is worth. Its diagonal is only near one.
    pub fn shrunk(&self, weights: &[f64]) -> Result<Matrix> {
        let count = self.effective_periods(weights);
        match &self.memory {
            Memory::Shocks(shocks) if self.periods < self.assets => {
                let factor = with_unit_rows(self.weighted_shocks(shocks, weights));
                shrink::nonlinear_of_factor(factor.as_ref(), count)
            }
            Memory::Shocks(_) | Memory::Moments(_) => shrink::nonlinear(&self.plain(weights), count),
        }
    }
}

/// Each row at a length of one. A row of zeros stays so.
fn with_unit_rows(mut matrix: Matrix) -> Matrix {
    let mut squares = vec![0.0; matrix.nrows()];
    for j in 0..matrix.ncols() {
        for (sum, entry) in squares.iter_mut().zip(matrix.col_as_slice(j)) {
            *sum += entry * entry;
        }
    }
    let scales: Vec<f64> =
        squares.iter().map(|&sum| if sum > 0.0 { sum.sqrt().recip() } else { 0.0 }).collect();
    for j in 0..matrix.ncols() {
        for (entry, scale) in matrix.col_as_slice_mut(j).iter_mut().zip(&scales) {
            *entry *= scale;
        }
    }
    matrix
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::numeric::random::Random;

    const HALF_LIVES: [f64; 2] = [9.0, 60.0];
    const WEIGHTS: [f64; 2] = [0.3, 0.7];

    #[test]
    fn every_form_of_memory_agrees_with_moments_taken_period_by_period() {
        const ASSETS: usize = 40;
        let shocks = Random::new(1).normals(70 * ASSETS);
        for (fitted, added) in [(25, 0), (25, 10), (25, 30), (60, 0), (60, 10)] {
            let mut correlations = Correlations::new(&HALF_LIVES, ASSETS, shocks[..fitted * ASSETS].to_vec());
            let mut twins = HALF_LIVES.map(|half_life| Smoother::new(ASSETS, half_life));
            for (period, row) in shocks.chunks(ASSETS).take(fitted + added).enumerate() {
                if period >= fitted {
                    correlations.add(row);
                }
                for twin in &mut twins {
                    twin.add_outer(row);
                }
            }
            let plain = symmetric::correlation(&Smoother::weighted_mean_of(&twins, &WEIGHTS));
            let shrunk = shrink::nonlinear(&plain, correlations.effective_periods(&WEIGHTS)).unwrap();
            assert!(linalg::distance(&correlations.plain(&WEIGHTS), &plain) < 1e-12, "{fitted} + {added}");
            assert!(
                linalg::distance(&correlations.shrunk(&WEIGHTS).unwrap(), &shrunk) < 1e-9,
                "{fitted} + {added}"
            );
        }
    }
}
