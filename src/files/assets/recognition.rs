//! Recognises a list of positions that was given where market data belongs.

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

/// Whether a file that was given as market data is a list of positions. A folder is not, nor is a file that
/// cannot be read.
pub fn is_positions_file(path: &Path, hints: &Hints) -> bool {
    let mut is_positions = false;
    let visited = containers::visit(path, hints, &mut |mut document| {
        if let Some(sheet) = document.sheets.first_mut() {
            is_positions = !document.is_member && lists_positions(sheet)?;
        }
        Ok(Next::Stop)
    });
    visited.is_ok() && is_positions
}
