//! The spellings of settings' values. An error says what was expected.

use std::ops::RangeInclusive;

use crate::files::parse_period;
use crate::market::Period;
use crate::models::{Spec, registry};
use crate::portfolio::mandate::Named;
use crate::portfolio::what_if::View;
use crate::realized::hours::Hours;
use crate::text::percent;

pub type Parsed<T> = Result<T, String>;

pub fn choice<T: Copy>(text: &str, choices: &[(&str, T)]) -> Parsed<T> {
    let found = choices.iter().find(|(name, _)| name.eq_ignore_ascii_case(text));
    found.map(|(_, value)| *value).ok_or_else(|| {
        format!("should be one of {}", choices.iter().map(|(name, _)| *name).collect::<Vec<_>>().join(", "))
    })
}

pub fn names<T>(choices: &[(&'static str, T)]) -> Vec<&'static str> {
    choices.iter().map(|(name, _)| *name).collect()
}

pub fn switch(text: &str) -> Parsed<bool> {
    choice(text, &[("off", false), ("on", true)])
}

pub fn number(text: &str, range: RangeInclusive<f64>) -> Parsed<f64> {
    let value = text.replace('_', "").parse().ok().filter(|value| range.contains(value));
    value.ok_or_else(|| format!("should be a number from {} to {}", range.start(), range.end()))
}

pub fn count(text: &str, range: RangeInclusive<usize>) -> Parsed<usize> {
    text.parse()
        .ok()
        .filter(|value| range.contains(value))
        .ok_or_else(|| format!("should be a whole number from {} to {}", range.start(), range.end()))
}

/// "5%", "0.05" or "500bp", in any range.
pub fn any_share(text: &str) -> Option<f64> {
    let scaled = |suffix: &str, exponent: &str| {
        format!("{}{exponent}", text.strip_suffix(suffix)?.trim()).parse().ok()
    };
    scaled("%", "e-2")
        .or_else(|| scaled("bp", "e-4"))
        .or_else(|| text.parse().ok())
        .filter(|share: &f64| share.is_finite())
}

pub fn share(text: &str, range: RangeInclusive<f64>) -> Parsed<f64> {
    any_share(text).filter(|share| range.contains(share)).ok_or_else(|| {
        format!(
            "should be from {} to {}, written as 5% or 0.05",
            percent(*range.start()),
            percent(*range.end())
        )
    })
}

/// A bare 5 is almost surely 5% with the sign forgotten, and would pass as no limit at all.
pub fn weight(text: &str) -> Parsed<f64> {
    share(text, if text.ends_with('%') { -10.0..=10.0 } else { -1.0..=1.0 })
}

fn split_subject<'a>(text: &'a str, example: &str) -> Parsed<(&'a str, &'a str)> {
    let parts = text.rsplit_once('=').map(|(subject, value)| (subject.trim(), value.trim()));
    parts.filter(|(subject, _)| !subject.is_empty()).ok_or_else(|| format!("should look like {example}"))
}

pub fn named(text: &str) -> Parsed<Named> {
    let (subject, value) = split_subject(text, "NAME=10%")?;
    Ok((subject.into(), weight(value)?))
}

pub fn view(text: &str) -> Parsed<View> {
    let (subject, value) = split_subject(text, "NAME=8% or NAME=8%@70%")?;
    let (yearly, confidence) = value.split_once('@').unwrap_or((value, "50%"));
    Ok(View {
        subject: subject.into(),
        yearly_return: weight(yearly.trim())?,
        confidence: share(confidence.trim(), 0.001..=1.0)?,
    })
}

pub fn period(text: &str, last: bool) -> Parsed<Period> {
    parse_period(text, last)
        .ok_or_else(|| "should be a date such as 2020-03-31, 2020-03 or 2020, or a row such as #250".into())
}

pub fn span(text: &str) -> Parsed<(Period, Period)> {
    let (first, last) = text.split_once("..").unwrap_or((text, text));
    Ok((period(first.trim(), false)?, period(last.trim(), true)?))
}

pub fn duration(text: &str) -> Parsed<i64> {
    let (digits, unit) = text.split_at(text.find(|c: char| !c.is_ascii_digit()).unwrap_or(text.len()));
    let unit = choice(unit, &[("s", 1), ("m", 60), ("min", 60), ("h", 3600)]).ok();
    let seconds = digits.parse::<i64>().ok().zip(unit).and_then(|(count, unit)| count.checked_mul(unit));
    seconds
        .filter(|seconds| (1..=12 * 3600).contains(seconds))
        .ok_or_else(|| "should be a span such as 30s, 5m or 1h".into())
}

pub fn hours(text: &str) -> Parsed<Hours> {
    let second = |clock: &str| {
        let (hour, minute) = clock.trim().split_once(':')?;
        Some(3600 * count(hour, 0..=24).ok()? as i64 + 60 * count(minute, 0..=59).ok()? as i64)
    };
    let hours = text.split_once('-').and_then(|(open, close)| Some(Hours(second(open)?, second(close)?)));
    hours
        .filter(|hours| hours.0 < hours.1)
        .ok_or_else(|| "should look like 09:30-16:00, within one day".into())
}

pub fn model(text: &str) -> Parsed<Spec> {
    text.parse().and_then(|spec| registry::build(&spec).map(|_| spec)).map_err(|error| error.to_string())
}
