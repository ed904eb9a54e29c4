//! Follows the rows of a sheet from table to table.

use crate::error::{Result, refuse};
use crate::files::cells::cell::Row;

/// So many rows on end without any data show that a sheet is no table.
const MOST_ROWS_BETWEEN: usize = 10_000;

/// How the tables of one kind are told from what surrounds them.
pub trait RowRule {
    /// Whether a row is data, and not a title, a heading or a footer.
    fn is_data(&self, row: &Row) -> bool;

    /// Whether the rows `between` two rows of data head a new table, rather than interrupt the `current` one.
    /// `next` is the row of data after them.
    fn heads_new_table(&self, current: &Header, between: &[Row], next: &Row) -> bool;
}

/// The rows above a table's data: its titles, then its headings.
#[derive(Clone, Debug, Default)]
pub struct Header {
    pub rows: Vec<Row<'static>>,
}

impl Header {
    /// The row above the lowest heading, in quotation marks.
    pub fn title(&self) -> String {
        self.rows.iter().nth_back(1).map_or_else(|| "untitled".into(), Row::excerpt)
    }

    /// Whether a row says the same as one of these, as at the top of each printed page.
    pub fn is_repeated_by(&self, row: &Row) -> bool {
        self.rows.iter().any(|own| own.cells == row.cells)
    }
}

/// The tables of a sheet so far.
#[derive(Default)]
pub struct Outline {
    /// One for each table. The last is that of the table being read.
    pub headers: Vec<Header>,
    /// The rows since the last row of data. At the sheet's end, they are its footer.
    pub between: Vec<Row<'static>>,
}

impl Outline {
    /// Takes note of a row that is not data.
    pub fn pass(&mut self, row: Row<'static>) -> Result<()> {
        if self.between.len() > MOST_ROWS_BETWEEN {
            refuse!(
                "line {}: {} is not a row of a table, and neither are the next {MOST_ROWS_BETWEEN} lines",
                self.between[0].line,
                self.between[0].excerpt()
            );
        }
        self.between.push(row);
        Ok(())
    }

    /// Takes note of a row of data. Returns the rows that interrupt its table just before it.
    pub fn enter(&mut self, rule: &impl RowRule, row: &Row) -> Vec<Row<'static>> {
        let between = std::mem::take(&mut self.between);
        match self.headers.last() {
            Some(current) if between.is_empty() || !rule.heads_new_table(current, &between, row) => between,
            Some(_) | None => {
                self.headers.push(Header { rows: between });
                Vec::new()
            }
        }
    }

    /// The number of the table being read, counted from one.
    pub fn table_number(&self) -> usize {
        self.headers.len()
    }
}

/// A table with all its rows in memory.
#[derive(Debug, Default)]
pub struct HeldTable {
    pub header: Header,
    pub rows: Vec<Row<'static>>,
    /// The rows among and after its data that are no data.
    pub others: Vec<Row<'static>>,
}

/// Cuts some rows into their tables.
pub fn find_tables(rows: Vec<Row<'static>>, rule: &impl RowRule) -> Result<Vec<HeldTable>> {
    let mut outline = Outline::default();
    let mut tables: Vec<HeldTable> = Vec::new();
    for row in rows {
        if !rule.is_data(&row) {
            outline.pass(row)?;
            continue;
        }
        let interruptions = outline.enter(rule, &row);
        if let Some(header) = outline.headers.get(tables.len()) {
            tables.push(HeldTable { header: header.clone(), ..HeldTable::default() });
        }
        if let Some(table) = tables.last_mut() {
            table.others.extend(interruptions);
            table.rows.push(row);
        }
    }
    if let Some(table) = tables.last_mut() {
        table.others.append(&mut outline.between);
    }
    Ok(tables)
}

/// The most common width of some rows; the larger of two as common.
pub fn usual_width<'a>(rows: impl IntoIterator<Item = &'a Row<'a>>) -> usize {
    let mut widths: Vec<usize> = rows.into_iter().map(Row::width).collect();
    widths.sort_unstable();
    widths.chunk_by(|a, b| a == b).max_by_key(|run| run.len()).map_or(0, |run| run[0])
}
