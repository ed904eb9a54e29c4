//! From assets to the cells of a style grid, and back.
//!
//! A model of a grid sees one series for each cell: the mean return of its assets. Each asset scatters about
//! its cell, which the model's forecast has to add again.

use super::cell_returns::CellReturns;
use crate::market::styles::Grid;
use crate::note::{Note, warning};
use crate::numeric::{MatRef, Matrix, stats};

/// A grid, with how far each asset scatters about its cell.
#[derive(Clone)]
pub struct Cells {
    pub grid: Grid,
    /// The variance of each asset's return about its cell's; zero for an asset that is alone in its cell.
    scatters: Vec<f64>,
}

impl Cells {
    /// Measures the scatter of the assets' `returns` about their cells'.
    pub fn new(grid: Grid, returns: MatRef<f64>, pooled: &CellReturns) -> Self {
        let pooled = pooled.view();
        let mut scatters = vec![0.0; grid.cell_of.len()];
        for (asset, &cell) in grid.cell_of.iter().enumerate() {
            let size = grid.cell_sizes[cell];
            if size > 1 {
                let squares = (0..pooled.nrows()).map(|t| (returns[(t, asset)] - pooled[(t, cell)]).powi(2));
                scatters[asset] = stats::mean(squares) * size as f64 / (size - 1) as f64;
            }
        }
        Self { grid, scatters }
    }

    /// The number of cells.
    pub fn count(&self) -> usize {
        self.grid.cell_sizes.len()
    }

    /// The grid, if any of its cells holds more than one asset.
    pub fn pooling(&self) -> Option<&Grid> {
        (self.count() < self.grid.cell_of.len()).then_some(&self.grid)
    }

    /// What a user should know if any cell holds more than one asset.
    pub fn pooling_caveat(&self) -> Option<Note> {
        self.pooling()?;
        Some(warning!(
            "assets that share a style are modelled by their mean, so the risk of any but an equal split \
             among them is rough"
        ))
    }

    /// The assets' covariance, from the cells'. An equal split within a cell has exactly the cell's risk,
    /// and any other split has more.
    pub fn asset_covariance(&self, cell_covariance: &Matrix) -> Matrix {
        let cell_of = &self.grid.cell_of;
        let mean_scatters = self.grid.pool(self.scatters.iter().copied());
        Matrix::from_fn(cell_of.len(), cell_of.len(), |i, j| {
            let cell = cell_of[i];
            let common = cell_covariance[(cell, cell_of[j])];
            if cell != cell_of[j] {
                return common;
            }
            // The covariance of independent scatters, each less their mean over the cell.
            let own = if i == j { self.scatters[i] } else { 0.0 };
            let shared = mean_scatters[cell] - self.scatters[i] - self.scatters[j];
            common + (own + shared / self.grid.cell_sizes[cell] as f64)
        })
    }
}
