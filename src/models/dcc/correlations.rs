//! The second step of a DCC fit: the intercepts, the dynamics, and each mode's state.

use super::composite::CompositeLikelihood;
use super::coordinates::Coordinates;
use super::design::{Dcc, LikelihoodKind};
use super::kronecker;
use super::likelihood::CorrelationLikelihood;
use super::mode::{self, Asymmetry, Dynamics, Recursion};
use super::search::{self, Optimum};
use crate::error::{Result, refuse};
use crate::market::Panel;
use crate::market::styles::Grid;
use crate::models::forecast::pairs_correlated_beyond;
use crate::numeric::linalg::{self, Cholesky};
use crate::numeric::shrink::Shrinkage;
use crate::numeric::{Matrix, Progress};
use crate::setting::Setting;
use crate::text::listed;

/// An intercept is singular if a level has a smaller share of variance of its own.
const SINGULAR_SHARE: f64 = 1e-8;
/// Two series with a correlation beyond ± this are duplicates.
const DUPLICATE: f64 = 0.9999;
const NOT_CONVERGED: &str = "the correlation dynamics did not converge; the best point found is used";

/// The fitted correlations, and their state.
pub struct Correlations {
    pub modes: Vec<Recursion>,
    /// `None` where they are constant.
    pub optimum: Option<Optimum>,
    pub repairs: Vec<String>,
}

impl Correlations {
    /// Fits the standardised residuals of the grid's cells, and filters them.
    pub fn fit(
        model: &Dcc,
        grid: &Grid,
        shocks: &Panel,
        earlier: Option<&Self>,
        progress: &Progress,
    ) -> Result<Self> {
        progress.stage("long-run correlations", 0);
        let shape = grid.shape();
        let fibres: Vec<Matrix> =
            (0..shape.len()).map(|mode| mode::stack_fibres(shocks, &shape, mode)).collect();
        let mut repairs = Vec::new();
        let mut modes = Vec::new();
        for (fibres, mode) in fibres.iter().zip(&grid.modes) {
            let intercept = intercept(fibres, model.shrinkage, &mode.levels, &mut repairs)?;
            let mut recursion = Recursion::new(Dynamics::default(), intercept);
            if model.asymmetric_correlations {
                recursion.asymmetry = Some(Asymmetry::new(fibres, &recursion.intercept)?);
            }
            modes.push(recursion);
        }

        let mut optimum = None;
        if model.is_dynamic(shocks.width()) {
            progress.stage("correlation dynamics", 0);
            let earlier = earlier.and_then(|correlations| correlations.optimum.as_ref());
            let coordinates = Coordinates::new(&modes, model.form.distribution);
            let found = search::maximise(
                likelihood(model, shocks, &modes).as_mut(),
                &coordinates,
                earlier,
                progress,
            )?;
            if !found.converged {
                repairs.push(NOT_CONVERGED.into());
            }
            for (mode, recursion) in modes.iter_mut().enumerate() {
                let gamma = found.parameters.gammas.get(mode).copied();
                recursion.set_parameters(found.parameters.dynamics[mode], gamma);
                recursion.advance(&fibres[mode], shocks.height());
            }
            optimum = Some(found);
        }
        Ok(Self { modes, optimum, repairs })
    }
}

/// The model's likelihood of these shocks, given the modes' intercepts.
pub fn likelihood(model: &Dcc, shocks: &Panel, modes: &[Recursion]) -> Box<dyn CorrelationLikelihood> {
    match model.likelihood_kind(shocks.width()) {
        LikelihoodKind::Full => kronecker::Inputs { shocks, modes }.likelihood(),
        LikelihoodKind::Composite => Box::new(CompositeLikelihood::new(shocks, &modes[0])),
    }
}

/// A mode's intercept, (17). Where it is singular, linear shrinkage stands in and `repairs` says why.
fn intercept(
    fibres: &Matrix,
    shrinkage: Shrinkage,
    levels: &[String],
    repairs: &mut Vec<String>,
) -> Result<Matrix> {
    if let Some(intercept) = regular_estimate(fibres, shrinkage)? {
        return Ok(intercept);
    }
    let cause = cause_of_singularity(fibres, levels);
    let Some(intercept) = regular_estimate(fibres, Shrinkage::Linear)? else {
        refuse!("the long-run correlations are singular ({cause}); leave one out with {}", Setting::Exclude);
    };
    repairs.push(format!("the long-run correlations were singular ({cause}), so they are shrunk linearly"));
    Ok(intercept)
}

/// The fibres' second moment, shrunk, unless it is singular.
fn regular_estimate(fibres: &Matrix, shrinkage: Shrinkage) -> Result<Option<Matrix>> {
    let estimate = shrinkage.estimate(fibres.as_ref(), fibres.nrows())?;
    let is_regular = Cholesky::well_conditioned(estimate.as_ref(), SINGULAR_SHARE).is_some();
    Ok(is_regular.then_some(estimate))
}

fn cause_of_singularity(fibres: &Matrix, levels: &[String]) -> String {
    let duplicates = pairs_correlated_beyond(DUPLICATE, &linalg::second_moment(fibres.as_ref()), levels);
    if !duplicates.is_empty() {
        format!("duplicates: {}", listed(duplicates))
    } else if fibres.nrows() < levels.len() {
        format!("{} series on {} periods", levels.len(), fibres.nrows())
    } else {
        "some series are combinations of others".into()
    }
}
