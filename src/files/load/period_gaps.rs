//! Tells of the dates that an asset lacks within the weeks or months into which its data is gathered.
//!
//! A later price makes up for such a date. A return or a realized measure that is missing may be a holiday's or
//! may be lost, and its period is summed without it either way.

use chrono::Datelike;

use super::observed::Observed;
use super::suspicions;
use crate::market::coverage::THIN_SHARE;
use crate::market::{Frequency, Period, calendar};
use crate::note::{Note, assumption, warning};
use crate::setting::Setting;
use crate::text::{counted, listed, percent};

/// A period lacks many dates from this number on, if they are also over this share of those due.
const FEWEST_MISSING: usize = 3;
const MANY: f64 = 0.25;

/// What one asset has of one period.
struct Attendance {
    last_row: usize,
    due: usize,
    missing: usize,
}

impl Attendance {
    fn lacks_many(&self) -> bool {
        self.missing >= FEWEST_MISSING && self.missing as f64 > MANY * self.due as f64
    }
}

/// For each period in which an asset has data: on its own days of the week, or in its own weeks or months if it is
/// slower than the market, whose dates are usually `step` days apart.
fn attendances(observed: &Observed, groups: &[&[usize]], is_present: &[bool], step: f64) -> Vec<Attendance> {
    let own_rows: Vec<usize> = groups.concat().into_iter().filter(|&row| is_present[row]).collect();
    let (Some(&first), Some(&last)) = (own_rows.first(), own_rows.last()) else { return Vec::new() };
    let dates_of = |rows: &[usize]| Vec::from_iter(rows.iter().map(|&row| observed.periods[row]));
    let own_dates = dates_of(&own_rows);
    let own_frequency = Frequency::of_slow_series(&own_dates, step);
    let idle = calendar::idle_weekdays(&own_dates);
    let is_idle =
        |row: usize| observed.periods[row].date().is_some_and(|date| idle.contains(&date.weekday()));

    let mut all = Vec::new();
    for &rows in groups.iter().filter(|rows| rows.iter().any(|&row| is_present[row])) {
        let is_due = |&row: &usize| (first..=last).contains(&row) && (is_present[row] || !is_idle(row));
        let due_rows: Vec<usize> = rows.iter().copied().filter(is_due).collect();
        let slots: Vec<&[usize]> = match own_frequency {
            Some(frequency) => {
                frequency.groups(&dates_of(&due_rows)).into_iter().map(|places| &due_rows[places]).collect()
            }
            None => due_rows.chunks(1).collect(),
        };
        let missing = slots.iter().filter(|slot| slot.iter().all(|&row| !is_present[row])).count();
        all.push(Attendance { last_row: rows[rows.len() - 1], due: slots.len(), missing });
    }
    all
}

/// Notes on the gaps of the `chosen` assets. `groups` holds each period's rows, and `dates` the dates of them all.
pub fn notes(observed: &Observed, groups: &[&[usize]], dates: &[Period], chosen: &[usize]) -> Vec<Note> {
    let has_sums = observed.returns.is_some() || observed.has_measures();
    let presence = observed.presence(0..observed.periods.len());
    let step = calendar::usual_step(dates).unwrap_or(f64::INFINITY);
    let mut thin_assets = Vec::new();
    let mut thin_periods = Vec::new();
    let mut holidays = Vec::new();
    for &asset in chosen {
        let name = &observed.assets[asset];
        let attendances = attendances(observed, groups, &presence[asset], step);
        let missing: usize = attendances.iter().map(|period| period.missing).sum();
        let due: usize = attendances.iter().map(|period| period.due).sum();
        let share = missing as f64 / due as f64;
        if has_sums && share > THIN_SHARE {
            thin_assets.push(format!("{name} ({})", percent(share)));
            continue;
        }
        if has_sums && missing > 0 {
            holidays.push(format!("{name} ({})", counted(missing, "date")));
        }
        for period in attendances.iter().filter(|period| period.lacks_many()) {
            if has_sums || !presence[asset][period.last_row] {
                thin_periods.push(format!("{name} up to {}", observed.periods[period.last_row]));
            }
        }
    }

    let mut notes = Vec::new();
    if !thin_assets.is_empty() {
        notes.push(warning!(
            "assets that lack many of their dates, which count as if nothing had moved and make them look safer: {}; \
             give their prices, or leave them out with {}",
            listed(thin_assets),
            Setting::Exclude
        ));
    }
    if !thin_periods.is_empty() {
        let cases = listed(thin_periods);
        notes.push(warning!("periods with many dates missing, which count as if nothing had moved: {cases}"));
    }
    if !holidays.is_empty() {
        notes.push(assumption!(
            "missing dates are taken for holidays, on which nothing moved: {}",
            listed(holidays)
        ));
    }
    // A hole in prices is still there among the gathered ones, and is told of then.
    if observed.returns.is_some() || observed.closes.is_none() {
        notes.extend(suspicions::long_steps(dates));
    }
    notes
}
