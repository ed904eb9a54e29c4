//! From a fitted autoregression to a forecast: several days ahead, back from the transform, with correlations.

use super::Autoregression;
use super::correlation::Correlation;
use super::series::{Series, Transform};
use crate::error::Result;
use crate::market::Past;
use crate::models::report::{Estimates, Exhibit, dated, yearly_percent};
use crate::models::{Draft, Fitted, last_row, overnight};
use crate::numeric::linalg::{self, Eigen};
use crate::numeric::{Matrix, stats, symmetric};
use crate::text::listed;

/// A prediction is held within this factor of the least and the greatest variance on record.
const REACH: f64 = 2.0;

pub struct FittedHar {
    series: Series,
    pub rule: Box<dyn Autoregression>,
    pub correlation: Correlation,
    /// The variance of each asset's one-step error.
    noise: Vec<f64>,
}

/// Drops the oldest row and appends `next`.
fn roll(recent: &mut Matrix, next: &[f64]) {
    for (asset, &value) in next.iter().enumerate() {
        let lags = recent.col_as_slice_mut(asset);
        lags[0] = value;
        lags.rotate_left(1);
    }
}

impl FittedHar {
    pub fn new(series: Series, rule: Box<dyn Autoregression>, correlation: Correlation) -> Self {
        let residuals = rule.residuals();
        let freedom =
            (residuals.nrows() as f64 - rule.parameters_per_equation()).max(0.5 * residuals.nrows() as f64);
        let noise = residuals.col_iter().map(|errors| errors.squared_norm_l2() / freedom).collect();
        Self { series, rule, correlation, noise }
    }

    /// The variance of each asset's error at each lead, from the responses to the residuals' principal shocks.
    fn error_variances(&self, horizon: usize) -> Result<Vec<Vec<f64>>> {
        let assets = self.series.assets();
        let mut by_lead = vec![self.noise.clone(); horizon];
        if horizon == 1 || self.series.transform == Transform::None {
            return Ok(by_lead);
        }
        let shocks = Eigen::new(
            symmetric::with_variances(&linalg::second_moment(self.rule.residuals().as_ref()), &self.noise)
                .as_ref(),
        )?;
        let calm = Matrix::zeros(self.rule.lags(), assets);
        let intercept = self.rule.predict(calm.as_ref(), None);
        for (k, value) in shocks.values.iter().enumerate().filter(|(_, value)| **value > 0.0) {
            let mut response: Vec<f64> =
                shocks.vectors.col_as_slice(k).iter().map(|entry| entry * value.sqrt()).collect();
            let (mut recent, mut gathered) = (calm.clone(), vec![0.0; assets]);
            for variances in &mut by_lead[1..] {
                roll(&mut recent, &response);
                response = self
                    .rule
                    .predict(recent.as_ref(), None)
                    .iter()
                    .zip(&intercept)
                    .map(|(moved, still)| moved - still)
                    .collect();
                for asset in 0..assets {
                    gathered[asset] += response[asset].powi(2);
                    variances[asset] += gathered[asset];
                }
            }
        }
        Ok(by_lead)
    }

    /// The variances averaged over the horizon, and the assets whose prediction had to be held in.
    fn variances<'a>(&self, past: Past<'a>, horizon: usize) -> Result<(Vec<f64>, Vec<&'a String>)> {
        let Series { transform, centres, .. } = &self.series;
        let mut recent = linalg::centred(transform.rows(past, self.rule.lags())?.as_ref(), centres);
        let mut jumps = past.jumps().map(last_row);
        let ranges: Vec<(f64, f64)> = past
            .variances()?
            .col_iter()
            .map(|seen| stats::extent(seen.iter().copied().filter(|value| *value > 0.0)))
            .collect();
        let (mut mean, mut held) = (vec![0.0; centres.len()], vec![false; centres.len()]);
        // An explosive fit's errors grow without end, though no error can scatter much more than the series does.
        let widest: Vec<f64> = (0..centres.len())
            .map(|asset| {
                REACH
                    * stats::deviation(self.series.values.col_as_slice(asset)).powi(2).max(self.noise[asset])
            })
            .collect();
        for noise in self.error_variances(horizon)? {
            let mut next = self.rule.predict(recent.as_ref(), jumps.take().as_deref());
            for (asset, &(least, greatest)) in ranges.iter().enumerate() {
                let raw = next[asset] + centres[asset];
                let level = raw.clamp(transform.apply(least / REACH), transform.apply(greatest * REACH));
                let expected = transform.expectation(level, noise[asset].min(widest[asset]));
                held[asset] |= level != raw || noise[asset] > widest[asset] || expected > greatest * REACH;
                next[asset] = level - centres[asset];
                mean[asset] += expected.min(greatest * REACH) / horizon as f64;
            }
            roll(&mut recent, &next);
        }
        Ok((mean, past.assets().iter().zip(held).filter_map(|(name, held)| held.then_some(name)).collect()))
    }
}

impl Fitted for FittedHar {
    fn observe(&mut self, past: Past) -> Result<()> {
        self.correlation.observe(past)
    }

    fn draft(&self, past: Past, horizon: usize) -> Result<Draft> {
        let (variances, held) = self.variances(past, horizon)?;
        let mut draft = self.correlation.draft(past, horizon)?;
        draft.matrix = symmetric::with_variances(&draft.matrix, &variances);
        if !held.is_empty() {
            draft.repairs.push(format!("predictions far outside the variances on record were held within a factor of {REACH} of them: {}", listed(held)));
        }
        if !self.rule.converged() {
            draft.repairs.push("the fit did not converge; its last iterate is used".into());
        }
        Ok(overnight::extend(draft, past))
    }

    fn caveats(&self, past: Past, horizon: usize) -> Result<Vec<crate::note::Note>> {
        match &self.correlation {
            Correlation::Other(fit) => fit.caveats(past, horizon),
            _ => Ok(Vec::new()),
        }
    }

    fn estimates(&self, past: Past) -> Result<Estimates> {
        let mut estimates = self.rule.estimates(&self.series)?;
        let residuals = self.rule.residuals();
        estimates.loss = Some(residuals.squared_norm_l2() / residuals.nrows() as f64);
        estimates.unconverged = !self.rule.converged();
        if let Correlation::Other(fit) = &self.correlation {
            estimates.absorb("correlation", fit.estimates(past)?);
        }
        Ok(estimates)
    }

    fn exhibits(&self, past: Past) -> Result<Vec<Exhibit>> {
        let (lags, series, residuals) = (self.rule.lags(), &self.series, self.rule.residuals());
        let (targets, realized) = (series.targets(lags), past.variances()?);
        let path = |variance: &dyn Fn(usize, usize) -> f64| {
            let mean = |t: usize| stats::mean((0..series.assets()).map(|asset| variance(t, asset)));
            (0..targets.nrows()).map(|t| yearly_percent(mean(t), past.shape().periods_per_year)).collect()
        };
        let fitted = path(&|t, i| {
            series
                .transform
                .expectation(targets[(t, i)] - residuals[(t, i)] + series.centres[i], self.noise[i])
        });
        let both =
            vec![("fitted".into(), fitted), ("realized".into(), path(&|t, i| realized[(t + lags, i)]))];
        let caption = "Root mean variance of the trading day over the assets, % a year";
        let mut exhibits =
            vec![Exhibit::lines("Fitted against realized", caption, dated(&past.periods()[lags..]), both)];
        exhibits.extend(self.rule.exhibits(series)?);
        Ok(exhibits)
    }
}
