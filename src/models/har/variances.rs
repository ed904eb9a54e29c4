//! From an autoregression to expected variances, one period ahead or many.
//!
//! The rule is fed its own predictions. Each is then taken back from the transform, which needs the variance
//! of its error: for logarithms, E v = exp(ŷ + s²/2).

use super::autoregression::Autoregression;
use super::extras::Intraday;
use super::guard::{Bounds, Prediction};
use super::propagation::{Propagation, roll};
use super::series::Series;
use super::transform::Transform;
use crate::error::{Result, refuse};
use crate::market::Past;
use crate::models::guard::Guard;

use crate::numeric::linalg::{self, Eigen};
use crate::numeric::{Matrix, symmetric};

/// A fitted autoregression, with what it takes to turn its predictions into variances.
pub struct VarianceModel {
    /// What the rule was fitted to.
    pub series: Series,
    pub rule: Box<dyn Autoregression>,
    /// The variance of each asset's one-step error.
    noise: Vec<f64>,
    /// The factor from each asset's expected measure to its expected variance.
    pub scales: Vec<f64>,
    guard: Guard,
}

/// Each asset's variance per period over a horizon.
pub struct VarianceForecast {
    /// The mean over the horizon, decimal.
    pub variances: Vec<f64>,
    /// Whether each asset's prediction had to be held in by the guard.
    pub held: Vec<bool>,
}

/// The variance of each asset's one-step error, corrected for the degrees of freedom by at most a half.
fn one_step_noise(rule: &dyn Autoregression) -> Vec<f64> {
    let residuals = rule.residuals();
    let periods = residuals.nrows() as f64;
    let freedom = (periods - rule.parameters_per_equation()).max(0.5 * periods);
    residuals.col_iter().map(|errors| errors.squared_norm_l2() / freedom).collect()
}

/// The variance of each asset's error at each lead, from the responses to the residuals' principal shocks.
fn noise_by_lead(rule: &dyn Autoregression, noise: &[f64], horizon: usize) -> Result<Vec<Vec<f64>>> {
    let mut by_lead = vec![noise.to_vec(); horizon];
    if horizon == 1 {
        return Ok(by_lead);
    }
    let moment = linalg::second_moment(rule.residuals().as_ref());
    let shocks = Eigen::new(symmetric::with_variances(&moment, noise).as_ref())?;
    let propagation = Propagation::of(rule);
    for (shock, &size) in shocks.vectors.col_iter().zip(&shocks.values) {
        if size <= 0.0 {
            continue;
        }
        let mut response: Vec<f64> = shock.iter().map(|entry| entry * size.sqrt()).collect();
        let mut recent = Matrix::zeros(rule.lags(), noise.len());
        let mut gathered = vec![0.0; noise.len()];
        for variances in &mut by_lead[1..] {
            roll(&mut recent, &response);
            response = propagation.next(&recent);
            for asset in 0..noise.len() {
                gathered[asset] += response[asset].powi(2);
                variances[asset] += gathered[asset];
            }
        }
    }
    Ok(by_lead)
}

impl VarianceModel {
    /// From a rule that was fitted to the `series` of `past`.
    pub fn new(past: Past, series: Series, rule: Box<dyn Autoregression>, guard: Guard) -> Result<Self> {
        let noise = one_step_noise(rule.as_ref());
        let mut model = Self { series, rule, noise, scales: Vec::new(), guard };
        model.scales = model.series.measure.scales(past, || model.expected_in_sample())?;
        Ok(model)
    }

    /// The measure that the fit expected for each period that it predicted, a period ahead.
    pub fn expected_in_sample(&self) -> Matrix {
        let series = &self.series;
        let predictions = series.targets(self.rule.lags()) - self.rule.residuals();
        Matrix::from_fn(predictions.nrows(), series.assets(), |t, asset| {
            series.transform.expectation(predictions[(t, asset)] + series.centres[asset], self.noise[asset])
        })
    }

    /// Forecasts each asset's variance over the `horizon` periods after `past`.
    pub fn forecast(&self, past: Past, horizon: usize) -> Result<VarianceForecast> {
        let Self { series, rule, noise, scales, guard } = self;
        let transform = series.transform;
        let measured = series.measure.variances(past)?;
        let bounds: Vec<Bounds> = (0..series.assets())
            .map(|asset| Bounds::new(series, asset, noise[asset], measured.view()))
            .collect();
        let noise_by_lead = match transform {
            Transform::None => vec![noise.to_vec(); horizon],
            Transform::Log | Transform::Root => noise_by_lead(rule.as_ref(), noise, horizon)?,
        };
        let mut recent = series.latest(measured.view(), rule.lags())?;
        // What intraday prices add is known for the first lead alone.
        let mut last_day = Some(Intraday::of(past.latest(1)));
        let mut forecast =
            VarianceForecast { variances: vec![0.0; series.assets()], held: vec![false; series.assets()] };
        for noise in noise_by_lead {
            let mut next = rule.predict(recent.as_ref(), last_day.take().as_ref());
            for (asset, bounds) in bounds.iter().enumerate() {
                let level = next[asset] + series.centres[asset];
                let prediction = match guard {
                    Guard::On => bounds.hold(level, noise[asset], recent.col_as_slice(asset)),
                    Guard::Off => Prediction::unguarded(transform, level, noise[asset]),
                };
                if !prediction.variance.is_finite() || prediction.variance <= 0.0 {
                    refuse!(
                        "the fit predicts a variance of {} for {}; set guard=on",
                        prediction.variance,
                        series.names[asset]
                    );
                }
                forecast.held[asset] |= prediction.held;
                forecast.variances[asset] += scales[asset] * prediction.variance / horizon as f64;
                next[asset] = prediction.level - series.centres[asset];
            }
            roll(&mut recent, &next);
        }
        Ok(forecast)
    }
}
