//! The returns of the cells of a style grid: for each, the mean of its assets'.

use std::borrow::Cow;
use std::slice::{ChunksExact, ChunksExactMut};

use rayon::prelude::*;

use crate::error::Result;
use crate::market::Past;
use crate::market::styles::Grid;
use crate::numeric::MatRef;
use crate::numeric::transposition::{self, TILE};

/// The columns are shared among the threads in at least so many runs, if there are as many.
const FEWEST_RUNS: usize = 32;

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

    /// What `work` makes of each cell's place and returns. It runs on all cores.
    pub fn map_columns<T: Send>(&self, work: impl Fn(usize, &[f64]) -> T + Sync) -> Vec<T> {
        let rows = Vec::from_iter(self.rows());
        // Some columns take far longer than others, and long runs of them would leave threads idle.
        let run = (self.cells / FEWEST_RUNS).clamp(1, TILE);
        let firsts = (0..self.cells).into_par_iter().step_by(run).with_max_len(1);
        let of_run = |first: usize| {
            let mut columns = vec![vec![0.0; rows.len()]; run.min(self.cells - first)];
            transposition::fill(&rows, first, &mut Vec::from_iter(columns.iter_mut().map(Vec::as_mut_slice)));
            Vec::from_iter((first..).zip(&columns).map(|(cell, column)| work(cell, column)))
        };
        firsts.map(of_run).collect::<Vec<_>>().into_iter().flatten().collect()
    }

    pub fn view(&self) -> MatRef<'_, f64> {
        MatRef::from_row_major_slice(&self.values, self.periods(), self.cells)
    }
}
