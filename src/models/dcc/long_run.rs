//! The long-run correlations that a fit implies, against the sample's. A Kronecker form can be far off.

use super::factor::market_returns;
use super::filter::Filter;
use super::mode::{self, Recursion};
use crate::error::Result;
use crate::market::Past;
use crate::models::cell_returns::CellReturns;
use crate::note::{Note, warning};
use crate::numeric::{Matrix, linalg, stats, symmetric};

/// A wider gap between the implied and the sample's mean correlation earns a warning.
const WIDEST_GAP: f64 = 0.05;

/// Two correlation matrices of the cells' returns.
pub struct LongRun {
    pub implied: Matrix,
    pub sample: Matrix,
}

impl LongRun {
    /// Both matrices over `past`.
    pub fn new(filter: &Filter, past: Past) -> Result<Self> {
        let returns = CellReturns::new(&filter.cells.grid, past)?;
        let centred = linalg::centred(returns.view(), &linalg::column_means(returns.view()));
        let sample = linalg::second_moment(centred.as_ref());

        let series = filter.series(past)?.cells;
        let variances = series.map_columns(|_, column| stats::variance(column));
        let at_rest: Vec<Recursion> =
            filter.correlations(past)?.modes.iter().map(Recursion::at_rest).collect();
        let mut implied = symmetric::with_variances(&mode::joint_correlation(&at_rest, 0), &variances);
        if let Some(factor) = &filter.variances.factor {
            symmetric::add_outer(
                &mut implied,
                1.0,
                stats::variance(&market_returns(&returns)),
                &factor.loadings,
            );
        }
        Ok(Self { implied: symmetric::correlation(&implied), sample: symmetric::correlation(&sample) })
    }
}

/// A warning, if the grid's correlations part from the sample's.
pub fn misfit(filter: &Filter, past: Past) -> Result<Option<Note>> {
    if filter.cells.grid.modes.len() < 2 {
        return Ok(None);
    }
    let long_run = LongRun::new(filter, past)?;
    let implied = symmetric::mean_off_diagonal(&long_run.implied);
    let sample = symmetric::mean_off_diagonal(&long_run.sample);
    if (implied - sample).abs() <= WIDEST_GAP {
        return Ok(None);
    }
    let way_out = if filter.model.with_factor { "dcc" } else { "factors=1 or dcc" };
    Ok(Some(warning!(
        "the grid implies a mean correlation of {implied:.2}, but the sample's is {sample:.2}: \
         the Kronecker form does not suit this market; try {way_out}"
    )))
}
