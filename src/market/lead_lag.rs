//! Finds assets that follow others a period late, as when their exchanges close at different hours.
//!
//! Each asset is compared with the average of all and with a few assets from across the list, so the cost is
//! linear in the number of assets.

use std::array::from_fn;

use super::panel::Panel;
use crate::numeric::lanes::vectorized;
use crate::numeric::{Matrix, linalg};

/// Only the latest periods are looked at, and a pair needs at least so many.
const MOST_PERIODS: usize = 1000;
const FEWEST_PERIODS: usize = 60;
/// The number of assets with which every asset is compared.
const REFERENCES: usize = 12;
/// Each is taken a period earlier, as it is, and a period later.
const SHIFTS: usize = 3;
/// So many periods are scaled at a time, which stay in the cache where a copy of all would not.
const PERIODS_AT_ONCE: usize = 32;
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

/// A value less its `centre`, within [`CLIP`] times the usual `size` of that.
#[inline(always)]
fn clipped(value: f64, centre: f64, size: f64) -> f64 {
    let bound = CLIP * size;
    let centred = value - centre;
    let below_top = if centred < bound { centred } else { bound };
    if below_top > -bound { below_top } else { -bound }
}

/// How each column of returns is clipped, centred and scaled to length one.
struct Scaling {
    observations: Vec<f64>,
    centres: Vec<f64>,
    sizes: Vec<f64>,
    clipped_centres: Vec<f64>,
    scales: Vec<f64>,
}

impl Scaling {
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
        let centres = means(column_sums(rows, width, |_, value| value));
        let own_centres = &centres[..width];
        let sizes = means(column_sums(rows, width, |column, value| (value - own_centres[column]).abs()));
        let own_sizes = &sizes[..width];
        let clip = |column: usize, value: f64| clipped(value, own_centres[column], own_sizes[column]);
        let clipped_centres = means(column_sums(rows, width, clip));
        let offsets = &clipped_centres[..width];
        let squares =
            column_sums(rows, width, |column, value| (clip(column, value) - offsets[column]).powi(2));
        let scales = squares.iter().map(|&sum| if sum > 0.0 { sum.sqrt().recip() } else { 0.0 }).collect();
        Self { observations, centres, sizes, clipped_centres, scales }
    }

    /// Some periods in these units, with zero for a gap.
    fn apply(&self, rows: &[f64]) -> Panel {
        let width = self.scales.len();
        let [centres, sizes, offsets] =
            [&self.centres, &self.sizes, &self.clipped_centres].map(|all| &all[..width]);
        let mut values = rows.to_vec();
        vectorized(
            #[inline(always)]
            || {
                for row in values.chunks_exact_mut(width) {
                    for (k, (value, scale)) in row.iter_mut().zip(&self.scales).enumerate() {
                        let scaled = scale * (clipped(*value, centres[k], sizes[k]) - offsets[k]);
                        *value = if value.is_nan() { 0.0 } else { scaled };
                    }
                }
            },
        );
        Panel::new(width, values)
    }

    /// All the periods in these units, a few at a time.
    fn blocks(&self, rows: &[f64]) -> impl Iterator<Item = Panel> {
        rows.chunks(PERIODS_AT_ONCE * self.scales.len()).map(|block| self.apply(block))
    }
}

/// The series that every asset is compared with: some of the `usable` assets, and last the average of those.
struct References {
    assets: Vec<Option<usize>>,
    /// Each one's values, scaled.
    series: Vec<Vec<f64>>,
}

impl References {
    fn new(rows: &[f64], scaling: &Scaling, usable: &[usize]) -> Self {
        let mut is_usable = vec![0.0; scaling.scales.len()];
        for &asset in usable {
            is_usable[asset] = 1.0;
        }
        let picked = usable.iter().copied().step_by(usable.len().div_ceil(REFERENCES).max(1));
        let mut series = vec![Vec::new(); picked.len()];
        let mut totals = Vec::new();
        for block in scaling.blocks(rows) {
            for (series, asset) in series.iter_mut().zip(picked.clone()) {
                series.extend(block.column(asset));
            }
            totals.extend((0..block.height()).map(|period| linalg::dot(block.row(period), &is_usable)));
        }
        series.push(Scaling::new(&totals, 1).apply(&totals).column(0).collect());
        Self { assets: picked.map(Some).chain([None]).collect(), series }
    }

    /// Each asset's correlations, in a row. Each reference has three columns there: with its period before, the same
    /// period, and its period after.
    fn correlations(&self, rows: &[f64], scaling: &Scaling) -> Matrix {
        let shifted = |period: usize, column: usize| {
            let other_period = (period + column % SHIFTS).checked_sub(1);
            other_period.and_then(|period| self.series[column / SHIFTS].get(period).copied()).unwrap_or(0.0)
        };
        let mut sums = Matrix::zeros(scaling.scales.len(), SHIFTS * self.series.len());
        for (place, block) in scaling.blocks(rows).enumerate() {
            let periods = block.height();
            let others = Matrix::from_fn(periods, sums.ncols(), |t, column| {
                shifted(place * PERIODS_AT_ONCE + t, column)
            });
            linalg::add_product(sums.as_mut(), 1.0, block.view(0..periods).transpose(), others.as_ref());
        }
        sums
    }
}

/// The pairs whose lagged correlation is far above the one within a period, the strongest first.
pub fn lags(returns: &Panel) -> Vec<Lag> {
    let periods = returns.height().min(MOST_PERIODS);
    if periods < FEWEST_PERIODS || returns.width() < 2 {
        return Vec::new();
    }
    let rows = returns.rows(returns.height() - periods..returns.height());
    let scaling = Scaling::new(rows, returns.width());
    let observations =
        |asset: Option<usize>| asset.map_or(periods as f64, |asset| scaling.observations[asset]);
    let usable: Vec<usize> =
        (0..returns.width()).filter(|&asset| scaling.observations[asset] >= FEWEST_PERIODS as f64).collect();
    let references = References::new(rows, &scaling, &usable);
    let correlations = references.correlations(rows, &scaling);

    // The largest of n standard normal draws is about √(2 ln n).
    let comparisons = 2 * usable.len() * references.assets.len();
    let critical = (2.0 * (comparisons as f64).ln()).sqrt() + MARGIN;
    let mut lags = Vec::new();
    for asset in usable {
        for (k, &other) in references.assets.iter().enumerate() {
            let by_chance = critical / observations(Some(asset)).min(observations(other)).sqrt();
            let [following, simultaneous, leading]: [f64; SHIFTS] =
                from_fn(|shift| correlations[(asset, SHIFTS * k + shift)]);
            let least = LEAST_CORRELATION.max(by_chance).max(LEAST_MULTIPLE * simultaneous.abs());
            let both = [
                Lag { follower: Some(asset), leader: other, lagged: following, simultaneous },
                Lag { follower: other, leader: Some(asset), lagged: leading, simultaneous },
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
