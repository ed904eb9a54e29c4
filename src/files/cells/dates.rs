//! Dates in their usual spellings.

use chrono::{DateTime, Days, Months, NaiveDate, NaiveTime};

use super::months::{is_weekday, month_named};
use super::stamp::{DateOrder, Stamp, Time};
use super::times::{digits, parse_time};
use crate::error::{Result, refuse};
use crate::market::Period;
use crate::numeric::stats;
use crate::realized::clock::DAY;
use crate::realized::ticks::NANOSECONDS;
use crate::setting::Setting;
use crate::text::excerpt;

const YEARS: std::ops::RangeInclusive<u32> = 1600..=2300;
/// A year of two digits from this one on is in the 1900s.
const FIRST_OLD_YEAR: u32 = 69;
/// What may stand between the parts of a date.
const MARKS: &str = " \u{a0}-/.,_年月日년월일";

/// A day, where the year has two digits or four.
pub fn day_of(year: &str, month: u32, day: u32) -> Option<NaiveDate> {
    let year = match (year.len(), digits(year)?) {
        (2, short) if short < FIRST_OLD_YEAR => 2000 + short,
        (2, short) => 1900 + short,
        (4, long) if YEARS.contains(&long) => long,
        _ => return None,
    };
    NaiveDate::from_ymd_opt(year as i32, month, day)
}

/// A month or a year is dated by its last day, on which its return is known.
pub fn month_end(year: &str, month: u32) -> Option<NaiveDate> {
    day_of(year, month, 1)?.checked_add_months(Months::new(1))?.pred_opt()
}

/// The month that a cell of a column of months holds, as a number or a name.
pub fn parse_month(text: &str) -> Option<u32> {
    digits(text).or_else(|| month_named(text))
}

/// What a written date is made of.
#[derive(Default)]
struct Parts<'a> {
    numbers: [&'a str; 3],
    count: usize,
    /// If it is given by name.
    month: Option<u32>,
    is_quarter: bool,
}

#[derive(PartialEq)]
enum Character {
    Digit,
    Mark,
    Other,
}

impl Character {
    fn of(c: char) -> Self {
        if c.is_ascii_digit() {
            Self::Digit
        } else if !c.is_ascii_alphabetic() && MARKS.contains(c) {
            Self::Mark
        } else {
            Self::Other
        }
    }
}

impl<'a> Parts<'a> {
    fn of(text: &'a str) -> Option<Self> {
        let mut parts = Self::default();
        let mut rest = text;
        while let Some(first) = rest.chars().next() {
            let sort = Character::of(first);
            let end = rest.find(|c| Character::of(c) != sort).unwrap_or(rest.len());
            match sort {
                Character::Digit => {
                    *parts.numbers.get_mut(parts.count)? = &rest[..end];
                    parts.count += 1;
                }
                Character::Other => parts.add_word(&rest[..end])?,
                Character::Mark => {}
            }
            rest = &rest[end..];
        }
        Some(parts)
    }

    /// `None` if no date holds this word.
    fn add_word(&mut self, word: &str) -> Option<()> {
        match word {
            "Q" | "q" => self.is_quarter = true,
            "st" | "nd" | "rd" | "th" | "M" | "m" | "er" | "de" | "del" | "of" => {}
            _ if !word.chars().all(char::is_alphabetic) => return None,
            _ => match month_named(word) {
                Some(month) => self.month = Some(month),
                None if is_weekday(word) => {}
                None => return None,
            },
        }
        Some(())
    }
}

fn parse_date(text: &str, order: DateOrder) -> Option<NaiveDate> {
    let parts = Parts::of(text)?;
    let has_thousands =
        parts.month.is_none() && text.contains(',') && text.starts_with(|c: char| c.is_ascii_digit());
    if text.starts_with('-') || has_thousands {
        return None;
    }
    match (parts.month, &parts.numbers[..parts.count]) {
        (Some(month), [year]) => month_end(year, month),
        (Some(month), [year, day]) if year.len() == 4 => day_of(year, month, digits(day)?),
        (Some(month), [day, year]) => day_of(year, month, digits(day)?),
        (None, [year, month, day]) if year.len() == 4 || order == DateOrder::Ymd => {
            day_of(year, digits(month)?, digits(day)?)
        }
        (None, [day, month, year]) if order == DateOrder::Dmy => day_of(year, digits(month)?, digits(day)?),
        (None, [month, day, year]) => day_of(year, digits(month)?, digits(day)?),
        (None, [first, second]) if parts.is_quarter || text.contains(['-', '/', 'M', 'm', '年', '년']) => {
            let (year, within_year) = match (first.len(), second.len()) {
                (4, _) => (first, second),
                (_, 4) => (second, first),
                _ => return None,
            };
            let months_each = if parts.is_quarter { 3 } else { 1 };
            month_end(year, digits(within_year)?.saturating_mul(months_each))
        }
        _ => None,
    }
}

/// A spreadsheet's count of days, with the fraction of the last.
fn from_serial(days: u32, fraction: f64) -> Option<Stamp> {
    let seconds = (fraction * DAY as f64).round() as i64;
    let days = Days::new(u64::from(days) + (seconds / DAY) as u64);
    let date = NaiveDate::from_ymd_opt(1899, 12, 30)?.checked_add_days(days)?;
    Some(Stamp { date, time: Time { nanoseconds: seconds % DAY * NANOSECONDS, offset: None } })
}

/// Seconds, milliseconds, microseconds or nanoseconds since 1970, told by the number of digits.
fn from_epoch(whole: &str, fraction: f64) -> Option<Stamp> {
    let unit = 1000_i64.pow(3 - (whole.len() as u32 - 9) / 3);
    let whole_units = whole.parse::<i64>().ok()?.checked_mul(unit)?;
    let nanoseconds = whole_units.checked_add((fraction * unit as f64) as i64)?;
    Some(DateTime::from_timestamp_nanos(nanoseconds).fixed_offset().into())
}

/// A date that is one number, told by its length: a year, a spreadsheet's serial day, a compact date, or
/// seconds to nanoseconds since 1970.
pub fn parse_numeric(text: &str) -> Option<Stamp> {
    let (whole, fraction) = text.split_once(['.', ',']).unwrap_or((text, ""));
    if !whole.bytes().chain(fraction.bytes()).all(|byte| byte.is_ascii_digit()) {
        return None;
    }
    if whole.len() < "2024".len() {
        return None;
    }
    let fraction: f64 = if fraction.is_empty() { 0.0 } else { format!("0.{fraction}").parse().ok()? };
    let compact_day = || day_of(&whole[..4], digits(&whole[4..6])?, digits(&whole[6..8])?);
    match whole.len() {
        4 if fraction == 0.0 => month_end(whole, 12).map(Stamp::from),
        5 => from_serial(digits(whole)?, fraction),
        6 if fraction == 0.0 => month_end(&whole[..4], digits(&whole[4..])?).map(Stamp::from),
        8 if fraction == 0.0 => compact_day().map(Stamp::from),
        12 | 14 if whole.starts_with("19") || whole.starts_with("20") => {
            Some(Stamp { date: compact_day()?, time: parse_time(&whole[8..])? })
        }
        9 | 10 | 12 | 13 | 15 | 16 | 18 | 19 => from_epoch(whole, fraction),
        _ => None,
    }
}

fn value_of(digits: &[u8]) -> Option<u32> {
    let mut value = 0;
    for digit in digits {
        value = 10 * value + char::from(*digit).to_digit(10)?;
    }
    Some(value)
}

/// "2024-01-31" or "2024-01-31 09:30:00", the quick way.
fn parse_standard(text: &str) -> Option<Stamp> {
    let [y1, y2, y3, y4, b'-', m1, m2, b'-', d1, d2, ref rest @ ..] = *text.as_bytes() else {
        return None;
    };
    let time = match *rest {
        [] => NaiveTime::MIN,
        [b' ' | b'T', h1, h2, b':', n1, n2, b':', s1, s2] => {
            NaiveTime::from_hms_opt(value_of(&[h1, h2])?, value_of(&[n1, n2])?, value_of(&[s1, s2])?)?
        }
        _ => return None,
    };
    let year = value_of(&[y1, y2, y3, y4]).filter(|year| YEARS.contains(year))?;
    let date = NaiveDate::from_ymd_opt(year as i32, value_of(&[m1, m2])?, value_of(&[d1, d2])?)?;
    Some(date.and_time(time).into())
}

/// A date in words or with marks, and perhaps a time.
pub fn parse_written(text: &str, order: DateOrder) -> Option<Stamp> {
    if let Some(stamp) = parse_standard(text) {
        return Some(stamp);
    }
    if !text.bytes().any(|byte| byte.is_ascii_digit()) {
        return None;
    }
    if let Some((date, rest)) = text.split_at_checked("20240131".len())
        && digits(date).is_some()
        && let Some(time) = rest.strip_prefix([' ', 'T', '_', '-', ';'])
    {
        return Some(Stamp { date: parse_numeric(date)?.date, time: parse_time(time.trim())? });
    }
    let Some(colon) = text.find(':') else {
        return parse_date(text.trim_end_matches('Z').trim_end_matches('T'), order).map(Stamp::from);
    };
    let date = text[..colon].trim_end_matches(|c: char| c.is_ascii_digit());
    let time = parse_time(&text[date.len()..])?;
    Some(Stamp { date: parse_date(date.trim_end_matches([' ', 'T', ',', '_']), order)?, time })
}

/// A date or a row number, as typed for a setting. A month or year stands for its first day, or its `last`.
pub fn parse_period(text: &str, last: bool) -> Option<Period> {
    if let Some(row) = text.strip_prefix('#') {
        return digits(row).map(Period::Row);
    }
    let date = match text.split('-').collect::<Vec<_>>()[..] {
        [year, ..] if year.len() != 4 => None,
        [year, month, day] => day_of(year, digits(month)?, digits(day)?),
        [year, month] if last => month_end(year, digits(month)?),
        [year, month] => day_of(year, digits(month)?, 1),
        [year] if last => month_end(year, 12),
        [year] => day_of(year, 1, 1),
        _ => None,
    };
    date.map(Period::Day)
}

/// The median number of days from one date to the next that differs.
fn usual_step(dates: &[NaiveDate]) -> f64 {
    let steps = dates.windows(2).map(|pair| (pair[1] - pair[0]).num_days().abs() as f64);
    stats::median(steps.filter(|days| *days > 0.0))
}

/// The order that reads the most of these dates. Where day and month could both come first, it is an error.
pub fn infer_order<S: AsRef<str>>(texts: &[S]) -> Result<DateOrder> {
    let texts = || texts.iter().map(AsRef::as_ref);
    let read = |order| texts().filter_map(|text| Some(parse_written(text, order)?.date)).collect();
    let month_first: Vec<NaiveDate> = read(DateOrder::Mdy);
    let day_first = read(DateOrder::Dmy);
    let year_first = read(DateOrder::Ymd);

    // Two-digit years can pass for days, but then the rows come years apart.
    let most_read = day_first.len().max(month_first.len());
    let is_closest = usual_step(&year_first) < usual_step(&day_first).min(usual_step(&month_first));
    if year_first.len() > most_read || (year_first.len() == most_read && is_closest) {
        return Ok(DateOrder::Ymd);
    }
    if day_first.len() > month_first.len() {
        return Ok(DateOrder::Dmy);
    }
    if day_first.len() < month_first.len() {
        return Ok(DateOrder::Mdy);
    }
    match texts().find(|text| parse_written(text, DateOrder::Dmy) != parse_written(text, DateOrder::Mdy)) {
        // Nobody writes the month first between dots.
        Some(text) if text.split(' ').next().is_some_and(|day| day.contains('.')) => Ok(DateOrder::Dmy),
        Some(text) => refuse!(
            "{} could have the day or the month first; say which with {} or {}",
            excerpt(text),
            Setting::DateOrder.set_to("dmy"),
            Setting::DateOrder.set_to("mdy")
        ),
        None => Ok(DateOrder::Mdy),
    }
}

#[cfg(test)]
mod tests;
