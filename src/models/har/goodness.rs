//! How well each equation fits: the figures of Table 4 of the multivariate HAR paper.

use std::f64::consts::TAU;

use super::autoregression::Autoregression;
use super::series::Series;
use crate::models::report::Estimates;
use crate::numeric::stats;

/// Adds each asset's mean squared error, R², AIC and BIC, for a rule whose equations share no coefficients.
///
/// With n periods and k coefficients, −2 ln L = n (ln 2π·MSE + 1), to which the AIC adds 2k and the BIC k ln n.
/// All are on the modelled scale, so they compare fits of one transform to the same periods.
pub fn report(estimates: &mut Estimates, series: &Series, rule: &dyn Autoregression) {
    let targets = series.targets(rule.lags());
    let periods = targets.nrows() as f64;
    let coefficients = rule.parameters_per_equation();
    for (asset, name) in series.names.iter().enumerate() {
        let mean = stats::mean(targets.col(asset).iter().copied());
        let variance = stats::mean(targets.col(asset).iter().map(|value| (value - mean).powi(2)));
        let squared_error = rule.residuals().col(asset).squared_norm_l2() / periods;
        let deviance = periods * ((TAU * squared_error).ln() + 1.0);
        estimates.add(format!("{name}.mse"), squared_error);
        estimates.add(format!("{name}.r_squared"), 1.0 - squared_error / variance);
        estimates.add(format!("{name}.aic"), deviance + 2.0 * coefficients);
        estimates.add(format!("{name}.bic"), deviance + periods.ln() * coefficients);
    }
}
