//! Dates, and how often they come.

use std::fmt::{self, Display, Formatter};

use chrono::{Datelike, NaiveDate, Weekday};

use crate::numeric::stats::median;

/// The usual number of trading days in a year.
pub const TRADING_DAYS: f64 = 252.0;
/// The days in a year of a market that never closes.
const CALENDAR_DAYS: f64 = 365.0;
/// A day of the week is idle if fewer than one date in this many falls on it.
const IDLE_ONE_IN: usize = 50;

/// No holiday lasts longer, in days.
const LONGEST_HOLIDAY: f64 = 15.0;
/// A cluster of holidays, such as the Chinese New Year, can take so many days out of a short history.
const HOLIDAY_CLUSTER: f64 = 10.0;
/// The mean length of a year, in days.
pub const YEAR: f64 = 365.25;

/// The label of a row: a date, or its number in a table without dates.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Period {
    Day(NaiveDate),
    Row(u32),
}

impl Display for Period {
    fn fmt(&self, out: &mut Formatter) -> fmt::Result {
        match self {
            Self::Day(date) => date.fmt(out),
            Self::Row(number) => number.fmt(out),
        }
    }
}

impl Period {
    /// Its date, if it has one.
    pub fn date(self) -> Option<NaiveDate> {
        match self {
            Self::Day(date) => Some(date),
            Self::Row(_) => None,
        }
    }
}

/// A length of time: a count of periods, or a unit of the calendar.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Span {
    Periods(usize),
    Week,
    Month,
    Quarter,
    Year,
}

impl Span {
    /// The units of the calendar, by name.
    pub const NAMES: &[(&str, Self)] =
        &[("week", Self::Week), ("month", Self::Month), ("quarter", Self::Quarter), ("year", Self::Year)];

    /// The nearest count of periods at this frequency, which may be none.
    pub fn rounded(self, periods_per_year: f64) -> usize {
        let in_a_year = match self {
            Self::Periods(count) => return count,
            Self::Week => 52.0,
            Self::Month => 12.0,
            Self::Quarter => 4.0,
            Self::Year => 1.0,
        };
        (periods_per_year / in_a_year).round() as usize
    }

    /// The nearest count of periods at this frequency, and at least one.
    pub fn periods(self, periods_per_year: f64) -> usize {
        self.rounded(periods_per_year).max(1)
    }
}

impl Display for Span {
    fn fmt(&self, out: &mut Formatter) -> fmt::Result {
        match self {
            Self::Periods(count) => count.fmt(out),
            unit => Self::NAMES.iter().find(|(_, span)| span == unit).map_or("", |(name, _)| name).fmt(out),
        }
    }
}

fn is_weekend(date: &NaiveDate) -> bool {
    matches!(date.weekday(), Weekday::Sat | Weekday::Sun)
}

/// The days of the week on which hardly any of the dates fall, from Monday on.
pub fn idle_weekdays(periods: &[Period]) -> Vec<Weekday> {
    use Weekday::{Fri, Mon, Sat, Sun, Thu, Tue, Wed};
    let used: Vec<Weekday> =
        periods.iter().filter_map(|period| period.date()).map(|date| date.weekday()).collect();
    let dates_on = |day: Weekday| used.iter().filter(|&&used| used == day).count();
    [Mon, Tue, Wed, Thu, Fri, Sat, Sun]
        .into_iter()
        .filter(|&day| IDLE_ONE_IN * dates_on(day) < periods.len())
        .collect()
}

/// The days from each date to the next.
pub fn steps(periods: &[Period]) -> impl Iterator<Item = f64> {
    periods.windows(2).filter_map(|pair| Some((pair[1].date()? - pair[0].date()?).num_days() as f64))
}

/// The median of the [`steps`], if there are any.
pub fn usual_step(periods: &[Period]) -> Option<f64> {
    Some(median(steps(periods))).filter(|days| !days.is_nan())
}

/// A step of more days than this is a hole in the data: far longer than a holiday, and than the `usual_step`.
pub fn longest_step(usual_step: f64) -> f64 {
    (2.5 * usual_step).max(LONGEST_HOLIDAY)
}

/// The number of these dates in a year, not counting steps of over `longest` days. `None` if it is close to `usual`.
///
/// Close is within the share `tolerance`, plus what one cluster of holidays can do to a history of this length.
pub fn unusual_count(periods: &[Period], longest: f64, usual: f64, tolerance: f64) -> Option<f64> {
    let usual_step = usual_step(periods)?;
    let steps: Vec<f64> = steps(periods).filter(|&days| days <= longest).collect();
    let days: f64 = steps.iter().sum();
    let count = YEAR * steps.len() as f64 / days;
    let by_chance = HOLIDAY_CLUSTER.max(usual_step) / days;
    let is_unusual = (count / usual).ln().abs() > tolerance + by_chance;
    let rounded = count.round().max(1.0);
    (is_unusual && rounded != usual).then_some(rounded)
}

/// The usual count for the dates' median spacing. Undated rows are taken for trading days.
pub fn periods_per_year(periods: &[Period]) -> f64 {
    let dates: Vec<NaiveDate> = periods.iter().filter_map(|period| period.date()).collect();
    // Over a fifth of the dates, with one to spare so that a short file does not qualify by chance.
    let weekend_dates = dates.iter().filter(|date| is_weekend(date)).count();
    let trades_at_weekends = 5 * weekend_dates > dates.len() + 5;
    match median(steps(periods)) {
        days if days > 270.0 => 1.0,
        days if days > 135.0 => 2.0,
        days if days > 60.0 => 4.0,
        days if days > 21.0 => 12.0,
        days if days > 10.0 => 26.0,
        days if days > 4.5 => 52.0,
        _ if trades_at_weekends && idle_weekdays(periods).is_empty() => CALENDAR_DAYS,
        _ => TRADING_DAYS,
    }
}

/// What one period is called.
pub fn period_name(periods_per_year: f64) -> &'static str {
    match periods_per_year.round() as u32 {
        180..=366 => "day",
        50..=53 => "week",
        12 => "month",
        4 => "quarter",
        1 => "year",
        _ => "period",
    }
}

/// Weekdays from the start of 2022, to date simulated data.
pub fn weekdays(count: usize) -> Vec<NaiveDate> {
    let first_monday = NaiveDate::from_ymd_opt(2022, 1, 3).unwrap_or_default();
    first_monday.iter_days().filter(|date| !is_weekend(date)).take(count).collect()
}

/// One period, a week, a month, a quarter, half a year and a year, in periods, without repeats.
pub fn horizons_to_a_year(periods_per_year: f64) -> Vec<usize> {
    let spans = [Span::Periods(1), Span::Week, Span::Month, Span::Quarter, Span::Year];
    let mut horizons = spans.map(|span| span.periods(periods_per_year)).to_vec();
    horizons.push(Span::Year.periods(periods_per_year).div_ceil(2));
    horizons.sort_unstable();
    horizons.dedup();
    horizons
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_frequency_follows_the_spacing() {
        let start = weekdays(1)[0];
        for (spacing, expected) in [(1, 365.0), (7, 52.0), (30, 12.0), (91, 4.0)] {
            let periods: Vec<Period> = start.iter_days().step_by(spacing).take(40).map(Period::Day).collect();
            assert_eq!(periods_per_year(&periods), expected);
        }
    }

    #[test]
    fn weekdays_alone_are_trading_days() {
        let periods: Vec<Period> = weekdays(40).into_iter().map(Period::Day).collect();
        assert_eq!(periods_per_year(&periods), 252.0);
    }
}
