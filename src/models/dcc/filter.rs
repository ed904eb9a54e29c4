//! A fitted DCC model: its two-step estimation, its state, and its forecast.

use rayon::prelude::*;

use super::composite::Composite;
use super::estimate::{self, Deviance, Found};
use super::factor::{self, Factor};
use super::kronecker::Kronecker;
use super::mode::{self, Dynamics, Recursion};
use super::{Dcc, Structure};
use crate::error::{Result, refuse};
use crate::market::styles::Grid;
use crate::market::{Panel, Past};
use crate::models::forecast::alike;
use crate::models::garch::GarchFit;
use crate::models::report::{Estimates, Exhibit};
use crate::models::{Draft, Fitted};
use crate::numeric::shrink::Shrinkage;
use crate::numeric::{MatRef, Matrix, Progress, linalg, memory, symmetric};
use crate::text::listed;

pub struct Filter {
    pub(super) model: Dcc,
    pub(super) grid: Grid,
    pub(super) factor: Option<Factor>,
    pub(super) cells: Vec<GarchFit>,
    /// Each cell's, of the coming period.
    pub(super) variances: Vec<f64>,
    pub(super) modes: Vec<Recursion>,
    /// The variance of a cell's assets about its mean.
    dispersions: Vec<f64>,
    /// `None` where the correlations are constant.
    pub(super) found: Option<Found>,
    repairs: Vec<String>,
}

/// The cells' returns, one a column.
pub(super) fn pooled(grid: &Grid, returns: MatRef<f64>) -> Matrix {
    let mut cells = Matrix::zeros(returns.nrows(), grid.cell_sizes.len());
    for (asset, &cell) in grid.cell_of.iter().enumerate() {
        let share = (grid.cell_sizes[cell] as f64).recip();
        cells
            .col_as_slice_mut(cell)
            .iter_mut()
            .zip(returns.col(asset).iter())
            .for_each(|(sum, value)| *sum += share * value);
    }
    cells
}

fn dispersions(grid: &Grid, returns: MatRef<f64>, cells: &Matrix) -> Vec<f64> {
    let mut dispersions = vec![0.0; cells.ncols()];
    for (asset, &cell) in grid.cell_of.iter().enumerate().filter(|(_, cell)| grid.cell_sizes[**cell] > 1) {
        let squares: f64 = (0..cells.nrows()).map(|t| (returns[(t, asset)] - cells[(t, cell)]).powi(2)).sum();
        dispersions[cell] += squares / (cells.nrows() * (grid.cell_sizes[cell] - 1)) as f64;
    }
    dispersions
}

/// The standardised residuals, and each series' variance for the period after.
pub(super) fn standardise(series: &Matrix, fits: &[GarchFit]) -> (Panel, Vec<f64>) {
    let paths: Vec<Vec<f64>> =
        fits.iter().enumerate().map(|(i, fit)| fit.garch.variances(series.col_as_slice(i))).collect();
    let shocks = Panel::from_fn(series.nrows(), fits.len(), |t, i| {
        (series[(t, i)] - fits[i].garch.mu) / paths[i][t].sqrt()
    });
    (shocks, paths.iter().map(|path| path[series.nrows()]).collect())
}

impl Dcc {
    pub(super) fn deviance(&self, shocks: &Panel, intercepts: &[Matrix]) -> Box<dyn Deviance> {
        if self.is_composite(shocks.width()) {
            Box::new(Composite::new(shocks, &intercepts[0]))
        } else {
            Box::new(Kronecker::new(shocks, intercepts))
        }
    }

    /// A mode's intercept. Where it is singular, linear shrinkage stands in and `repairs` says why.
    fn intercept(&self, fibres: &Matrix, levels: &[String], repairs: &mut Vec<String>) -> Result<Matrix> {
        if let Some(intercept) = mode::intercept(fibres, self.shrinkage)? {
            return Ok(intercept);
        }
        let twins = alike(&linalg::second_moment(fibres.as_ref()), levels, 0.9999);
        let cause = match () {
            () if !twins.is_empty() => format!("duplicates: {}", listed(twins)),
            () if fibres.nrows() < levels.len() => {
                format!("{} series on {} periods", levels.len(), fibres.nrows())
            }
            () => "some series are combinations of others".into(),
        };
        let Some(intercept) = mode::intercept(fibres, Shrinkage::Linear)? else {
            refuse!("the long-run correlations are singular ({cause}); leave one out with --exclude");
        };
        repairs
            .push(format!("the long-run correlations were singular ({cause}), so they are shrunk linearly"));
        Ok(intercept)
    }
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
        let dynamic = !matches!(model.structure, Structure::Constant) && grid.cell_sizes.len() > 1;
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
            progress.advance(1).map(|()| fit)
        };
        let cells: Vec<GarchFit> = (0..series.ncols())
            .into_par_iter()
            .map(fit_cell)
            .collect::<Vec<_>>()
            .into_iter()
            .collect::<Result<_>>()?;
        let (shocks, variances) = standardise(&series, &cells);

        progress.stage("long-run correlations", 0);
        let mut repairs = Vec::new();
        let fibres: Vec<Matrix> = (0..shape.len()).map(|k| mode::stack_fibres(&shocks, &shape, k)).collect();
        let intercepts = fibres
            .iter()
            .zip(&grid.modes)
            .map(|(fibres, mode)| model.intercept(fibres, &mode.levels, &mut repairs));
        let intercepts: Vec<Matrix> = intercepts.collect::<Result<_>>()?;

        progress.stage("correlation dynamics", 0);
        let warm = earlier.and_then(|fit| Some(&fit.found.as_ref()?.dynamics[..]));
        let found = dynamic
            .then(|| {
                estimate::estimate(model.deviance(&shocks, &intercepts).as_mut(), shape.len(), warm, progress)
            })
            .transpose()?;
        let recursion = |(k, intercept): (usize, Matrix)| {
            let mut recursion = Recursion::new(
                found.as_ref().map_or(Dynamics::default(), |found| found.dynamics[k]),
                intercept,
            );
            recursion.advance(&fibres[k], shocks.height());
            recursion
        };
        let modes = intercepts.into_iter().enumerate().map(recursion).collect();
        Ok(Self { model: model.clone(), grid, factor, cells, variances, modes, dispersions, found, repairs })
    }

    /// The series that the cells' GARCH models describe, and the market's returns.
    pub(super) fn series(&self, past: Past) -> Result<(Matrix, Vec<f64>)> {
        let mut series = pooled(&self.grid, past.returns()?);
        let market = factor::market_returns(&series);
        self.factor.iter().for_each(|factor| factor.remove(&mut series));
        Ok((series, market))
    }

    /// The cells' covariance, averaged over `horizon` periods.
    fn cell_covariance(&self, horizon: usize) -> Matrix {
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
                &symmetric::with_variances(&mode::joint_correlation(&self.modes, lead), &diagonal),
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

    /// From cells to assets. Within a cell the assets scatter alike about its mean, so an equal split has
    /// exactly the cell's risk and any other split has more.
    fn spread(&self, cells: &Matrix) -> Matrix {
        let (cell_of, sizes) = (&self.grid.cell_of, &self.grid.cell_sizes);
        Matrix::from_fn(cell_of.len(), cell_of.len(), |i, j| {
            let (own, other) = (cell_of[i], cell_of[j]);
            let scatter = if own == other {
                self.dispersions[own] * (f64::from(i == j) - (sizes[own] as f64).recip())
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
        self.modes.iter_mut().enumerate().for_each(|(k, mode)| mode.observe(&shocks, &shape, k));
        Ok(())
    }

    fn draft(&self, _: Past, horizon: usize) -> Result<Draft> {
        let mut repairs = self.repairs.clone();
        let names = self
            .cells
            .iter()
            .enumerate()
            .filter(|(_, fit)| !fit.converged)
            .map(|(cell, _)| self.grid.cell_name(cell));
        let names: Vec<String> = names
            .chain(self.factor.iter().filter(|factor| !factor.fit.converged).map(|_| "the market".into()))
            .collect();
        if !names.is_empty() {
            let (alpha, beta) = crate::models::garch::FALLBACK;
            repairs.push(format!("GARCH did not converge for {}; alpha {alpha} and beta {beta} around the sample variance stand in", listed(names)));
        }
        if self.found.as_ref().is_some_and(|found| !found.converged) {
            repairs.push("the correlation dynamics did not converge; the best point found is used".into());
        }
        Ok(Draft { matrix: self.spread(&self.cell_covariance(horizon)), repairs })
    }

    fn estimates(&self, past: Past) -> Result<Estimates> {
        super::exhibits::estimates(self, past)
    }

    fn exhibits(&self, past: Past) -> Result<Vec<Exhibit>> {
        super::exhibits::exhibits(self, past)
    }
}
