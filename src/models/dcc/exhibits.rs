//! Pictures of a fitted DCC model: its variances, and its correlations against the sample's.

use super::filter::Filter;
use super::long_run::LongRun;
use super::mode::Recursion;
use crate::error::Result;
use crate::market::styles::Grid;
use crate::market::{Panel, Past};
use crate::models::cell_returns::CellReturns;
use crate::models::report::{Exhibit, dated};
use crate::numeric::{Matrix, linalg, stats, symmetric};

const DENSITY_BINS: usize = 40;
/// The bins of a density cover at least this range of correlations.
const NARROWEST_RANGE: f64 = 1e-6;

/// Every picture of the fit. `past` is the fitted window.
pub fn exhibits(filter: &Filter, past: Past) -> Result<Vec<Exhibit>> {
    let grid = &filter.cells.grid;
    let series = filter.series(past)?.cells;
    let modes = &filter.correlations(past)?.modes;
    let subject = match (filter.model.with_autoregression, filter.model.with_factor) {
        (false, false) => "of the returns",
        (false, true) => "of the residuals after the market",
        (true, false) => "of the residuals after the autoregression",
        (true, true) => "of the residuals after the autoregression and the market",
    };

    let mut exhibits = vec![variance_paths(filter, past, &series, subject)];
    if let Some(autoregression) = &filter.autoregression {
        let caption =
            "The effect of each column's last return on each row's next; the modes' effects multiply";
        for (mode, matrix) in grid.modes.iter().zip(&autoregression.coefficients) {
            let title = format!("Autoregression by {}", mode.name);
            exhibits.push(Exhibit::heat(&title, caption, &mode.levels, &mode.levels, matrix.clone()));
        }
    }
    if series.cells() < 2 {
        return Ok(exhibits);
    }
    if filter.dynamic_correlations().is_some() {
        let caption = format!("Mean correlation between the levels of each mode, {subject}");
        let paths = correlation_paths(grid, modes, &filter.variances.shocks(&series));
        exhibits.push(Exhibit::lines("Correlation paths", &caption, dated(past.periods()), paths));
    }
    for (mode, recursion) in grid.modes.iter().zip(modes) {
        let title = format!("Correlation by {}", mode.name);
        let caption = format!("Correlation {subject}, next period");
        exhibits.push(Exhibit::heat(&title, &caption, &mode.levels, &mode.levels, recursion.correlation(0)));
    }
    let long_run = LongRun::new(filter, past)?;
    exhibits.push(implied_against_sample(grid, &long_run));
    exhibits.push(densities(&long_run));
    Ok(exhibits)
}

fn variance_paths(filter: &Filter, past: Past, series: &CellReturns, subject: &str) -> Exhibit {
    let count = series.cells() as f64;
    let mut fitted = vec![0.0; past.len()];
    let mut realized = vec![0.0; past.len()];
    for (place, cell) in filter.variances.cells.iter().enumerate() {
        let returns = Vec::from_iter(series.rows().map(|row| row[place]));
        let variances = cell.fit.variances(&returns);
        for t in 0..past.len() {
            fitted[t] += variances[t] / count;
            realized[t] += (returns[t] - cell.fit.garch.mu).powi(2) / count;
        }
    }
    Exhibit::fitted_against_realized(past, subject, &fitted, &realized)
}

/// The name of each mode that has correlations, with their mean in every period.
fn correlation_paths(grid: &Grid, modes: &[Recursion], shocks: &Panel) -> Vec<(String, Vec<f64>)> {
    let shape = grid.shape();
    let mut paths = Vec::new();
    for (mode, fitted) in modes.iter().enumerate() {
        if shape[mode] < 2 {
            continue;
        }
        let mut recursion = fitted.at_rest();
        let mut path = Vec::with_capacity(shocks.height());
        for period in 0..shocks.height() {
            path.push(mean_correlation(&recursion.state));
            recursion.observe(shocks.row(period), &shape, mode);
        }
        paths.push((grid.modes[mode].name.clone(), path));
    }
    paths
}

/// The mean off the diagonal of a matrix's correlation form, without forming that.
fn mean_correlation(matrix: &Matrix) -> f64 {
    let scales: Vec<f64> = symmetric::diagonal(matrix).iter().map(|entry| entry.sqrt().recip()).collect();
    let sum = linalg::dot(&scales, &linalg::apply(matrix.as_ref(), &scales));
    let size = matrix.nrows() as f64;
    (sum - size) / (size * (size - 1.0))
}

fn implied_against_sample(grid: &Grid, LongRun { implied, sample }: &LongRun) -> Exhibit {
    let names: Vec<String> = (0..implied.nrows()).map(|cell| grid.cell_name(cell)).collect();
    let size = names.len();
    let halves = Matrix::from_fn(size, size, |i, j| if i < j { sample[(i, j)] } else { implied[(i, j)] });
    let caption = "Long-run correlation: the model's below the diagonal, the sample's above";
    Exhibit::heat("Implied against sample", caption, &names, &names, halves)
}

fn densities(long_run: &LongRun) -> Exhibit {
    let implied = off_diagonal(&long_run.implied);
    let sample = off_diagonal(&long_run.sample);
    let (lowest, highest) = stats::extent(implied.iter().chain(&sample).copied());
    let width = (highest - lowest).max(NARROWEST_RANGE) / DENSITY_BINS as f64;
    let centres = (0..DENSITY_BINS).map(|bin| format!("{:.2}", lowest + (bin as f64 + 0.5) * width));
    Exhibit::lines(
        "Density of correlations",
        "How the long-run correlations of all pairs are spread, in the model and in the sample",
        centres.collect(),
        vec![
            ("implied".into(), density(&implied, lowest, width)),
            ("sample".into(), density(&sample, lowest, width)),
        ],
    )
}

fn off_diagonal(matrix: &Matrix) -> Vec<f64> {
    symmetric::pairs(matrix.nrows()).filter(|(i, j)| i != j).map(|pair| matrix[pair]).collect()
}

/// A histogram of unit area, with bins of this `width` from `lowest` on.
fn density(values: &[f64], lowest: f64, width: f64) -> Vec<f64> {
    let mut bins = vec![0.0; DENSITY_BINS];
    for value in values {
        let bin = ((value - lowest) / width) as usize;
        bins[bin.min(DENSITY_BINS - 1)] += (width * values.len() as f64).recip();
    }
    bins
}
