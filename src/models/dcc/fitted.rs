//! The DCC family behind the traits that every model implements.

use super::design::Dcc;
use super::filter::Filter;
use super::{exhibits, long_run, report};
use crate::error::{Result, refuse};
use crate::market::styles::Grid;
use crate::market::{Past, Shape};
use crate::models::forecast::Draft;
use crate::models::grid_choice::require_styles;
use crate::models::model::{FEWEST_ASSETS_FOR_A_FACTOR, Fitted, Model, recall, require_returns};
use crate::models::report::{Estimates, Exhibit};
use crate::models::tensor_autoregression::TensorAutoregression;
use crate::note::Note;
use crate::numeric::Progress;

const FEWEST_PERIODS: usize = 60;

impl Model for Dcc {
    fn needs(&self, shape: Shape) -> Result<usize> {
        require_returns(shape)?;
        if self.is_tensor() {
            require_styles(shape)?;
        }
        if self.with_autoregression && !self.is_tensor() {
            return Ok(FEWEST_PERIODS.max(TensorAutoregression::needs(&[shape.assets])));
        }
        Ok(FEWEST_PERIODS)
    }

    fn fit(&self, past: Past, earlier: Option<&dyn Fitted>, progress: &Progress) -> Result<Box<dyn Fitted>> {
        let grid = self.grid(past)?;
        if self.with_factor && grid.cell_sizes.len() < FEWEST_ASSETS_FOR_A_FACTOR {
            refuse!("a market factor needs {FEWEST_ASSETS_FOR_A_FACTOR} assets or styles; set factors=0");
        }
        let needed = TensorAutoregression::needs(&grid.shape());
        if self.with_autoregression && past.len() < needed {
            refuse!(
                "the tensor autoregression needs {needed} periods on this grid, and has {}; set mean=constant",
                past.len()
            );
        }
        Ok(Box::new(Filter::fit(self, grid, past, recall(earlier), progress)?))
    }
}

impl Fitted for Filter {
    fn observe(&mut self, past: Past) -> Result<()> {
        self.advance(past)
    }

    fn draft(&self, past: Past, horizon: usize) -> Result<Draft> {
        let correlations = self.correlations(past)?;
        let matrix = self.cells.asset_covariance(&self.cell_covariance(&correlations.modes, horizon));
        let mut repairs = correlations.repairs.clone();
        repairs.extend(self.variances.fallback_repair(&self.cells.grid));
        Ok(Draft { matrix, repairs })
    }

    fn caveats(&self, past: Past, horizon: usize) -> Result<Vec<Note>> {
        let mut caveats = Vec::new();
        caveats.extend(long_run::misfit(self, past)?);
        caveats.extend(self.cells.pooling_caveat());
        caveats.extend(self.model.guard.caveat(&self.variances.straying(&self.cells.grid), horizon));
        Ok(caveats)
    }

    fn pooling(&self) -> Option<&Grid> {
        self.cells.pooling()
    }

    fn estimates(&self, past: Past) -> Result<Estimates> {
        report::estimates(self, past)
    }

    fn exhibits(&self, past: Past) -> Result<Vec<Exhibit>> {
        exhibits::exhibits(self, past)
    }
}
