//! Corsi's cascade: means over the last day, week and month, or any other spans.

use crate::error::Result;
use crate::models::options::Options;
use crate::numeric::{MatRef, Matrix};

/// No model looks further back than this many periods.
pub const LONGEST_LAG: usize = 1000;

/// The spans over which the past is averaged.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Cascade {
    /// In periods, rising.
    pub spans: Vec<usize>,
}

impl Cascade {
    /// From rising spans.
    pub fn new(spans: &[usize]) -> Self {
        Self { spans: spans.to_vec() }
    }

    /// Those of a day, a week and a month of trading days that fit within `lags`.
    pub fn corsi_within(lags: usize) -> Self {
        Self { spans: [1, 5, 22].into_iter().filter(|&span| span <= lags).collect() }
    }

    /// Reads the option `lags`.
    pub fn from_options(options: &Options) -> Result<Self> {
        let spans = options.numbers("lags", 1..=LONGEST_LAG)?;
        if !spans.is_sorted_by(|shorter, longer| shorter < longer) {
            return Err(options.reject("lags", "rising, such as 1x5x22"));
        }
        Ok(Self { spans })
    }

    /// The number of spans.
    pub fn len(&self) -> usize {
        self.spans.len()
    }

    /// How far back the cascade looks.
    pub fn longest(&self) -> usize {
        self.spans[self.len() - 1]
    }

    /// For each row from `first` on, the means of the rows before it. Each asset's spans stand side by side.
    pub fn regressors(&self, values: MatRef<f64>, first: usize) -> Matrix {
        let mut means = Matrix::zeros(values.nrows() - first, values.ncols() * self.len());
        for (asset, series) in values.col_iter().enumerate() {
            let sums = running_sums(series.iter().copied());
            for (place, &span) in self.spans.iter().enumerate() {
                let column = means.col_as_slice_mut(asset * self.len() + place);
                for (mean, t) in column.iter_mut().zip(first..) {
                    *mean = (sums[t] - sums[t - span]) / span as f64;
                }
            }
        }
        means
    }

    /// The regressors of the row after `recent`, in the order of [`Self::regressors`].
    pub fn latest(&self, recent: MatRef<f64>) -> Vec<f64> {
        let mut means = Vec::with_capacity(recent.ncols() * self.len());
        for series in recent.col_iter() {
            for &span in &self.spans {
                means.push(series.iter().rev().take(span).sum::<f64>() / span as f64);
            }
        }
        means
    }

    /// The weight of each lag (rows, the most recent first) in the mean over each span (columns).
    pub fn weights(&self) -> Matrix {
        Matrix::from_fn(self.longest(), self.len(), |lag, place| {
            let span = self.spans[place];
            if lag < span { (span as f64).recip() } else { 0.0 }
        })
    }
}

/// Entry t is the sum of the first t values.
fn running_sums(values: impl Iterator<Item = f64>) -> Vec<f64> {
    let mut sums = vec![0.0];
    let mut sum = 0.0;
    for value in values {
        sum += value;
        sums.push(sum);
    }
    sums
}
