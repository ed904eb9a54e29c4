//! A fitted DCC model: its two-step estimation, its state, and its forecast.

use std::sync::OnceLock;

use super::correlations::Correlations;
use super::design::{Dcc, Diagonal, LikelihoodKind};
use super::kronecker;
use super::mode::{self, Recursion};
use super::variances::{Series, Variances};
use crate::error::Result;
use crate::market::Past;
use crate::market::styles::Grid;
use crate::models::cell_returns::CellReturns;
use crate::models::cells::Cells;
use crate::models::tensor_autoregression::TensorAutoregression;
use crate::numeric::{Matrix, Progress, linalg, memory, symmetric};

/// A DCC model with its parameters fixed, standing before the coming period.
pub struct Filter {
    pub(super) model: Dcc,
    pub(super) cells: Cells,
    pub(super) autoregression: Option<TensorAutoregression>,
    pub(super) variances: Variances,
    /// Constant ones wait for the first forecast, since the variances' estimates do not need them.
    correlations: OnceLock<Result<Correlations>>,
    periods_fitted: usize,
}

impl Filter {
    /// Fits the variances, and then the correlations if they move.
    pub(super) fn fit(
        model: &Dcc,
        grid: Grid,
        past: Past,
        earlier: Option<&Self>,
        progress: &Progress,
    ) -> Result<Self> {
        let count = grid.cell_sizes.len();
        let is_dynamic = model.is_dynamic(count);
        if is_dynamic && model.likelihood_kind(count) == LikelihoodKind::Full {
            let footprint = kronecker::footprint(&grid.shape(), past.len());
            memory::require(footprint, "the full likelihood", "use dcc:likelihood=composite")?;
        }
        let mut series = CellReturns::new(&grid, past)?;
        let cells = Cells::new(grid, past.returns()?, &series);
        let mut autoregression = None;
        if model.with_autoregression {
            let fitted = TensorAutoregression::fit(series.view(), &cells.grid.shape())?;
            fitted.remove_from(&mut series);
            autoregression = Some(fitted);
        }
        let earlier_variances = earlier.map(|filter| &filter.variances);
        let variances = Variances::fit(model, &cells.grid, &mut series, earlier_variances, progress)?;

        let mut correlations = OnceLock::new();
        if is_dynamic {
            let earlier_correlations = earlier.and_then(Self::dynamic_correlations);
            let shocks = variances.shocks(&series);
            let fitted = Correlations::fit(model, &cells.grid, &shocks, earlier_correlations, progress)?;
            correlations = OnceLock::from(Ok(fitted));
        }
        Ok(Self {
            model: model.clone(),
            cells,
            autoregression,
            variances,
            correlations,
            periods_fitted: past.len(),
        })
    }

    /// The correlations. Constant ones are fitted on the first call.
    pub(super) fn correlations(&self, past: Past) -> Result<&Correlations> {
        // Not `get_or_init`: its lock would be held across parallel work, which may call this again.
        if self.correlations.get().is_none() {
            let series = self.series(past.earliest(self.periods_fitted))?;
            let shocks = self.variances.shocks(&series.cells);
            let fitted =
                Correlations::fit(&self.model, &self.cells.grid, &shocks, None, &Progress::default());
            // If another thread came first, it stored the same answer.
            let _ = self.correlations.set(fitted);
        }
        self.correlations.wait().as_ref().map_err(Clone::clone)
    }

    /// The correlations, if they move.
    pub(super) fn dynamic_correlations(&self) -> Option<&Correlations> {
        let correlations = self.correlations.get()?.as_ref().ok()?;
        correlations.optimum.is_some().then_some(correlations)
    }

    /// The series that the GARCH models describe, over `past`.
    pub(super) fn series<'a>(&self, past: Past<'a>) -> Result<Series<'a>> {
        let mut returns = CellReturns::new(&self.cells.grid, past)?;
        if let Some(autoregression) = &self.autoregression {
            autoregression.remove_from(&mut returns);
        }
        Ok(self.variances.series(returns))
    }

    /// Takes in the last period of `past`.
    pub(super) fn advance(&mut self, past: Past) -> Result<()> {
        // An autoregression's residual needs the period before, too.
        let series = self.series(past.latest(2))?;
        let shocks = self.variances.observe(&series);
        let shape = self.cells.grid.shape();
        if let Some(Ok(correlations)) = self.correlations.get_mut() {
            for (mode, recursion) in correlations.modes.iter_mut().enumerate() {
                recursion.observe(&shocks, &shape, mode);
            }
        }
        Ok(())
    }

    /// The cells' covariance, averaged over `horizon` periods. Under an autoregression, a later period
    /// also inherits some of the uncertainty of the one before.
    pub(super) fn cell_covariance(&self, modes: &[Recursion], horizon: usize) -> Matrix {
        let mut mean = Matrix::zeros(self.cells.count(), self.cells.count());
        let mut variances = self.variances.clone();
        let mut inherited: Option<Matrix> = None;
        for lead in 0..horizon {
            let mut covariance = self.covariance_of(&variances, &mode::joint_correlation(modes, lead));
            if let Some(inherited) = &inherited {
                linalg::blend(&mut covariance, 1.0, 1.0, inherited);
            }
            linalg::blend(&mut mean, 1.0, (horizon as f64).recip(), &covariance);
            if lead + 1 < horizon {
                variances.look_ahead(self.model.guard);
                inherited = self.autoregression.as_ref().map(|model| model.carried_covariance(&covariance));
            }
        }
        mean
    }

    /// The cells' covariance in a period with these variances and correlations.
    fn covariance_of(&self, variances: &Variances, correlation: &Matrix) -> Matrix {
        let own: Vec<f64> = variances.cells.iter().map(|cell| cell.variance).collect();
        let diagonal = match self.model.diagonal() {
            Diagonal::Entry => own,
            Diagonal::Kronecker => mode::kronecker_variances(&own, &self.cells.grid.shape()),
        };
        let mut covariance = symmetric::with_variances(correlation, &diagonal);
        if let Some(factor) = &variances.factor {
            symmetric::add_outer(&mut covariance, 1.0, factor.variance, &factor.loadings);
        }
        covariance
    }

    /// The next covariance by these parameters, with all of `past` filtered at once: what a filter that took
    /// it in period by period must equal.
    #[cfg(test)]
    pub fn covariance_filtered_at_once(&self, past: Past) -> Matrix {
        let series = self.series(past).unwrap();
        let mut variances = self.variances.clone();
        if let Some(factor) = &mut variances.factor {
            factor.variance = factor.fit.variance_after(&series.market);
        }
        let latest =
            series.cells.map_columns(|place, column| variances.cells[place].fit.variance_after(column));
        for (cell, variance) in variances.cells.iter_mut().zip(latest) {
            cell.variance = variance;
        }
        let shocks = variances.shocks(&series.cells);
        let mut modes: Vec<Recursion> =
            self.correlations(past).unwrap().modes.iter().map(Recursion::at_rest).collect();
        for (mode, recursion) in modes.iter_mut().enumerate() {
            recursion.advance(&mode::stack_fibres(&shocks, &self.cells.grid.shape(), mode), past.len());
        }
        self.cells.asset_covariance(&self.covariance_of(&variances, &mode::joint_correlation(&modes, 0)))
    }
}
