//! Splits ticks into trading days, finds the trading hours, and leaves out the days that cannot be measured.

use chrono::DateTime;

use super::clock::{Clock, DAY};
use super::hours::Hours;
use super::sampling::Sampling;
use super::ticks::Ticks;
use super::trading_day::{Quotes, TradingDay, busy_places};
use crate::error::{Result, refuse};
use crate::market::Arrivals;
use crate::note::{Note, assumption, information, warning};
use crate::numeric::stats;
use crate::setting::Setting;
use crate::text::{counted, listed};

/// This quantile of the days' durations is that of a full day.
const FULL_DAY_QUANTILE: f64 = 0.75;
/// A day that lasts less than this share of a full one is a half day.
const HALF_DAY_SHARE: f64 = 0.75;
/// A day that lasts less than this share of a full one is left out.
const FRAGMENT_SHARE: f64 = 0.25;

/// The days, cut to the trading hours and without those too short to measure. There is at least one.
pub fn usable_days<'a>(
    ticks: &'a Ticks,
    clock: &Clock,
    sampling: Sampling,
    notes: &mut Vec<Note>,
) -> Result<Vec<TradingDay<'a>>> {
    let mut days = split_by_date(ticks, clock);
    let hours = sampling.hours.unwrap_or_else(|| infer_hours(&days));
    let mut prices_outside = 0;
    for day in &mut days {
        let before = day.price_count();
        day.cut_to(hours);
        prices_outside += before - day.price_count();
    }
    days.retain(|day| !day.quotes.is_empty());
    notes.push(note_on_hours(hours, sampling, prices_outside));

    let days = without_incomplete(days, sampling, notes);
    if days.is_empty() {
        refuse!(
            "no day has the {} that this measure needs within {hours}; use a shorter {}, other {} or another {}",
            counted(sampling.measure.fewest_returns(), "return"),
            Setting::Sample,
            Setting::Hours,
            Setting::Measure
        );
    }
    Ok(days)
}

fn split_by_date<'a>(ticks: &'a Ticks, clock: &Clock) -> Vec<TradingDay<'a>> {
    let mut days: Vec<TradingDay> = Vec::new();
    let mut next_midnight = i64::MIN;
    for point in &ticks.points {
        let wall = clock.wall(point.time);
        let second = wall.rem_euclid(DAY);
        // A clock that is set back across midnight does not reopen the day before.
        if wall >= next_midnight {
            let Some(moment) = DateTime::from_timestamp(wall, 0) else { continue };
            days.push(TradingDay { date: moment.date_naive(), quotes: Vec::new() });
            next_midnight = wall - second + DAY;
        }
        if let Some(day) = days.last_mut() {
            day.quotes.push(Quotes { second, point });
        }
    }
    days
}

/// The busy stretch of the day, with the prices of all days counted together.
fn infer_hours(days: &[TradingDay]) -> Hours {
    let mut seconds = Arrivals::default();
    let mut counts = Vec::new();
    for quotes in days.iter().flat_map(|day| &day.quotes) {
        let place = seconds.place(quotes.second);
        counts.resize(seconds.keys().len(), 0);
        counts[place] += quotes.point.quoted();
    }
    let busy = busy_places(&counts).map(|place| seconds.keys()[place]);
    Hours { open: busy.clone().min().unwrap_or(0), close: busy.max().unwrap_or(DAY - 1) }
}

fn note_on_hours(hours: Hours, sampling: Sampling, prices_outside: usize) -> Note {
    let left_out = match prices_outside {
        0 => String::new(),
        count => format!("; {} outside them left out", counted(count, "price")),
    };
    if sampling.hours.is_some() {
        information!("trading hours {hours} (as given){left_out}")
    } else {
        assumption!("trading hours {hours} (inferred; {} sets them){left_out}", Setting::Hours)
    }
}

/// Leaves out fragments, days with too few samples for the measure, and a half day at either end.
fn without_incomplete<'a>(
    days: Vec<TradingDay<'a>>,
    sampling: Sampling,
    notes: &mut Vec<Note>,
) -> Vec<TradingDay<'a>> {
    let full_day = stats::quantile(days.iter().map(|day| day.duration() as f64), FULL_DAY_QUANTILE);
    let count = days.len();
    let mut kept = Vec::new();
    let mut incomplete_dates = Vec::new();
    let mut half_day_dates = Vec::new();
    for (place, day) in days.into_iter().enumerate() {
        let duration = day.duration() as f64;
        let is_fragment = duration < FRAGMENT_SHARE * full_day;
        let is_half_day = duration < HALF_DAY_SHARE * full_day;
        let lacks_samples = day.sample_places(sampling.seconds).len() <= sampling.measure.fewest_returns();
        // A file that is cut off mid-session would pass for a calm day, and the forecast would follow it.
        let is_cut_off = is_half_day && (place == 0 || place + 1 == count);
        if is_fragment || lacks_samples || is_cut_off {
            incomplete_dates.push(day.date.to_string());
            continue;
        }
        if is_half_day {
            half_day_dates.push(day.date.to_string());
        }
        kept.push(day);
    }
    if !incomplete_dates.is_empty() {
        notes.push(warning!("incomplete days left out: {}", listed(&incomplete_dates)));
    }
    if !half_day_dates.is_empty() {
        notes.push(information!("half days, kept as they are: {}", listed(&half_day_dates)));
    }
    kept
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::note::Severity;
    use crate::realized::Measure;
    use crate::realized::clock::HOUR;
    use crate::realized::ticks::{NANOSECONDS, Recorder};

    #[test]
    fn a_half_day_is_kept_in_the_middle_and_left_out_at_the_end() {
        let mut recorder = Recorder::for_sampling(HOUR);
        for (day, close) in (0..).zip([16, 13, 16, 16, 13]) {
            for hour in 10..=close {
                recorder.record_all((day * DAY + hour * HOUR) * NANOSECONDS, &[100.0]).unwrap();
            }
        }
        let ticks = recorder.finish();
        let sampling = Sampling { measure: Measure::Plain, seconds: HOUR, hours: None };
        let mut notes = Vec::new();
        let days = usable_days(&ticks, &Clock::Zone(chrono_tz::UTC), sampling, &mut notes).unwrap();

        assert_eq!(days.len(), 4);
        assert_eq!(notes.len(), 3);
        assert_eq!(notes[0].to_string(), "trading hours 10:00-16:00 (inferred; --hours sets them)");
        assert_eq!(notes[0].severity, Severity::Assumption);
        assert_eq!(notes[1], warning!("incomplete days left out: 1970-01-05"));
        assert_eq!(notes[2], information!("half days, kept as they are: 1970-01-02"));
    }
}
