//! The start of a table, column by column.

use crate::files::cells::cell::{Cell, Row};
use crate::files::cells::headings;
use crate::files::cells::words::word;
use crate::files::formats::sheet::Storage;
use crate::files::tables::dating::Dating;
use crate::files::tables::outline::{Header, usual_width};
use crate::text::listed;

/// No table has more rows of headings.
const MOST_HEADING_ROWS: usize = 8;

/// A table's headings and its first rows.
pub struct Columns {
    /// The rows of headings, from the top down.
    pub headings: Vec<Vec<String>>,
    /// At least one.
    pub rows: Vec<Row<'static>>,
    /// How many columns the table has.
    pub width: usize,
}

fn filled_width(names: &[String]) -> usize {
    names.iter().rposition(|name| !name.is_empty()).map_or(0, |last| last + 1)
}

/// The rows of a header that are headings and not titles: the lowest, while they are as wide as the data.
fn heading_rows(header: &Header, rows: &[Row], dating: &Dating, storage: Storage) -> Vec<Vec<String>> {
    let width = usual_width(rows);
    let has_row_names = dating.column() == Some(0) || rows[0].cell(0).text() == "1";
    let mut found: Vec<Vec<String>> = Vec::new();
    for row in header.rows.iter().rev().take(MOST_HEADING_ROWS) {
        let mut names: Vec<String> = row.cells.iter().map(Cell::name).collect();
        if !matches!(storage, Storage::Delimited { .. }) {
            names.resize(names.len().max(width), String::new());
        }
        // R leaves out the heading of its row names.
        let lacks_one = names.len() + 1 == width && width > 2;
        if lacks_one && has_row_names && !names.iter().any(|name| headings::names_dates(name)) {
            names.insert(0, String::new());
        }
        if width > 1 && filled_width(&names) <= 1 {
            continue;
        }
        // A row right above the data is its heading even if it is too short, so that the mismatch is reported.
        let is_wide = names.len() >= width || (found.is_empty() && 2 * names.len() > width);
        if !is_wide || (width == 1 && !found.is_empty()) {
            break;
        }
        found.push(names);
    }
    found.reverse();
    found
}

impl Columns {
    pub fn new(header: &Header, rows: Vec<Row<'static>>, dating: &Dating, storage: Storage) -> Self {
        let headings = heading_rows(header, &rows, dating, storage);
        let width = headings.iter().map(|names| filled_width(names)).fold(usual_width(&rows), usize::max);
        Self { headings, rows, width }
    }

    /// A column's headings that are not empty, from the top down.
    pub fn headings_of(&self, place: usize) -> impl DoubleEndedIterator<Item = &str> {
        let names = self.headings.iter().filter_map(move |names| names.get(place));
        names.map(String::as_str).filter(|name| !name.is_empty())
    }

    /// A column's lowest heading, or its number.
    pub fn heading(&self, place: usize) -> String {
        self.headings_of(place).next_back().map_or_else(|| format!("column {}", place + 1), String::from)
    }

    pub fn has_heading(&self, place: usize) -> bool {
        self.headings_of(place).next().is_some()
    }

    /// Whether one of a column's headings is the one that the user typed.
    pub fn is_called(&self, place: usize, typed: &str) -> bool {
        word(&self.heading(place)) == word(typed)
            || self.headings_of(place).any(|name| word(name) == word(typed))
    }

    /// The columns' headings, for a message.
    pub fn listed(&self, places: &[usize]) -> String {
        listed(places.iter().map(|&place| self.heading(place)))
    }

    /// A column's cells that are not empty.
    pub fn cells(&self, place: usize) -> impl Iterator<Item = &Cell<'static>> + Clone {
        self.rows.iter().map(move |row| row.cell(place)).filter(|cell| !cell.is_empty())
    }

    pub fn has_numbers(&self, place: usize) -> bool {
        self.cells(place).any(Cell::is_number)
    }

    /// Whether a column is of words rather than of numbers.
    pub fn is_words(&self, place: usize) -> bool {
        // A formula without a value stands for a number.
        let is_word = |cell: &Cell| cell.is_words() && !cell.is_error();
        if !self.has_numbers(place) {
            return self.cells(place).any(is_word);
        }
        // At least half of the rows must be words, which a column of numbers belies halfway down.
        let mut others = self.rows.iter().filter(|row| !is_word(row.cell(place)));
        others.nth(self.rows.len() / 2).is_none()
    }

    /// Whether some cell of a column is as the one above it.
    pub fn repeats(&self, place: usize) -> bool {
        self.cells(place).zip(self.cells(place).skip(1)).any(|(above, below)| above == below)
    }

    /// Whether some cell of a column differs from the one above it.
    pub fn varies(&self, place: usize) -> bool {
        self.cells(place).zip(self.cells(place).skip(1)).any(|(above, below)| above != below)
    }

    /// Whether a column holds times of day.
    pub fn is_times(&self, place: usize) -> bool {
        let is_headed = self.headings_of(place).any(headings::names_times);
        let is_time = |cell: &Cell| {
            let text = cell.text();
            let is_compact = text.len() == "093000".len() && text.bytes().all(|byte| byte.is_ascii_digit());
            let looks_so = is_headed || text.contains(':') || (self.headings.is_empty() && is_compact);
            looks_so && cell.time().is_some()
        };
        self.cells(place).next().is_some() && self.cells(place).all(is_time)
    }

    /// Whether a column only numbers the rows. `dates` is the place of the table's dates.
    pub fn is_row_numbers(&self, place: usize, dates: Option<usize>) -> bool {
        if place > 0 && !self.headings_of(place).any(|name| name.starts_with("__")) {
            return false;
        }
        let counts: Vec<u64> = self.cells(place).map_while(|cell| cell.text().parse().ok()).collect();
        if counts.len() < self.rows.len() || self.width == 1 {
            return false;
        }
        let is_unheaded = !self.has_heading(place);
        let is_consecutive = counts.windows(2).all(|pair| pair[0].checked_add(1) == Some(pair[1]));
        let counts_periods = dates.is_none() && self.headings_of(place).any(headings::names_dates);
        self.headings_of(place).any(headings::names_row_numbers)
            || (is_unheaded && dates == Some(1))
            || (is_consecutive && (is_unheaded || counts[0] <= 1 || counts_periods))
    }

    /// Whether a column restates a part of the date, as "Year" does beside "Date".
    pub fn is_calendar_part(&self, place: usize) -> bool {
        let are_within = |low: u32, high: u32| {
            let is_within =
                |cell: &Cell| cell.text().parse().is_ok_and(|number| (low..=high).contains(&number));
            self.has_numbers(place) && self.cells(place).all(is_within)
        };
        let is_headed = |names: fn(&str) -> bool| self.headings_of(place).any(names);
        (are_within(1600, 2300) && is_headed(headings::names_years))
            || (are_within(1, 12) && is_headed(headings::names_months))
            || (are_within(1, 31) && is_headed(headings::names_days))
    }

    /// Whether a column holds only a remark or a sum that someone typed beside the table of a workbook.
    pub fn is_beside_table(&self, place: usize) -> bool {
        let is_sparse = |place: usize| 2 * self.cells(place).count() < self.rows.len();
        let follows_gap = place > 0 && !self.has_heading(place - 1) && is_sparse(place - 1);
        !self.headings.is_empty() && is_sparse(place) && (follows_gap || !self.has_heading(place))
    }
}
