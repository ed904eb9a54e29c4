//! A fitted DCC model: its two-step estimation, its state, and its forecast.

use std::sync::OnceLock;

use rayon::prelude::*;

use super::correlations::{Correlations, standardise};
use super::factor::{self, Factor};
use super::kronecker::Kronecker;
use super::mode::{self, Recursion};
use super::{Dcc, Structure};
use crate::error::{Result, refuse};
use crate::market::Past;
use crate::market::styles::Grid;
use crate::models::garch::{FALLBACK, GarchFit};
use crate::models::report::{Estimates, Exhibit};
use crate::models::{Draft, Fitted};
use crate::note::Note;
use crate::numeric::{MatRef, Matrix, Progress, linalg, memory, stats, symmetric};
use crate::text::listed;

pub struct Filter {
    pub(super) model: Dcc,
    pub(super) grid: Grid,
    pub(super) factor: Option<Factor>,
    pub(super) cells: Vec<GarchFit>,
    /// Each cell's, of the coming period.
    pub(super) variances: Vec<f64>,

    /// The variance of each asset about its cell's mean.
    dispersions: Vec<f64>,
    /// The periods fitted.
    periods: usize,
    /// Constant ones wait for the first forecast, since the variances' estimates do not need them.
    correlations: OnceLock<Result<Correlations>>,
}

/// The cells' returns, one a column.
pub(super) fn pooled(grid: &Grid, returns: MatRef<f64>) -> Matrix {
    const ROWS: usize = 32;
    let mut cells = Matrix::zeros(returns.nrows(), grid.cell_sizes.len());
    // The returns lie row after row, so a few rows at a time stay in the cache.
    let (mut blocks, mut rest) = (Vec::new(), cells.as_mut());
    while rest.nrows() > 0 {
        let block;
        let height = ROWS.min(rest.nrows());
        (block, rest) = rest.split_at_row_mut(height);
        blocks.push(block);
    }
    blocks.into_par_iter().enumerate().for_each(|(block, mut sums)| {
        let rows = returns.subrows(block * ROWS, sums.nrows());
        for (asset, &cell) in grid.cell_of.iter().enumerate() {
            let share = (grid.cell_sizes[cell] as f64).recip();
            sums.as_mut()
                .col_mut(cell)
                .iter_mut()
                .zip(rows.col(asset).iter())
                .for_each(|(sum, value)| *sum += share * value);
        }
    });
    cells
}

fn dispersions(grid: &Grid, returns: MatRef<f64>, cells: &Matrix) -> Vec<f64> {
    let of_asset = |(asset, &cell): (usize, &usize)| match grid.cell_sizes[cell] {
        1 => 0.0,
        size => {
            let squares = (0..cells.nrows()).map(|t| (returns[(t, asset)] - cells[(t, cell)]).powi(2));
            stats::mean(squares) * size as f64 / (size - 1) as f64
        }
    };
    grid.cell_of.iter().enumerate().map(of_asset).collect()
}

impl Filter {
    pub(super) fn fit(
        model: &Dcc,
        grid: Grid,
        past: Past,
        earlier: Option<&Self>,
        progress: &Progress,
    ) -> Result<Self> {
        let (shape, quiet) = (grid.shape(), progress.quiet());
        let dynamic = model.is_dynamic(&grid);
        if dynamic && !model.is_composite(grid.cell_sizes.len()) {
            memory::require(
                Kronecker::footprint(&shape, past.len()),
                "the full likelihood",
                "use dcc:likelihood=composite",
            )?;
        }
        let mut series = pooled(&grid, past.returns()?);
        let dispersions = dispersions(&grid, past.returns()?, &series);
        let factor = model
            .with_factor
            .then(|| Factor::fit(&series, model.form, earlier.and_then(|fit| fit.factor.as_ref()), &quiet))
            .transpose()?;
        factor.iter().for_each(|factor| factor.remove(&mut series));

        progress.stage("GARCH variances", series.ncols());
        let fit_cell = |cell: usize| {
            let fit = GarchFit::new(
                series.col_as_slice(cell),
                model.form,
                earlier.map(|fit| &fit.cells[cell].garch),
                &quiet,
            )?;
            if !fit.log_likelihood.is_finite() {
                refuse!(
                    "{} has no variance of its own to model; leave it out with --exclude",
                    grid.cell_name(cell)
                );
            }
            progress
                .advance(1)
                .map(|()| (fit, fit.garch.variances(series.col_as_slice(cell))[series.nrows()]))
        };
        let fits: Vec<Result<(GarchFit, f64)>> = (0..series.ncols()).into_par_iter().map(fit_cell).collect();
        let (cells, variances): (Vec<GarchFit>, Vec<f64>) = fits.into_iter().collect::<Result<_>>()?;
        let warm = earlier.and_then(Self::dynamic).and_then(|correlations| correlations.found.as_ref());
        let correlations = if dynamic {
            OnceLock::from(Ok(model.correlate(&grid, &standardise(&series, &cells), warm, progress)?))
        } else {
            OnceLock::new()
        };
        Ok(Self {
            model: model.clone(),
            grid,
            factor,
            cells,
            variances,
            dispersions,
            periods: past.len(),
            correlations,
        })
    }

    pub(super) fn correlations(&self, past: Past) -> Result<&Correlations> {
        if self.correlations.get().is_none() {
            let shocks = standardise(&self.series(past.earliest(self.periods))?.0, &self.cells);
            let _ =
                self.correlations.set(self.model.correlate(&self.grid, &shocks, None, &Progress::default()));
        }
        self.correlations.wait().as_ref().map_err(Clone::clone)
    }

    /// The correlations, if they move.
    pub(super) fn dynamic(&self) -> Option<&Correlations> {
        self.correlations.get()?.as_ref().ok().filter(|correlations| correlations.found.is_some())
    }

    /// A note on the series whose GARCH did not converge, if there are any.
    pub(super) fn fallbacks(&self) -> Option<String> {
        let cells = self
            .cells
            .iter()
            .enumerate()
            .filter(|(_, fit)| !fit.converged)
            .map(|(cell, _)| self.grid.cell_name(cell));
        let names: Vec<String> = cells
            .chain(self.factor.iter().filter(|factor| !factor.fit.converged).map(|_| "the market".into()))
            .collect();
        let (alpha, beta) = FALLBACK;
        (!names.is_empty()).then(|| format!("GARCH did not converge for {}; alpha {alpha} and beta {beta} around the sample variance stand in", listed(names)))
    }

    /// The series that the cells' GARCH models describe, and the market's returns if it is a factor.
    pub(super) fn series(&self, past: Past) -> Result<(Matrix, Vec<f64>)> {
        let mut series = pooled(&self.grid, past.returns()?);
        let market = if self.factor.is_some() { factor::market_returns(&series) } else { Vec::new() };
        self.factor.iter().for_each(|factor| factor.remove(&mut series));
        Ok((series, market))
    }

    /// The cells' covariance, averaged over `horizon` periods.
    fn cell_covariance(&self, modes: &[Recursion], horizon: usize) -> Matrix {
        let mut total = Matrix::zeros(self.cells.len(), self.cells.len());
        let mut variances = self.variances.clone();
        let mut market = self.factor.as_ref().map_or(0.0, |factor| factor.variance);
        let share = (horizon as f64).recip();
        for lead in 0..horizon {
            let diagonal = match self.model.structure {
                Structure::Tensor { kronecker_variances: true, .. } => {
                    mode::kronecker_variances(&variances, &self.grid.shape())
                }
                _ => variances.clone(),
            };
            linalg::blend(
                &mut total,
                1.0,
                share,
                &symmetric::with_variances(&mode::joint_correlation(modes, lead), &diagonal),
            );
            variances
                .iter_mut()
                .zip(&self.cells)
                .for_each(|(variance, fit)| *variance = fit.garch.ahead(*variance));
            if let Some(factor) = &self.factor {
                symmetric::add_outer(&mut total, 1.0, share * market, &factor.loadings);
                market = factor.fit.garch.ahead(market);
            }
        }
        total
    }

    /// From cells to assets. Within a cell the assets scatter about its mean, so an equal split has
    /// exactly the cell's risk and any other split has more.
    fn spread(&self, cells: &Matrix) -> Matrix {
        let (cell_of, sizes) = (&self.grid.cell_of, &self.grid.cell_sizes);
        let (own_scatter, mean_scatter) =
            (&self.dispersions, self.grid.pool(self.dispersions.iter().copied()));
        Matrix::from_fn(cell_of.len(), cell_of.len(), |i, j| {
            let (own, other) = (cell_of[i], cell_of[j]);
            let scatter = if own == other {
                f64::from(i == j) * own_scatter[i]
                    + (mean_scatter[own] - own_scatter[i] - own_scatter[j]) / sizes[own] as f64
            } else {
                0.0
            };
            cells[(own, other)] + scatter
        })
    }
}

impl Fitted for Filter {
    fn observe(&mut self, past: Past) -> Result<()> {
        let (series, market) = self.series(past.latest(1))?;
        if let Some(factor) = &mut self.factor {
            factor.variance = factor.fit.garch.next(factor.variance, market[0]);
        }
        let mut shocks = Vec::with_capacity(self.cells.len());
        for ((variance, fit), &observed) in
            self.variances.iter_mut().zip(&self.cells).zip(series.row(0).iter())
        {
            shocks.push((observed - fit.garch.mu) / variance.sqrt());
            *variance = fit.garch.next(*variance, observed);
        }
        let shape = self.grid.shape();
        if let Some(Ok(correlations)) = self.correlations.get_mut() {
            correlations.modes.iter_mut().enumerate().for_each(|(k, mode)| mode.observe(&shocks, &shape, k));
        }
        Ok(())
    }

    fn draft(&self, past: Past, horizon: usize) -> Result<Draft> {
        let Correlations { modes, repairs, .. } = self.correlations(past)?;
        Ok(Draft {
            matrix: self.spread(&self.cell_covariance(modes, horizon)),
            repairs: repairs.iter().cloned().chain(self.fallbacks()).collect(),
        })
    }

    fn caveats(&self, past: Past, _: usize) -> Result<Vec<Note>> {
        let pooled = self.pooling().map(|_| {
            "assets that share a style are modelled by their mean, so the risk of any but an equal split \
             among them is rough"
                .to_string()
        });
        Ok(super::exhibits::misfit(self, past)?.into_iter().chain(pooled).map(Note::from).collect())
    }

    fn pooling(&self) -> Option<&Grid> {
        Some(&self.grid).filter(|grid| grid.cell_sizes.len() < grid.cell_of.len())
    }

    fn estimates(&self, past: Past) -> Result<Estimates> {
        super::exhibits::estimates(self, past)
    }

    fn exhibits(&self, past: Past) -> Result<Vec<Exhibit>> {
        super::exhibits::exhibits(self, past)
    }
}
