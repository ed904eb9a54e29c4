//! Markets made from simulated numbers.

use super::conventions::{SQUARE_PERCENT, asset_names};
use crate::market::calendar::{TRADING_DAYS, weekdays};
use crate::market::{Market, Panel, Period};
use crate::numeric::{Matrix, symmetric};

/// Assets A1, A2, … on weekdays, with nothing observed yet.
pub fn blank_market(periods: usize, assets: usize) -> Market {
    let periods = weekdays(periods).into_iter().map(Period::Day).collect();
    Market { assets: asset_names(assets), periods, periods_per_year: TRADING_DAYS, ..Market::default() }
}

/// The market whose log variances, in percent squared, are `values`, with one row a day.
pub fn variance_market(values: &Matrix) -> Market {
    let (days, assets) = values.shape();
    let variances = Panel::from_fn(days, assets, |day, asset| SQUARE_PERCENT * values[(day, asset)].exp());
    Market { variances: Some(variances), ..blank_market(days, assets) }
}

/// The market that has these realized covariances, in decimal, one a day.
pub fn covariance_market(matrices: &[Matrix]) -> Market {
    let assets = matrices[0].nrows();
    let variances = matrices.iter().flat_map(symmetric::diagonal).collect();
    let covariances = matrices.iter().flat_map(symmetric::pack).collect();
    Market {
        variances: Some(Panel::new(assets, variances)),
        covariances: Some(Panel::new(symmetric::packed_length(assets), covariances)),
        ..blank_market(matrices.len(), assets)
    }
}
