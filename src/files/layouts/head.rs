//! What a layout gets to see of a table.

use super::columns::Columns;
use super::layout::{Block, Column, Dates};
use crate::error::{Error, Result, refuse, refused};
use crate::files::cells::cell::{Cell, Row};
use crate::files::cells::headings;
use crate::files::cells::number::{self, Decimal};
use crate::files::cells::words::word;
use crate::files::formats::sheet::Storage;
use crate::files::hints::Hints;
use crate::files::tables::dating::{DateColumn, Dating};
use crate::files::tables::marks::Evidence;
use crate::files::tables::outline::Header;
use crate::note::{Note, warning};
use crate::text::{counted, excerpt};

/// What the user wants of a table.
#[derive(Clone, Copy)]
pub struct Request<'a> {
    /// The name of the asset of a table that names none: that of its file.
    pub name: &'a str,
    pub hints: &'a Hints,
    /// Whether the table was given as prices, so that a column of returns beside them is passed over.
    pub wants_prices: bool,
}

/// The start of a table, with its columns sorted by what they hold.
pub struct Head<'a> {
    pub request: Request<'a>,
    pub header: Header,
    pub columns: Columns,
    pub dating: Dating,
    /// The column of times beside the dates.
    pub times: Option<usize>,
    /// The columns of words.
    pub words: Vec<usize>,
    /// The columns of numbers, other than dates and row numbers.
    pub numbers: Vec<usize>,
    /// On the columns that were set aside.
    pub notes: Vec<Note>,
}

impl<'a> Head<'a> {
    /// `rows` are the table's first, and at least one.
    pub fn new(
        request: Request<'a>,
        header: Header,
        rows: Vec<Row<'static>>,
        dating: Dating,
        storage: Storage,
    ) -> Result<Self> {
        let columns = Columns::new(&header, rows, &dating, storage);
        let times = match &dating {
            Dating::Down { first, .. } => Some(first.place + 1),
            Dating::Parts(parts) => parts.day.map(|day| day.max(parts.month).max(parts.year) + 1),
            Dating::Undated | Dating::Across { .. } => None,
        };
        let times = times.filter(|&place| columns.is_times(place));
        let mut head = Self {
            request,
            header,
            columns,
            dating,
            times,
            words: Vec::new(),
            numbers: Vec::new(),
            notes: Vec::new(),
        };
        head.sort_columns(storage);
        head.refuse_unread_dates(storage)?;
        Ok(head)
    }

    fn sort_columns(&mut self, storage: Storage) {
        let mut failed = Vec::new();
        let mut beside = Vec::new();
        let columns = &self.columns;
        let dates = self.dating.column();
        for place in 0..columns.width {
            let is_blank = columns.cells(place).next().is_none() && !columns.has_heading(place);
            let is_dating = self.is_dates(place) || Some(place) == self.times;
            let is_counting = || {
                columns.is_row_numbers(place, dates) || (dates.is_some() && columns.is_calendar_part(place))
            };
            if is_blank || is_dating || is_counting() {
                continue;
            }
            if columns.headings_of(place).any(number::is_error) && !columns.has_numbers(place) {
                failed.push(place);
            } else if matches!(storage, Storage::Grid { .. }) && columns.is_beside_table(place) {
                beside.push(place);
            } else if columns.is_words(place) {
                self.words.push(place);
            } else {
                self.numbers.push(place);
            }
        }
        if let Some(first) = failed.first() {
            let count = counted(failed.len(), "column");
            self.notes.push(warning!(
                "left out, holding an error and no data: {count}, first column {}",
                first + 1
            ));
        }
        if !beside.is_empty() {
            self.notes.push(warning!("cells beside the table were left out: {}", columns.listed(&beside)));
        }
    }

    /// A column headed "Date" that holds none must not pass for an asset, or be left out as text.
    fn refuse_unread_dates(&self, storage: Storage) -> Result<()> {
        if self.dating != Dating::Undated {
            return Ok(());
        }
        let says_date = |name: &str| headings::names_dates_plainly(name) || word(name) == "time";
        let leading = self.words.iter().chain(&self.numbers).copied().filter(|&place| place < 2);
        for place in leading {
            if self.columns.headings_of(place).any(says_date) {
                let row = &self.columns.rows[0];
                refuse!(
                    "{}: {} is not a date; write dates as 2024-01-31",
                    storage.cell_name(row.line, place),
                    row.cell(place).excerpt()
                );
            }
        }
        Ok(())
    }

    /// Whether a column holds dates, or a part of each.
    pub fn is_dates(&self, place: usize) -> bool {
        match &self.dating {
            Dating::Down { first, others } => {
                first.place == place || others.binary_search_by_key(&place, |other| other.place).is_ok()
            }
            Dating::Parts(parts) => parts.contains(place),
            Dating::Undated | Dating::Across { .. } => false,
        }
    }

    /// The heading of the values that the user chose.
    pub fn chosen(&self) -> Option<&str> {
        self.request.hints.column.as_deref()
    }

    /// The error for a heading that the user typed, and that none of these columns has.
    pub fn no_such_column(&self, typed: &str, places: &[usize]) -> Error {
        refused!("there is no column {}; the columns are {}", excerpt(typed), self.columns.listed(places))
    }

    /// The first rows' numbers in some columns, column by column. NaN stands for any other cell.
    pub fn values(&self, places: &[usize]) -> Vec<Vec<f64>> {
        let evidence = Evidence::of(places.iter().flat_map(|&place| self.columns.cells(place)));
        let decimal = self.request.hints.decimal.or(evidence.proven()).unwrap_or(Decimal::Point);
        let value = |cell: &Cell| cell.number(decimal).value().unwrap_or(f64::NAN);
        places
            .iter()
            .map(|&place| self.columns.rows.iter().map(|row| value(row.cell(place))).collect())
            .collect()
    }

    /// The table's own dates.
    fn dates(&self) -> Dates {
        match &self.dating {
            Dating::Down { first, .. } => Dates::Column { dates: *first, times: self.times },
            Dating::Parts(parts) => Dates::Parts { parts: *parts, times: self.times },
            Dating::Undated | Dating::Across { .. } => Dates::Absent,
        }
    }

    /// One block, in which each row names its asset in the column `labels`.
    pub fn labelled_block(&self, labels: usize, columns: Vec<Column>) -> Vec<Block> {
        vec![Block { dates: self.dates(), labels: Some(labels), columns }]
    }

    /// The blocks of a table whose headings name its assets. Where it has several assets and several columns
    /// of dates, each column goes by the nearest dates on its left.
    pub fn blocks(&self, columns: Vec<Column>) -> Vec<Block> {
        let mut blocks = vec![Block { dates: self.dates(), labels: None, columns: Vec::new() }];
        let own_dates: Vec<DateColumn> = match &self.dating {
            Dating::Down { first, others } => {
                others.iter().copied().filter(|other| other.place > first.place).collect()
            }
            Dating::Undated | Dating::Parts(_) | Dating::Across { .. } => Vec::new(),
        };
        let has_one_asset = columns.iter().all(|column| column.asset == columns[0].asset);
        if own_dates.is_empty() || has_one_asset {
            blocks[0].columns = columns;
            return blocks;
        }
        for &dates in &own_dates {
            let times = Some(dates.place + 1).filter(|&place| self.columns.is_times(place));
            blocks.push(Block { dates: Dates::Column { dates, times }, labels: None, columns: Vec::new() });
        }
        for column in columns {
            let block = own_dates.partition_point(|dates| dates.place < column.place);
            blocks[block].columns.push(column);
        }
        blocks.retain(|block| !block.columns.is_empty());
        blocks
    }
}
