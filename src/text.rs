//! Wording shared by every message: lists, counts, percentages and safe names.

/// "A, B, C and 4 more".
pub fn listed<S: AsRef<str>>(names: impl IntoIterator<Item = S>) -> String {
    const SHOWN: usize = 6;
    let names: Vec<S> = names.into_iter().collect();
    let shown = names.iter().take(SHOWN).map(AsRef::as_ref).collect::<Vec<_>>().join(", ");
    if names.len() > SHOWN { format!("{shown} and {} more", names.len() - SHOWN) } else { shown }
}

/// "1 day", "3 days".
pub fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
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

/// About four significant digits, whatever the magnitude.
pub fn significant(value: f64) -> String {
    match value.abs() {
        size if size.is_nan() => "–".into(),
        0.0 => "0".into(),
        size if !(1e-3..1e9).contains(&size) => format!("{value:.3e}"),
        size if value.fract() == 0.0 && size >= 1.0 => format!("{value:.0}"),
        size => format!("{value:.*}", (3 - size.log10().floor() as i32).max(0) as usize),
    }
}

/// Whole numbers as a spec writes them: "3x3x2".
pub fn crossed(numbers: &[usize]) -> String {
    numbers.iter().map(ToString::to_string).collect::<Vec<_>>().join("x")
}

/// Text from outside, with whatever could steer a terminal replaced.
pub fn printable(text: &str) -> String {
    let steers = |c: char| c.is_control() || matches!(c, '\u{202a}'..='\u{202e}' | '\u{2066}'..='\u{2069}');
    text.chars().map(|c| if steers(c) { '\u{fffd}' } else { c }).collect()
}

/// The start of some outside text, fit to quote in a message.
pub fn excerpt(text: &str) -> String {
    const LONGEST: usize = 40;
    let start: String = text.trim().replace('\t', " ").chars().take(LONGEST).collect();
    format!("“{}{}”", printable(&start), if text.trim().chars().count() > LONGEST { "…" } else { "" })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn numbers_read_as_typed() {
        assert_eq!([percent(0.125), percent(1.0), percent(-1e-9)], ["12.5%", "100%", "0%"]);
        assert_eq!(
            [significant(0.153134), significant(1.07e-6), significant(22.0)],
            ["0.1531", "1.070e-6", "22"]
        );
    }

    #[test]
    fn escape_sequences_are_disarmed() {
        assert_eq!(printable("A\x1b[2J\u{9b}B"), "A\u{fffd}[2J\u{fffd}B");
    }
}
