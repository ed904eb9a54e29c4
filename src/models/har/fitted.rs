//! A fitted HAR model: its variances and correlations joined into a covariance, and what it reports.

use super::autoregression::Autoregression;
use super::correlation::Correlation;
use super::exhibits;
use super::outlook::{self, Outlook, REACH};
use super::series::Series;
use crate::error::Result;
use crate::market::Past;
use crate::models::forecast::Draft;
use crate::models::model::Fitted;
use crate::models::overnight;
use crate::models::report::{Estimates, Exhibit};
use crate::note::Note;
use crate::numeric::symmetric;
use crate::text::listed;

/// Any member of the family, fitted.
pub struct FittedHar {
    series: Series,
    pub rule: Box<dyn Autoregression>,
    pub correlation: Correlation,
    /// The variance of each asset's one-step error.
    noise: Vec<f64>,
}

impl FittedHar {
    /// From a rule that was fitted to `series`.
    pub fn new(series: Series, rule: Box<dyn Autoregression>, correlation: Correlation) -> Self {
        let noise = outlook::one_step_noise(rule.as_ref());
        Self { series, rule, correlation, noise }
    }
}

impl Fitted for FittedHar {
    fn observe(&mut self, past: Past) -> Result<()> {
        self.correlation.observe(past)
    }

    fn draft(&self, past: Past, horizon: usize) -> Result<Draft> {
        let outlook = Outlook::new(&self.series, self.rule.as_ref(), &self.noise, past, horizon)?;
        let mut draft = self.correlation.draft(past, horizon)?;
        draft.matrix = symmetric::with_variances(&draft.matrix, &outlook.variances);
        if outlook.held.contains(&true) {
            let held = past.assets().iter().zip(&outlook.held).filter(|(_, held)| **held);
            draft.repairs.push(format!(
                "predictions far outside the variances on record were held within a factor of {REACH} of them: {}",
                listed(held.map(|(name, _)| name))
            ));
        }
        if !self.rule.converged() {
            draft.repairs.push("the fit did not converge; its last iterate is used".into());
        }
        Ok(overnight::extend(draft, past))
    }

    fn caveats(&self, past: Past, horizon: usize) -> Result<Vec<Note>> {
        match self.correlation.supplier() {
            Some(fit) => fit.caveats(past, horizon),
            None => Ok(Vec::new()),
        }
    }

    fn estimates(&self, past: Past) -> Result<Estimates> {
        let mut estimates = self.rule.estimates(&self.series)?;
        let residuals = self.rule.residuals();
        estimates.loss = Some(residuals.squared_norm_l2() / residuals.nrows() as f64);
        estimates.unconverged = !self.rule.converged();
        if let Some(fit) = self.correlation.supplier() {
            estimates.absorb("correlation", fit.estimates(past)?);
        }
        Ok(estimates)
    }

    fn exhibits(&self, past: Past) -> Result<Vec<Exhibit>> {
        let fit = exhibits::fitted_against_realized(&self.series, self.rule.as_ref(), &self.noise, past)?;
        let mut exhibits = vec![fit];
        exhibits.extend(self.rule.exhibits(&self.series)?);
        Ok(exhibits)
    }
}
