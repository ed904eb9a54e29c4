//! A fitted HAR model: its variances and correlations joined into a covariance, and what it reports.

use std::sync::OnceLock;

use super::correlation::Correlation;
use super::guard::REACH;
use super::variances::VarianceModel;
use super::{exhibits, stationarity};
use crate::error::Result;
use crate::market::Past;
use crate::models::forecast::Draft;
use crate::models::model::Fitted;
use crate::models::overnight;
use crate::models::report::{Estimates, Exhibit};
use crate::note::{Note, warning};
use crate::numeric::symmetric;
use crate::text::listed;

/// Any member of the family, fitted.
pub struct FittedHar {
    pub variances: VarianceModel,
    pub correlation: Correlation,
    /// What was made of the data, unless it is used as it came.
    note_on_measure: Option<Note>,
    /// Worked out on first use, since a backtest never asks for it.
    spectral_radius: OnceLock<f64>,
}

impl FittedHar {
    /// Joins the two halves of a fit.
    pub fn new(variances: VarianceModel, correlation: Correlation, note_on_measure: Option<Note>) -> Self {
        Self { variances, correlation, note_on_measure, spectral_radius: OnceLock::new() }
    }

    fn spectral_radius(&self) -> f64 {
        *self.spectral_radius.get_or_init(|| stationarity::spectral_radius(self.variances.rule.as_ref()))
    }

    /// What holds for the estimates and the forecast alike.
    fn notes(&self) -> Vec<Note> {
        let mut notes = Vec::from_iter(self.note_on_measure.clone());
        let radius = self.spectral_radius();
        if radius >= 1.0 {
            notes.push(warning!(
                "not stationary: the companion matrix has spectral radius {radius:.3}, so the forecast runs away \
                 from the recent level; use a longer history, or ewma"
            ));
        }
        notes
    }
}

impl Fitted for FittedHar {
    fn observe(&mut self, past: Past) -> Result<()> {
        self.correlation.observe(past)
    }

    fn draft(&self, past: Past, horizon: usize) -> Result<Draft> {
        let forecast = self.variances.forecast(past, horizon)?;
        let mut draft = self.correlation.draft(past, horizon)?;
        draft.matrix = symmetric::with_variances(&draft.matrix, &forecast.variances);
        if forecast.held.contains(&true) {
            let held = past.assets().iter().zip(&forecast.held).filter(|(_, held)| **held);
            draft.repairs.push(format!(
                "predictions far from the recent variances or those on record were held within a factor of \
                 {REACH} of them: {}",
                listed(held.map(|(name, _)| name))
            ));
        }
        if !self.variances.rule.converged() {
            draft.repairs.push("the fit did not converge; its last iterate is used".into());
        }
        Ok(overnight::extend(draft, past))
    }

    fn caveats(&self, past: Past, horizon: usize) -> Result<Vec<Note>> {
        let mut caveats = self.notes();
        if let Some(fit) = self.correlation.supplier() {
            caveats.extend(fit.caveats(past, horizon)?);
        }
        Ok(caveats)
    }

    fn estimates(&self, past: Past) -> Result<Estimates> {
        let rule = &self.variances.rule;
        let mut estimates = rule.estimates(&self.variances.series)?;
        estimates.add("spectral_radius", self.spectral_radius());
        estimates.notes.extend(self.notes());
        let residuals = rule.residuals();
        estimates.loss = Some(residuals.squared_norm_l2() / residuals.nrows() as f64);
        estimates.unconverged = !rule.converged();
        if let Some(fit) = self.correlation.supplier() {
            estimates.absorb("correlation", fit.estimates(past)?);
        }
        Ok(estimates)
    }

    fn exhibits(&self, past: Past) -> Result<Vec<Exhibit>> {
        let mut exhibits = vec![exhibits::fitted_against_realized(&self.variances, past)?];
        exhibits.extend(self.variances.rule.exhibits(&self.variances.series)?);
        Ok(exhibits)
    }
}
