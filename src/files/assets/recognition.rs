//! Recognises a list of positions or of sectors that was given where market data belongs.

use std::collections::HashSet;
use std::path::Path;

use super::sections::has_role;
use super::table::{AssetTable, tables_of};
use super::vocabulary::Role;
use crate::error::Result;
use crate::files::cells::cell::{Cell, Row};
use crate::files::formats::containers::{self, Next};
use crate::files::formats::sheet::{Batch, Sheet};
use crate::files::hints::Hints;

impl AssetTable {
    /// Whether it is plainly a list of positions, and no market data with a row for each asset and date.
    fn is_plainly_positions(&self) -> bool {
        let Some(labels) = self.column(Role::Symbol).or(self.column(Role::Name)) else { return false };
        let is_date = |cell: &Cell| !cell.is_number() && cell.is_written_date();
        let is_dated = self.column(Role::AsOf).is_some() || self.rows[0].cells.iter().any(is_date);
        let has = |role: Role| self.numeric_column(role).is_some();
        let is_series = if is_dated {
            let has_history = self.column(Role::AsOf).is_some_and(|dates| self.distinct_in(dates) > 1);
            let is_sized = has(Role::Quantity) && (has(Role::Value) || has(Role::Weight));
            has_history || !is_sized || 4 * self.distinct_in(labels) < self.rows.len()
        } else {
            // The dates may be in a form or under a heading that is not known here.
            !has(Role::Quantity) && self.distinct_in(labels) < self.rows.len() / 2
        };
        let is_of_words = self.cells(labels).any(Cell::is_words) || has(Role::Quantity);
        self.is_of_positions() && is_of_words && !is_series
    }
}

/// Whether the first rows of a sheet are a list of positions rather than market data.
pub fn lists_positions(sheet: &mut Sheet) -> Result<bool> {
    const WIDEST_STATEMENT: usize = 200;
    const SEARCHED_ROWS: usize = 300;
    let heads_assets = |row: Row| {
        let names_assets = |cell: &Cell| has_role(cell, |role| matches!(role, Role::Symbol | Role::Name));
        !row.cells.iter().rev().any(Cell::is_number) && row.filled().any(names_assets)
    };
    let may_list_positions = |batch: &dyn Batch| {
        batch.rows().take(SEARCHED_ROWS).take_while(|row| row.width() <= WIDEST_STATEMENT).any(heads_assets)
    };
    if !sheet.peek(0)?.is_some_and(may_list_positions) {
        return Ok(false);
    }
    Ok(tables_of(sheet.sample()?, sheet.storage)?.iter().any(AssetTable::is_plainly_positions))
}

/// Whether the first rows of a sheet put assets in groups: two columns are of words, one of which
/// never repeats, and nothing is dated.
fn lists_styles(sheet: &mut Sheet) -> Result<bool> {
    const SEARCHED_ROWS: usize = 3;
    let is_date = |cell: &Cell| cell.is_written_date() || cell.numeric_date().is_some();
    let top = sheet.first_rows(|rows, _| rows >= SEARCHED_ROWS)?;
    if top.first().is_some_and(Row::has_numbers) || top.iter().any(|row| row.cells.iter().any(is_date)) {
        return Ok(false);
    }
    let sample = sheet.sample()?;
    let [headings, rows @ ..] = &sample[..] else { return Ok(false) };
    let is_of_words =
        |&place: &usize| 2 * rows.iter().filter(|row| row.cell(place).is_words()).count() > rows.len();
    let is_distinct = |&place: &usize| {
        rows.iter().map(|row| row.cell(place).text()).collect::<HashSet<_>>().len() == rows.len()
    };
    let of_words: Vec<usize> = (0..headings.width()).filter(is_of_words).collect();
    Ok(of_words.len() >= 2 && of_words.iter().any(is_distinct))
}

/// A table about the assets, which is no market data.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum AssetFile {
    Positions,
    Styles,
}

impl AssetFile {
    /// What a file that was given as market data holds instead, by its first sheet. A folder holds neither, nor
    /// does a file that cannot be read.
    pub fn of(path: &Path, hints: &Hints) -> Option<Self> {
        let mut found = None;
        let visited = containers::visit(path, hints, &mut |mut document| {
            if let Some(sheet) = document.sheets.first_mut().filter(|_| !document.is_member) {
                if lists_positions(sheet)? {
                    found = Some(Self::Positions);
                } else if lists_styles(sheet)? {
                    found = Some(Self::Styles);
                }
            }
            Ok(Next::Stop)
        });
        found.filter(|_| visited.is_ok())
    }
}

/// Whether a file that was given as market data is a list of positions.
pub fn is_positions_file(path: &Path, hints: &Hints) -> bool {
    AssetFile::of(path, hints) == Some(AssetFile::Positions)
}
