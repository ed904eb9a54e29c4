//! Text whose cells are parted by commas, semicolons, tabs, bars or blanks.

use super::decoding::{Piece, Pieces, utf16_of};
use super::input::Input;
use super::records::{self, BLANKS, Lines, SEPARATORS};
use super::sheet::{Batch, Format, Sheet, Storage};
use crate::error::{Result, refuse};
use crate::files::cells::cell::{Cell, Row};
use crate::files::cells::dates;
use crate::files::hints::Hints;
use crate::files::size_limits;
use crate::note::Note;

pub const FORMAT: Format =
    Format { name: "CSV or TSV", endings: &["csv", "tsv", "txt", "dat"], recognizes, open };

/// The separator is told by the last records among the first ones, since titles come first.
const SAMPLED_RECORDS: usize = 300;
const SCORED_RECORDS: usize = 60;
/// Only the start of each record is looked at.
const SCORED_BYTES: usize = 2_000;
const SCORED_CELLS: usize = 24;

fn recognizes(input: &mut Input) -> Result<bool> {
    const MOST_ZERO_BYTES: usize = 8;
    let zero_bytes = input.start().iter().filter(|&&byte| byte == 0).count();
    Ok(!input.is_zip() && (zero_bytes <= MOST_ZERO_BYTES || utf16_of(input.start()).is_some()))
}

fn open<'a>(mut input: Input<'a>, hints: &Hints) -> Result<Vec<Sheet<'a>>> {
    let utf16 = utf16_of(input.start());
    let length = input.length();
    let mut pieces = Pieces::new(input.into_stream()?, utf16, hints.encoding);
    let Some(first) = pieces.next_piece()? else { return Ok(Vec::new()) };
    refuse_markup(&first.text)?;
    let separator = infer_separator(&first.text);
    if let Some(record) = records::records(&first.text, 1).next() {
        let columns = memchr::memchr_iter(separator, record.text.as_bytes()).count() + 1;
        if separator != BLANKS && columns > size_limits::COLUMNS {
            refuse!("it has {columns} columns, and the limit is {}; split it", size_limits::COLUMNS);
        }
    }
    let likely_rows = length.map_or(0, |length| likely_lines(length, &first.text));
    let rest = std::iter::from_fn(move || pieces.next_piece().transpose());
    let batches = std::iter::once(Ok(first)).chain(rest).map(move |piece| {
        let batch: Box<dyn Batch> = Box::new(Text { piece: piece?, separator });
        Ok(batch)
    });
    let mut sheet = Sheet::new(None, Storage::Delimited { separator }, Box::new(batches));
    sheet.likely_rows = likely_rows;
    Ok(vec![sheet])
}

/// About how many lines a text of this `length` has, by those of its `start` and with some to spare.
fn likely_lines(length: u64, start: &str) -> usize {
    const MARGIN: f64 = 1.25;
    let lines = memchr::memchr_iter(b'\n', start.as_bytes()).count();
    (MARGIN * lines as f64 * length as f64 / start.len() as f64) as usize
}

/// A failed download is often a web page or a server's answer under the name of a table.
fn refuse_markup(text: &str) -> Result<()> {
    let start: String = text.trim_start().chars().take(20).flat_map(char::to_lowercase).collect();
    if ["<!doctype", "<html", "<?xml", "<table"].iter().any(|opening| start.starts_with(opening)) {
        refuse!(
            "it is a web page or XML, whatever its name; open it in a spreadsheet, and save it as xlsx or CSV"
        );
    }
    if start.starts_with('{') || start.starts_with("[{") || start.starts_with("[[") {
        refuse!("it is JSON, whatever its name; export the table as CSV");
    }
    Ok(())
}

struct Text {
    piece: Piece,
    separator: u8,
}

impl Text {
    fn as_lines(&self) -> Lines<'_> {
        Lines { text: &self.piece.text, first_line: self.piece.first_line, separator: self.separator }
    }
}

impl Batch for Text {
    fn rows(&self) -> Box<dyn Iterator<Item = Row<'_>> + '_> {
        let lines = self.as_lines();
        let mut last_width = 0;
        Box::new(lines.records().map(move |record| {
            let row = lines.row(&record, last_width);
            last_width = row.cells.len();
            row
        }))
    }

    fn lines(&self) -> Option<Lines<'_>> {
        Some(self.as_lines())
    }

    fn note(&self) -> Option<Note> {
        self.piece.note.clone()
    }
}

fn first_cells(record: &str, separator: u8) -> Vec<Cell<'_>> {
    let mut start = &record[..record.floor_char_boundary(SCORED_BYTES)];
    // Without quotes or runs of blanks, each separator ends a cell.
    if separator != BLANKS
        && let Some(end) = memchr::memchr_iter(separator, start.as_bytes()).nth(SCORED_CELLS - 1)
        && !start[..end].contains('"')
    {
        start = &start[..end];
    }
    let mut cells = Vec::with_capacity(SCORED_CELLS);
    records::split(start, separator, &mut cells);
    cells.truncate(SCORED_CELLS);
    cells
}

/// How well a separator fits: it should cut records into as many cells as their neighbours have, and those
/// cells should be numbers and dates.
fn fit(records: &[&str], separator: u8) -> f64 {
    let rows: Vec<Vec<Cell>> = records.iter().map(|record| first_cells(record, separator)).collect();
    let mut fit = 0.0;
    for run in rows.chunk_by(|a, b| a.len() == b.len()) {
        let width = run[0].len();
        if width == 1 {
            continue;
        }
        let is_value = |cell: &&Cell| !cell.is_words() || cell.is_written_date();
        let values = run.iter().flatten().filter(is_value).count() as f64 / width as f64;
        let weight_of_run = if run.len() == 1 { 0.1 } else { 1.0 };
        fit += weight_of_run * (0.5 * run.len() as f64 + values);
    }
    // A comma is also a decimal mark, and a blank is also part of a name, so they must do better to win.
    match separator {
        BLANKS => 0.6 * fit,
        b',' => 0.99 * fit,
        _ => fit,
    }
}

/// Whether the records are one column of decimal commas under one heading, and not two of whole numbers.
fn is_one_column_with_commas(records: &[&str]) -> bool {
    let [heading, rows @ ..] = records else { return false };
    let is_one_number = |record: &&str| match record.trim().split_once(',') {
        Some((whole, fraction)) => {
            whole.parse::<i32>().is_ok()
                && fraction.parse::<u64>().is_ok()
                && dates::parse_numeric(whole).is_none()
        }
        None => true,
    };
    !rows.is_empty() && !heading.contains(',') && rows.iter().all(is_one_number)
}

fn infer_separator(text: &str) -> u8 {
    let sample: Vec<&str> =
        records::records(text, 1).take(SAMPLED_RECORDS).map(|record| record.text).collect();
    // Excel writes "sep=;" as a first line.
    if let Some(&[b's', b'e', b'p', b'=', stated]) = sample.first().map(|record| record.as_bytes()) {
        return stated;
    }
    let scored = &sample[sample.len().saturating_sub(SCORED_RECORDS)..];
    let fits = SEPARATORS.map(|separator| (separator, fit(scored, separator)));
    let best = fits.into_iter().filter(|(_, fit)| *fit > 0.0).max_by(|a, b| a.1.total_cmp(&b.1));
    match best {
        Some((b',', _)) if is_one_column_with_commas(&sample) => b';',
        Some((separator, _)) => separator,
        None => b'\t',
    }
}
