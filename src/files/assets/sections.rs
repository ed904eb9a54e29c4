//! Tells the rows that head tables of assets from the rows of assets, which may be all words too.

use super::vocabulary::{self, Ranked, Role};
use crate::files::cells::cell::{Cell, Row};
use crate::files::tables::outline::{Header, RowRule};

/// No row of headings is told by more cells than these.
const JUDGED_CELLS: usize = 200;

/// The lines of the rows that head tables, in order.
pub struct HeadingLines {
    pub lines: Vec<usize>,
}

fn is_comment(row: &Row) -> bool {
    let Cell::Text(text) = row.cell(0) else { return false };
    text.starts_with("# ") || (text == "#" && row.filled().count() == 1)
}

fn has_several_cells(row: &Row) -> bool {
    row.filled().nth(1).is_some() && !is_comment(row)
}

/// Whether a cell is a listed heading with a role that is wanted.
pub fn has_role(cell: &Cell, wanted: impl Fn(Role) -> bool) -> bool {
    vocabulary::roles(&cell.text()).iter().any(|ranked| ranked.rank != Ranked::HINTED && wanted(ranked.role))
}

/// Whether a row is made of the usual headings. "AAA, Stock, Value" is a row of styles.
fn has_known_headings(row: &Row) -> bool {
    let known = row.filled().take(JUDGED_CELLS).filter(|cell| has_role(cell, |_| true)).count();
    let starts_known = row.filled().next().is_some_and(|cell| has_role(cell, |_| true));
    known >= 3 || (known == 2 && starts_known)
}

/// The table so far.
struct Current<'a> {
    heading: &'a Row<'a>,
    has_rows: bool,
    has_numbers: bool,
}

/// Whether the row at `k`, which has no numbers, heads a table.
fn is_heading(rows: &[Row], k: usize, current: Option<&Current>) -> bool {
    let row = &rows[k];
    let next_width = || rows[k + 1..].iter().map(Row::width).find(|&width| width > 1).unwrap_or(usize::MAX);
    let Some(current) = current else {
        return has_known_headings(row) || row.width() + 1 >= next_width();
    };
    let above = &rows[k - 1];
    let follows_break = above.line + 1 < row.line || !has_several_cells(above);
    if current.heading.cells == row.cells {
        true
    } else if current.has_numbers {
        // The title of a section has few words, and headings in an unknown language have many.
        let is_full = || row.filled().all(Cell::is_words) && row.filled().count() + 1 >= next_width().max(4);
        has_known_headings(row) || (follows_break && is_full())
    } else if follows_break || !current.has_rows {
        has_known_headings(row) || has_role(row.cell(0), |role| role == Role::Symbol)
    } else {
        row.width() > above.width() && has_known_headings(row)
    }
}

impl HeadingLines {
    pub fn of(rows: &[Row]) -> Self {
        let mut lines = Vec::new();
        let mut current: Option<Current> = None;
        for (k, row) in rows.iter().enumerate() {
            // pandas leaves the assets of a series without a heading.
            let has_blank_corner = current.is_none() && row.cell(0).is_empty() && row.width() == 2;
            if !has_several_cells(row) && !has_blank_corner {
                continue;
            }
            let has_numbers = row.has_numbers();
            if !has_numbers && is_heading(rows, k, current.as_ref()) {
                lines.push(row.line);
                current = Some(Current { heading: row, has_rows: false, has_numbers: false });
            } else if let Some(current) = &mut current {
                current.has_rows = true;
                current.has_numbers |= has_numbers;
            }
        }
        Self { lines }
    }

    /// Whether a row heads a table.
    pub fn contains(&self, row: &Row) -> bool {
        self.lines.binary_search(&row.line).is_ok()
    }
}

impl RowRule for HeadingLines {
    fn is_data(&self, row: &Row) -> bool {
        let is_below_heading = self.lines.first().is_some_and(|&first| row.line > first);
        is_below_heading && !self.contains(row) && (has_several_cells(row) || row.has_numbers())
    }

    fn heads_new_table(&self, _current: &Header, between: &[Row], _next: &Row) -> bool {
        between.iter().any(|row| self.contains(row))
    }
}
