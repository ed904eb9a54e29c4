//! Corsi's cascade: means over the last day, week and month, or any other spans.

use super::LONGEST_LAG;
use crate::error::Result;
use crate::models::options::Options;
use crate::numeric::{MatRef, Matrix};

/// Spans in periods, rising.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Cascade(pub Vec<usize>);

impl Cascade {
    pub fn usual() -> Self {
        Self(vec![1, 5, 22])
    }

    pub fn from_options(options: &Options) -> Result<Self> {
        let spans = options.numbers("lags", 1..=LONGEST_LAG)?;
        if spans.is_sorted_by(|a, b| a < b) {
            Ok(Self(spans))
        } else {
            Err(options.reject("lags", "rising, such as 1x5x22"))
        }
    }

    pub fn len(&self) -> usize {
        self.0.len()
    }

    pub fn longest(&self) -> usize {
        self.0[self.0.len() - 1]
    }

    /// For each row from `first` on, the means of the rows before it. Column `asset × spans + span`.
    pub fn regressors(&self, values: MatRef<f64>, first: usize) -> Matrix {
        let mut means = Matrix::zeros(values.nrows() - first, values.ncols() * self.len());
        for (asset, series) in values.col_iter().enumerate() {
            let mut sums = vec![0.0];
            series.iter().for_each(|value| sums.push(sums[sums.len() - 1] + value));
            for (k, &span) in self.0.iter().enumerate() {
                let entries = means.col_as_slice_mut(asset * self.len() + k).iter_mut().zip(first..);
                entries.for_each(|(entry, t)| *entry = (sums[t] - sums[t - span]) / span as f64);
            }
        }
        means
    }

    /// The regressors of the row after `recent`, in the same order.
    pub fn latest(&self, recent: MatRef<f64>) -> Vec<f64> {
        let mean =
            |asset: usize, span: usize| recent.col(asset).iter().rev().take(span).sum::<f64>() / span as f64;
        (0..recent.ncols()).flat_map(|asset| self.0.iter().map(move |&span| mean(asset, span))).collect()
    }

    /// The weight of each of `lags` lags in each span.
    pub fn weights(&self, lags: usize) -> Matrix {
        Matrix::from_fn(
            lags,
            self.len(),
            |lag, k| if lag < self.0[k] { (self.0[k] as f64).recip() } else { 0.0 },
        )
    }
}
