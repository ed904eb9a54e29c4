//! The paper's comparison of the family on real data (§5, Tables 1 and 2).
//!
//! Each of the last days is forecast from the days before it. The true matrix is unknown, so that day's own POET
//! estimate P stands in for it. The losses of a forecast S are MSPE = ‖S − P‖² and QLIKE = ln det S + tr S⁻¹P.

use super::fivar::Dynamics;
use super::forecaster::Forecaster;
use super::matrices::MONTH;
use super::options::{Member, Poet, TensorOptions};
use super::sparse::Threshold;
use crate::error::Result;
use crate::market::Past;
use crate::models::guard::Guard;
use crate::models::report::Estimates;
use crate::note::information;

use crate::numeric::linalg::{self, Cholesky};
use crate::numeric::significance::diebold_mariano;
use crate::numeric::{Matrix, Progress, stats};

/// The history that the most demanding rival, FIVAR with a HAR, needs before the first scored day.
pub const RIVALS_NEED: usize = 2 * MONTH;

/// One model's record.
struct Entrant {
    name: &'static str,
    forecaster: Forecaster,
    /// The loss on each day so far.
    mspe: Vec<f64>,
    /// NaN on a day whose forecast was not positive definite.
    qlike: Vec<f64>,
}

impl Entrant {
    fn new(name: &'static str, model: &Poet, past: Past) -> Result<Self> {
        let forecaster = Forecaster::new(model, past, &Progress::default())?;
        Ok(Self { name, forecaster, mspe: Vec::new(), qlike: Vec::new() })
    }

    /// Scores the forecast from the days `before` against the next day's `proxy`.
    fn score(&mut self, before: Past, proxy: &Matrix) -> Result<()> {
        let forecast = self.forecaster.forecast(before, 1)?.matrix;
        self.mspe.push((&forecast - proxy).squared_norm_l2());
        self.qlike.push(match Cholesky::new(forecast.as_ref()) {
            Some(root) => root.log_determinant() + linalg::inner(&root.inverse(), proxy),
            None => f64::NAN,
        });
        Ok(())
    }

    /// Adds both mean losses, each tested against the `reference` model's if given.
    fn report(&self, estimates: &mut Estimates, reference: Option<&Self>) {
        let name = self.name;
        let reference_mspe = reference.map(|other| &other.mspe[..]);
        let reference_qlike = reference.map(|other| &other.qlike[..]);
        report_loss(estimates, &format!("score.{name}.mspe"), &self.mspe, reference_mspe);
        report_loss(estimates, &format!("score.{name}.qlike"), &self.qlike, reference_qlike);
    }
}

/// PT-POET first, then its rivals with the same rank, window and threshold.
fn entrants(model: &Poet, tensor: &TensorOptions, past: Past) -> Result<Vec<Entrant>> {
    let as_member = |member| Poet { member, ..model.clone() };
    // With nothing cut from the rest, POET is the realized matrix itself.
    let last = Poet {
        threshold: Threshold::Hard,
        level: Some(0.0),
        guard: Guard::Off,
        ..as_member(Member::LastDay)
    };
    let without_sieve = TensorOptions { sieve: None, ..tensor.clone() };
    Ok(vec![
        Entrant::new("pt-poet", model, past)?,
        Entrant::new("t-poet", &as_member(Member::Tensor(without_sieve)), past)?,
        Entrant::new("fivar", &as_member(Member::Autoregressive(Dynamics::Var)), past)?,
        Entrant::new("fivar-har", &as_member(Member::Autoregressive(Dynamics::Har)), past)?,
        Entrant::new("poet", &as_member(Member::LastDay), past)?,
        Entrant::new("last", &last, past)?,
    ])
}

/// Adds a mean loss, and the p-value of Diebold and Mariano's test against the losses of PT-POET if given.
fn report_loss(estimates: &mut Estimates, name: &str, losses: &[f64], reference: Option<&[f64]>) {
    let mean = stats::mean(losses.iter().copied());
    if mean.is_nan() {
        estimates
            .notes
            .push(information!("{name} is left out, since some forecasts were not positive definite"));
        return;
    }
    estimates.add(name, mean);
    let Some(reference) = reference else { return };
    let differences: Vec<f64> = losses.iter().zip(reference).map(|(own, other)| own - other).collect();
    let p_value = diebold_mariano(&differences, 1);
    if p_value.is_finite() {
        estimates.add(format!("{name}_p"), p_value);
    }
}

/// Adds `score.MODEL.mspe` and `.qlike` over the model's scored days, and for each rival `.mspe_p` and `.qlike_p`.
pub fn report(estimates: &mut Estimates, model: &Poet, tensor: &TensorOptions, past: Past) -> Result<()> {
    let first = past.len() - model.scored_days;
    let mut entrants = entrants(model, tensor, past.earliest(first))?;
    let poet = Poet { member: Member::LastDay, ..model.clone() };
    let mut estimator = Forecaster::new(&poet, past.earliest(first), &Progress::default())?;
    for day in first..past.len() {
        let including = past.earliest(day + 1);
        estimator.advance(including)?;
        let proxy = estimator.forecast(including, 1)?.matrix;
        for entrant in &mut entrants {
            entrant.score(past.earliest(day), &proxy)?;
            entrant.forecaster.advance(including)?;
        }
    }
    entrants[0].report(estimates, None);
    for rival in &entrants[1..] {
        rival.report(estimates, Some(&entrants[0]));
    }
    Ok(())
}
