//! The realized measures of every trading day.

use chrono::NaiveDate;
use rayon::prelude::*;

use super::clock::Clock;
use super::sampling::Sampling;
use super::ticks::Ticks;
use super::trading_day::{Samples, TradingDay};
use super::usable_days::usable_days;
use super::variation::Variation;
use crate::error::Result;
use crate::market::Panel;
use crate::note::{Note, warning};
use crate::numeric::lanes::vectorized;
use crate::numeric::{Progress, memory, stats, symmetric};
use crate::setting::Setting;
use crate::text::listed;

/// The copies of the realized covariances that are held at once before a model gets them.
const COPIES_HELD: f64 = 3.0;
/// An asset is thinly traded if, on its median day, a smaller share of the samples have a new price.
const THIN_SHARE: f64 = 0.75;
const SMALL_RETURN: f64 = 0.04;

/// What was measured, with one row a trading day; NaN where an asset did not trade.
pub struct Days {
    pub dates: Vec<NaiveDate>,
    /// Each day's first price.
    pub opens: Panel,
    /// Each day's last price.
    pub closes: Panel,
    /// Each day's realized covariance of decimal log returns, as a packed lower triangle.
    pub covariances: Panel,
    /// The part of each day's variance that is due to jumps.
    pub jumps: Panel,
    /// Each day's realized quarticity.
    pub quarticities: Panel,
    /// The share of each day's squared returns that is due to falls.
    pub downside_shares: Panel,
    /// The number of intraday returns on the median day.
    pub samples_per_day: usize,
    pub notes: Vec<Note>,
}

/// One asset's figures on one day, apart from its covariances.
#[derive(Clone, Copy)]
struct AssetDay {
    open: f64,
    close: f64,
    variation: Variation,
    /// The share of the samples at which it had a new price.
    fresh_share: f64,
}

impl AssetDay {
    const UNTRADED: Self = Self {
        open: f64::NAN,
        close: f64::NAN,
        variation: Variation { jump: f64::NAN, quarticity: f64::NAN, downside_share: f64::NAN },
        fresh_share: f64::NAN,
    };
}

/// Splits the ticks into trading days by the `clock`, and measures the days on all cores.
pub fn measure_days(
    ticks: &Ticks,
    clock: &Clock,
    assets: &[String],
    sampling: Sampling,
    progress: &Progress,
) -> Result<Days> {
    let mut notes = Vec::new();
    let days = usable_days(ticks, clock, sampling, &mut notes)?;
    let packed_length = symmetric::packed_length(assets.len());
    let numbers = COPIES_HELD * (days.len() * packed_length) as f64;
    memory::require(numbers, "the realized covariances", "choose fewer assets or days")?;

    progress.stage("realized measures", days.len());
    let mut covariances = Panel::missing(days.len(), packed_length);
    let rows = covariances.values_mut().par_chunks_mut(packed_length);
    let measured = days.par_iter().zip(rows).map(|(day, packed)| {
        let figures = measure_day(day, assets.len(), sampling, packed);
        progress.advance(1)?;
        Ok(figures)
    });
    let figures: Vec<Vec<AssetDay>> = measured.collect::<Result<_>>()?;

    if let Some(note) = note_on_thin_trading(assets, &figures) {
        notes.push(note);
    }
    let median_prices =
        stats::median(days.iter().map(|day| day.sample_places(sampling.seconds).len() as f64));
    let panel_of = |figure: fn(&AssetDay) -> f64| {
        Panel::from_fn(days.len(), assets.len(), |day, asset| figure(&figures[day][asset]))
    };
    Ok(Days {
        dates: days.iter().map(|day| day.date).collect(),
        opens: panel_of(|day| day.open),
        closes: panel_of(|day| day.close),
        covariances,
        jumps: panel_of(|day| day.variation.jump),
        quarticities: panel_of(|day| day.variation.quarticity),
        downside_shares: panel_of(|day| day.variation.downside_share),
        samples_per_day: median_prices as usize - 1,
        notes,
    })
}

/// Writes the covariances of the assets that traded into `packed`, and returns each asset's other figures.
fn measure_day(day: &TradingDay, assets: usize, sampling: Sampling, packed: &mut [f64]) -> Vec<AssetDay> {
    let Samples { prices, fresh } = day.sample(assets, sampling.seconds);
    let opens = prices.row(0);
    let closes = prices.row(prices.height() - 1);
    let returns = log_returns(&prices);
    let covariance = sampling.measure.covariance(returns.view(0..returns.height()));
    let variations = Variation::of_columns(&returns);

    let mut figures = vec![AssetDay::UNTRADED; assets];
    for asset in (0..assets).filter(|&asset| !opens[asset].is_nan()) {
        // The asset's column of the lower triangle begins on the diagonal.
        let entries = &mut packed[symmetric::packed_index(assets, asset, asset)..];
        let values = &covariance.col_as_slice(asset)[asset..];
        for ((entry, &value), other_open) in entries.iter_mut().zip(values).zip(&opens[asset..]) {
            *entry = if other_open.is_nan() { f64::NAN } else { value };
        }
        figures[asset] = AssetDay {
            open: opens[asset],
            close: closes[asset],
            variation: variations[asset],
            fresh_share: fresh[asset] as f64 / prices.height() as f64,
        };
    }
    figures
}

/// Warns of stale prices, which pull correlations towards zero (the Epps effect).
fn note_on_thin_trading(assets: &[String], figures: &[Vec<AssetDay>]) -> Option<Note> {
    let fresh_share = |asset: usize| stats::median(figures.iter().map(|day| day[asset].fresh_share));
    let thin: Vec<&String> = (0..assets.len())
        .filter(|&asset| fresh_share(asset) < THIN_SHARE)
        .map(|asset| &assets[asset])
        .collect();
    if thin.is_empty() {
        return None;
    }
    Some(warning!(
        "thinly traded, with no new price at over a quarter of the samples, which understates their \
         correlations: {}; a longer {} helps",
        listed(&thin),
        Setting::Sample
    ))
}

/// One row a step; zero for an asset without prices.
fn log_returns(prices: &Panel) -> Panel {
    let steps = prices.height() - 1;
    let before = prices.rows(0..steps);
    let after = prices.rows(1..steps + 1);
    let mut returns = vec![0.0; before.len()];
    let has_large = vectorized(
        #[inline(always)]
        || {
            let mut has_large = false;
            for ((earned, &before), &after) in returns.iter_mut().zip(before).zip(after) {
                *earned = small_log_return(before, after);
                has_large |= earned.abs() > SMALL_RETURN;
            }
            has_large
        },
    );
    if has_large {
        for ((earned, before), after) in returns.iter_mut().zip(before).zip(after) {
            if earned.abs() > SMALL_RETURN {
                *earned = (after / before).ln();
            }
        }
    }
    Panel::new(prices.width(), returns)
}

/// ln(after / before) if that is at most [`SMALL_RETURN`], or zero if either is NaN.
///
/// That is 2 artanh z with z = (after − before)/(after + before). Five terms of its series are then exact to
/// rounding, and cheaper than a logarithm.
#[inline(always)]
fn small_log_return(before: f64, after: f64) -> f64 {
    let z = (after - before) / (after + before);
    let square = z * z;
    let series =
        z * (2.0 + square * (2.0 / 3.0 + square * (2.0 / 5.0 + square * (2.0 / 7.0 + square * (2.0 / 9.0)))));
    if z.is_nan() { 0.0 } else { series }
}

#[cfg(test)]
mod tests {
    use approx::assert_abs_diff_eq;

    use super::*;

    #[test]
    fn log_returns_are_logarithms_for_moves_of_any_size() {
        let prices = [100.0, 100.01, 96.2, 100.1, 150.0, 150.0];
        let returns = log_returns(&Panel::new(1, prices.into()));
        for step in 0..5 {
            assert_abs_diff_eq!(
                returns.row(step)[0],
                (prices[step + 1] / prices[step]).ln(),
                epsilon = 3e-16
            );
        }
    }
}
