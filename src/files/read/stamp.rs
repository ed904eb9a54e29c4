//! Dates and times in their usual spellings.

use chrono::{DateTime, Days, Months, NaiveDate, Timelike};

use crate::error::{Result, refuse};
use crate::market::Period;
use crate::numeric::stats;
use crate::realized::hours::DAY;
use crate::realized::ticks::NANOSECONDS;
use crate::text::excerpt;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum DateOrder {
    Dmy,
    Mdy,
    Ymd,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Stamp {
    pub date: NaiveDate,
    pub time: Time,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Time {
    /// Since midnight.
    pub nanoseconds: i64,
    /// Seconds east of UTC, if the stamp says.
    pub offset: Option<i32>,
}

impl Stamp {
    /// Nanoseconds since 1970: in UTC if the offset is known, otherwise on the wall.
    pub fn instant(&self) -> Option<i64> {
        let seconds =
            (self.date - NaiveDate::default()).num_days() * DAY - i64::from(self.time.offset.unwrap_or(0));
        seconds
            .checked_mul(NANOSECONDS)?
            .checked_add(self.time.nanoseconds)
            .filter(|instant| instant.abs() < i64::MAX - DAY * NANOSECONDS)
    }
}

const MONTHS: [&str; 12] = [
    "january",
    "february",
    "march",
    "april",
    "may",
    "june",
    "july",
    "august",
    "september",
    "october",
    "november",
    "december",
];
const WEEKDAYS: [&str; 7] = ["monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday"];

const YEARS: std::ops::RangeInclusive<u32> = 1600..=2300;

fn digits(text: &str) -> Option<u32> {
    (!text.is_empty() && text.len() <= 9 && text.bytes().all(|byte| byte.is_ascii_digit()))
        .then(|| text.parse().ok())?
}

fn abbreviates(word: &str, names: &[&str]) -> Option<u32> {
    let matches = |name: &&str| {
        word.len() >= 3 && name.get(..word.len()).is_some_and(|start| start.eq_ignore_ascii_case(word))
    };
    names.iter().position(matches).map(|place| place as u32 + 1)
}

fn day_of(year: &str, month: u32, day: u32) -> Option<NaiveDate> {
    let year = match (year.len(), digits(year)?) {
        (2, short) => short + if short < 69 { 2000 } else { 1900 },
        (4, long) if YEARS.contains(&long) => long,
        _ => return None,
    };
    NaiveDate::from_ymd_opt(year as i32, month, day)
}

/// A month or a year is dated by its last day, on which its return is known.
fn month_end(year: &str, month: u32) -> Option<NaiveDate> {
    day_of(year, month, 1)?.checked_add_months(Months::new(1))?.pred_opt()
}

fn parse_date(text: &str, order: DateOrder) -> Option<NaiveDate> {
    let (mut numbers, mut count, mut month, mut quarterly) = ([""; 3], 0, None, false);
    let mut rest = text;
    while let Some(first) = rest.chars().next() {
        let same_sort = |c: char| {
            c.is_ascii_digit() == first.is_ascii_digit()
                && c.is_ascii_alphabetic() == first.is_ascii_alphabetic()
        };
        let token;
        (token, rest) = rest.split_at(rest.find(|c| !same_sort(c)).unwrap_or(rest.len()));
        match token {
            _ if first.is_ascii_digit() => (*numbers.get_mut(count)?, count) = (token, count + 1),
            "Q" | "q" => quarterly = true,
            "st" | "nd" | "rd" | "th" | "M" => {}
            _ if first.is_ascii_alphabetic() && abbreviates(token, &WEEKDAYS).is_none() => {
                month = Some(abbreviates(token, &MONTHS)?)
            }
            _ if first.is_ascii_alphabetic() || token.chars().all(|c| " -/.,_年月日".contains(c)) => {}
            _ => return None,
        }
    }
    let spelled_as_number = text.starts_with('-')
        || (month.is_none() && text.contains(',') && text.starts_with(|c: char| c.is_ascii_digit()));
    let monthly =
        |month: &str| digits(month).map(|month| if quarterly { month.saturating_mul(3) } else { month });
    match (month, &numbers[..count]) {
        _ if spelled_as_number => None,
        (Some(month), [year]) => month_end(year, month),
        (Some(month), [year, day]) if year.len() == 4 => day_of(year, month, digits(day)?),
        (Some(month), [day, year]) => day_of(year, month, digits(day)?),
        (None, [year, month, day]) if year.len() == 4 || order == DateOrder::Ymd => {
            day_of(year, digits(month)?, digits(day)?)
        }
        (None, [day, month, year]) if order == DateOrder::Dmy => day_of(year, digits(month)?, digits(day)?),
        (None, [month, day, year]) => day_of(year, digits(month)?, digits(day)?),
        (None, [first, second]) if text.contains(['-', '/', 'M', '年']) || quarterly => {
            let (year, month) = if first.len() == 4 { (first, second) } else { (second, first) };
            month_end(year, monthly(month)?).filter(|_| year.len() == 4)
        }
        _ => None,
    }
}

fn parse_offset(text: &str) -> Option<Option<i32>> {
    let named = [
        ("Z", 0),
        ("UTC", 0),
        ("GMT", 0),
        ("EST", -5),
        ("EDT", -4),
        ("CST", -6),
        ("CDT", -5),
        ("CET", 1),
        ("CEST", 2),
        ("BST", 1),
        ("JST", 9),
    ];
    if let Some((_, hours)) = named.iter().find(|(name, _)| name.eq_ignore_ascii_case(text)) {
        return Some(Some(hours * 3600));
    }
    let text = text.trim_start_matches("UTC").trim_start_matches("GMT");
    let Some(size) = text.strip_prefix(['+', '-']) else { return text.is_empty().then_some(None) };
    let (hours, minutes) = size
        .split_once(':')
        .or_else(|| size.split_at_checked(2).filter(|_| size.len() == 4))
        .unwrap_or((size, "0"));
    let seconds = (digits(hours).filter(|&hours| hours < 24)? * 3600
        + digits(minutes).filter(|&minutes| minutes < 60)? * 60) as i32;
    Some(Some(if text.starts_with('-') { -seconds } else { seconds }))
}

/// "09:30", "9:30:00.5 PM", "093000" or "930", each with an optional zone.
pub fn parse_time(text: &str) -> Option<Time> {
    let (clock, rest) =
        text.split_at(text.find(|c: char| !c.is_ascii_digit() && !":.,".contains(c)).unwrap_or(text.len()));
    let (clock, fraction) = clock.split_once(['.', ',']).unwrap_or((clock, "0"));
    let (mut hour, minute, second) = match (clock.split_once(':'), clock.len()) {
        (Some((hour, rest)), _) => rest
            .split_once(':')
            .map_or(Some((digits(hour)?, digits(rest.get(..2)?)?, 0)), |(_, second)| {
                Some((digits(hour)?, digits(rest.get(..2)?)?, digits(second)?))
            })?,
        (None, 1..=4) => digits(clock).map(|all| (all / 100, all % 100, 0))?,
        (None, 5..=6) => digits(clock).map(|all| (all / 10_000, all / 100 % 100, all % 100))?,
        _ => return None,
    };
    let mut rest = rest.trim();
    if let Some(half) =
        rest.get(..2).and_then(|start| ["am", "pm"].iter().position(|half| half.eq_ignore_ascii_case(start)))
    {
        (hour, rest) = (hour % 12 + 12 * half as u32, rest[2..].trim());
    }
    let fraction = fraction.get(..9).unwrap_or(fraction);
    let nanoseconds = i64::from(digits(fraction)?) * 10_i64.pow(9 - fraction.len() as u32);
    let seconds =
        (hour < 24 && minute < 60 && second < 61).then(|| i64::from(hour * 3600 + minute * 60 + second))?;
    Some(Time { nanoseconds: seconds * NANOSECONDS + nanoseconds, offset: parse_offset(rest)? })
}

/// A date that is one number, told by its length: a year, a spreadsheet's serial day, a compact date, or
/// seconds to nanoseconds since 1970.
pub fn parse_numeric(text: &str) -> Option<Stamp> {
    let (whole, fraction) = text.split_once(['.', ',']).unwrap_or((text, ""));
    if !whole.bytes().chain(fraction.bytes()).all(|byte| byte.is_ascii_digit()) {
        return None;
    }
    let fraction: f64 = if fraction.is_empty() { 0.0 } else { format!("0.{fraction}").parse().ok()? };
    let at_midnight = |date: NaiveDate| (fraction == 0.0).then_some(Stamp { date, time: Time::default() });
    let compact = || day_of(&whole[..4], digits(&whole[4..6])?, digits(&whole[6..8])?);
    match whole.len() {
        4 => at_midnight(month_end(whole, 12)?),
        5 => {
            let seconds = (fraction * DAY as f64).round() as i64;
            let date = NaiveDate::from_ymd_opt(1899, 12, 30)?
                .checked_add_days(Days::new(u64::from(digits(whole)?) + (seconds / DAY) as u64))?;
            Some(Stamp { date, time: Time { nanoseconds: seconds % DAY * NANOSECONDS, offset: None } })
        }
        6 => at_midnight(month_end(&whole[..4], digits(&whole[4..])?)?),
        8 => at_midnight(compact()?),
        12 | 14 if whole.starts_with("19") || whole.starts_with("20") => {
            Some(Stamp { date: compact()?, time: parse_time(&whole[8..])? })
        }
        length @ (9 | 10 | 12 | 13 | 15 | 16 | 18 | 19) => {
            let unit = 1000_i64.pow(3 - (length as u32 - 9) / 3);
            let moment = DateTime::from_timestamp_nanos(
                whole.parse::<i64>().ok()?.checked_mul(unit)?.checked_add((fraction * unit as f64) as i64)?,
            );
            let nanoseconds =
                i64::from(moment.num_seconds_from_midnight()) * NANOSECONDS + i64::from(moment.nanosecond());
            Some(Stamp { date: moment.date_naive(), time: Time { nanoseconds, offset: Some(0) } })
        }
        _ => None,
    }
}

/// "2024-01-31" or "2024-01-31 09:30:00", the quick way.
fn parse_standard(text: &str) -> Option<Stamp> {
    let number = |digits: &[u8]| {
        digits
            .iter()
            .try_fold(0, |sum, digit| digit.is_ascii_digit().then(|| 10 * sum + u32::from(digit - b'0')))
    };
    let [y1 @ b'1'..=b'2', y2, y3, y4, b'-', m1, m2, b'-', d1, d2, ref rest @ ..] = *text.as_bytes() else {
        return None;
    };
    let time = match *rest {
        [] => chrono::NaiveTime::MIN,
        [b' ' | b'T', h1, h2, b':', n1, n2, b':', s1, s2] => {
            chrono::NaiveTime::from_hms_opt(number(&[h1, h2])?, number(&[n1, n2])?, number(&[s1, s2])?)?
        }
        _ => return None,
    };
    let year = number(&[y1, y2, y3, y4]).filter(|year| YEARS.contains(year))?;
    let date = NaiveDate::from_ymd_opt(year as i32, number(&[m1, m2])?, number(&[d1, d2])?)?;
    Some(Stamp {
        date,
        time: Time { nanoseconds: i64::from(time.num_seconds_from_midnight()) * NANOSECONDS, offset: None },
    })
}

/// A date in words or with marks, and perhaps a time.
pub fn parse_written(text: &str, order: DateOrder) -> Option<Stamp> {
    if let Some(stamp) = parse_standard(text) {
        return Some(stamp);
    }
    let (date, time) = match (text.find(':'), text.split_at_checked(8)) {
        (_, Some((date, time))) if digits(date).is_some() && time.starts_with([' ', 'T', '_', '-']) => {
            return Some(Stamp { date: parse_numeric(date)?.date, time: parse_time(time[1..].trim())? });
        }
        (Some(colon), _) => text.split_at(text[..colon].trim_end_matches(|c: char| c.is_ascii_digit()).len()),
        (None, _) => (text.trim_end_matches('Z'), ""),
    };
    let date = parse_date(date.trim_end_matches([' ', 'T', ',', '_']), order)?;
    Some(Stamp { date, time: if time.is_empty() { Time::default() } else { parse_time(time)? } })
}

pub const ORDERS: [DateOrder; 3] = [DateOrder::Mdy, DateOrder::Dmy, DateOrder::Ymd];

pub fn is_written(text: &str) -> bool {
    ORDERS.iter().any(|&order| parse_written(text, order).is_some())
}

/// A date or a row number, as typed after a flag. A month or year stands for its first day, or its `last`.
pub fn parse_period(text: &str, last: bool) -> Option<Period> {
    if let Some(row) = text.strip_prefix('#') {
        return digits(row).map(Period::Row);
    }
    let parts: Vec<&str> = text.split('-').collect();
    let (year, month) =
        (parts[0], parts.get(1).map_or(Some(if last { 12 } else { 1 }), |month| digits(month))?);
    match parts[..] {
        _ if year.len() != 4 => None,
        [_, _, day] => day_of(year, month, digits(day)?),
        [_] | [_, _] if last => month_end(year, month),
        [_] | [_, _] => day_of(year, month, 1),
        _ => None,
    }
    .map(Period::Day)
}

impl DateOrder {
    /// The order that reads the most of these dates. Where day and month could both come first, it is an error.
    pub fn infer(dates: &[&str]) -> Result<Self> {
        let read = ORDERS.map(|order| {
            dates.iter().filter_map(|date| Some(parse_written(date, order)?.date)).collect::<Vec<NaiveDate>>()
        });
        let [month_first, day_first, year_first] = &read;
        let step = |dates: &[NaiveDate]| {
            stats::median(
                dates
                    .windows(2)
                    .map(|pair| (pair[1] - pair[0]).num_days().abs() as f64)
                    .filter(|days| *days > 0.0),
            )
        };
        let (usual, best) = if day_first.len() > month_first.len() {
            (Self::Dmy, day_first)
        } else {
            (Self::Mdy, month_first)
        };
        // Two-digit years can pass for days, but then the rows come years apart.
        if year_first.len() > best.len()
            || (year_first.len() == best.len() && step(year_first) < step(day_first).min(step(month_first)))
        {
            return Ok(Self::Ymd);
        }
        let differs = |date: &&&str| parse_written(date, Self::Dmy) != parse_written(date, Self::Mdy);
        match dates.iter().find(differs).filter(|_| day_first.len() == month_first.len()) {
            // Nobody writes the month first between dots.
            Some(date) if date.split(' ').next().is_some_and(|day| day.contains('.')) => Ok(Self::Dmy),
            Some(date) => refuse!(
                "{} could have the day or the month first; say which with --date-order dmy or --date-order mdy",
                excerpt(date)
            ),
            None => Ok(usual),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn read(text: &str) -> String {
        let stamp = parse_written(text, DateOrder::Dmy).or_else(|| parse_numeric(text));
        stamp
            .and_then(|stamp| stamp.instant())
            .map_or("none".into(), |instant| DateTime::from_timestamp_nanos(instant).naive_utc().to_string())
    }

    #[test]
    fn the_usual_spellings_agree() {
        for text in [
            "2021-03-04",
            "2021.03.04",
            "4/3/21",
            "04-Mar-2021",
            "Thu, March 4th, 2021",
            "20210304",
            "44259",
            "1614816000",
            "2021年3月4日",
            "04MAR21",
        ] {
            assert_eq!(read(text), "2021-03-04 00:00:00", "{text}");
        }
        for text in [
            "2021-03-04T14:30:00Z",
            "2021-03-04 09:30:00-05:00",
            "04.03.2021 14:30",
            "4/3/2021 2:30:00 PM",
            "20210304 143000",
            "202103041430",
            "44259.6041666667",
            "1614868200000",
            "1614868200000000000",
        ] {
            assert_eq!(read(text), "2021-03-04 14:30:00", "{text}");
        }
        for text in ["202103", "2021-03", "Mar 2021", "2021Q1", "2021M03"] {
            assert_eq!(read(text), "2021-03-31 00:00:00", "{text}");
        }
        for text in
            ["1.5", "2021-13-01", "1,234.56", "-1.2.20", "AAPL", "2021.03", "2021-03-04 25:00", "12.5"]
        {
            assert_eq!(read(text), "none", "{text}");
        }
    }

    #[test]
    fn the_order_is_inferred_or_asked_for() {
        assert_eq!(DateOrder::infer(&["01/02/2020", "13/02/2020"]), Ok(DateOrder::Dmy));
        assert_eq!(DateOrder::infer(&["2/27/25", "2/28/25"]), Ok(DateOrder::Mdy));
        assert_eq!(DateOrder::infer(&["20-01-14", "20-01-15", "20-01-16"]), Ok(DateOrder::Ymd));
        assert!(
            DateOrder::infer(&["01/02/2020", "01/03/2020"]).unwrap_err().to_string().contains("--date-order")
        );
    }
}
