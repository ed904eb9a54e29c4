//! Finds assets that follow others a period late, as when their exchanges close at different hours.
//!
//! Each asset is compared with the average of all and with a few assets from across the list, so the cost is
//! linear in the number of assets.

use rayon::prelude::*;

use super::panel::Panel;
use crate::numeric::linalg::dot;
use crate::numeric::stats;

/// Only the latest periods are looked at, and a pair needs at least so many.
const MOST_PERIODS: usize = 1000;
const FEWEST_PERIODS: usize = 60;
/// The number of assets with which every asset is compared.
const REFERENCES: usize = 12;
/// Returns are clipped at this multiple of their mean size, so that a few wild days make no correlation.
const CLIP: f64 = 2.5;
/// A lagged correlation counts if it is at least so large, and so many times the one within a period.
const LEAST_CORRELATION: f64 = 0.2;
const LEAST_MULTIPLE: f64 = 1.5;
/// It must also lie so many standard errors beyond the largest that chance would give among all comparisons.
const MARGIN: f64 = 1.5;

/// An asset whose return goes with that of another in the period before.
#[derive(Clone, Copy, Debug)]
pub struct Lag {
    /// The asset that moves later, or `None` for the average of all.
    pub follower: Option<usize>,
    /// The asset that moves first, or `None` for the average of all.
    pub leader: Option<usize>,
    /// The correlation of the follower's return with the leader's of the period before.
    pub lagged: f64,
    /// Their correlation within a period.
    pub simultaneous: f64,
}

/// Returns that are centred, clipped and scaled to length one, with zero for a gap.
struct Series {
    asset: Option<usize>,
    values: Vec<f64>,
    observations: usize,
}

impl Series {
    fn new(asset: Option<usize>, mut values: Vec<f64>) -> Self {
        let observations = known(&values).count();
        let centre = stats::mean(known(&values));
        let bound = CLIP * stats::mean(known(&values).map(|value| (value - centre).abs()));
        for value in values.iter_mut().filter(|value| !value.is_nan()) {
            *value = (*value - centre).max(-bound).min(bound);
        }
        let clipped_centre = stats::mean(known(&values));
        for value in &mut values {
            *value = if value.is_nan() { 0.0 } else { *value - clipped_centre };
        }
        let length = dot(&values, &values).sqrt().max(f64::MIN_POSITIVE);
        for value in &mut values {
            *value /= length;
        }
        Self { asset, values, observations }
    }

    /// How it follows `leader`, if that is beyond what chance gives, which is `critical` standard errors.
    fn lag_behind(&self, leader: &Self, critical: f64) -> Option<Lag> {
        let observations = self.observations.min(leader.observations);
        let lagged = dot(&self.values[1..], &leader.values);
        let least = LEAST_CORRELATION.max(critical / (observations as f64).sqrt());
        if observations < FEWEST_PERIODS || lagged.abs() < least {
            return None;
        }
        let simultaneous = dot(&self.values, &leader.values);
        let lag = Lag { follower: self.asset, leader: leader.asset, lagged, simultaneous };
        (lagged.abs() > LEAST_MULTIPLE * simultaneous.abs()).then_some(lag)
    }
}

fn known(values: &[f64]) -> impl Iterator<Item = f64> {
    values.iter().copied().filter(|value| !value.is_nan())
}

fn average(all: &[Series], periods: usize) -> Series {
    let mut total = vec![0.0; periods];
    for series in all {
        for (total, value) in total.iter_mut().zip(&series.values) {
            *total += value;
        }
    }
    Series::new(None, total)
}

/// The pairs whose lagged correlation is far above the one within a period, the strongest first.
pub fn lags(returns: &Panel) -> Vec<Lag> {
    let periods = returns.height().min(MOST_PERIODS);
    if periods < FEWEST_PERIODS || returns.width() < 2 {
        return Vec::new();
    }
    let first_row = returns.height() - periods;
    let latest = |asset: usize| Series::new(Some(asset), returns.column(asset).skip(first_row).collect());
    let mut all: Vec<Series> = (0..returns.width()).into_par_iter().map(latest).collect();
    all.retain(|series| series.observations >= FEWEST_PERIODS);
    let average = average(&all, periods);
    let mut references: Vec<&Series> = all.iter().step_by(all.len().div_ceil(REFERENCES).max(1)).collect();
    references.push(&average);

    // The largest of n standard normal draws is about √(2 ln n).
    let comparisons = 2 * all.len() * references.len();
    let critical = (2.0 * (comparisons as f64).ln()).sqrt() + MARGIN;
    let mut lags: Vec<Lag> =
        all.par_iter().flat_map_iter(|series| lags_of(series, &references, critical)).collect();
    lags.sort_by(|a, b| b.lagged.abs().total_cmp(&a.lagged.abs()));
    lags
}

fn lags_of(series: &Series, references: &[&Series], critical: f64) -> Vec<Lag> {
    let mut lags = Vec::new();
    for reference in references {
        lags.extend(series.lag_behind(reference, critical));
        lags.extend(reference.lag_behind(series, critical));
    }
    lags
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::numeric::random::Random;

    /// Returns on one factor, which the assets that are `late` take up a day after the others.
    fn returns(assets: usize, is_late: impl Fn(usize) -> bool) -> Panel {
        let mut random = Random::new(3);
        let factor: Vec<f64> = (0..=300).map(|_| random.normal()).collect();
        Panel::from_fn(300, assets, |t, asset| {
            let day = if is_late(asset) { t } else { t + 1 };
            0.01 * (factor[day] + random.normal())
        })
    }

    #[test]
    fn assets_that_close_together_show_no_lag() {
        assert_eq!(lags(&returns(400, |_| false)).len(), 0);
    }

    #[test]
    fn one_late_asset_is_found_among_many() {
        let lags = lags(&returns(400, |asset| asset == 77));
        assert_ne!(lags.len(), 0);
        for lag in lags {
            assert_eq!(lag.follower, Some(77));
        }
    }

    #[test]
    fn two_exchanges_of_equal_size_are_told_apart() {
        let strongest = lags(&returns(100, |asset| asset >= 50))[0];
        assert!(strongest.follower.is_none_or(|asset| asset >= 50), "{strongest:?}");
        assert!(strongest.leader.is_none_or(|asset| asset < 50), "{strongest:?}");
    }
}
