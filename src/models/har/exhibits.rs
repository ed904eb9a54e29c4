//! The pictures that several members of the family share.

use super::autoregression::Autoregression;
use super::series::Series;
use crate::error::Result;
use crate::market::Past;
use crate::models::report::{Exhibit, dated, yearly_percent};
use crate::numeric::{Matrix, stats};

/// The assets' mean volatility over the fitted window `past`, as predicted a period ahead and as it came.
pub fn fitted_against_realized(
    series: &Series,
    rule: &dyn Autoregression,
    noise: &[f64],
    past: Past,
) -> Result<Exhibit> {
    let lags = rule.lags();
    let predictions = series.targets(lags) - rule.residuals();
    let variances = past.variances()?;
    let periods_per_year = past.shape().periods_per_year;
    let mut fitted = Vec::new();
    let mut realized = Vec::new();
    for t in 0..predictions.nrows() {
        let expected = (0..series.assets()).map(|asset| {
            series.transform.expectation(predictions[(t, asset)] + series.centres[asset], noise[asset])
        });
        fitted.push(yearly_percent(stats::mean(expected), periods_per_year));
        let outcome = stats::mean(variances.row(t + lags).iter().copied());
        realized.push(yearly_percent(outcome, periods_per_year));
    }
    Ok(Exhibit::lines(
        "Fitted against realized",
        "Root mean variance of the trading day over the assets, % a year",
        dated(&past.periods()[lags..]),
        vec![("fitted".into(), fitted), ("realized".into(), realized)],
    ))
}

/// The total effect of each asset's past (columns) on each asset (rows).
pub fn spillovers(names: &[String], spillovers: Matrix) -> Exhibit {
    let caption = "The effect of each column's past variance on each row's next, summed over the lags";
    Exhibit::heat("Spillovers", caption, names, names, spillovers)
}
