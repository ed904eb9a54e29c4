//! What the first lines of a text say about it: the separator, and how to tell a row from other lines.

use std::borrow::Cow;

use super::fields::{self, BLANKS};
use super::number;
use super::stamp;

/// The lines looked at, and the fields of each.
const SAMPLE_LINES: usize = 300;
const SAMPLE_FIELDS: usize = 24;

const DATE_WORDS: [&str; 12] =
    ["date", "time", "day", "month", "year", "period", "datum", "fecha", "epoch", "dt", "ts", "unix"];

pub fn names_a_date(heading: &str) -> bool {
    let word = fields::word(heading);
    DATE_WORDS.iter().any(|known| {
        word == *known || (known.len() > 3 && (word.starts_with(known) || word.ends_with(known)))
    })
}

fn sample(text: &str) -> Vec<&str> {
    text.lines().filter(|line| !fields::is_blank(line)).take(SAMPLE_LINES).collect()
}

fn first_fields(line: &str, separator: u8) -> Vec<Cow<'_, str>> {
    fields::split(line, separator).take(SAMPLE_FIELDS).collect()
}

/// The most common of some counts; the larger of two as common.
pub fn commonest(counts: impl Iterator<Item = usize>) -> usize {
    let mut counts: Vec<usize> = counts.collect();
    counts.sort_unstable();
    counts.chunk_by(|a, b| a == b).max_by_key(|run| run.len()).map_or(0, |run| run[0])
}

/// The separator that cuts the most lines into as many fields, and those fields into numbers and dates.
pub fn separator(text: &str) -> u8 {
    let lines = sample(text);
    let score = |separator: u8| {
        let rows: Vec<Vec<Cow<str>>> =
            lines.iter().rev().take(60).map(|line| first_fields(line, separator)).collect();
        let width = commonest(rows.iter().map(Vec::len));
        let readable = |row: &Vec<Cow<str>>| {
            row.iter().filter(|field| !number::is_text(field) || stamp::is_written(field)).count() as f64
                / width as f64
        };
        let fit: f64 =
            rows.iter().filter(|row| width > 1 && row.len() == width).map(|row| 0.5 + readable(row)).sum();
        // A comma is also a decimal mark, and a blank is also part of a name, so they must do better to win.
        fit * if separator == BLANKS {
            0.6
        } else if separator == b',' {
            0.99
        } else {
            1.0
        }
    };
    let best = [BLANKS, b',', b'|', b';', b'\t']
        .map(|separator| (score(separator), separator))
        .into_iter()
        .max_by(|a, b| a.0.total_cmp(&b.0));
    let separator = best.filter(|(score, _)| *score > 0.0).map_or(b'\t', |(_, separator)| separator);
    // One column of decimal commas under one heading is not two columns of whole numbers.
    let halves = |line: &&str| {
        line.trim().split_once(',').is_some_and(|(whole, part)| {
            whole.parse::<i32>().is_ok()
                && part.parse::<u64>().is_ok()
                && stamp::parse_numeric(whole).is_none()
        })
    };
    if separator == b','
        && lines.len() > 1
        && !lines[0].contains(',')
        && lines[1..].iter().all(|line| halves(line) || !line.contains(','))
    {
        b';'
    } else {
        separator
    }
}

#[derive(Clone, Copy, Debug)]
pub struct Dialect {
    pub separator: u8,
    /// The column of dates, and whether they are single numbers.
    pub dates: Option<(usize, bool)>,
}

impl Dialect {
    pub fn of(text: &str) -> Self {
        let separator = separator(text);
        let lines = sample(text);
        // pandas writes its dates last in Parquet, so the last field is looked at too.
        let width = commonest(lines.iter().rev().take(9).map(|line| fields::split(line, separator).count()));
        let rows: Vec<Vec<Cow<str>>> = lines.iter().map(|line| first_fields(line, separator)).collect();
        let cells = |column: usize| -> Vec<Cow<str>> {
            if column < SAMPLE_FIELDS {
                rows.iter().filter_map(|row| row.get(column).cloned()).collect()
            } else {
                lines.iter().take(9).filter_map(|line| fields::split(line, separator).nth(column)).collect()
            }
        };
        let columns = || (0..width.min(SAMPLE_FIELDS)).chain((width > SAMPLE_FIELDS).then(|| width - 1));
        let dated = |column: usize| {
            let cells = cells(column);
            let is_written = |cell: &&Cow<str>| !number::is_number(cell) && stamp::is_written(cell);
            let with_digits = cells.iter().filter(|cell| cell.contains(|c: char| c.is_ascii_digit())).count();
            if 2 * cells.iter().filter(is_written).count() >= with_digits.max(1) {
                Some((column, false))
            } else {
                are_numeric_dates(&cells, with_digits).then_some((column, true))
            }
        };
        Self { separator, dates: columns().find_map(dated) }
    }

    /// Whether a line is a row of data, and not a title, a heading or a footer.
    pub fn is_row(&self, line: &str) -> bool {
        let mut cells = fields::split(line, self.separator);
        match self.dates {
            Some((column, true)) => {
                cells.nth(column).is_some_and(|cell| stamp::parse_numeric(&cell).is_some())
            }
            Some((column, false)) => cells.nth(column).is_some_and(|cell| stamp::is_written(&cell)),
            None => {
                let (numbers, words) = cells.take(SAMPLE_FIELDS).fold((0, 0), |(numbers, words), cell| {
                    (
                        numbers + usize::from(number::is_number(&cell)),
                        words + usize::from(number::is_text(&cell)),
                    )
                });
                numbers >= words.max(1) || (words == 0 && !line.starts_with('#'))
            }
        }
    }
}

/// Numbers are dates if they can be, and either their heading says so or they run one way without a break.
fn are_numeric_dates(cells: &[Cow<str>], with_digits: usize) -> bool {
    let stamps: Vec<(chrono::NaiveDate, i64)> = cells
        .iter()
        .filter_map(|cell| stamp::parse_numeric(cell))
        .map(|stamp| (stamp.date, stamp.time.nanoseconds))
        .collect();
    let [rises, falls] = [true, false]
        .map(|up| stamps.windows(2).filter(|pair| pair[0] != pair[1] && (pair[0] < pair[1]) == up).count());
    let one_way = rises + falls >= 2 && 20 * rises.min(falls) <= rises + falls;
    2 * stamps.len() >= with_digits.max(1) && (one_way || cells.iter().any(|cell| names_a_date(cell)))
}
