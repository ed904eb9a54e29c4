//! Where a sheet of market data keeps its dates, and so which of its rows are data.

use super::outline::{Header, RowRule, usual_width};
use crate::files::cells::cell::{Cell, Row};
use crate::files::cells::stamp::{DateOrder, Stamp};
use crate::files::cells::{dates, headings};

/// Dates are looked for in so many columns from the left, and in the last.
const SEARCHED_COLUMNS: usize = 24;
/// Headings are looked for in so many rows from the top.
const SEARCHED_ROWS: usize = 40;
const FEWEST_DATES_ACROSS: usize = 3;

/// A column of dates.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct DateColumn {
    pub place: usize,
    /// Whether each date is one number, such as 20240131.
    pub is_numeric: bool,
}

impl DateColumn {
    /// A row's date.
    #[inline]
    pub fn stamp(self, row: &Row, order: DateOrder) -> Option<Stamp> {
        let cell = row.cell(self.place);
        if self.is_numeric { cell.numeric_date() } else { cell.written_date(order) }
    }

    fn has_date(self, row: &Row) -> bool {
        DateOrder::ALL.into_iter().any(|order| self.stamp(row, order).is_some())
    }
}

/// Columns for the year, the month and perhaps the day.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct DateParts {
    pub year: usize,
    pub month: usize,
    pub day: Option<usize>,
}

impl DateParts {
    /// A row's date.
    pub fn stamp(self, row: &Row) -> Option<Stamp> {
        let year = row.cell(self.year).text();
        let month = dates::parse_month(&row.cell(self.month).text())?;
        let date = match self.day {
            Some(day) => dates::day_of(&year, month, row.cell(day).text().parse().ok()?),
            None => dates::month_end(&year, month),
        };
        date.map(Stamp::from)
    }

    pub fn contains(self, place: usize) -> bool {
        place == self.year || place == self.month || Some(place) == self.day
    }

    fn headed_by(row: &Row) -> Option<Self> {
        let find = |names: fn(&str) -> bool| {
            row.cells.iter().take(SEARCHED_COLUMNS).position(|cell| names(&cell.text()))
        };
        Some(Self {
            year: find(headings::names_years)?,
            month: find(headings::names_months)?,
            day: find(headings::names_days),
        })
    }
}

/// Where the dates are.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Dating {
    Undated,
    /// Down a column. Each asset may also have its own, which goes on where the first has ended.
    Down {
        first: DateColumn,
        others: Vec<DateColumn>,
    },
    Parts(DateParts),
    /// Along one row, from a column on. Each row below it is an asset.
    Across {
        line: usize,
        first_column: usize,
    },
}

/// Whether dates run one way, with at most a few steps back.
fn run_one_way(stamps: &[Stamp]) -> bool {
    let key = |stamp: &Stamp| (stamp.date, stamp.time.nanoseconds);
    let rises = stamps.windows(2).filter(|pair| key(&pair[0]) < key(&pair[1])).count();
    let falls = stamps.windows(2).filter(|pair| key(&pair[0]) > key(&pair[1])).count();
    rises + falls >= 2 && 20 * rises.min(falls) <= rises + falls
}

/// A column that may hold the dates.
struct Candidate {
    column: DateColumn,
    date_count: usize,
    is_headed: bool,
    runs_one_way: bool,
}

impl Candidate {
    /// Numbers are dates if they can be, and either their heading says so or they run one way.
    fn at(sample: &[Row], place: usize) -> Option<Self> {
        let cells = || sample.iter().map(|row| row.cell(place));
        let top = || cells().take(SEARCHED_ROWS);
        let has_digits = |cell: &&Cell| cell.text().contains(|c: char| c.is_ascii_digit());
        let enough = cells().filter(has_digits).count().div_ceil(2).max(1);
        let top_words = || top().filter(|cell| !cell.is_number());
        let is_headed = top_words().any(|cell| headings::names_dates(&cell.text()));

        let written = || cells().filter(|cell| !cell.is_number());
        let written_count = written().filter(|cell| cell.is_written_date()).count();
        if written_count >= enough {
            let in_order = |order| Vec::from_iter(written().filter_map(|cell| cell.written_date(order)));
            let runs_one_way = DateOrder::ALL.into_iter().any(|order| run_one_way(&in_order(order)));
            let column = DateColumn { place, is_numeric: false };
            return Some(Self { column, date_count: written_count, is_headed, runs_one_way });
        }
        let stamps: Vec<Stamp> = cells().filter_map(Cell::numeric_date).collect();
        let runs_one_way = run_one_way(&stamps);
        let are_codes = || top_words().any(|cell| headings::asset_rank(&cell.text()).is_some());
        let are_dates = stamps.len() >= enough && (is_headed || (runs_one_way && !are_codes()));
        let column = DateColumn { place, is_numeric: true };
        are_dates.then_some(Self { column, date_count: stamps.len(), is_headed, runs_one_way })
    }
}

/// The first of the columns whose dates run across this row, if they do and numbers stand below them.
fn first_column_across(row: &Row, below: &[Row]) -> Option<usize> {
    let is_date =
        |cell: &Cell| cell.numeric_date().is_some() || (!cell.is_number() && cell.is_written_date());
    let width = row.width();
    let count = row.cells[..width].iter().rev().take_while(|cell| is_date(cell)).count();
    let first = width - count;
    if count < FEWEST_DATES_ACROSS || first == 0 {
        return None;
    }
    let in_order = |order| {
        let stamp = |cell: &Cell| cell.numeric_date().or_else(|| cell.written_date(order));
        Vec::from_iter(row.cells[first..width].iter().filter_map(stamp))
    };
    let is_asset = |row: &&Row| {
        let values = row.cells.get(first..).unwrap_or_default();
        values.iter().any(Cell::is_number) && row.cells[..first].iter().any(|cell| !cell.is_empty())
    };
    let has_assets = 2 * below.iter().filter(is_asset).count() > below.len().min(SEARCHED_ROWS);
    let is_first_with_numbers = !row.cells[..first].iter().any(Cell::is_number);
    let are_ordered = DateOrder::ALL.into_iter().any(|order| run_one_way(&in_order(order)));
    (are_ordered && has_assets && is_first_with_numbers).then_some(first)
}

impl Dating {
    /// Looks for dates in the first rows of a sheet.
    pub fn of(sample: &[Row]) -> Self {
        const LAST_ROWS: usize = 9;
        let width = usual_width(&sample[sample.len().saturating_sub(LAST_ROWS)..]);
        let width = width.max(usual_width(sample));
        let places = (0..width).filter(|&place| place < SEARCHED_COLUMNS || place + 1 == width);
        let mut candidates: Vec<Candidate> =
            places.filter_map(|place| Candidate::at(sample, place)).collect();

        if let Some(parts) = Self::parts(sample) {
            candidates.retain(|candidate| !parts.contains(candidate.column.place));
            if !candidates.iter().any(|candidate| candidate.is_headed || !candidate.column.is_numeric) {
                return Self::Parts(parts);
            }
        }
        // A column with a date now and then, such as that of dividends, does not date the rows.
        let most_dates = candidates.iter().map(|candidate| candidate.date_count).max().unwrap_or(0);
        let is_first = |candidate: &Candidate| candidate.column.place == 0;
        candidates.retain(|candidate| 2 * candidate.date_count >= most_dates || is_first(candidate));
        let is_sure = |candidate: &&Candidate| candidate.is_headed || !candidate.column.is_numeric;
        let down = candidates.iter().find(is_sure).or(candidates.first());

        for (k, row) in sample.iter().enumerate().take(SEARCHED_ROWS) {
            if let Some(first_column) = first_column_across(row, &sample[k + 1..]) {
                let dates_rows = |down: &Candidate| {
                    down.column.place < first_column && (down.runs_one_way || is_first(down))
                };
                if !down.is_some_and(dates_rows) {
                    return Self::Across { line: row.line, first_column };
                }
            }
        }
        match down {
            Some(down) => Self::Down { first: down.column, others: other_date_columns(sample, down.column) },
            None => Self::Undated,
        }
    }

    fn parts(sample: &[Row]) -> Option<DateParts> {
        let mut parts = sample
            .iter()
            .take(SEARCHED_ROWS)
            .filter(|row| !row.has_numbers())
            .find_map(DateParts::headed_by)?;
        let dates_most =
            |parts: DateParts| 2 * sample.iter().filter_map(|row| parts.stamp(row)).count() >= sample.len();
        if !dates_most(parts) {
            // "Day" may hold the names of weekdays, or be a ticker.
            parts.day = None;
        }
        dates_most(parts).then_some(parts)
    }

    /// A row's date in the table's first column of dates, without any time in another column.
    pub fn stamp(&self, row: &Row, order: DateOrder) -> Option<Stamp> {
        match self {
            Self::Down { first, .. } => first.stamp(row, order),
            Self::Parts(parts) => parts.stamp(row),
            Self::Undated | Self::Across { .. } => None,
        }
    }

    /// The column in which a row of data has its date, or the start of it.
    pub fn column(&self) -> Option<usize> {
        match self {
            Self::Down { first, .. } => Some(first.place),
            Self::Parts(parts) => Some(parts.year),
            Self::Undated | Self::Across { .. } => None,
        }
    }
}

/// The columns besides the `first` that hold nothing but dates.
fn other_date_columns(sample: &[Row], first: DateColumn) -> Vec<DateColumn> {
    let (data, others): (Vec<&Row>, Vec<&Row>) = sample.iter().partition(|row| first.has_date(row));
    let width = data.iter().map(|row| row.width()).max().unwrap_or(0);
    let date_column = |place: usize| {
        let mut cells = data.iter().map(|row| row.cell(place)).filter(|cell| !cell.is_missing()).peekable();
        let is_numeric = cells.peek()?.is_number();
        let says_date = |row: &&Row| headings::names_dates_plainly(&row.cell(place).text());
        let are_dates = if is_numeric {
            others.iter().any(says_date) && cells.all(|cell| cell.numeric_date().is_some())
        } else {
            cells.all(Cell::is_written_date)
        };
        are_dates.then_some(DateColumn { place, is_numeric })
    };
    (0..width).filter(|&place| place != first.place).filter_map(date_column).collect()
}

/// Without dates, a row is data if it has at least as many numbers as words.
fn is_mostly_numbers(row: &Row) -> bool {
    let cells = || row.cells.iter().take(SEARCHED_COLUMNS);
    let numbers = cells().filter(|cell| cell.is_number()).count();
    let words = cells().filter(|cell| cell.is_words()).count();
    numbers >= words.max(1) || (words == 0 && !row.starts_with_hash())
}

impl RowRule for Dating {
    fn is_data(&self, row: &Row) -> bool {
        match self {
            Self::Undated => is_mostly_numbers(row),
            Self::Down { first, others } => {
                let has_other_date =
                    || others.iter().any(|other| other.place > first.place && other.has_date(row));
                first.has_date(row) || (row.cell(first.place).is_missing() && has_other_date())
            }
            Self::Parts(parts) => parts.stamp(row).is_some(),
            Self::Across { line, first_column } => {
                row.line > *line && row.cells.iter().skip(*first_column).any(Cell::is_number)
            }
        }
    }

    fn heads_new_table(&self, current: &Header, between: &[Row], next: &Row) -> bool {
        let Some(last) = between.last() else { return false };
        let is_old = |row: &Row| {
            row.starts_with_hash() || current.rows.last().is_some_and(|heading| heading.cells == row.cells)
        };
        let after_first = last.cells.get(1..).unwrap_or_default();
        let is_heading = last.filled().count() + 1 >= next.filled().count()
            && after_first.iter().any(Cell::is_words)
            && !after_first.iter().any(Cell::is_number);
        is_heading && !between.iter().all(is_old) && !matches!(self, Self::Across { .. })
    }
}
