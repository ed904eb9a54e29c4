//! From an autoregression to expected variances, one period ahead or many.
//!
//! The rule is fed its own predictions. Each is then taken back from the transform, which needs the variance
//! of its error: for logarithms, E v = exp(ŷ + s²/2).

use super::autoregression::{Autoregression, Propagation, roll};
use super::series::Series;
use super::transform::Transform;
use crate::error::Result;
use crate::market::Past;
use crate::models::model::last_row;
use crate::numeric::linalg::{self, Eigen};
use crate::numeric::{Matrix, stats, symmetric};

/// A prediction is held within this factor of the least and the greatest variance on record.
pub const REACH: f64 = 2.0;

/// Each asset's variance per period over a horizon.
pub struct Outlook {
    /// The mean over the horizon, decimal.
    pub variances: Vec<f64>,
    /// Whether each asset's prediction had to be held within [`REACH`] of the record.
    pub held: Vec<bool>,
}

/// How far one asset's predictions may go.
struct Bounds {
    least_variance: f64,
    greatest_variance: f64,
    /// An explosive fit's errors grow without end, though no error can scatter much more than the series does.
    greatest_noise: f64,
}

/// The variance of each asset's one-step error, corrected for the degrees of freedom by at most a half.
pub fn one_step_noise(rule: &dyn Autoregression) -> Vec<f64> {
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

fn bounds(series: &Series, noise: &[f64], past: Past) -> Result<Vec<Bounds>> {
    let mut bounds = Vec::new();
    for (asset, record) in past.variances()?.col_iter().enumerate() {
        let (least, greatest) = stats::extent(record.iter().copied().filter(|variance| *variance > 0.0));
        let scatter = stats::deviation(series.values.col_as_slice(asset)).powi(2);
        bounds.push(Bounds {
            least_variance: least / REACH,
            greatest_variance: greatest * REACH,
            greatest_noise: REACH * scatter.max(noise[asset]),
        });
    }
    Ok(bounds)
}

impl Outlook {
    /// The `horizon` periods after `past`, by a rule that was fitted to `series` with the one-step `noise`.
    pub fn new(
        series: &Series,
        rule: &dyn Autoregression,
        noise: &[f64],
        past: Past,
        horizon: usize,
    ) -> Result<Self> {
        let transform = series.transform;
        let bounds = bounds(series, noise, past)?;
        let noise_by_lead = match transform {
            Transform::None => vec![noise.to_vec(); horizon],
            Transform::Log | Transform::Root => noise_by_lead(rule, noise, horizon)?,
        };
        let mut recent = series.latest(past, rule.lags())?;
        // Jumps are known for the first lead alone.
        let mut jumps = past.jumps().map(last_row);
        let mut outlook = Self { variances: vec![0.0; series.assets()], held: vec![false; series.assets()] };
        for noise in noise_by_lead {
            let mut next = rule.predict(recent.as_ref(), jumps.take().as_deref());
            for (asset, bounds) in bounds.iter().enumerate() {
                let predicted = next[asset] + series.centres[asset];
                let lowest = transform.apply(bounds.least_variance);
                let highest = transform.apply(bounds.greatest_variance);
                let level = predicted.clamp(lowest, highest);
                let expected = transform.expectation(level, noise[asset].min(bounds.greatest_noise));
                outlook.held[asset] |= level != predicted
                    || noise[asset] > bounds.greatest_noise
                    || expected > bounds.greatest_variance;
                outlook.variances[asset] += expected.min(bounds.greatest_variance) / horizon as f64;
                next[asset] = level - series.centres[asset];
            }
            roll(&mut recent, &next);
        }
        Ok(outlook)
    }
}
