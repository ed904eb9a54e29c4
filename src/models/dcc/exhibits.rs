//! What a fitted DCC model reports: parameters by mode, and how its correlations compare with the sample's.

use rayon::prelude::*;

use super::correlations::{Correlations, standardise};
use super::filter::{Filter, pooled};
use super::mode::{self, Recursion};
use super::{Structure, estimate};
use crate::error::Result;
use crate::market::{Panel, Past};

use crate::models::report::{Estimates, Exhibit, dated, yearly_percent};
use crate::numeric::{Matrix, linalg, stats, symmetric};

/// A wider gap between the implied and the sample's mean correlation earns a warning.
const CORRELATION_GAP: f64 = 0.05;

pub fn estimates(filter: &Filter, past: Past) -> Result<Estimates> {
    let (series, market) = filter.series(past)?;

    let mut estimates = Estimates::default();
    let mut log_likelihood = Some(filter.cells.iter().map(|fit| fit.log_likelihood).sum::<f64>());
    if let Some(Correlations { modes, found: Some(found), repairs }) = filter.dynamic() {
        let shocks = standardise(&series, &filter.cells);
        estimates.notes.extend(repairs.iter().cloned().map(Into::into));
        let intercepts: Vec<Matrix> = modes.iter().map(|mode| mode.intercept.clone()).collect();
        let errors = estimate::standard_errors(filter.model.deviance(&shocks, &intercepts).as_mut(), found);
        for ((mode, dynamics), errors) in filter.grid.modes.iter().zip(&found.dynamics).zip(errors.chunks(2))
        {
            let prefix = if matches!(filter.model.structure, Structure::Tensor { .. }) {
                format!("{}.", mode.name)
            } else {
                String::new()
            };
            estimates.add_with_error(format!("{prefix}alpha"), dynamics.alpha, errors[0]);
            estimates.add_with_error(format!("{prefix}beta"), dynamics.beta, errors[1]);
            estimates.add(format!("{prefix}persistence"), dynamics.alpha + dynamics.beta);
        }
        let all = shocks.rows(0..shocks.height());
        let gain = 0.5 * (linalg::dot(all, all) - all.len() as f64 * found.deviance);
        let whole = !filter.model.is_composite(shocks.width()) && filter.factor.is_none();
        log_likelihood = log_likelihood.filter(|_| whole).map(|variances_alone| variances_alone + gain);
        (estimates.loss, estimates.unconverged) = (Some(found.deviance), !found.converged);
    }
    estimates.log_likelihood = log_likelihood;
    if let Some(factor) = &filter.factor {
        estimates.absorb("market", factor.fit.estimates(&market));
    }
    let each: Vec<Estimates> = filter
        .cells
        .par_iter()
        .enumerate()
        .map(|(cell, fit)| fit.estimates(series.col_as_slice(cell)))
        .collect();
    let one_each = filter.grid.cell_of.len() == filter.cells.len();
    for (cell, mut own) in each.into_iter().enumerate() {
        let asset = filter.grid.cell_of.iter().position(|&other| one_each && other == cell);
        own.add("persistence", filter.cells[cell].garch.persistence());
        filter.factor.iter().for_each(|factor| own.add("loading", factor.loadings[cell]));
        own.unconverged = !filter.cells[cell].converged;
        estimates.absorb(
            &asset.map_or_else(|| filter.grid.cell_name(cell), |asset| past.assets()[asset].clone()),
            own,
        );
    }
    estimates.notes.extend(filter.fallbacks().map(Into::into));
    estimates.notes.extend(misfit(filter, past)?.map(Into::into));
    Ok(estimates)
}

/// A warning, if the grid's correlations part from the sample's.
pub fn misfit(filter: &Filter, past: Past) -> Result<Option<String>> {
    if filter.grid.modes.len() < 2 {
        return Ok(None);
    }
    let [implied, sample] = long_run_correlations(filter, past, &filter.series(past)?.0)?
        .map(|matrix| symmetric::mean_off_diagonal(&matrix));
    let way_out = if filter.factor.is_some() { "dcc" } else { "factors=1 or dcc" };
    Ok(((implied - sample).abs() > CORRELATION_GAP).then(|| {
        format!(
            "the grid implies a mean correlation of {implied:.2}, but the sample's is {sample:.2}: \
             the Kronecker form does not suit this market; try {way_out}"
        )
    }))
}

/// Between the cells: as the model implies, and as the sample has them.
fn long_run_correlations(filter: &Filter, past: Past, series: &Matrix) -> Result<[Matrix; 2]> {
    let covariance = |rows: &Matrix| {
        linalg::second_moment(linalg::centred(rows.as_ref(), &linalg::column_means(rows.as_ref())).as_ref())
    };
    let returns = pooled(&filter.grid, past.returns()?);
    let resting: Vec<Recursion> = filter
        .correlations(past)?
        .modes
        .iter()
        .map(|mode| Recursion::new(mode.dynamics, mode.intercept.clone()))
        .collect();
    let variances: Vec<f64> =
        (0..series.ncols()).map(|cell| stats::deviation(series.col_as_slice(cell)).powi(2)).collect();
    let mut implied = symmetric::with_variances(&mode::joint_correlation(&resting, 0), &variances);
    if let Some(factor) = &filter.factor {
        symmetric::add_outer(
            &mut implied,
            1.0,
            stats::deviation(&super::factor::market_returns(&returns)).powi(2),
            &factor.loadings,
        );
    }
    Ok([symmetric::correlation(&implied), symmetric::correlation(&covariance(&returns))])
}

/// Each mode's mean correlation in every period.
fn correlation_paths(filter: &Filter, modes: &[Recursion], shocks: &Panel) -> Vec<(String, Vec<f64>)> {
    let shape = filter.grid.shape();
    let path = |(k, fitted): (usize, &Recursion)| {
        let mut recursion = Recursion::new(fitted.dynamics, fitted.intercept.clone());
        let step = |t: usize| {
            let scales: Vec<f64> =
                symmetric::diagonal(&recursion.state).iter().map(|q| q.sqrt().recip()).collect();
            let (sum, size) =
                (linalg::dot(&scales, &linalg::apply(recursion.state.as_ref(), &scales)), shape[k] as f64);
            recursion.observe(shocks.row(t), &shape, k);
            (sum - size) / (size * (size - 1.0))
        };
        (filter.grid.modes[k].name.clone(), (0..shocks.height()).map(step).collect())
    };
    modes.iter().enumerate().filter(|(k, _)| shape[*k] > 1).map(path).collect()
}

fn densities(matrices: &[Matrix; 2]) -> Exhibit {
    const BINS: usize = 40;
    let size = matrices[0].nrows();
    let pairs = || symmetric::pairs(size).filter(|(i, j)| i != j);
    let (low, high) = stats::extent(matrices.iter().flat_map(|matrix| pairs().map(|pair| matrix[pair])));
    let width = (high - low).max(1e-6) / BINS as f64;
    let density = |matrix: &Matrix| {
        let mut bins = vec![0.0; BINS];
        pairs().for_each(|pair| {
            bins[(((matrix[pair] - low) / width) as usize).min(BINS - 1)] +=
                2.0 / (width * (size * (size - 1)) as f64)
        });
        bins
    };
    Exhibit::lines(
        "Density of correlations",
        "How the long-run correlations of all pairs are spread, in the model and in the sample",
        (0..BINS).map(|bin| format!("{:.2}", low + (bin as f64 + 0.5) * width)).collect(),
        vec![("implied".into(), density(&matrices[0])), ("sample".into(), density(&matrices[1]))],
    )
}

pub fn exhibits(filter: &Filter, past: Past) -> Result<Vec<Exhibit>> {
    let (series, _) = filter.series(past)?;
    let modes = &filter.correlations(past)?.modes;
    let of = if filter.factor.is_some() { "of the residuals after the market" } else { "of the returns" };
    let total = |t: usize| {
        stats::mean((0..series.ncols()).map(|i| (series[(t, i)] - filter.cells[i].garch.mu).powi(2)))
    };
    let paths: Vec<Vec<f64>> =
        filter.cells.iter().enumerate().map(|(i, fit)| fit.garch.variances(series.col_as_slice(i))).collect();
    let yearly = |variance: &dyn Fn(usize) -> f64| {
        (0..past.len()).map(|t| yearly_percent(variance(t), past.shape().periods_per_year)).collect()
    };
    let mut exhibits = vec![Exhibit::lines(
        "Fitted against realized",
        &format!("Root mean variance {of}, % a year"),
        dated(past.periods()),
        vec![
            ("fitted".into(), yearly(&|t| stats::mean(paths.iter().map(|path| path[t])))),
            ("realized".into(), yearly(&total)),
        ],
    )];
    if series.ncols() < 2 {
        return Ok(exhibits);
    }
    if filter.dynamic().is_some() {
        let caption = format!("Mean correlation between the levels of each mode, {of}");
        exhibits.push(Exhibit::lines(
            "Correlation paths",
            &caption,
            dated(past.periods()),
            correlation_paths(filter, modes, &standardise(&series, &filter.cells)),
        ));
    }
    for (mode, recursion) in filter.grid.modes.iter().zip(modes) {
        let caption = format!("Correlation {of}, next period");
        exhibits.push(Exhibit::heat(
            &format!("Correlation by {}", mode.name),
            &caption,
            &mode.levels,
            &mode.levels,
            recursion.correlation(0),
        ));
    }
    let both = long_run_correlations(filter, past, &series)?;
    let names: Vec<String> = (0..series.ncols()).map(|cell| filter.grid.cell_name(cell)).collect();
    let halves = Matrix::from_fn(names.len(), names.len(), |i, j| both[usize::from(i < j)][(i, j)]);
    let caption = "Long-run correlation: the model's below the diagonal, the sample's above";
    exhibits
        .extend([Exhibit::heat("Implied against sample", caption, &names, &names, halves), densities(&both)]);
    Ok(exhibits)
}
