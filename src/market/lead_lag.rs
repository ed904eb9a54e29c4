//! Finds assets that follow others a period late, as when their exchanges close at different hours.
//!
//! Each asset is compared with the average of all and with a few assets from across the list, so the cost is
//! linear in the number of assets.

use super::panel::Panel;
use crate::numeric::lanes::vectorized;
use crate::numeric::{MatRef, Matrix, linalg};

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

/// For each column, the sum of `term(column, value)` over its values, passing over NaN.
#[inline(always)]
fn column_sums(rows: &[f64], width: usize, term: impl Fn(usize, f64) -> f64) -> Vec<f64> {
    let mut sums = vec![0.0; width];
    for row in rows.chunks_exact(width) {
        for (column, (sum, &value)) in sums.iter_mut().zip(row).enumerate() {
            let term = term(column, value);
            *sum += if value.is_nan() { 0.0 } else { term };
        }
    }
    sums
}

/// Returns that are centred, clipped and scaled to length one, with zero for a gap.
struct Series {
    /// Period after period.
    values: Vec<f64>,
    /// By series.
    observations: Vec<f64>,
}

impl Series {
    fn new(rows: &[f64], width: usize) -> Self {
        vectorized(
            #[inline(always)]
            || Self::in_vectors(rows, width),
        )
    }

    /// Inlined, so that its loops are compiled for the widest vectors.
    #[inline(always)]
    fn in_vectors(rows: &[f64], width: usize) -> Self {
        let observations = column_sums(rows, width, |_, _| 1.0);
        let means =
            |sums: Vec<f64>| Vec::from_iter(sums.iter().zip(&observations).map(|(sum, count)| sum / count));
        let centres = &means(column_sums(rows, width, |_, value| value))[..width];
        let sizes =
            &means(column_sums(rows, width, |column, value| (value - centres[column]).abs()))[..width];
        let clipped = |column: usize, value: f64| {
            let bound = CLIP * sizes[column];
            let centred = value - centres[column];
            let below_top = if centred < bound { centred } else { bound };
            if below_top > -bound { below_top } else { -bound }
        };
        let clipped_centres = &means(column_sums(rows, width, clipped))[..width];
        let centred = |column: usize, value: f64| clipped(column, value) - clipped_centres[column];
        let squares = column_sums(rows, width, |column, value| centred(column, value).powi(2));
        let scales: Vec<f64> =
            squares.iter().map(|&sum| if sum > 0.0 { sum.sqrt().recip() } else { 0.0 }).collect();

        let mut values = rows.to_vec();
        for row in values.chunks_exact_mut(width) {
            for (column, (value, scale)) in row.iter_mut().zip(&scales).enumerate() {
                let scaled = scale * centred(column, *value);
                *value = if value.is_nan() { 0.0 } else { scaled };
            }
        }
        Self { values, observations }
    }

    fn matrix(&self) -> MatRef<'_, f64> {
        let width = self.observations.len();
        MatRef::from_row_major_slice(&self.values, self.values.len() / width, width)
    }
}

/// The series that every asset is compared with: some of the `usable` assets, and last the average of those.
struct References {
    assets: Vec<Option<usize>>,
    /// A column each.
    values: Matrix,
}

impl References {
    fn new(all: MatRef<f64>, usable: &[usize]) -> Self {
        let mut is_usable = vec![0.0; all.ncols()];
        for &asset in usable {
            is_usable[asset] = 1.0;
        }
        let average = Series::new(&linalg::apply(all, &is_usable), 1).values;
        let picked = usable.iter().step_by(usable.len().div_ceil(REFERENCES).max(1));
        let assets: Vec<Option<usize>> = picked.copied().map(Some).chain([None]).collect();
        let value = |period: usize, k: usize| assets[k].map_or(average[period], |asset| all[(period, asset)]);
        Self { values: Matrix::from_fn(all.nrows(), assets.len(), value), assets }
    }
}

/// The pairs whose lagged correlation is far above the one within a period, the strongest first.
pub fn lags(returns: &Panel) -> Vec<Lag> {
    let periods = returns.height().min(MOST_PERIODS);
    if periods < FEWEST_PERIODS || returns.width() < 2 {
        return Vec::new();
    }
    let series = Series::new(returns.rows(returns.height() - periods..returns.height()), returns.width());
    let observations =
        |asset: Option<usize>| asset.map_or(periods as f64, |asset| series.observations[asset]);
    let usable: Vec<usize> =
        (0..returns.width()).filter(|&asset| series.observations[asset] >= FEWEST_PERIODS as f64).collect();
    let all = series.matrix();
    let references = References::new(all, &usable);
    let others = references.values.as_ref();
    let simultaneous = linalg::cross(all, others);
    let following = linalg::cross(all.subrows(1, periods - 1), others.subrows(0, periods - 1));
    let leading = linalg::cross(all.subrows(0, periods - 1), others.subrows(1, periods - 1));

    // The largest of n standard normal draws is about √(2 ln n).
    let comparisons = 2 * usable.len() * references.assets.len();
    let critical = (2.0 * (comparisons as f64).ln()).sqrt() + MARGIN;
    let mut lags = Vec::new();
    for asset in usable {
        for (k, &other) in references.assets.iter().enumerate() {
            let by_chance = critical / observations(Some(asset)).min(observations(other)).sqrt();
            let simultaneous = simultaneous[(asset, k)];
            let least = LEAST_CORRELATION.max(by_chance).max(LEAST_MULTIPLE * simultaneous.abs());
            let both = [
                Lag { follower: Some(asset), leader: other, lagged: following[(asset, k)], simultaneous },
                Lag { follower: other, leader: Some(asset), lagged: leading[(asset, k)], simultaneous },
            ];
            lags.extend(both.into_iter().filter(|lag| lag.lagged.abs() > least));
        }
    }
    lags.sort_by(|a, b| b.lagged.abs().total_cmp(&a.lagged.abs()));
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
