//! Numbers as people and spreadsheets write them.

use crate::error::{Result, refuse};
use crate::text::excerpt;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Decimal {
    Point,
    Comma,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Cell {
    Missing,
    /// As written: "5%" is 5.
    Number {
        value: f64,
        percent: bool,
    },
    Text,
}

const MISSING: [&str; 21] = [
    "", ".", "..", "...", "-", "--", "---", "–", "—", "?", "na", "n/a", "n.a.", "nan", "-nan", "null",
    "none", "nil", "nd", "missing", "<na>",
];

fn is_missing(text: &str) -> bool {
    // Spreadsheet errors all start with a hash: #N/A, #VALUE!, "#N/A N/A".
    text.starts_with('#') || text == "\\N" || MISSING.iter().any(|word| word.eq_ignore_ascii_case(text))
}

/// The digits and marks of a number, whether it is negative, and whether it has a percent sign.
fn undress(text: &str) -> Option<(&str, bool, bool)> {
    let start = text.find(|c: char| c.is_ascii_digit())?;
    let start = start - usize::from(text[..start].ends_with(['.', ',']));
    let end = text.rfind(|c: char| c.is_ascii_digit())? + 1;
    let end = end + usize::from(text[end..].starts_with('.'));
    let (before, after) = (&text[..start], &text[end..]);
    let is_dress = |c: char| c.is_whitespace() || "+-−–()%$€£¥₹₩₽¢'\"=".contains(c);
    // A currency's letters stand apart from the number, or beside its sign; otherwise this is a name.
    let is_currency = |part: &str, code: &str| {
        (code.len() == 3
            && part.contains(char::is_whitespace)
            && code.bytes().all(|byte| byte.is_ascii_uppercase()))
            || (code.len() <= 2 && part.contains('$'))
            || matches!(code, "kr" | "zł" | "Kč")
    };
    let bare = |part: &str| {
        Some(part.trim_matches(is_dress)).is_some_and(|code| code.is_empty() || is_currency(part, code))
    };
    let negative = [before, after].iter().any(|part| part.contains(['-', '−', '–']))
        || (before.contains('(') && after.contains(')'));
    (bare(before) && bare(after)).then_some((&text[start..end], negative, text.contains('%')))
}

fn is_group_mark(c: char) -> bool {
    matches!(c, ' ' | '\u{a0}' | '\u{202f}' | '\u{2009}' | '\'' | '’' | '_')
}

/// Thousands marks count only where they part groups of three, or India's twos before the last three.
fn ungrouped(digits: &str, decimal: Decimal) -> Option<f64> {
    let (mark, other) = if decimal == Decimal::Point { ('.', ',') } else { (',', '.') };
    let (whole, fraction) =
        digits.split_once(mark).map_or((digits, None), |(whole, fraction)| (whole, Some(fraction)));
    let groups: Vec<&str> = whole.split(|c| c == other || is_group_mark(c)).collect();
    if let [first, middle @ .., last] = &groups[..] {
        let well_grouped = (1..=3).contains(&first.len())
            && !first.starts_with('0')
            && last.len() == 3
            && middle.iter().all(|group| (2..=3).contains(&group.len()));
        if !well_grouped || !groups.concat().bytes().all(|byte| byte.is_ascii_digit()) {
            return None;
        }
    }
    fast_float2::parse(
        groups.concat() + &fraction.map_or_else(String::new, |fraction| format!(".{fraction}")),
    )
    .ok()
}

pub fn parse(text: &str, decimal: Decimal) -> Cell {
    let plain = (decimal == Decimal::Point).then(|| fast_float2::parse::<f64, _>(text).ok()).flatten();
    if let Some(value) = plain.filter(|value| value.is_finite()) {
        return Cell::Number { value, percent: false };
    }
    if is_missing(text) {
        return Cell::Missing;
    }
    let read = undress(text).and_then(|(digits, negative, percent)| {
        Some((ungrouped(digits, decimal).filter(|value| value.is_finite())?, negative, percent))
    });
    read.map_or(Cell::Text, |(value, negative, percent)| Cell::Number {
        value: if negative { -value } else { value },
        percent,
    })
}

/// Reads bare numbers, each after a separator, in one pass. False unless they fill `values` exactly.
pub fn parse_plain_run(text: &str, separator: u8, values: &mut [f64]) -> bool {
    let mut rest = text.as_bytes();
    let mut next = |value: &mut f64| {
        let length;
        (*value, length) = fast_float2::parse_partial(rest.strip_prefix(&[separator])?).ok()?;
        rest = &rest[1 + length..];
        value.is_finite().then_some(())
    };
    values.iter_mut().all(|value| next(value).is_some()) && rest.is_empty()
}

pub fn is_number(text: &str) -> bool {
    [Decimal::Point, Decimal::Comma]
        .into_iter()
        .any(|decimal| matches!(parse(text, decimal), Cell::Number { .. }))
}

pub fn is_text(text: &str) -> bool {
    !is_number(text) && !is_missing(text)
}

impl Decimal {
    /// The mark under which more of the cells are numbers. Where every cell reads both ways, as 1,234 does,
    /// only a file that is parted by commas settles it.
    pub fn infer<'a>(cells: impl Iterator<Item = &'a str>, separator: u8) -> Result<Self> {
        let (mut lead, mut doubtful) = (0_i64, None);
        for cell in cells.filter(|cell| cell.contains([',', '.'])).take(5000) {
            match [Self::Point, Self::Comma]
                .map(|decimal| matches!(parse(cell, decimal), Cell::Number { .. }))
            {
                [true, true] if cell.contains(',') || separator == b';' => doubtful = doubtful.or(Some(cell)),
                [point, comma] => lead += i64::from(point) - i64::from(comma),
            }
        }
        match doubtful {
            Some(cell) if lead == 0 && separator != b',' => refuse!(
                "{} could have a decimal or a thousands mark; say which with --decimal point or --decimal comma",
                excerpt(cell)
            ),
            _ => Ok(if lead < 0 { Self::Comma } else { Self::Point }),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn dressed_numbers_are_read_and_names_are_not() {
        let value = |text, decimal| {
            if let Cell::Number { value, .. } = parse(text, decimal) { Some(value) } else { None }
        };
        for (text, expected) in [
            ("$1,234.50", 1234.5),
            ("(3.5)", -3.5),
            ("−0.5 %", -0.5),
            ("1'000", 1e3),
            ("USD 7", 7.0),
            ("1.5E-3", 0.0015),
            ("2.5-", -2.5),
        ] {
            assert_eq!(value(text, Decimal::Point), Some(expected), "{text}");
        }
        for (text, expected) in
            [("1.234,5 €", 1234.5), ("-1,5e-3", -0.0015), ("1\u{a0}000", 1e3), (",5", 0.5)]
        {
            assert_eq!(value(text, Decimal::Comma), Some(expected), "{text}");
        }
        for text in ["S3", "ME1 BM2", "1,5", "12.5M", "inf", "2020-01-02", "1e999", "0,123"] {
            assert_eq!(parse(text, Decimal::Point), Cell::Text, "{text}");
        }
        assert_eq!(
            [parse("#N/A N/A", Decimal::Point), parse("NaN", Decimal::Point), parse("1.5", Decimal::Comma)],
            [Cell::Missing, Cell::Missing, Cell::Text]
        );
    }

    #[test]
    fn a_mark_that_reads_both_ways_is_settled_by_its_neighbours_or_refused() {
        assert_eq!(Decimal::infer(["1.234", "12,5"].into_iter(), b';'), Ok(Decimal::Comma));
        assert_eq!(Decimal::infer(["1,234"].into_iter(), b','), Ok(Decimal::Point));
        assert!(Decimal::infer(["1,234"].into_iter(), b';').unwrap_err().to_string().contains("--decimal"));
    }
}
