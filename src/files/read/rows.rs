//! Finds a table among the lines of a text, and parses its rows a block at a time.

use std::borrow::Cow;
use std::io::Read;
use std::sync::mpsc::{Receiver, channel};

use super::Hints;
use super::columns::{Head, Layout};
use super::dialect::{Dialect, commonest};
use super::fields::{self, BLANKS};
use super::lines::Blocks;
use super::number::Decimal;
use super::outline::Outline;
use super::stamp::{self, DateOrder, Stamp};
use super::values::{Parser, Scanned};
use crate::error::{Result, refuse, refused};
use crate::files::limits;
use crate::text::{counted, excerpt, listed};

/// The cells that are looked at to tell what the columns are.
const HEAD_CELLS: usize = 12_000;
/// How much text is held back in the hope that a later date settles whether days or months come first.
const MOST_HEAD_BYTES: usize = 256 << 20;

/// A piece of about this size stays in the processor's cache while it is parsed.
const PIECE_BYTES: usize = 1 << 19;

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
    /// The line and the column of the first number, other than zero, that has no percent sign.
    pub bare: Option<(usize, usize)>,
}

/// How the chosen table is read.
struct Reader {
    dialect: Dialect,
    layout: Layout,
    order: DateOrder,
    decimal: Decimal,
}

/// Why the start of the text does not settle how to read it. More text may.
struct Unsettled(crate::error::Error);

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
        let head = Head { dialect, headings, rows, stem, hints };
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
            (order, _) => Ok(order.unwrap_or(DateOrder::Ymd)),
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

    /// Where each asset has a column of dates of its own, they must agree, or prices would land on the wrong days.
    fn check_dates(&self, number: usize, line: &str) -> Result<()> {
        let Some((first, _)) = self.dialect.dates.filter(|_| !self.layout.other_dates.is_empty()) else {
            return Ok(());
        };
        let cells: Vec<_> = fields::split(line, self.dialect.separator).collect();
        match self
            .layout
            .other_dates
            .iter()
            .find(|&&place| !cells[place].is_empty() && cells[place] != cells[first])
        {
            Some(&place) => refuse!(
                "line {number}: column {} is dated {} and column {} {}; give the assets one column of dates, or a file each",
                first + 1,
                excerpt(&cells[first]),
                place + 1,
                excerpt(&cells[place])
            ),
            None => Ok(()),
        }
    }

    fn scan<'a>(
        &self,
        text: &'a str,
        lines_before: &mut usize,
        outline: &mut Outline,
        wanted: usize,
    ) -> Result<Option<Scanned<'a>>> {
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
                self.check_dates(number, line)?;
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
        Ok((!rows.is_empty()).then_some(Scanned { text, lines: rows, chunk }))
    }
}

/// A caller that is itself one of the pool's threads must work while it waits, or all of them could be waiting.
fn awaited<T>(receiver: &Receiver<T>) -> Option<T> {
    loop {
        match receiver.try_recv() {
            Ok(value) => return Some(value),
            Err(_) if rayon::yield_now() == Some(rayon::Yield::Executed) => {}
            Err(_) => return receiver.recv().ok(),
        }
    }
}

/// Parses the pieces on all cores while they are scanned, and hands them on in order.
fn deliver<'a>(
    pieces: impl Iterator<Item = Result<Scanned<'a>>>,
    parser: &Parser,
    mut sink: impl FnMut(&Chunk) -> Result<()>,
) -> Result<()> {
    rayon::in_place_scope_fifo(|scope| {
        let start = |piece: Scanned<'a>| {
            let (sender, receiver) = channel();
            scope.spawn_fifo(move |_| drop(sender.send(parser.parse(piece))));
            receiver
        };
        let pending = pieces.map(|piece| piece.map(start)).collect::<Result<Vec<_>>>()?;
        pending.iter().filter_map(awaited).try_for_each(|chunk| sink(&chunk?))
    })
}

/// Cuts a text at the first line end after every `size` bytes.
fn pieces(mut text: &str, size: usize) -> impl Iterator<Item = &str> {
    std::iter::from_fn(move || {
        let end = text
            .as_bytes()
            .get(size..)
            .and_then(|rest| memchr::memchr(b'\n', rest))
            .map_or(text.len(), |end| size + end + 1);
        let piece;
        (piece, text) = text.split_at(end);
        (!piece.is_empty()).then_some(piece)
    })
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
    let parser = Parser::new(&reader.layout, reader.dialect.separator, reader.decimal);
    // Each piece costs some time a column; and the first must show several times, if the table has them.
    let size =
        (PIECE_BYTES * if reader.layout.label.is_some() { 4 } else { 1 }).max(1024 * reader.layout.width);
    let mut block = Some(text);
    while let Some(text) = block {
        let scanned = pieces(&text, size)
            .filter_map(|piece| reader.scan(piece, &mut lines, &mut outline, wanted).transpose());
        deliver(scanned, &parser, |chunk| sink(&reader.layout, chunk))?;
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
