//! Splits a line into its fields.

use std::borrow::Cow;

/// Stands for any run of blanks.
pub const BLANKS: u8 = b' ';

/// The fields of a line, trimmed and without their quotes.
pub fn split(line: &str, separator: u8) -> impl Iterator<Item = Cow<'_, str>> {
    let padding = move |c: char| c.is_whitespace() && (separator == BLANKS || c != char::from(separator));
    let mut rest = Some(if separator == BLANKS { line.trim_end() } else { line });
    std::iter::from_fn(move || {
        let text = rest?.trim_start_matches(padding);
        let closing = text.strip_prefix('"').and_then(closing_quote);
        let from = closing.map_or(0, |closing| closing + 2);
        let ends = |byte: u8| byte == separator || (separator == BLANKS && byte == b'\t');
        let end = text.as_bytes()[from..].iter().position(|&byte| ends(byte)).map(|place| from + place);
        rest = end.map(|end| &text[end + 1..]);
        let whole = text[..end.unwrap_or(text.len())].trim_end();
        Some(
            match closing.filter(|closing| closing + 2 == whole.len()).map(|closing| text[1..=closing].trim())
            {
                Some(inner) if inner.contains("\"\"") => Cow::Owned(inner.replace("\"\"", "\"")),
                Some(inner) => Cow::Borrowed(inner),
                None => Cow::Borrowed(whole),
            },
        )
    })
}

/// The place of the first quote that is not doubled.
fn closing_quote(text: &str) -> Option<usize> {
    let mut quotes = memchr::memchr_iter(b'"', text.as_bytes());
    while let Some(place) = quotes.next() {
        if text.as_bytes().get(place + 1) != Some(&b'"') {
            return Some(place);
        }
        quotes.next();
    }
    None
}

/// Whether a line holds nothing but separators.
pub fn is_blank(line: &str) -> bool {
    line.chars().all(|c| c.is_whitespace() || matches!(c, ',' | ';' | '|' | '"' | '\u{1a}' | '\u{feff}'))
}

/// A field, in quotes if it needs them.
pub fn quoted(text: &str, separator: char) -> String {
    if text.contains([separator, '"', '\n', '\r']) {
        format!("\"{}\"", text.replace('"', "\"\""))
    } else {
        text.into()
    }
}

/// A name from a file, safe to show, and without the apostrophe that kept it from being a formula.
pub fn name(field: &str) -> String {
    crate::text::printable(
        field.strip_prefix('\'').filter(|rest| rest.starts_with(['=', '+', '-', '@'])).unwrap_or(field),
    )
}

/// The letters and digits of a heading in lower case, to compare it with the usual words.
pub fn word(field: &str) -> String {
    field.chars().filter(|c| c.is_alphanumeric()).flat_map(char::to_lowercase).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn quotes_and_padding_come_off() {
        let fields = |line, separator| split(line, separator).collect::<Vec<_>>();
        assert_eq!(fields(r#" a , "1,5" ,"say ""x""",,"#, b','), ["a", "1,5", "say \"x\"", "", ""]);
        assert_eq!(fields("a\t\t\"\"\tb", b'\t'), ["a", "", "", "b"]);
        assert_eq!(fields("  a   \"b c\"\t d ", BLANKS), ["a", "b c", "d"]);
    }
}
