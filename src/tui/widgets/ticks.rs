//! Where an axis is labelled: at round numbers, and where a year, a quarter or a month begins.

use chrono::{Datelike, NaiveDate};

use super::names::widest;
use crate::text::trimmed;

/// The blank columns between two labels of a horizontal axis.
const GAP: usize = 2;
/// The spacings of date labels that are tried, in months.
const MONTH_STEPS: [i32; 10] = [1, 2, 3, 6, 12, 24, 60, 120, 240, 600];

/// A labelled place on an axis.
#[derive(Clone, Debug, PartialEq)]
pub struct Tick {
    pub value: f64,
    pub label: String,
}

/// 1, 2, 5, 10, 20, … times the power of ten below `least`.
fn round_steps(least: f64) -> impl Iterator<Item = f64> {
    let power = least.log10().floor() as i32;
    (power..power + 4).flat_map(|power| [1.0, 2.0, 5.0].map(|digit| digit * 10_f64.powi(power)))
}

fn multiples(step: f64, low: f64, high: f64, unit: &str) -> Vec<Tick> {
    const ROUNDING: f64 = 1e-9;
    let decimals = (-(step.log10() + ROUNDING).floor()).max(0.0) as usize;
    let first = (low / step - ROUNDING).ceil() as i64;
    let last = (high / step + ROUNDING).floor() as i64;
    let values = (first..=last).map(|multiple| multiple as f64 * step);
    values.map(|value| Tick { value, label: trimmed(value, decimals) + unit }).collect()
}

/// Round numbers from `low` to `high`, at least `spacing` apart, unless that would leave fewer than two.
pub fn round_numbers(low: f64, high: f64, spacing: f64, unit: &str) -> Vec<Tick> {
    let mut chosen = Vec::new();
    for step in round_steps(spacing.min(high - low) / 10.0) {
        let ticks = multiples(step, low, high, unit);
        if ticks.len() < 2 {
            break;
        }
        chosen = ticks;
        if step >= spacing {
            break;
        }
    }
    chosen
}

/// The points at which a stretch of `step` months begins.
fn month_starts(dates: &[NaiveDate], step: i32) -> Vec<Tick> {
    let stretch = |date: NaiveDate| (12 * date.year() + date.month0() as i32).div_euclid(step);
    let format = if step >= 12 { "%Y" } else { "%Y-%m" };
    let starts = (1..dates.len()).filter(|&point| stretch(dates[point]) != stretch(dates[point - 1]));
    starts.map(|point| Tick { value: point as f64, label: dates[point].format(format).to_string() }).collect()
}

/// The closest calendar ticks that fit, if the points are dates and at least two do.
fn calendar_ticks(points: &[String], width: usize) -> Option<Vec<Tick>> {
    let dates: Vec<NaiveDate> = points.iter().map(|point| point.parse().ok()).collect::<Option<_>>()?;
    let columns_per_point = width as f64 / points.len() as f64;
    for step in MONTH_STEPS {
        let ticks = month_starts(&dates, step);
        let needed = (widest(ticks.iter().map(|tick| &tick.label)) + GAP) as f64;
        if ticks.windows(2).all(|pair| (pair[1].value - pair[0].value) * columns_per_point >= needed) {
            return (ticks.len() >= 2).then_some(ticks);
        }
    }
    None
}

/// As many labels of evenly spaced points as fit in `width` columns. A tick's value is its point's index.
pub fn of_points(points: &[String], width: usize) -> Vec<Tick> {
    if let Some(ticks) = calendar_ticks(points, width) {
        return ticks;
    }
    let last = points.len().saturating_sub(1);
    let gaps = (width / (widest(points) + 2 * GAP)).saturating_sub(1).max(1);
    let step = last.div_ceil(gaps).max(1);
    // The last point takes the place of a label that would stand close to it.
    let indices = (0..last.saturating_sub(step / 2)).step_by(step).chain(points.len().checked_sub(1));
    indices.map(|point| Tick { value: point as f64, label: points[point].clone() }).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    fn labels(ticks: Vec<Tick>) -> Vec<String> {
        ticks.into_iter().map(|tick| tick.label).collect()
    }

    fn days(count: usize) -> Vec<String> {
        let first = NaiveDate::from_ymd_opt(2019, 2, 10).unwrap();
        first.iter_days().take(count).map(|date| date.to_string()).collect()
    }

    #[test]
    fn numbers_are_round() {
        assert_eq!(labels(round_numbers(18.9, 26.2, 1.8, "%")), ["20%", "22%", "24%", "26%"]);
        assert_eq!(labels(round_numbers(-0.31, 0.61, 0.3, "")), ["0", "0.5"]);
    }

    #[test]
    fn a_short_axis_still_has_two_labels() {
        assert_eq!(labels(round_numbers(99.6, 108.6, 9.0, "")), ["100", "105"]);
    }

    #[test]
    fn other_points_are_labelled_evenly_and_at_both_ends() {
        let lags: Vec<String> = (1..=22).map(|lag| format!("lag {lag}")).collect();
        assert_eq!(labels(of_points(&lags, 31)), ["lag 1", "lag 12", "lag 22"]);
    }

    #[test]
    fn dates_are_labelled_where_years_or_quarters_begin() {
        assert_eq!(labels(of_points(&days(1500), 40)), ["2020", "2021", "2022", "2023"]);
        assert_eq!(labels(of_points(&days(365), 40)), ["2019-04", "2019-07", "2019-10", "2020-01"]);
        assert_eq!(labels(of_points(&days(11), 40)), ["2019-02-10", "2019-02-20"]);
    }
}
