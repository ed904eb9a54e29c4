//! Keeps a HAR's predictions near the variances that were seen.
//!
//! A fit can be explosive. On a short, calm window it can also find a large negative weight for the month, and
//! then call the lowest variance on record in the middle of a crash. A sound HAR predicts a weighted mean of the
//! last day, week and month and the long-run level, so nothing far below all four is believed.

use super::series::Series;
use super::transform::Transform;
use crate::numeric::{MatRef, stats};

/// A prediction is held within this factor of the variances that bound it.
pub const REACH: f64 = 2.0;
/// The spans whose means are an asset's recent levels.
const RECENT_SPANS: [usize; 3] = [1, 5, 22];

/// One asset's prediction for one period.
pub struct Prediction {
    /// On the modelled scale, and not centred.
    pub level: f64,
    /// The expected value of the measure.
    pub variance: f64,
    /// Whether the guard changed it.
    pub held: bool,
}

impl Prediction {
    /// The prediction at `level`, as it is, for an error that has the variance `noise`.
    pub fn unguarded(transform: Transform, level: f64, noise: f64) -> Self {
        Self { level, variance: transform.expectation(level, noise), held: false }
    }
}

/// How far one asset's predictions may go.
pub struct Bounds {
    transform: Transform,
    centre: f64,
    /// The mean of the fitted series, on the modelled scale and centred as the series is.
    long_run: f64,
    least_variance: f64,
    greatest_variance: f64,
    /// An explosive fit's errors grow without end, though no error can scatter much more than the series does.
    greatest_noise: f64,
}

impl Bounds {
    /// For an asset of the fitted `series`, from its one-step `noise` and every variance `measured` so far.
    pub fn new(series: &Series, asset: usize, noise: f64, measured: MatRef<f64>) -> Self {
        let fitted = series.values.col_as_slice(asset);
        let record = measured.col(asset).iter().copied().filter(|variance| *variance > 0.0);
        let (least, greatest) = stats::extent(record);
        Self {
            transform: series.transform,
            centre: series.centres[asset],
            long_run: stats::mean(fitted.iter().copied()),
            least_variance: least / REACH,
            greatest_variance: greatest * REACH,
            greatest_noise: REACH * stats::variance(fitted).max(noise),
        }
    }

    /// The lowest variance to believe after the asset's `recent` centred values, which have the oldest first.
    fn floor(&self, recent: &[f64]) -> f64 {
        let mut lowest = self.long_run;
        for span in RECENT_SPANS {
            lowest = lowest.min(stats::mean(recent.iter().rev().take(span).copied()));
        }
        (self.transform.invert(lowest + self.centre) / REACH).max(self.least_variance)
    }

    /// The nearest prediction within the bounds, to one at `level` whose error has the variance `noise`.
    pub fn hold(&self, level: f64, noise: f64, recent: &[f64]) -> Prediction {
        let lowest = self.transform.apply(self.floor(recent));
        let held_level = level.max(lowest).min(self.transform.apply(self.greatest_variance));
        let expected = self.transform.expectation(held_level, noise.min(self.greatest_noise));
        Prediction {
            level: held_level,
            variance: expected.min(self.greatest_variance),
            held: held_level != level || noise > self.greatest_noise || expected > self.greatest_variance,
        }
    }
}
