//! Cuts delimited text into records and cells, as RFC 4180 has it.
//!
//! It also takes what that leaves out and real files have: padding, runs of blanks as a separator, and quotes
//! that never close. The cells borrow from the text, which is why no CSV library does this.

use memchr::{memchr, memchr_iter, memchr2_iter};

use crate::files::cells::cell::{Cell, Row};

/// The separator that stands for any run of blanks.
pub const BLANKS: u8 = b' ';
/// The separators that are told apart. Of two that fit equally well, the later wins.
pub const SEPARATORS: [u8; 5] = [BLANKS, b',', b'|', b';', b'\t'];
/// A quote that does not close within this many bytes after its line is an ordinary character.
pub const LONGEST_QUOTE: usize = 1 << 16;

/// The place of the first quote that is not doubled.
fn closing_quote(text: &[u8]) -> Option<usize> {
    let mut place = 0;
    while place < text.len() {
        if text[place] != b'"' {
            place += 1;
        } else if text.get(place + 1) == Some(&b'"') {
            place += 2;
        } else {
            return Some(place);
        }
    }
    None
}

fn line_end(text: &[u8], from: usize) -> usize {
    memchr(b'\n', &text[from..]).map_or(text.len(), |length| from + length)
}

/// The length of the first record: up to the first line end that is not inside a quoted field.
pub fn record_length(text: &[u8]) -> usize {
    let is_boundary = |byte: &u8| SEPARATORS.contains(byte) || matches!(byte, b'\n' | b'\r');
    let mut end = line_end(text, 0);
    if memchr_iter(b'"', &text[..end]).count().is_multiple_of(2) {
        return end;
    }
    let mut from = 0;
    while let Some(distance) = memchr(b'"', &text[from..end]) {
        let quote = from + distance;
        from = quote + 1;
        if !text[..quote].last().is_none_or(is_boundary) {
            continue;
        }
        let reach = text.len().min(end + LONGEST_QUOTE);
        let Some(length) = closing_quote(&text[from..reach]) else { break };
        let after = from + length + 1;
        if text.get(after).is_none_or(is_boundary) {
            from = after;
            end = end.max(line_end(text, after));
        }
    }
    end
}

/// One line of a text, or several if a quoted field holds line breaks.
pub struct Record<'a> {
    pub line: usize,
    pub text: &'a str,
    /// The text and all that follows it, for a reader that takes many bytes at a time.
    pub onward: &'a [u8],
}

/// Some whole records.
#[derive(Clone, Copy)]
pub struct Lines<'a> {
    pub text: &'a str,
    /// The number of the first in its file.
    pub first_line: usize,
    pub separator: u8,
}

impl<'a> Lines<'a> {
    /// Those that hold more than separators.
    pub fn records(self) -> impl Iterator<Item = Record<'a>> {
        records(self.text, self.first_line)
    }

    /// A record cut into cells, of which about `width` are expected.
    pub fn row(self, record: &Record<'a>, width: usize) -> Row<'a> {
        let mut cells = Vec::with_capacity(width);
        split(record.text, self.separator, &mut cells);
        Row { line: record.line, cells }
    }
}

/// The records of a text that hold more than separators. `first_line` is the number of its first line.
pub fn records(text: &str, first_line: usize) -> impl Iterator<Item = Record<'_>> {
    let has_quotes = memchr(b'"', text.as_bytes()).is_some();
    let mut rest = text;
    let mut line = first_line;
    let all = std::iter::from_fn(move || {
        if rest.is_empty() {
            return None;
        }
        let length = if has_quotes { record_length(rest.as_bytes()) } else { line_end(rest.as_bytes(), 0) };
        let record = Record { line, text: rest[..length].trim_end_matches('\r'), onward: rest.as_bytes() };
        line += 1;
        if has_quotes {
            line += memchr_iter(b'\n', record.text.as_bytes()).count();
        }
        rest = rest.get(length + 1..).unwrap_or_default();
        Some(record)
    });
    let is_filler = |c: char| c.is_whitespace() || matches!(c, ',' | ';' | '|' | '"' | '\u{1a}' | '\u{feff}');
    let starts_plainly = |text: &str| text.as_bytes().first().is_some_and(u8::is_ascii_alphanumeric);
    all.filter(move |record| starts_plainly(record.text) || !record.text.chars().all(is_filler))
}

/// Adds the cells of a record to `cells`, trimmed and without their quotes.
pub fn split<'a>(record: &'a str, separator: u8, cells: &mut Vec<Cell<'a>>) {
    if separator == BLANKS {
        return split_carefully(record, separator, cells);
    }
    let mut start = 0;
    for place in memchr2_iter(separator, b'"', record.as_bytes()) {
        if record.as_bytes()[place] != separator {
            return split_carefully(&record[start..], separator, cells);
        }
        cells.push(unquoted_cell(&record[start..place]));
        start = place + 1;
    }
    cells.push(unquoted_cell(&record[start..]));
}

#[inline]
fn unquoted_cell(field: &str) -> Cell<'_> {
    match field.as_bytes() {
        [first, .., last] if first.is_ascii_graphic() && last.is_ascii_graphic() => Cell::Text(field.into()),
        _ => Cell::of_text(field),
    }
}

fn split_carefully<'a>(record: &'a str, separator: u8, cells: &mut Vec<Cell<'a>>) {
    let is_padding = |c: char| c.is_whitespace() && (separator == BLANKS || c != char::from(separator));
    let ends_field = |byte: &u8| *byte == separator || (separator == BLANKS && *byte == b'\t');
    let mut rest = if separator == BLANKS { record.trim_end() } else { record };
    loop {
        rest = rest.trim_start_matches(is_padding);
        let inside_quotes = rest.strip_prefix('"').and_then(|inside| closing_quote(inside.as_bytes()));
        let after_quotes = inside_quotes.map_or(0, |length| length + 2);
        let tail = rest.as_bytes()[after_quotes..].iter().position(ends_field);
        let end = tail.map_or(rest.len(), |length| after_quotes + length);
        let field = rest[..end].trim_end();
        if inside_quotes.is_some() && field.len() == after_quotes {
            cells.push(quoted_cell(&field[1..field.len() - 1]));
        } else {
            cells.push(Cell::of_text(field));
        }
        if tail.is_none() {
            return;
        }
        rest = &rest[end + 1..];
    }
}

fn quoted_cell(inside: &str) -> Cell<'_> {
    if inside.as_bytes().contains(&b'"') {
        Cell::Text(inside.trim().replace("\"\"", "\"").into())
    } else {
        unquoted_cell(inside)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn fields(record: &str, separator: u8) -> Vec<String> {
        let mut cells = Vec::new();
        split(record, separator, &mut cells);
        cells.iter().map(|cell| cell.text().into()).collect()
    }

    #[test]
    fn quotes_and_padding_come_off() {
        assert_eq!(fields(r#" a , "1,5" ,"say ""x""",,"#, b','), ["a", "1,5", "say \"x\"", "", ""]);
        assert_eq!(fields("a\t\t\"\"\tb", b'\t'), ["a", "", "", "b"]);
        assert_eq!(fields("  a   \"b c\"\t d ", BLANKS), ["a", "b c", "d"]);
    }

    #[test]
    fn a_quoted_line_break_stays_in_its_record() {
        let text = "a,\"b\nc\",d\n\ne,f\n";
        assert_eq!(Vec::from_iter(records(text, 1).map(|record| record.text)), ["a,\"b\nc\",d", "e,f"]);
        assert_eq!(Vec::from_iter(records(text, 1).map(|record| record.line)), [1, 4]);
    }

    #[test]
    fn a_stray_quote_swallows_no_lines() {
        assert_eq!(records("5\" disk,1\n7\" disk,2\n", 1).count(), 2);
        assert_eq!(records("\"open,1\n\"B\",2\n", 1).count(), 2);
    }
}
