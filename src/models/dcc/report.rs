//! The estimates of a fitted DCC model: the dynamics by mode, then each series' GARCH.

use std::f64::consts::TAU;

use super::correlations::{self, Correlations};
use super::design::LikelihoodKind;
use super::filter::Filter;
use super::long_run;
use super::search::Optimum;
use super::variances::Series;
use crate::error::Result;
use crate::market::{Panel, Past};
use crate::models::garch::coverage_caveat;
use crate::models::report::Estimates;
use crate::note::warning;

/// The parameters with their standard errors. `past` is the fitted window.
pub fn estimates(filter: &Filter, past: Past) -> Result<Estimates> {
    let (estimates, misfit) = rayon::join(|| parameters(filter, past), || long_run::misfit(filter, past));
    let mut estimates = estimates?;
    estimates.notes.extend(misfit?);
    estimates.notes.extend(coverage_caveat(past.len()));
    Ok(estimates)
}

fn parameters(filter: &Filter, past: Past) -> Result<Estimates> {
    let series = filter.series(past)?;
    let of_single_series: f64 = filter.variances.cells.iter().map(|cell| cell.fit.log_likelihood).sum();
    // That of the residuals after a factor is no likelihood of the returns.
    let log_likelihood = (!filter.model.with_factor).then_some(of_single_series);
    let mut estimates = Estimates { log_likelihood, ..Estimates::default() };
    if let Some(correlations) = filter.dynamic_correlations()
        && let Some(optimum) = &correlations.optimum
    {
        let shocks = filter.variances.shocks(&series.cells);
        add_dynamics(&mut estimates, filter, correlations, optimum, &shocks);
        estimates.log_likelihood = joint_log_likelihood(filter, optimum, &series);
    }
    add_variances(&mut estimates, filter, past, &series);
    if let Some(repair) = filter.variances.fallback_repair(&filter.cells.grid) {
        estimates.notes.push(warning!("{repair}"));
    }
    Ok(estimates)
}

fn add_dynamics(
    estimates: &mut Estimates,
    filter: &Filter,
    correlations: &Correlations,
    optimum: &Optimum,
    shocks: &Panel,
) {
    let mut likelihood = correlations::likelihood(&filter.model, shocks, &correlations.modes);
    let errors = optimum.standard_errors(likelihood.as_mut());
    for (place, (mode, recursion)) in filter.cells.grid.modes.iter().zip(&correlations.modes).enumerate() {
        let prefix = if filter.model.is_tensor() { format!("{}.", mode.name) } else { String::new() };
        estimates.add_with_error(format!("{prefix}alpha"), recursion.dynamics.alpha, errors[2 * place]);
        estimates.add_with_error(format!("{prefix}beta"), recursion.dynamics.beta, errors[2 * place + 1]);
        if let Some(asymmetry) = &recursion.asymmetry {
            let error = errors[optimum.parameters.gamma_place(place)];
            estimates.add_with_error(format!("{prefix}gamma"), asymmetry.gamma, error);
        }
        estimates.add(format!("{prefix}persistence"), recursion.persistence());
    }
    if let Some(degrees) = optimum.parameters.degrees {
        estimates.add_with_error("nu", degrees, errors[errors.len() - 1]);
    }
    estimates.loss = Some(optimum.deviance);
    estimates.unconverged = !optimum.converged;
    for repair in &correlations.repairs {
        estimates.notes.push(warning!("{repair}"));
    }
}

/// The log-likelihood of all the series together, (31). A composite likelihood, or one of residuals after a
/// factor, is no likelihood of the returns.
fn joint_log_likelihood(filter: &Filter, optimum: &Optimum, series: &Series) -> Option<f64> {
    let cells = filter.cells.count();
    if filter.model.with_factor || filter.model.likelihood_kind(cells) == LikelihoodKind::Composite {
        return None;
    }
    let periods = series.cells.periods();
    let of_cell = |place: usize, column: &[f64]| {
        let variances = filter.variances.cells[place].fit.variances(column);
        variances[..periods].iter().map(|variance| variance.ln()).sum::<f64>()
    };
    // Summed in order, so that the threads make no difference.
    let log_variances: f64 = series.cells.map_columns(of_cell).iter().sum();
    Some(-0.5 * (log_variances + (periods * cells) as f64 * (optimum.deviance + TAU.ln())))
}

fn add_variances(estimates: &mut Estimates, filter: &Filter, past: Past, series: &Series) {
    if let Some(factor) = &filter.variances.factor {
        estimates.absorb("market", factor.fit.estimates(&series.market));
    }
    let of_cells = series.cells.map_columns(|cell, column| cell_estimates(filter, cell, column));
    for (name, own) in series_names(filter, past).iter().zip(of_cells) {
        estimates.absorb(name, own);
    }
}

fn cell_estimates(filter: &Filter, cell: usize, series: &[f64]) -> Estimates {
    let fit = &filter.variances.cells[cell].fit;
    let mut estimates = fit.estimates(series);
    estimates.add("persistence", fit.garch.persistence());
    if let Some(factor) = &filter.variances.factor {
        estimates.add("loading", factor.loadings[cell]);
    }
    estimates.unconverged = !fit.converged;
    estimates
}

/// Each cell's name: its asset's if every cell holds one, and otherwise its style's.
fn series_names(filter: &Filter, past: Past) -> Vec<String> {
    let grid = &filter.cells.grid;
    if filter.cells.pooling().is_some() {
        return (0..filter.cells.count()).map(|cell| grid.cell_name(cell)).collect();
    }
    let mut names = vec![String::new(); filter.cells.count()];
    for (asset, &cell) in past.assets().iter().zip(&grid.cell_of) {
        names[cell].clone_from(asset);
    }
    names
}
