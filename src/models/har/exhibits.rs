//! The pictures that several members of the family share.

use super::measure::Measure;
use super::variances::VarianceModel;
use crate::error::Result;
use crate::market::Past;
use crate::models::report::{Exhibit, dated, yearly_percent};
use crate::numeric::{MatRef, Matrix, stats};

/// The assets' mean volatility over the fitted window `past`, as predicted a period ahead and as it came.
pub fn fitted_against_realized(model: &VarianceModel, past: Past) -> Result<Exhibit> {
    let expected = model.expected_in_sample();
    let predicted = past.latest(expected.nrows());
    let periods_per_year = past.shape().periods_per_year;
    let fitted = mean_volatilities(expected.as_ref(), &model.scales, periods_per_year);
    let realized = realized_volatilities(model, predicted)?;
    let caption = match model.series.measure {
        Measure::Realized | Measure::ScaledToReturns => {
            "Root mean variance of the trading day over the assets, % a year"
        }
        Measure::SquaredReturns => "Root mean squared return over the assets, % a year",
    };
    let lines = vec![("fitted".into(), fitted), ("realized".into(), realized)];
    Ok(Exhibit::lines("Fitted against realized", caption, dated(predicted.periods()), lines))
}

/// The assets' mean volatility as it came in each period of `past`, in percent a year.
fn realized_volatilities(model: &VarianceModel, past: Past) -> Result<Vec<f64>> {
    let periods_per_year = past.shape().periods_per_year;
    Ok(match model.series.measure {
        Measure::Realized | Measure::ScaledToReturns => {
            mean_volatilities(past.variances()?, &model.scales, periods_per_year)
        }
        Measure::SquaredReturns => {
            let periods = past.returns()?.row_iter();
            periods.map(|returns| root_mean_square(returns.iter(), periods_per_year)).collect()
        }
    })
}

/// For each period, the root of the assets' mean scaled variance, in percent a year.
fn mean_volatilities(variances: MatRef<f64>, scales: &[f64], periods_per_year: f64) -> Vec<f64> {
    let mut volatilities = Vec::new();
    for period in variances.row_iter() {
        let mean = stats::mean(period.iter().zip(scales).map(|(variance, scale)| variance * scale));
        volatilities.push(yearly_percent(mean, periods_per_year));
    }
    volatilities
}

/// Of one period's returns, in percent a year.
fn root_mean_square<'a>(returns: impl Iterator<Item = &'a f64>, periods_per_year: f64) -> f64 {
    yearly_percent(stats::mean(returns.map(|value| value * value)), periods_per_year)
}

/// The total effect of each asset's past (columns) on each asset (rows).
pub fn spillovers(names: &[String], spillovers: Matrix) -> Exhibit {
    let caption = "The effect of each column's past variance on each row's next, summed over the lags";
    Exhibit::heat("Spillovers", caption, names, names, spillovers)
}
