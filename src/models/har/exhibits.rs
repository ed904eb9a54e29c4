//! The pictures that several members of the family share.

use super::measure::Measure;
use super::variances::VarianceModel;
use crate::error::Result;
use crate::market::Past;
use crate::models::report::Exhibit;
use crate::numeric::{MatRef, Matrix, stats};

/// The assets' mean volatility over the fitted window `past`, as predicted a period ahead and as it came.
pub fn fitted_against_realized(model: &VarianceModel, past: Past) -> Result<Exhibit> {
    let expected = model.expected_in_sample();
    let predicted = past.latest(expected.nrows());
    let fitted = mean_variances(expected.as_ref(), &model.scales);
    let (subject, realized) = match model.series.measure {
        Measure::Realized | Measure::ScaledToReturns => {
            ("of the trading day over the assets", mean_variances(predicted.variances()?, &model.scales))
        }
        Measure::SquaredReturns => {
            let periods = predicted.returns()?.row_iter();
            (
                "over the assets",
                periods.map(|returns| stats::mean(returns.iter().map(|value| value * value))).collect(),
            )
        }
    };
    Ok(Exhibit::fitted_against_realized(predicted, subject, &fitted, &realized))
}

/// For each period, the assets' mean scaled variance.
fn mean_variances(variances: MatRef<f64>, scales: &[f64]) -> Vec<f64> {
    let periods = variances.row_iter();
    periods
        .map(|period| stats::mean(period.iter().zip(scales).map(|(variance, scale)| variance * scale)))
        .collect()
}

/// The total effect of each asset's past (columns) on each asset (rows).
pub fn spillovers(names: &[String], spillovers: Matrix) -> Exhibit {
    let caption = "The effect of each column's past variance on each row's next, summed over the lags";
    Exhibit::heat("Spillovers", caption, names, names, spillovers)
}
