//! The returns of the cells of a style grid: for each, the mean of its assets'.

use std::borrow::Cow;
use std::slice::{ChunksExact, ChunksExactMut};

use crate::error::Result;
use crate::market::Past;
use crate::market::styles::Grid;
use crate::numeric::MatRef;

/// A row for each period, and a column for each cell.
pub struct CellReturns<'a> {
    /// Where each asset is a cell, these are the market's own until they are changed.
    values: Cow<'a, [f64]>,
    cells: usize,
}

impl<'a> CellReturns<'a> {
    /// Pools the returns of `past`.
    pub fn new(grid: &Grid, past: Past<'a>) -> Result<Self> {
        let returns = past.return_rows()?;
        let cells = grid.cell_sizes.len();
        if grid.cell_of.iter().copied().eq(0..cells) {
            return Ok(Self { values: Cow::Borrowed(returns), cells });
        }
        let mut values = Vec::with_capacity(past.len() * cells);
        for row in returns.chunks_exact(grid.cell_of.len()) {
            values.extend(grid.pool(row.iter().copied()));
        }
        Ok(Self { values: Cow::Owned(values), cells })
    }

    pub fn cells(&self) -> usize {
        self.cells
    }

    pub fn periods(&self) -> usize {
        self.values.len() / self.cells
    }

    /// Each period's returns.
    pub fn rows(&self) -> ChunksExact<'_, f64> {
        self.values.chunks_exact(self.cells)
    }

    /// The same, to change.
    pub fn rows_mut(&mut self) -> ChunksExactMut<'_, f64> {
        self.values.to_mut().chunks_exact_mut(self.cells)
    }

    /// A copy of one cell's returns.
    pub fn column(&self, cell: usize) -> Vec<f64> {
        self.rows().map(|row| row[cell]).collect()
    }

    pub fn view(&self) -> MatRef<'_, f64> {
        MatRef::from_row_major_slice(&self.values, self.periods(), self.cells)
    }
}
