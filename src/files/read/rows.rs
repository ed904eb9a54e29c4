//! Finds a table among the lines of a text, and parses its rows a block at a time.

use std::borrow::Cow;
use std::io::{Cursor, Read};
use std::sync::Arc;

use polars::prelude::{CsvParseOptions, CsvReadOptions, DataType, Field, Schema, SerReader};

use super::Hints;
use super::columns::{Head, Layout};
use super::dialect::{Dialect, commonest};
use super::fields::{self, BLANKS};
use super::lines::Blocks;
use super::number::{self, Cell, Decimal};
use super::stamp::{self, DateOrder, Stamp};
use crate::error::{Result, refuse, refused};
use crate::files::limits;
use crate::text::{counted, excerpt, listed};

/// The cells that are looked at to tell what the columns are.
const HEAD_CELLS: usize = 12_000;
/// How much text is held back in the hope that a later date settles whether days or months come first.
const MOST_HEAD_BYTES: usize = 256 << 20;

/// Some consecutive rows.
#[derive(Default)]
pub struct Chunk<'a> {
    /// The number of each row's line in the file.
    pub lines: Vec<usize>,
    /// Empty without dates.
    pub stamps: Vec<Stamp>,
    /// Empty unless the table is long.
    pub labels: Vec<Cow<'a, str>>,
    /// One for each of the layout's columns; NaN is missing.
    pub columns: Vec<Vec<f64>>,
    pub percent_signs: bool,
}

/// Follows the lines from table to table.
struct Outline {
    dialect: Dialect,
    /// The title of each table so far.
    titles: Vec<String>,
    /// The lines that are not rows since the last row, with their numbers.
    between: Vec<(usize, String)>,
    /// Those that stood above the current table.
    above: Vec<(usize, String)>,
}

impl Outline {
    fn new(dialect: Dialect) -> Self {
        Self { dialect, titles: Vec::new(), between: Vec::new(), above: Vec::new() }
    }

    fn pass(&mut self, number: usize, line: &str) -> Result<()> {
        if self.between.len() > 10_000 {
            refuse!(
                "line {}: {} is not a row of a table, and neither are the next 10,000 lines",
                self.between[0].0,
                excerpt(&self.between[0].1)
            );
        }
        self.between.push((number, line.into()));
        Ok(())
    }

    fn filled(&self, line: &str) -> usize {
        fields::split(line, self.dialect.separator).filter(|cell| !cell.is_empty()).count()
    }

    /// A line with numbers but no readable date is a damaged row, and must not pass for a title or a footer.
    fn check_between(&self, at_end: bool) -> Result<()> {
        let Some((column, _)) = self.dialect.dates else { return Ok(()) };
        let date = |line: &str| {
            fields::split(line, self.dialect.separator).nth(column).unwrap_or_default().into_owned()
        };
        let numbers = |line: &str| {
            fields::split(line, self.dialect.separator).filter(|cell| number::is_number(cell)).count()
        };
        let damaged = |line: &str| {
            numbers(line) > 0
                && 2 * numbers(line) >= self.filled(line)
                && date(line).starts_with(|c: char| c.is_ascii_digit())
        };
        match self
            .between
            .iter()
            .find(|(_, line)| damaged(line) || (at_end && date(line).is_empty() && numbers(line) > 0))
        {
            Some((number, line)) => {
                refuse!("line {number}: {} is not a date; correct or remove the line", excerpt(&date(line)))
            }
            None => Ok(()),
        }
    }

    /// Takes note of a row, and returns the number of its table.
    fn enter(&mut self, row: &str) -> Result<usize> {
        if self.titles.is_empty() || !self.between.is_empty() {
            self.check_between(false)?;
            let repeats_heading = |(_, line): &(usize, String)| {
                line.starts_with('#') || self.above.last().is_some_and(|(_, heading)| heading == line)
            };
            let heads = |(_, line): &(usize, String)| {
                self.filled(line) + 1 >= self.filled(row)
                    && fields::split(line, self.dialect.separator)
                        .skip(1)
                        .all(|cell| !number::is_number(&cell))
            };
            if self.titles.is_empty()
                || (!self.between.iter().all(repeats_heading)
                    && self.between.last().is_some_and(heads)
                    && self.filled(&self.between[self.between.len() - 1].1) > 1)
            {
                let title =
                    self.between.iter().rev().nth(1).map_or("untitled".into(), |(_, line)| excerpt(line));
                self.titles.push(title);
                self.above = std::mem::take(&mut self.between);
            } else if let Some((number, line)) = self.between.iter().find(|line| !repeats_heading(line)) {
                refuse!(
                    "line {number}: {} is not a row of the table; correct or remove the line",
                    excerpt(line)
                );
            }
            self.between.clear();
        }
        Ok(self.titles.len())
    }
}

/// How the chosen table is read.
struct Reader {
    dialect: Dialect,
    layout: Layout,
    order: DateOrder,
    decimal: Decimal,
}

/// Why the start of the text does not settle how to read it. More text may.
struct Unsettled(crate::Error);

impl Reader {
    fn new(text: &str, stem: &str, hints: &Hints) -> Result<std::result::Result<Self, Unsettled>> {
        let dialect = Dialect::of(text);
        let split =
            |line: &str| fields::split(line, dialect.separator).map(String::from).collect::<Vec<String>>();
        let (mut outline, wanted) = (Outline::new(dialect), hints.table.unwrap_or(1));
        let (mut lines, mut above) = (Vec::new(), Vec::new());
        for (place, line) in text.lines().enumerate().filter(|(_, line)| !fields::is_blank(line)) {
            if !dialect.is_row(line) {
                outline.pass(place + 1, line)?;
            } else if outline.enter(line)? == wanted {
                if lines.is_empty() {
                    above.clone_from(&outline.above);
                }
                lines.push(line);
                // Dates that start with their year leave nothing to settle, so a few of them are enough.
                let plain = |(column, numeric): (usize, bool)| {
                    numeric || split(line)[column].get(..4).is_some_and(|year| year.parse::<u16>().is_ok())
                };
                if lines.len() == 400 && dialect.dates.is_none_or(plain) {
                    break;
                }
            }
        }
        let Some(first) = lines.first() else {
            return Ok(Err(Unsettled(match outline.titles.len() {
                0 => refused!("it holds no rows of numbers; a table of prices or returns is expected"),
                count => refused!(
                    "there is no table {wanted}, as it holds {}; choose one with --table",
                    counted(count, "table")
                ),
            })));
        };
        let width = fields::split(first, dialect.separator).count();
        if width > limits::COLUMNS {
            refuse!("it has {width} columns, and the limit is {}; split it", limits::COLUMNS);
        }
        let rows: Vec<Vec<String>> =
            lines.iter().take((HEAD_CELLS / width).clamp(6, 400)).map(|line| split(line)).collect();
        let headings = headings(above.iter().map(|(_, line)| split(line)), &rows, dialect);
        let head = Head { dialect, headings, rows, stem, chosen: hints.column.as_deref() };
        let layout = head.layout()?;
        let values = head
            .rows
            .iter()
            .flat_map(|row| layout.columns.iter().filter_map(|column| row.get(column.place)))
            .map(String::as_str);
        let decimal = hints.decimal.map_or_else(|| Decimal::infer(values, dialect.separator), Ok)?;
        let order = match (hints.date_order, dialect.dates) {
            (None, Some((column, false))) => {
                let dates: Vec<_> = lines
                    .iter()
                    .filter_map(|line| fields::split(line, dialect.separator).nth(column))
                    .collect();
                DateOrder::infer(&dates.iter().map(AsRef::as_ref).collect::<Vec<&str>>())
            }
            (order, _) => Ok(order.unwrap_or(DateOrder::YearFirst)),
        };
        Ok(order.map(|order| Self { dialect, layout, order, decimal }).map_err(Unsettled))
    }

    fn stamp(&self, line: &str, column: usize, numeric: bool) -> Option<Stamp> {
        let mut cells = fields::split(line, self.dialect.separator);
        let date = cells.nth(column)?;
        let stamp =
            if numeric { stamp::parse_numeric(&date) } else { stamp::parse_written(&date, self.order) }?;
        if self.layout.time.is_some() {
            Some(Stamp { time: stamp::parse_time(&cells.next()?)?, ..stamp })
        } else {
            Some(stamp)
        }
    }

    /// A row must reach the last column and hold nothing beyond it, or its values could be in the wrong ones.
    fn check_width(&self, number: usize, line: &str) -> Result<()> {
        let (separator, width) = (self.dialect.separator, self.layout.width);
        let plain = separator != BLANKS && memchr::memchr(b'"', line.as_bytes()).is_none();
        if plain && memchr::memchr_iter(separator, line.as_bytes()).count() + 1 == width {
            return Ok(());
        }
        let (count, filled) = fields::split(line, separator).fold((0, 0), |(count, filled), cell| {
            (count + 1, if cell.is_empty() { filled } else { count + 1 })
        });
        if count < width || filled > width {
            refuse!(
                "line {number} has {} where the table has {width}; look for a lost or stray separator, or a line cut short",
                counted(count, "field")
            );
        }
        Ok(())
    }

    /// The quick way, for plain numbers. `None` if any cell needs a closer look.
    fn parse_plain(&self, text: &[u8], rows: usize) -> Option<Vec<Vec<f64>>> {
        if self.decimal != Decimal::Point || self.dialect.separator == BLANKS {
            return None;
        }
        let places: Vec<usize> = self.layout.columns.iter().map(|column| column.place).collect();
        let mut types = vec![DataType::String; self.layout.width];
        places.iter().for_each(|&place| types[place] = DataType::Float64);
        let schema: Schema = types
            .into_iter()
            .enumerate()
            .map(|(place, dtype)| Field::new(place.to_string().into(), dtype))
            .collect();

        // Asking for one thread only makes the pieces larger, which matters when each has a buffer for every column.
        let options = CsvReadOptions::default()
            .with_n_threads(Some(1))
            .with_has_header(false)
            .with_schema(Some(Arc::new(schema)))
            .with_projection(Some(Arc::new(places.clone())))
            .with_parse_options(
                CsvParseOptions::default()
                    .with_separator(self.dialect.separator)
                    .with_quote_char(memchr::memchr(b'"', text).map(|_| b'"')),
            );
        let frame = options.into_reader_with_file_handle(Cursor::new(text)).finish().ok()?;
        let mut by_place: Vec<(usize, &polars::prelude::Column)> =
            frame.columns().iter().filter_map(|column| Some((column.name().parse().ok()?, column))).collect();
        by_place.sort_by_key(|(place, _)| *place);
        let values = |place: &usize| {
            let (_, column) = by_place[by_place.binary_search_by_key(place, |(place, _)| *place).ok()?];
            let mut values = Vec::with_capacity(rows);
            for array in column.f64().ok()?.downcast_iter() {
                match array.validity() {
                    None => values.extend_from_slice(array.values()),
                    Some(_) => values.extend(array.iter().map(|value| value.copied().unwrap_or(f64::NAN))),
                }
            }
            (values.len() == rows && values.iter().filter(|value| value.is_infinite()).count() == 0)
                .then_some(values)
        };
        places.iter().map(values).collect()
    }

    /// `lines` are slices of `text`, in which they are parsed where they stand if nothing lies between them.
    fn parse_values(&self, text: &str, lines: &[&str], chunk: &mut Chunk) -> Result<()> {
        let (offset, last) =
            (|line: &str| line.as_ptr().addr() - text.as_ptr().addr(), lines[lines.len() - 1]);
        let unbroken = chunk.lines[lines.len() - 1] - chunk.lines[0] + 1 == lines.len();
        let body = if unbroken {
            Cow::Borrowed(&text[offset(lines[0])..offset(last) + last.len()])
        } else {
            Cow::Owned(lines.join("\n"))
        };
        if let Some(columns) = self.parse_plain(body.as_bytes(), lines.len()) {
            chunk.columns = columns;
            return Ok(());
        }
        chunk.columns = vec![Vec::with_capacity(lines.len()); self.layout.columns.len()];
        for (line, number) in lines.iter().zip(&chunk.lines) {
            let cells: Vec<_> = fields::split(line, self.dialect.separator).collect();
            for (column, values) in self.layout.columns.iter().zip(&mut chunk.columns) {
                let cell = cells.get(column.place).map_or("", AsRef::as_ref);
                values.push(match number::parse(cell, self.decimal) {
                    Cell::Missing => f64::NAN,
                    Cell::Number { value, percent } => {
                        chunk.percent_signs |= percent;
                        value
                    }
                    Cell::Text => {
                        let way_out = if number::is_number(cell) {
                            "it mixes decimal marks; see --decimal"
                        } else {
                            "correct it, or leave the cell empty"
                        };
                        refuse!(
                            "line {number}, column {} ({}): {} is not a number; {way_out}",
                            column.place + 1,
                            column.asset,
                            excerpt(cell)
                        )
                    }
                });
            }
        }
        Ok(())
    }

    fn parse_block<'a>(
        &self,
        text: &'a str,
        lines_before: &mut usize,
        outline: &mut Outline,
        wanted: usize,
    ) -> Result<Chunk<'a>> {
        let (mut chunk, mut rows) = (Chunk::default(), Vec::new());
        for line in text.lines() {
            *lines_before += 1;
            let number = *lines_before;
            if fields::is_blank(line) {
                continue;
            }
            let stamp = self.dialect.dates.and_then(|(column, numeric)| self.stamp(line, column, numeric));
            if stamp.is_none() && !self.dialect.is_row(line) {
                outline.pass(number, line)?;
            } else if outline.enter(line)? == wanted {
                if stamp.is_none() && self.dialect.dates.is_some() {
                    refuse!(
                        "line {number}: the date or time in {} is not written as the others are; correct it, or see --date-order",
                        excerpt(line)
                    );
                }
                self.check_width(number, line)?;
                chunk.stamps.extend(stamp);
                chunk.labels.extend(
                    self.layout
                        .label
                        .and_then(|column| fields::split(line, self.dialect.separator).nth(column)),
                );
                chunk.lines.push(number);
                rows.push(line);
            }
        }
        if *lines_before > limits::ROWS {
            refuse!("it has more lines than the limit of {}; split it", limits::ROWS);
        }
        if !rows.is_empty() {
            self.parse_values(text, &rows, &mut chunk)?;
        }
        Ok(chunk)
    }
}

/// The lines above a table that are headings and not titles: those that are as wide as its rows.
fn headings(
    above: impl DoubleEndedIterator<Item = Vec<String>>,
    rows: &[Vec<String>],
    dialect: Dialect,
) -> Vec<Vec<String>> {
    let filled = |row: &Vec<String>| row.iter().rposition(|cell| !cell.is_empty()).map_or(0, |last| last + 1);
    let width = commonest(rows.iter().map(filled));
    let aligned = |mut line: Vec<String>| {
        // R leaves out the heading of its row names.
        if line.len() + 1 == width
            && width > 2
            && !line.iter().any(|cell| super::dialect::names_a_date(cell))
            && (dialect.dates.is_some_and(|(column, _)| column == 0) || rows[0][0] == "1")
        {
            line.insert(0, String::new());
        }
        line
    };
    let mut lines: Vec<Vec<String>> =
        above.rev().take(8).map(aligned).filter(|line| width == 1 || filled(line) > 1).collect();
    // A line right above the rows is their heading even if it is too short, so that the mismatch is reported.
    let count = lines
        .iter()
        .enumerate()
        .take_while(|(place, line)| line.len() >= width || (*place == 0 && 2 * line.len() > width))
        .count();
    lines.truncate(if width == 1 { count.min(1) } else { count });
    lines.reverse();
    lines
}

/// Reads one table of a text, and hands its rows to `sink` in chunks. Returns notes on how it was read.
pub fn read(
    source: &mut dyn Read,
    stem: &str,
    hints: &Hints,
    sink: &mut dyn FnMut(&Layout, &Chunk) -> Result<()>,
) -> Result<Vec<String>> {
    let mut blocks = Blocks::new(source);
    let mut text = blocks
        .next_block()?
        .filter(|text| !text.trim().is_empty())
        .ok_or_else(|| refused!("it is empty; check the export that made it"))?;
    let reader = loop {
        match Reader::new(&text, stem, hints)? {
            Ok(reader) => break reader,
            Err(Unsettled(error)) => {
                text += &blocks.next_block()?.filter(|_| text.len() < MOST_HEAD_BYTES).ok_or(error)?
            }
        }
    };
    let (mut outline, wanted, mut lines) = (Outline::new(reader.dialect), hints.table.unwrap_or(1), 0);
    let mut block = Some(text);
    while let Some(text) = block {
        let chunk = reader.parse_block(&text, &mut lines, &mut outline, wanted)?;
        if !chunk.lines.is_empty() {
            sink(&reader.layout, &chunk)?;
        }
        block = blocks.next_block()?;
    }
    outline.check_between(true)?;

    let mut notes = reader.layout.notes;
    if outline.titles.len() > 1 {
        let others = outline
            .titles
            .iter()
            .enumerate()
            .filter(|(place, _)| place + 1 != wanted)
            .map(|(place, title)| format!("{} {title}", place + 1));
        notes.push(format!(
            "table {wanted} of {}, {}, was read; --table chooses among {}",
            outline.titles.len(),
            outline.titles[wanted - 1],
            listed(others)
        ));
    } else if let Some((number, line)) = outline.between.first() {
        notes.push(format!("the footer from line {number} on was left out: {}", excerpt(line)));
    }
    notes.extend(blocks.legacy.then(|| "the text is not UTF-8, and was read as Windows-1252".into()));
    Ok(notes)
}
