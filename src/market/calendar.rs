//! Dates, and how often they come.

use chrono::{Datelike, NaiveDate, Weekday};

use crate::numeric::stats::median;

/// The label of a row: a date, or its number in a table without dates.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Period {
    Day(NaiveDate),
    Row(u32),
}

impl std::fmt::Display for Period {
    fn fmt(&self, out: &mut std::fmt::Formatter) -> std::fmt::Result {
        match self {
            Self::Day(date) => date.fmt(out),
            Self::Row(number) => number.fmt(out),
        }
    }
}

impl Period {
    pub fn date(self) -> Option<NaiveDate> {
        if let Self::Day(date) = self { Some(date) } else { None }
    }
}

pub const TRADING_DAYS: f64 = 252.0;

/// The days of the week on which hardly any of the dates fall.
pub fn idle_weekdays(periods: &[Period]) -> Vec<Weekday> {
    let count = |day: &Weekday| {
        periods.iter().filter(|period| period.date().is_some_and(|date| date.weekday() == *day)).count()
    };
    std::iter::successors(Some(Weekday::Mon), |day| Some(day.succ()))
        .take(7)
        .filter(|day| 50 * count(day) < periods.len())
        .collect()
}

/// The usual count for the dates' spacing. Undated rows are taken for trading days.
pub fn periods_per_year(periods: &[Period]) -> f64 {
    let dates: Vec<NaiveDate> = periods.iter().filter_map(|period| period.date()).collect();
    let weekends = dates.iter().filter(|date| date.weekday().number_from_monday() > 5).count();
    match median(dates.windows(2).map(|pair| (pair[1] - pair[0]).num_days() as f64)) {
        days if days > 270.0 => 1.0,
        days if days > 135.0 => 2.0,
        days if days > 60.0 => 4.0,
        days if days > 21.0 => 12.0,
        days if days > 10.0 => 26.0,
        days if days > 4.5 => 52.0,
        _ if 5 * weekends > dates.len() + 5 && idle_weekdays(periods).is_empty() => 365.0,
        _ => TRADING_DAYS,
    }
}

/// What one period is called.
pub fn period_name(periods_per_year: f64) -> &'static str {
    match periods_per_year.round() as u32 {
        240..=366 => "day",
        50..=53 => "week",
        12 => "month",
        4 => "quarter",
        1 => "year",
        _ => "period",
    }
}

/// Weekdays from the start of 2022, to date simulated data.
pub fn weekdays(count: usize) -> Vec<NaiveDate> {
    let days = NaiveDate::from_ymd_opt(2022, 1, 3).unwrap_or_default().iter_days();
    days.filter(|date| date.weekday().number_from_monday() <= 5).take(count).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_frequency_follows_the_spacing() {
        let start = weekdays(1)[0];
        let every =
            |step: usize| start.iter_days().step_by(step).take(40).map(Period::Day).collect::<Vec<_>>();
        assert_eq!([1, 7, 30, 91].map(|step| periods_per_year(&every(step))), [365.0, 52.0, 12.0, 4.0]);
        assert_eq!(periods_per_year(&weekdays(40).into_iter().map(Period::Day).collect::<Vec<_>>()), 252.0);
    }
}
