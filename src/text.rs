//! Wording shared by every message: lists, counts, percentages and safe names.

use std::ops::Range;

/// Names with commas between them, and a count in place of all but the first few: "A, B, C and 4 more".
pub fn listed<S: AsRef<str>>(names: impl IntoIterator<Item = S>) -> String {
    const MOST_SHOWN: usize = 6;
    let names: Vec<S> = names.into_iter().collect();
    let shown: Vec<&str> = names.iter().take(MOST_SHOWN).map(AsRef::as_ref).collect();
    let list = shown.join(", ");
    match names.len() - shown.len() {
        0 => list,
        hidden => format!("{list} and {hidden} more"),
    }
}

/// A count with its noun, which must have a plural in "s": "1 day", "3 days".
pub fn counted(count: usize, noun: &str) -> String {
    let ending = if count == 1 { "" } else { "s" };
    format!("{count} {noun}{ending}")
}

/// A number to at most `decimals` places, without trailing zeros.
pub fn trimmed(value: f64, decimals: usize) -> String {
    let text = format!("{value:.decimals$}");
    let text = if text.contains('.') { text.trim_end_matches('0').trim_end_matches('.') } else { &text };
    if text == "-0" { "0".into() } else { text.into() }
}

/// A share as a user would type it: 0.125 is "12.5%".
pub fn percent(share: f64) -> String {
    format!("{}%", trimmed(100.0 * share, 2))
}

/// A number to about four significant digits, whatever its magnitude. NaN is a dash.
pub fn significant(value: f64) -> String {
    const WITHOUT_EXPONENT: Range<f64> = 1e-3..1e9;
    let size = value.abs();
    if size.is_nan() {
        "–".into()
    } else if size == 0.0 {
        "0".into()
    } else if !WITHOUT_EXPONENT.contains(&size) {
        format!("{value:.3e}")
    } else if value.fract() == 0.0 {
        format!("{value:.0}")
    } else {
        let exponent = size.log10().floor() as i32;
        let decimals = (3 - exponent).max(0) as usize;
        format!("{value:.decimals$}")
    }
}

/// Whole numbers as a spec writes them: "3x3x2".
pub fn crossed(numbers: &[usize]) -> String {
    numbers.iter().map(ToString::to_string).collect::<Vec<_>>().join("x")
}

/// Text from outside, with whatever could steer a terminal replaced.
pub fn printable(text: &str) -> String {
    text.chars().map(|c| if steers_terminal(c) { char::REPLACEMENT_CHARACTER } else { c }).collect()
}

/// Control characters, and those that change the direction of writing.
fn steers_terminal(character: char) -> bool {
    character.is_control() || matches!(character, '\u{202a}'..='\u{202e}' | '\u{2066}'..='\u{2069}')
}

/// The start of some outside text, in quotation marks and fit to stand in a message.
pub fn excerpt(text: &str) -> String {
    const LONGEST: usize = 40;
    let text = text.trim().replace('\t', " ");
    let start: String = text.chars().take(LONGEST).collect();
    let ellipsis = if start.len() < text.len() { "…" } else { "" };
    format!("“{}{ellipsis}”", printable(&start))
}

/// With commas between the thousands of a large amount: "-12345.60" is "-12,345.60".
pub fn grouped(number: &str) -> String {
    const FEWEST_DIGITS: usize = 4;
    let start = usize::from(number.starts_with('-'));
    let digits = number[start..].bytes().take_while(u8::is_ascii_digit).count();
    let mut text = number.to_string();
    if digits >= FEWEST_DIGITS {
        for group in 1..=(digits - 1) / 3 {
            text.insert(start + digits - 3 * group, ',');
        }
    }
    text
}

/// The word as a POSIX shell must be given it.
pub fn quoted(word: &str) -> String {
    let is_plain = word.chars().all(|c| c.is_alphanumeric() || "%+,-./:=@_".contains(c));
    if is_plain && !word.is_empty() && !word.starts_with('=') {
        return word.into();
    }
    format!("'{}'", word.replace('\'', r"'\''"))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn numbers_read_as_typed() {
        assert_eq!(percent(0.125), "12.5%");
        assert_eq!(percent(1.0), "100%");
        assert_eq!(percent(-1e-9), "0%");
    }

    #[test]
    fn four_digits_show_at_any_magnitude() {
        assert_eq!(significant(0.153134), "0.1531");
        assert_eq!(significant(1.07e-6), "1.070e-6");
        assert_eq!(significant(22.0), "22");
    }

    #[test]
    fn escape_sequences_are_disarmed() {
        assert_eq!(printable("A\x1b[2J\u{9b}B"), "A\u{fffd}[2J\u{fffd}B");
    }

    #[test]
    fn only_the_thousands_of_a_number_are_grouped() {
        assert_eq!(grouped("-1234567.8912"), "-1,234,567.8912");
        assert_eq!(grouped("100000"), "100,000");
        assert_eq!(grouped("999.00%"), "999.00%");
        assert_eq!(grouped("–"), "–");
    }
}
