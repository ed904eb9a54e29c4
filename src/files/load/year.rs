//! How many periods a market has in a year.

use super::observed::Observed;
use super::selection::Selection;
use crate::market::{Frequency, Market, Period, calendar};
use crate::note::{Note, assumption};
use crate::setting::Setting;

/// Exchanges differ from the usual count by up to this share, from 238 days in Shanghai to every weekday.
const AMONG_EXCHANGES: f64 = 0.06;
/// If gaps leave a smaller share of the assets' dates than this, the calendar is no exchange's own.
const FULL_CALENDAR: f64 = 0.97;
/// The usual count then stands only within this share.
const NEARLY_USUAL: f64 = 0.02;
/// A step of over so many usual ones has a row missing in it.
const LOST_ROW: f64 = 1.6;

/// The rule for the number of periods in a year, which holds for any stretch of one market's dates.
pub struct Year {
    stated: Option<f64>,
    frequency: Option<Frequency>,
    /// Whether each return reaches back to the date before it, so that a year's returns cover all of it. Otherwise
    /// each stands for one usual step, however many are left out.
    are_returns_unbroken: bool,
    /// The dates on which any asset of the market has data.
    offered: Vec<Period>,
}

impl Year {
    pub fn new(observed: &Observed, selection: &Selection, market: &Market, offered: Vec<Period>) -> Self {
        let leaves_out_nights = selection.overnight == Some(false) && market.variances.is_some();
        Self {
            stated: selection.periods_per_year,
            frequency: selection.frequency,
            are_returns_unbroken: observed.spans_gaps() && market.returns.is_some() && !leaves_out_nights,
            offered,
        }
    }

    fn usual(&self, periods: &[Period]) -> f64 {
        self.frequency.map_or_else(|| calendar::periods_per_year(periods), Frequency::per_year)
    }

    /// The count that these dates show, where it takes the place of the usual one.
    fn unusual(&self, periods: &[Period]) -> Option<f64> {
        let usual = self.usual(periods);
        // A day or a chosen frequency is what it is, unless each return reaches back to the date before.
        let is_named = self.frequency.is_some() || usual >= calendar::TRADING_DAYS;
        if self.stated.is_some() || (is_named && !self.are_returns_unbroken) {
            return None;
        }
        let step = calendar::usual_step(periods)?;
        if !self.are_returns_unbroken {
            return calendar::unusual_count(periods, LOST_ROW * step, usual, NEARLY_USUAL);
        }
        let stretch = periods.first()?..=periods.last()?;
        let offered = self.offered.iter().filter(|period| stretch.contains(period)).count();
        let is_thinned = (periods.len() as f64) < FULL_CALENDAR * offered as f64;
        let tolerance = if is_thinned { NEARLY_USUAL } else { AMONG_EXCHANGES };
        calendar::unusual_count(periods, calendar::longest_step(step), usual, tolerance)
    }

    /// The periods in a year of a market on these dates.
    pub fn periods(&self, periods: &[Period]) -> f64 {
        self.stated.or_else(|| self.unusual(periods)).unwrap_or_else(|| self.usual(periods))
    }

    /// Tells of a count that is not the usual one.
    pub fn note(&self, periods: &[Period]) -> Option<Note> {
        let count = self.unusual(periods)?;
        Some(assumption!(
            "yearly figures take {count} periods a year, as the dates in use have; {} sets another number",
            Setting::PeriodsPerYear
        ))
    }
}

/// What is assumed of rows without dates, unless the number of periods is stated.
pub fn undated_note() -> Note {
    assumption!(
        "there are no dates: the rows are taken to be trading days, oldest first; {} sets another frequency",
        Setting::PeriodsPerYear
    )
}
