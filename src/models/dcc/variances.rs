//! The first step of a DCC fit: a GARCH variance for the market, if it is a factor, and for each cell.

use super::design::Dcc;
use super::factor::Factor;
use crate::error::{Result, refuse};
use crate::market::Panel;
use crate::market::styles::Grid;
use crate::models::cell_returns::CellReturns;
use crate::models::garch::{FALLBACK, GarchFit, strays};
use crate::models::guard::Guard;
use crate::numeric::Progress;
use crate::setting::Setting;
use crate::text::listed;

/// The series that the GARCH models describe.
pub struct Series<'a> {
    /// Their returns, or the residuals after the market.
    pub cells: CellReturns<'a>,
    /// Empty unless the market is a factor.
    pub market: Vec<f64>,
}

/// One cell's GARCH.
#[derive(Clone)]
pub struct CellVariance {
    pub fit: GarchFit,
    /// Of the coming period.
    pub variance: f64,
}

impl CellVariance {
    /// Takes in the coming period, and gives back its standardised residual.
    fn observe(&mut self, observed: f64) -> f64 {
        let shock = (observed - self.fit.garch.mu) / self.variance.sqrt();
        self.variance = self.fit.garch.next(self.variance, observed);
        shock
    }
}

/// The fitted variances, and their state.
#[derive(Clone)]
pub struct Variances {
    pub factor: Option<Factor>,
    pub cells: Vec<CellVariance>,
}

impl Variances {
    /// Fits the cells' `returns`, and leaves in them the series that the cells' GARCH models describe.
    pub fn fit(
        model: &Dcc,
        grid: &Grid,
        returns: &mut CellReturns,
        earlier: Option<&Self>,
        progress: &Progress,
    ) -> Result<Self> {
        let quiet = progress.quiet();
        let mut factor = None;
        if model.with_factor {
            let earlier_factor = earlier.and_then(|variances| variances.factor.as_ref());
            let fitted = Factor::fit(returns, model.form, earlier_factor, &quiet)?;
            fitted.remove_from(returns);
            factor = Some(fitted);
        }

        progress.stage("GARCH variances", returns.cells());
        let results = returns.map_columns(|cell, series| {
            let earlier_fit = earlier.map(|variances| &variances.cells[cell].fit);
            let fit = GarchFit::new(series, model.form, earlier_fit, &quiet)?;
            if !fit.log_likelihood.is_finite() {
                let name = grid.cell_name(cell);
                refuse!("{name} has no variance of its own to model; leave it out with {}", Setting::Exclude);
            }
            progress.advance(1)?;
            Ok(CellVariance { fit, variance: fit.variance_after(series) })
        });
        // The error is the first cell's whichever thread failed first.
        let cells = results.into_iter().collect::<Result<_>>()?;
        Ok(Self { factor, cells })
    }

    /// The series behind the cells' `returns`.
    pub fn series<'a>(&self, mut returns: CellReturns<'a>) -> Series<'a> {
        let market = match &self.factor {
            Some(factor) => factor.remove_from(&mut returns),
            None => Vec::new(),
        };
        Series { cells: returns, market }
    }

    /// The standardised residuals of the cells' series, from the start of the fitted window on.
    pub fn shocks(&self, series: &CellReturns) -> Panel {
        let at_start = |cell: &CellVariance| CellVariance { variance: cell.fit.first_variance(), ..*cell };
        let mut cells: Vec<CellVariance> = self.cells.iter().map(at_start).collect();
        let mut shocks = Vec::with_capacity(series.periods() * cells.len());
        for row in series.rows() {
            shocks.extend(cells.iter_mut().zip(row).map(|(cell, &observed)| cell.observe(observed)));
        }
        Panel::new(cells.len(), shocks)
    }

    /// Takes in the last period of `series`, and gives back its standardised residuals.
    pub fn observe(&mut self, series: &Series) -> Vec<f64> {
        let last = series.cells.periods() - 1;
        if let Some(factor) = &mut self.factor {
            factor.variance = factor.fit.garch.next(factor.variance, series.market[last]);
        }
        let row = series.cells.view().row(last);
        self.cells.iter_mut().zip(row.iter()).map(|(cell, &observed)| cell.observe(observed)).collect()
    }

    /// Moves each variance on to the one expected a period later.
    pub fn look_ahead(&mut self, guard: Guard) {
        let ahead = |fit: &GarchFit, variance: f64| {
            guard.applied_to(fit.garch, fit.sample_variance()).ahead(variance)
        };
        if let Some(factor) = &mut self.factor {
            factor.variance = ahead(&factor.fit, factor.variance);
        }
        for cell in &mut self.cells {
            cell.variance = ahead(&cell.fit, cell.variance);
        }
    }

    /// The names of the series whose fit passes `test`.
    fn names_where(&self, grid: &Grid, test: impl Fn(&GarchFit) -> bool) -> Vec<String> {
        let mut names = Vec::new();
        for (place, cell) in self.cells.iter().enumerate() {
            if test(&cell.fit) {
                names.push(grid.cell_name(place));
            }
        }
        if self.factor.as_ref().is_some_and(|factor| test(&factor.fit)) {
            names.push("the market".into());
        }
        names
    }

    /// The names of the series whose long-run variance is far from their sample's.
    pub fn straying(&self, grid: &Grid) -> Vec<String> {
        self.names_where(grid, |fit| strays(fit.garch, fit.sample_variance()))
    }

    /// Names the series whose GARCH did not converge, if there are any.
    pub fn fallback_repair(&self, grid: &Grid) -> Option<String> {
        let names = self.names_where(grid, |fit| !fit.converged);
        if names.is_empty() {
            return None;
        }
        Some(format!(
            "GARCH did not converge for {}; alpha {} and beta {} around the sample variance stand in",
            listed(names),
            FALLBACK.alpha,
            FALLBACK.beta
        ))
    }
}
