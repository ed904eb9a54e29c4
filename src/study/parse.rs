//! The spellings of settings' values. An error says what was expected.

use std::ops::RangeInclusive;

use strum::VariantNames;

use super::plan::{Means, Stretch};
use crate::backtest::Rebalancing;
use crate::files::parse_period;
use crate::market::Period;
use crate::market::calendar::Span;
use crate::models::mean::MeanModel;
use crate::models::{Spec, registry};
use crate::portfolio::Objective;
use crate::portfolio::limits::{Subject, Value};
use crate::portfolio::mandate::{LimitSetting, Named, View};
use crate::realized::hours::Hours;
use crate::setting::LimitKind;
use crate::text::percent;

/// A value, or what it should have looked like.
pub type Parsed<T> = Result<T, String>;

const HOUR: i64 = 3600;

/// One of these names, in any letter case.
pub fn choice<T: Copy>(text: &str, choices: &[(&'static str, T)]) -> Parsed<T> {
    match choices.iter().find(|(name, _)| name.eq_ignore_ascii_case(text)) {
        Some((_, value)) => Ok(*value),
        None => Err(format!("should be one of {}", names(choices).join(", "))),
    }
}

/// The names of these choices.
pub fn names<T>(choices: &[(&'static str, T)]) -> Vec<&'static str> {
    choices.iter().map(|(name, _)| *name).collect()
}

/// "on" or "off".
pub fn switch(text: &str) -> Parsed<bool> {
    choice(text, &[("off", false), ("on", true)])
}

/// A number, whose digits may be grouped by underscores.
pub fn number(text: &str, range: RangeInclusive<f64>) -> Parsed<f64> {
    match text.replace('_', "").parse() {
        Ok(value) if range.contains(&value) => Ok(value),
        _ => Err(format!("should be a number from {} to {}", range.start(), range.end())),
    }
}

/// A whole number.
pub fn count(text: &str, range: RangeInclusive<usize>) -> Parsed<usize> {
    match text.parse() {
        Ok(value) if range.contains(&value) => Ok(value),
        _ => Err(format!("should be a whole number from {} to {}", range.start(), range.end())),
    }
}

/// "5%", "0.05" or "500bp", in any range.
pub fn any_share(text: &str) -> Option<f64> {
    // Moving the exponent, and not dividing, gives "7%" the very same value as "0.07".
    let decimal = match (text.strip_suffix('%'), text.strip_suffix("bp")) {
        (Some(percent), _) => format!("{}e-2", percent.trim()),
        (_, Some(points)) => format!("{}e-4", points.trim()),
        (None, None) => text.into(),
    };
    decimal.parse().ok().filter(|share: &f64| share.is_finite())
}

/// A share within a range.
pub fn share(text: &str, range: RangeInclusive<f64>) -> Parsed<f64> {
    match any_share(text) {
        Some(share) if range.contains(&share) => Ok(share),
        _ => Err(format!(
            "should be from {} to {}, written as 5% or 0.05",
            percent(*range.start()),
            percent(*range.end())
        )),
    }
}

/// A share of either sign. A bare 5 is almost surely 5% with the sign forgotten, and would pass as no limit at all.
pub fn weight(text: &str) -> Parsed<f64> {
    share(text, if text.ends_with('%') { -10.0..=10.0 } else { -1.0..=1.0 })
}

/// The two sides of the last `=`.
pub fn split_subject<'a>(text: &'a str, example: &str) -> Parsed<(&'a str, &'a str)> {
    match text.rsplit_once('=') {
        Some((subject, value)) if !subject.trim().is_empty() && !value.trim().is_empty() => {
            Ok((subject.trim(), value.trim()))
        }
        _ => Err(format!("should look like {example}")),
    }
}

/// `NAME=SHARE`.
pub fn named(text: &str, range: RangeInclusive<f64>) -> Parsed<Named> {
    let (name, value) = split_subject(text, "NAME=10%")?;
    Ok(Named { name: name.into(), share: share(value, range)? })
}

/// `NAME=RETURN`, or `NAME=RETURN@CONFIDENCE`.
pub fn view(text: &str) -> Parsed<View> {
    let (subject, value) = split_subject(text, "NAME=8%, NAME=8%@70% or A>B=3%")?;
    let (yearly, confidence) = value.split_once('@').unwrap_or((value, "50%"));
    Ok(View {
        subject: subject.into(),
        yearly_return: weight(yearly.trim())?,
        confidence: share(confidence.trim(), 0.001..=1.0)?,
    })
}

/// A limit, as its definition says that it is written. None for a switch that is off.
pub fn limit(kind: LimitKind, text: &str) -> Parsed<Option<LimitSetting>> {
    let definition = kind.definition();
    let (subject, text) = match definition.subject {
        Subject::Portfolio { .. } => ("", text),
        Subject::Any if !text.contains('=') => ("", text),
        Subject::Asset | Subject::Group | Subject::Any => split_subject(text, "NAME=10%")?,
        Subject::Figure => split_subject(text, "NAME=1.5")?,
    };
    let mut up_to = None;
    let value = match definition.value {
        Value::Weight => weight(text)?,
        Value::Share { bare, most } => share(text, 0.0..=if text.ends_with('%') { most } else { bare })?,
        Value::ShareOrRange { most } => {
            let (low, high) = text.split_once("..").unwrap_or((text, text));
            let low = share(low.trim(), 0.0..=most)?;
            up_to = Some(share(high.trim(), low..=most)?).filter(|&high| high > low);
            low
        }
        Value::Number { least } => match any_share(text) {
            Some(number) if number >= least => number,
            Some(_) => return Err(format!("should be at least {least}")),
            None => return Err("should be a number".into()),
        },
        Value::Switch if switch(text)? => 0.0,
        Value::Switch => return Ok(None),
    };
    Ok(Some(LimitSetting { kind, subject: subject.into(), value, up_to }))
}

/// An objective's name.
pub fn objective(text: &str) -> Parsed<Objective> {
    text.parse().map_err(|_| format!("should be one of {}", Objective::VARIANTS.join(", ")))
}

/// What [`means`] takes, other than a file.
pub fn mean_names() -> Vec<&'static str> {
    [names(MeanModel::NAMES), vec!["equilibrium"]].concat()
}

/// A source of expected returns. Whatever is no known name is a file.
pub fn means(text: &str) -> Means {
    match choice(text, MeanModel::NAMES) {
        Ok(model) => Means::Model(model),
        Err(_) if text.eq_ignore_ascii_case("equilibrium") => Means::Equilibrium,
        Err(_) => Means::File(text.into()),
    }
}

/// What a span can be stepped through.
pub fn span_names() -> Vec<&'static str> {
    [vec!["1"], names(Span::NAMES)].concat()
}

/// A count of periods up to `most`, or a unit of the calendar.
pub fn span(text: &str, most: usize) -> Parsed<Span> {
    let span = choice(text, Span::NAMES).or_else(|_| count(text, 1..=most).map(Span::Periods));
    span.map_err(|_| format!("should be week, month, quarter, year, or a number of periods from 1 to {most}"))
}

/// A span, or a band of drift such as "5%".
pub fn rebalancing(text: &str) -> Parsed<Rebalancing> {
    if text.ends_with('%') {
        return share(text, 1e-4..=1.0).map(Rebalancing::Drift);
    }
    let span = span(text, 1_000_000).map_err(|expected| expected + ", or a band of drift such as 5%")?;
    Ok(Rebalancing::Each(span))
}

const A_DATE: &str = "should be a date such as 2020-03-31, 2020-03 or 2020, or a row such as #250";

/// The first day of a date, a month or a year; or a row.
pub fn first_period(text: &str) -> Parsed<Period> {
    parse_period(text, false).ok_or_else(|| A_DATE.into())
}

/// The last day of a date, a month or a year; or a row.
pub fn last_period(text: &str) -> Parsed<Period> {
    parse_period(text, true).ok_or_else(|| A_DATE.into())
}

/// `FROM..TO`, or one month or year.
pub fn stretch(text: &str) -> Parsed<Stretch> {
    let (first, last) = text.split_once("..").unwrap_or((text, text));
    Ok(Stretch { first: first_period(first.trim())?, last: last_period(last.trim())? })
}

/// "30s", "5m" or "1h", in seconds.
pub fn duration(text: &str) -> Parsed<i64> {
    let (digits, unit) = text.split_at(text.find(|c: char| !c.is_ascii_digit()).unwrap_or(text.len()));
    let unit = choice(unit, &[("s", 1), ("m", 60), ("min", 60), ("h", HOUR)]);
    match (digits.parse::<i64>(), unit) {
        (Ok(count), Ok(unit)) if (1..=12 * HOUR / unit).contains(&count) => Ok(count * unit),
        _ => Err("should be a span such as 30s, 5m or 1h".into()),
    }
}

/// "09:30" in seconds from midnight.
fn time_of_day(text: &str) -> Option<i64> {
    let (hour, minute) = text.trim().split_once(':')?;
    Some(HOUR * count(hour, 0..=24).ok()? as i64 + 60 * count(minute, 0..=59).ok()? as i64)
}

/// "09:30-16:00".
pub fn hours(text: &str) -> Parsed<Hours> {
    let (open, close) = text.split_once('-').unwrap_or_default();
    match (time_of_day(open), time_of_day(close)) {
        (Some(open), Some(close)) if open < close => Ok(Hours { open, close }),
        _ => Err("should look like 09:30-16:00, within one day".into()),
    }
}

/// A model's spec, whose options are checked by building it.
pub fn model(text: &str) -> Parsed<Spec> {
    let checked = text.parse().and_then(|spec| registry::build(&spec).map(|_| spec));
    checked.map_err(|error| error.to_string())
}

/// A model to compare with, or "none".
pub fn rival(text: &str) -> Parsed<Option<Spec>> {
    if text == "none" { Ok(None) } else { model(text).map(Some) }
}
