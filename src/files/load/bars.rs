//! The variances that daily bars imply, and the bars that imply none.

use super::observed::{Observed, Ranges};
use crate::error::{Result, refuse};
use crate::market::{Panel, varies};
use crate::note::{Note, warning};
use crate::numeric::stats;
use crate::realized::Measure;
use crate::realized::measures::Bar;
use crate::setting::Setting;
use crate::text::{counted, listed};

/// A close may lie this far outside its bar, as a share of the price, by rounding or a late auction.
const CLOSE_SLACK: f64 = 0.005;
/// With a larger share of its closes outside their bars, an asset's closes are on another footing.
const MOST_STRAYS: f64 = 0.1;
/// A single close that lies further outside its bar than this is on another footing.
const FAR_OUTSIDE: f64 = 0.05;

impl Ranges {
    /// The rows on which an asset's closes are adjusted otherwise than its highs and lows: all, if that is common.
    fn mismatched_rows(&self, closes: &Panel, asset: usize) -> Vec<usize> {
        let mut gaps = Vec::new();
        for (row, close) in closes.column(asset).enumerate() {
            let low = self.lows.row(row)[asset];
            let high = self.highs.row(row)[asset];
            if 0.0 < low && low <= high && close > 0.0 {
                gaps.push((row, (low / close).max(close / high) - 1.0));
            }
        }
        if stats::mean(gaps.iter().map(|(_, gap)| f64::from(*gap > CLOSE_SLACK))) > MOST_STRAYS {
            return (0..closes.height()).collect();
        }
        gaps.into_iter().filter(|(_, gap)| *gap > FAR_OUTSIDE).map(|(row, _)| row).collect()
    }
}

impl Observed {
    /// Leaves only the closes of bars that do not hold them, since the gap would count as a move.
    pub(super) fn clear_mismatched_bars(&mut self) {
        let (Some(ranges), Some(closes)) = (&mut self.ranges, &self.closes) else { return };
        let mut cases = Vec::new();
        for (asset, name) in self.assets.iter().enumerate() {
            let rows = ranges.mismatched_rows(closes, asset);
            let Some(&first) = rows.first() else { continue };
            cases.push(format!("{name} ({} from {})", counted(rows.len(), "bar"), self.periods[first]));
            for panel in [&mut ranges.highs, &mut ranges.lows].into_iter().chain(&mut self.opens) {
                for &row in &rows {
                    panel.row_mut(row)[asset] = f64::NAN;
                }
            }
        }
        if !cases.is_empty() {
            self.notes.push(warning!(
                "closes lie outside the day's low and high, as adjusted ones do, so only the closes are used for {}; \
                 add the unadjusted close to use the bars",
                listed(cases)
            ));
        }
    }

    /// Those of the `assets` whose closes move over the `rows` while most of their bars have no range.
    fn without_ranges(&self, rows: &[usize], assets: &[usize]) -> Vec<usize> {
        let (Some(Ranges { highs, lows }), Some(closes)) = (&self.ranges, &self.closes) else {
            return Vec::new();
        };
        let lacks_ranges = |&asset: &usize| {
            let traded = rows.iter().filter(|&&row| !closes.row(row)[asset].is_nan());
            let has_range = |&row: &usize| f64::from(highs.row(row)[asset] > lows.row(row)[asset]);
            stats::mean(traded.clone().map(has_range)) <= 0.5
                && varies(traded.map(|&row| closes.row(row)[asset]))
        };
        assets.iter().copied().filter(lacks_ranges).collect()
    }

    /// Names the assets that keep the others' ranges from being used, if there are any.
    pub(super) fn note_on_ranges(&self, rows: &[usize], assets: &[usize]) -> Option<Note> {
        let lacking = self.without_ranges(rows, assets);
        if self.has_measures() || lacking.is_empty() || lacking.len() == assets.len() {
            return None;
        }
        Some(warning!(
            "all assets are modelled by their closes alone, since most bars of {} give no range; \
             without them ({}) the others' ranges are used",
            listed(lacking.iter().map(|&asset| &self.assets[asset])),
            Setting::Exclude
        ))
    }

    /// The variance that each daily bar implies, unless some asset's bars mostly have no range.
    pub(super) fn range_variances(&self, rows: &[usize], assets: &[usize]) -> Result<Option<Panel>> {
        let variances = self.implied_variances(rows, assets)?;
        Ok(if self.without_ranges(rows, assets).is_empty() { variances } else { None })
    }

    /// The variance that each daily bar implies, if any has a range.
    fn implied_variances(&self, rows: &[usize], assets: &[usize]) -> Result<Option<Panel>> {
        let (Some(Ranges { highs, lows }), Some(closes)) = (&self.ranges, &self.closes) else {
            return Ok(None);
        };
        let measure = self.measure.unwrap_or(Measure::Range);
        if !matches!(measure, Measure::Range | Measure::Parkinson) {
            refuse!(
                "daily bars give only {} or parkinson; the others need intraday prices",
                Setting::Measure.set_to("range")
            );
        }
        let variances = Panel::from_fn(rows.len(), assets.len(), |t, k| {
            let price = |panel: &Panel| Some(panel.row(rows[t])[assets[k]]).filter(|price| *price > 0.0);
            let Some(close) = price(closes) else { return f64::NAN };
            // A bar without its high or low measures nothing, which a variance of zero stands for.
            let (Some(high), Some(low)) = (price(highs), price(lows)) else { return 0.0 };
            if high < low {
                return 0.0;
            }
            let open = self.opens.as_ref().and_then(price).unwrap_or(f64::NAN);
            let (low, high) = stats::extent([open, close, high, low]);
            measure.of_bar(Bar { low_to_high: (high / low).ln(), open_to_close: (close / open).ln() })
        });
        let is_any_measured = variances.rows(0..rows.len()).iter().any(|variance| *variance > 0.0);
        Ok(is_any_measured.then_some(variances))
    }

    /// The variances of all daily bars, if those are the only realized measure and serve the `chosen` assets on
    /// these `rows`.
    pub(super) fn variances_of_bars(&self, rows: &[usize], chosen: &[usize]) -> Result<Option<Panel>> {
        if self.has_measures() || !self.without_ranges(rows, chosen).is_empty() {
            return Ok(None);
        }
        self.implied_variances(&Vec::from_iter(0..self.periods.len()), &Vec::from_iter(0..self.assets.len()))
    }
}
