//! Weeks and months, into which dates can be gathered.

use std::ops::Range;

use chrono::{Datelike, NaiveDate};

use super::calendar::{self, Period};

/// Dates that usually lie further apart than this, in days, are not daily.
const LONGEST_DAILY_STEP: f64 = 4.5;
/// Fewer dates do not show how often they come.
const TELLING_DATES: usize = 4;
/// A series is slower than its market if its usual step is over so many times the market's.
const SLOWER: f64 = 1.5;

/// A period that is longer than a day.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Frequency {
    /// From Saturday to Friday, so that markets that trade at weekends end their week with the others.
    Weekly,
    Monthly,
}

impl Frequency {
    /// From the shortest period to the longest.
    pub const ALL: [Self; 2] = [Self::Weekly, Self::Monthly];

    /// The name that the user types.
    pub const fn name(self) -> &'static str {
        match self {
            Self::Weekly => "weekly",
            Self::Monthly => "monthly",
        }
    }

    /// The number of its periods in a year.
    pub fn per_year(self) -> f64 {
        match self {
            Self::Weekly => 52.0,
            Self::Monthly => 12.0,
        }
    }

    /// Whether dates that are usually `step` days apart leave none of its periods empty.
    pub fn covers(self, step: f64) -> bool {
        match self {
            Self::Weekly => step <= 8.0,
            Self::Monthly => step <= 35.0,
        }
    }

    /// The shortest period into which these can be gathered, if they have dates and any is longer than theirs.
    pub fn next_above(periods: &[Period]) -> Option<Self> {
        let step = calendar::usual_step(periods)?;
        let per_year = calendar::periods_per_year(periods);
        Self::ALL.into_iter().find(|frequency| frequency.covers(step) && frequency.per_year() < per_year)
    }

    /// The frequency of a series with these dates of its `own`. `None` unless they come less often than daily, and
    /// than those of its market, which are usually `market_step` days apart.
    pub fn of_slow_series(own: &[Period], market_step: f64) -> Option<Self> {
        let step = calendar::usual_step(own)?;
        if own.len() < TELLING_DATES || step <= LONGEST_DAILY_STEP || step <= SLOWER * market_step {
            return None;
        }
        Self::ALL.into_iter().find(|frequency| frequency.covers(step))
    }

    /// A number that the dates of one period share.
    fn period_number(self, date: NaiveDate) -> i32 {
        match self {
            // Day 1 of the common era is a Monday, so day 6 is a Saturday.
            Self::Weekly => (date.num_days_from_ce() - 6).div_euclid(7),
            Self::Monthly => 12 * date.year() + date.month() as i32,
        }
    }

    /// The places among `periods`, which are in order, of each week or month that has any.
    pub fn groups(self, periods: &[Period]) -> Vec<Range<usize>> {
        let number = |period: &Period| period.date().map(|date| self.period_number(date));
        let mut groups = Vec::new();
        let mut start = 0;
        for group in periods.chunk_by(|a, b| number(a) == number(b)) {
            groups.push(start..start + group.len());
            start += group.len();
        }
        groups
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_week_ends_on_friday_and_a_month_on_its_last_day() {
        let monday = NaiveDate::from_ymd_opt(2024, 1, 22).unwrap();
        let periods: Vec<Period> = monday.iter_days().take(14).map(Period::Day).collect();
        assert_eq!(Frequency::Weekly.groups(&periods), [0..5, 5..12, 12..14]);
        assert_eq!(Frequency::Monthly.groups(&periods), [0..10, 10..14]);
    }
}
