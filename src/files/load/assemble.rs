//! From the prices and measures that were observed to the returns and variances of a market.

use super::{Observed, Selection};
use crate::error::{Result, refuse};
use crate::market::{Market, Panel, Period, calendar};
use crate::numeric::{stats, symmetric};
use crate::realized::Measure;
use crate::realized::measures::Bar;

/// The returns on some rows, each with those of the rows left out before it, as prices would have given them.
fn compounded(returns: &Panel, rows: &[usize], assets: &[usize]) -> Panel {
    let mut kept = returns.select(rows, assets);
    for (t, pair) in (1..).zip(rows.windows(2)) {
        for skipped in pair[0] + 1..pair[1] {
            for (earned, &asset) in kept.row_mut(t).iter_mut().zip(assets) {
                let more = Some(returns.row(skipped)[asset]).filter(|more| !more.is_nan()).unwrap_or(0.0);
                *earned += more * (1.0 + *earned);
            }
        }
    }
    kept
}

impl Observed {
    /// Whether a return takes in the dates left out before it. One that was given does so only over days, where
    /// the gap is a holiday, and not if it goes with that day's realized measures.
    pub(super) fn spans_gaps(&self) -> bool {
        self.returns.is_none()
            || (self.variance(0, 0).is_none()
                && calendar::periods_per_year(&self.periods) >= calendar::TRADING_DAYS)
    }

    fn variance(&self, row: usize, asset: usize) -> Option<f64> {
        let diagonal = || {
            self.covariances
                .as_ref()
                .map(|panel| panel.row(row)[symmetric::packed_index(self.assets.len(), asset, asset)])
        };
        self.variances.as_ref().map(|panel| panel.row(row)[asset]).or_else(diagonal)
    }

    /// The variance that each daily bar implies, unless most bars have no range.
    fn range_variances(&self, rows: &[usize], assets: &[usize]) -> Result<Option<Panel>> {
        let (Some((highs, lows)), Some(closes)) = (&self.ranges, &self.closes) else { return Ok(None) };
        let measure = self.measure.unwrap_or(Measure::Range);
        if !matches!(measure, Measure::Range | Measure::Parkinson) {
            refuse!("daily bars give only --measure range or parkinson; the others need intraday prices");
        }
        let mut panel = Panel::from_fn(rows.len(), assets.len(), |t, k| {
            let at = |panel: &Panel| {
                Some(panel.row(rows[t])[assets[k]]).filter(|price| *price > 0.0).unwrap_or(f64::NAN)
            };
            let (open, close) = (self.opens.as_ref().map_or(f64::NAN, at), at(closes));
            let (low, high) = stats::extent([open, close, at(highs), at(lows)]);
            // A bar without its high or low measures nothing, which a variance of zero stands for.
            if close.is_nan() {
                close
            } else if at(highs) >= at(lows) {
                measure.of_bar(Bar { low_to_high: (high / low).ln(), open_to_close: (close / open).ln() })
            } else {
                0.0
            }
        });
        let measured = stats::mean(
            panel.values_mut().iter().filter(|value| !value.is_nan()).map(|value| f64::from(*value > 0.0)),
        );
        Ok((measured > 0.5).then_some(panel))
    }

    /// The market on the given rows. Returns from prices span from one of those rows to the next.
    pub(super) fn market(&self, rows: &[usize], assets: &[usize], selection: &Selection) -> Result<Market> {
        let intraday = self.samples_per_day.is_some() && self.kinds == ["intraday"];
        let levels = self.adjusted.as_ref().or(self.closes.as_ref()).filter(|_| self.returns.is_none());
        let (before, rows) = if levels.is_some() && !intraday {
            (rows.first().copied(), rows.get(1..).unwrap_or_default())
        } else {
            (None, rows)
        };
        let table = |value: &dyn Fn(usize, usize) -> f64| {
            Panel::from_fn(rows.len(), assets.len(), |t, k| value(t, assets[k]))
        };
        let growth = |levels: &Panel, t: usize, asset: usize| {
            t.checked_sub(1)
                .map(|t| rows[t])
                .or(before)
                .map_or(f64::NAN, |last| levels.row(rows[t])[asset] / levels.row(last)[asset])
        };
        let session = |t: usize, asset: usize| {
            self.closes
                .as_ref()
                .zip(self.opens.as_ref())
                .map_or(f64::NAN, |(closes, opens)| closes.row(rows[t])[asset] / opens.row(rows[t])[asset])
        };
        let whole_day = selection.overnight != Some(false);
        let given =
            self.variance(0, 0).map(|_| table(&|t, asset| self.variance(rows[t], asset).unwrap_or(f64::NAN)));
        let variances = if given.is_some() { given } else { self.range_variances(rows, assets)? };
        let from_prices = |levels: &Panel| {
            table(&|t, asset| {
                let whole = growth(levels, t, asset);
                // An asset's first intraday day has no close before it, and runs from its open.
                let from_open = (!whole_day && variances.is_some()) || (intraday && whole.is_nan());
                let day = from_open.then(|| session(t, asset)).filter(|day| day.is_finite() && *day > 0.0);
                day.unwrap_or(whole) - 1.0
            })
        };
        let nights = levels.filter(|_| whole_day && self.opens.is_some() && variances.is_some());
        let night = |levels: &Panel| {
            table(&|t, asset| {
                Some((growth(levels, t, asset) / session(t, asset)).ln())
                    .filter(|gap| gap.is_finite())
                    .unwrap_or(f64::NAN)
            })
        };
        let packed: Vec<usize> = self
            .covariances
            .iter()
            .flat_map(|_| symmetric::pairs(assets.len()))
            .map(|(i, j)| symmetric::packed_index(self.assets.len(), assets[i], assets[j]))
            .collect();
        let periods: Vec<Period> = rows.iter().map(|&row| self.periods[row]).collect();
        Ok(Market {
            assets: assets.iter().map(|&asset| self.assets[asset].clone()).collect(),
            periods_per_year: selection
                .periods_per_year
                .unwrap_or_else(|| calendar::periods_per_year(&periods)),
            returns: self
                .returns
                .as_ref()
                .map(|panel| {
                    if self.spans_gaps() {
                        compounded(panel, rows, assets)
                    } else {
                        panel.select(rows, assets)
                    }
                })
                .or_else(|| levels.map(from_prices)),
            covariances: self.covariances.as_ref().map(|panel| panel.select(rows, &packed)),
            jumps: self.jumps.as_ref().map(|panel| panel.select(rows, assets)),
            overnight: nights.map(night),
            prices: self.closes.as_ref().map(|panel| panel.select(rows, assets)),
            samples_per_day: self.samples_per_day,
            styles: self.styles.select(assets),
            variances,
            periods,
        })
    }
}
