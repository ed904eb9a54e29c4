//! What every format gives: sheets whose typed rows come a batch at a time, so that no file need fit in memory.

use std::collections::VecDeque;

use super::input::Input;
use super::records::Lines;
use crate::error::Result;
use crate::files::cells::cell::Row;
use crate::files::hints::Hints;
use crate::note::Note;

/// A way of storing tables in a file.
pub struct Format {
    /// As a message lists it.
    pub name: &'static str,
    /// The endings by which its files are picked from a folder or an archive.
    pub endings: &'static [&'static str],
    /// Whether a file is of this format, by its bytes and not by its name.
    pub recognizes: fn(&mut Input) -> Result<bool>,
    pub open: for<'a> fn(Input<'a>, &Hints) -> Result<Vec<Sheet<'a>>>,
}

/// Some consecutive rows. Batches are parsed side by side, so a format leaves what work it can to `rows`.
pub trait Batch: Send {
    /// The rows that are not blank.
    fn rows(&self) -> Box<dyn Iterator<Item = Row<'_>> + '_>;

    /// The same rows as lines of text that are not yet cut into cells, if that is how they are stored.
    fn lines(&self) -> Option<Lines<'_>> {
        None
    }

    /// What the user should know of how these rows were read.
    fn note(&self) -> Option<Note> {
        None
    }
}

impl Batch for Vec<Row<'static>> {
    fn rows(&self) -> Box<dyn Iterator<Item = Row<'_>> + '_> {
        Box::new(self.iter().map(Row::borrowed))
    }
}

/// The batches of a sheet, in order.
pub type Batches<'a> = Box<dyn Iterator<Item = Result<Box<dyn Batch>>> + 'a>;

/// How a sheet keeps its cells apart, which tells what can go wrong in it and how to name a place.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Storage {
    /// Lines of text. A lost or stray separator moves cells into the wrong columns.
    Delimited { separator: u8 },
    /// Typed columns, whose names are given as a first row.
    Columns,
    /// The grid of a workbook.
    Grid {
        /// How many empty columns were left out on the left.
        margin: usize,
        /// Whether percentages come as plain fractions, because the cells' formats are unknown.
        hides_percentages: bool,
    },
}

impl Storage {
    /// A row's place, for a message.
    pub fn row_name(self, line: usize) -> String {
        match self {
            Self::Delimited { .. } => format!("line {line}"),
            Self::Columns => format!("row {}", line.saturating_sub(1)),
            Self::Grid { .. } => format!("row {line}"),
        }
    }

    /// A cell's place, for a message: "line 5, column 2" or "cell B5".
    pub fn cell_name(self, line: usize, column: usize) -> String {
        match self {
            Self::Delimited { .. } | Self::Columns => {
                format!("{}, column {}", self.row_name(line), column + 1)
            }
            Self::Grid { margin, .. } => format!("cell {}{line}", column_letters(margin + column)),
        }
    }
}

/// A, B, …, Z, AA, AB, …
fn column_letters(column: usize) -> String {
    let mut letters = if column < 26 { String::new() } else { column_letters(column / 26 - 1) };
    letters.push(char::from(b'A' + (column % 26) as u8));
    letters
}

/// The rows of a text or a Parquet file, or of one sheet of a workbook.
pub struct Sheet<'a> {
    /// Only a workbook names its sheets.
    pub name: Option<String>,
    pub storage: Storage,
    /// What the user should know of how the rows so far were read.
    pub notes: Vec<Note>,
    /// About how many rows it has, and rather more than fewer; zero if that is unknown.
    pub likely_rows: usize,
    /// Batches that were looked at, and are still to be taken.
    peeked: VecDeque<Box<dyn Batch>>,
    unread: Batches<'a>,
}

impl<'a> Sheet<'a> {
    pub fn new(name: Option<String>, storage: Storage, batches: Batches<'a>) -> Self {
        let unread = Box::new(batches.fuse());
        Self { name, storage, notes: Vec::new(), likely_rows: 0, peeked: VecDeque::new(), unread }
    }

    /// The same sheet with its batches changed. None may have been looked at yet.
    pub fn map_batches(self, change: impl FnOnce(Batches<'a>) -> Batches<'a>) -> Self {
        Self { unread: change(self.unread), ..self }
    }

    /// Looks at the batch that is `ahead` after the next, without taking it.
    pub fn peek(&mut self, ahead: usize) -> Result<Option<&dyn Batch>> {
        while self.peeked.len() <= ahead {
            let Some(batch) = self.unread.next().transpose()? else { return Ok(None) };
            self.notes.extend(batch.note());
            self.peeked.push_back(batch);
        }
        Ok(Some(self.peeked[ahead].as_ref()))
    }

    /// Takes the next batch.
    pub fn next_batch(&mut self) -> Result<Option<Box<dyn Batch>>> {
        self.peek(0)?;
        Ok(self.peeked.pop_front())
    }

    /// Copies the first rows without taking them, up to the row with which there are `enough`. That is asked
    /// with the numbers of rows and of cells so far.
    pub fn first_rows(&mut self, enough: impl Fn(usize, usize) -> bool) -> Result<Vec<Row<'static>>> {
        let mut rows = Vec::new();
        let mut cells = 0;
        let mut ahead = 0;
        while let Some(batch) = self.peek(ahead)? {
            for row in batch.rows() {
                cells += row.cells.len();
                rows.push(row.to_static());
                if enough(rows.len(), cells) {
                    return Ok(rows);
                }
            }
            ahead += 1;
        }
        Ok(rows)
    }

    /// Enough of the first rows to tell what the sheet holds.
    pub fn sample(&mut self) -> Result<Vec<Row<'static>>> {
        const ROWS: usize = 300;
        const CELLS: usize = 12_000;
        const FEWEST_ROWS: usize = 24;
        const MOST_CELLS: usize = 2_000_000;
        self.first_rows(|rows, cells| {
            rows >= ROWS || (cells >= CELLS && rows >= FEWEST_ROWS) || cells >= MOST_CELLS
        })
    }
}

/// An opened file.
pub struct Document<'a> {
    /// The file's name without folders and endings. It names the asset of a table that does not.
    pub name: String,
    /// Whether it was found in a folder or an archive, which may hold other things than data.
    pub is_member: bool,
    pub sheets: Vec<Sheet<'a>>,
}
