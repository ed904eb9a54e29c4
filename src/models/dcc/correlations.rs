//! The second step of a DCC fit: the intercepts, the dynamics, and each mode's state.

use rayon::prelude::*;

use super::composite::Composite;
use super::estimate::{self, Deviance, Found};
use super::kronecker::Kronecker;
use super::mode::{self, Dynamics, Recursion};
use super::{Dcc, Structure};
use crate::error::{Result, refuse};
use crate::market::Panel;
use crate::market::styles::Grid;
use crate::models::forecast::alike;
use crate::models::garch::GarchFit;
use crate::numeric::shrink::Shrinkage;
use crate::numeric::{Matrix, Progress, linalg};
use crate::text::listed;

pub struct Correlations {
    pub modes: Vec<Recursion>,
    /// `None` where they are constant.
    pub found: Option<Found>,
    pub repairs: Vec<String>,
}

/// The standardised residuals.
pub fn standardise(series: &Matrix, fits: &[GarchFit]) -> Panel {
    let column = |(cell, fit): (usize, &GarchFit)| {
        let values = series.col_as_slice(cell);
        values
            .iter()
            .zip(fit.garch.variances(values))
            .map(|(value, variance)| (value - fit.garch.mu) / variance.sqrt())
            .collect()
    };
    let columns: Vec<Vec<f64>> = fits.par_iter().enumerate().map(column).collect();
    Panel::from_fn(series.nrows(), fits.len(), |t, cell| columns[cell][t])
}

impl Dcc {
    pub fn is_dynamic(&self, grid: &Grid) -> bool {
        !matches!(self.structure, Structure::Constant) && grid.cell_sizes.len() > 1
    }

    pub fn deviance(&self, shocks: &Panel, intercepts: &[Matrix]) -> Box<dyn Deviance> {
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

    pub fn correlate(
        &self,
        grid: &Grid,
        shocks: &Panel,
        earlier: Option<&Found>,
        progress: &Progress,
    ) -> Result<Correlations> {
        progress.stage("long-run correlations", 0);
        let (shape, mut repairs) = (grid.shape(), Vec::new());
        let fibres: Vec<Matrix> = (0..shape.len()).map(|k| mode::stack_fibres(shocks, &shape, k)).collect();
        let intercepts = fibres
            .iter()
            .zip(&grid.modes)
            .map(|(fibres, mode)| self.intercept(fibres, &mode.levels, &mut repairs));
        let intercepts: Vec<Matrix> = intercepts.collect::<Result<_>>()?;

        progress.stage("correlation dynamics", 0);
        let warm = earlier.map(|found| &found.dynamics[..]);
        let found = self
            .is_dynamic(grid)
            .then(|| {
                estimate::estimate(self.deviance(shocks, &intercepts).as_mut(), shape.len(), warm, progress)
            })
            .transpose()?;
        if found.as_ref().is_some_and(|found| !found.converged) {
            repairs.push("the correlation dynamics did not converge; the best point found is used".into());
        }
        let recursion = |(k, intercept): (usize, Matrix)| {
            let mut recursion = Recursion::new(
                found.as_ref().map_or(Dynamics::default(), |found| found.dynamics[k]),
                intercept,
            );
            recursion.advance(&fibres[k], shocks.height());
            recursion
        };
        Ok(Correlations {
            modes: intercepts.into_iter().enumerate().map(recursion).collect(),
            found,
            repairs,
        })
    }
}
