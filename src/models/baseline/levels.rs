//! Exponentially weighted means of vectors, whose weights sum to one however short the history.

use crate::numeric::stats;

/// An average starts from the mean of this many first periods.
pub const START_PERIODS: usize = 20;
/// An average's starting value counts as this many periods.
const START_WEIGHT: f64 = 5.0;

/// An exponentially weighted mean of vectors.
pub struct MovingAverage {
    decay: f64,
    pub total_weight: f64,
    pub means: Vec<f64>,
}

/// Moving averages of the same vectors at several half-lives.
pub struct Levels {
    /// One for each half-life.
    pub averages: Vec<MovingAverage>,
}

impl Levels {
    /// Averages that all stand at `start`.
    pub fn new(half_lives: &[f64], start: &[f64]) -> Self {
        let decays = half_lives.iter().map(|&half_life| stats::decay(half_life));
        let averages =
            decays.map(|decay| MovingAverage { decay, total_weight: START_WEIGHT, means: start.to_vec() });
        Self { averages: averages.collect() }
    }

    /// Takes in the next vector.
    pub fn add(&mut self, values: impl Iterator<Item = f64> + Clone) {
        for average in &mut self.averages {
            average.total_weight = average.decay * average.total_weight + 1.0;
            let share = average.total_weight.recip();
            for (mean, value) in average.means.iter_mut().zip(values.clone()) {
                *mean += share * (value - *mean);
            }
        }
    }

    /// The mean over the half-lives.
    pub fn means(&self) -> Vec<f64> {
        let count = self.averages.len() as f64;
        let mut totals = vec![0.0; self.averages[0].means.len()];
        for average in &self.averages {
            for (total, mean) in totals.iter_mut().zip(&average.means) {
                *total += mean / count;
            }
        }
        totals
    }
}
