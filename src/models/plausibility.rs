//! A check on any model's forecast: is it far outside what each asset has shown, lately or in the long run?
//!
//! An asset's range runs from the lowest to the highest of its mean variances over the last month, quarter and
//! year and over all its history, by every measure that the data has. For a short horizon the last few periods
//! count too, down to a quarter of the horizon, so that a forecast may follow a crash.

use crate::market::Past;
use crate::note::{Note, warning};
use crate::numeric::MatRef;
use crate::text::{listed, percent};

/// A volatility is far outside a range if it is beyond an end of it by this factor.
const FAR: f64 = 2.0;
/// The spans, in periods, besides the whole history.
const SPANS: [usize; 3] = [21, 63, 252];
const HORIZON_OVER_SHORTEST_SPAN: usize = 4;

/// The variances per period that an asset has shown.
#[derive(Clone, Copy)]
struct Range {
    lowest: f64,
    highest: f64,
}

impl Range {
    const EMPTY: Self = Self { lowest: f64::INFINITY, highest: 0.0 };

    fn is_far_from(self, variance: f64) -> bool {
        variance > FAR * FAR * self.highest || variance < self.lowest / (FAR * FAR)
    }
}

/// What the numbers in a table of periods are.
#[derive(Clone, Copy)]
enum Measure {
    Returns,
    Variances,
}

/// A warning that names the assets whose forecast `variances` are far outside their ranges, if there are any.
pub fn far_outside_range(variances: &[f64], past: Past, horizon: usize) -> Option<Note> {
    let mut ranges = vec![Range::EMPTY; variances.len()];
    if let Ok(returns) = past.returns() {
        widen(&mut ranges, returns, Measure::Returns, horizon);
    }
    if let Ok(realized) = past.variances() {
        widen(&mut ranges, realized, Measure::Variances, horizon);
    }

    let yearly = |variance: f64| percent((variance * past.shape().periods_per_year).sqrt());
    let mut outliers = Vec::new();
    for ((asset, &variance), range) in past.assets().iter().zip(variances).zip(ranges) {
        if range.lowest.is_finite() && range.is_far_from(variance) {
            let Range { lowest, highest } = range;
            outliers.push(format!(
                "{asset} ({} against {} to {})",
                yearly(variance),
                yearly(lowest),
                yearly(highest)
            ));
        }
    }
    if outliers.is_empty() {
        return None;
    }
    Some(warning!(
        "the forecast of volatility a year is far outside the recent and long-run range of {}; \
         compare another model before relying on it",
        listed(outliers)
    ))
}

/// Widens each asset's range to hold its mean variance over each span of `rows`.
fn widen(ranges: &mut [Range], rows: MatRef<f64>, measure: Measure, horizon: usize) {
    let periods = rows.nrows();
    let mut sums = vec![0.0; ranges.len()];
    let mut squares = vec![0.0; ranges.len()];
    for span in 1..=periods {
        for (asset, &value) in rows.row(periods - span).iter().enumerate() {
            sums[asset] += value;
            squares[asset] += value * value;
        }
        // A few periods can be calm by chance, so they only ever raise the top of a range.
        let is_recent = (horizon.div_ceil(HORIZON_OVER_SHORTEST_SPAN)..SPANS[0]).contains(&span);
        for (asset, range) in ranges.iter_mut().enumerate() {
            let is_whole_record = span == periods || rows[(periods - span - 1, asset)].is_nan();
            let is_long = is_whole_record || SPANS.contains(&span);
            if !is_long && !is_recent {
                continue;
            }
            let mean = sums[asset] / span as f64;
            if mean.is_nan() {
                // The span reaches back before the asset was listed.
                continue;
            }
            let mean_square = squares[asset] / span as f64;
            // A model may take returns about their mean or about zero, and either is in range.
            let shown = match measure {
                Measure::Returns => {
                    Range { lowest: (mean_square - mean * mean).max(0.0), highest: mean_square }
                }
                Measure::Variances => Range { lowest: mean, highest: mean },
            };
            range.highest = range.highest.max(shown.highest);
            if is_long {
                range.lowest = range.lowest.min(shown.lowest);
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::market::{Market, Panel};
    use crate::note::Severity;
    use crate::simulate::blank_market;

    const DAILY: f64 = 0.01;

    /// Two assets that move by 1% a day, up and down in turn, but by `last` on the last day.
    fn market(last: f64) -> Market {
        let size = |t: usize| if t == 299 { last } else { DAILY };
        let returns = Panel::from_fn(300, 2, |t, _| if t.is_multiple_of(2) { size(t) } else { -size(t) });
        Market { returns: Some(returns), ..blank_market(300, 2) }
    }

    /// The warning for a forecast that is right for the first asset, and `volatility` for the second.
    fn warning_for(volatility: f64, market: &Market, horizon: usize) -> Option<Note> {
        far_outside_range(&[DAILY.powi(2), volatility.powi(2)], market.whole(), horizon)
    }

    #[test]
    fn twice_the_range_or_half_of_it_draws_a_warning_that_names_the_asset() {
        let market = market(DAILY);
        for factor in [0.45, 2.1] {
            let note = warning_for(factor * DAILY, &market, 1).unwrap();
            assert_eq!(note.severity, Severity::Warning);
            assert!(note.to_string().contains(&format!("of {} (", market.assets[1])), "{note}");
        }
        for factor in [0.55, 1.9] {
            assert_eq!(warning_for(factor * DAILY, &market, 1), None);
        }
    }

    #[test]
    fn the_next_day_may_be_as_wild_as_a_crash_but_not_the_next_year() {
        let market = market(10.0 * DAILY);
        assert_eq!(warning_for(10.0 * DAILY, &market, 1), None);
        assert!(warning_for(10.0 * DAILY, &market, 252).is_some());
    }

    #[test]
    fn realized_variances_alone_give_a_range() {
        let market =
            Market { variances: Some(Panel::from_fn(30, 2, |_, _| DAILY * DAILY)), ..blank_market(30, 2) };
        assert_eq!(warning_for(DAILY, &market, 5), None);
        assert!(warning_for(0.3 * DAILY, &market, 5).is_some());
    }
}
