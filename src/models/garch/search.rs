//! The search for the likeliest GARCH process, whose likelihood can have several maxima.

use super::coordinates::Coordinates;
use super::process::{Form, Garch};
use crate::error::Result;
use crate::models::student::{Distribution, INVERSE_DEGREES_BOUNDS, USUAL_DEGREES};
use crate::numeric::Progress;
use crate::numeric::minimize::{Minimum, MultiStart, Objective};

/// The process with this α and β, a mean of zero and a long-run variance of one.
pub const fn of_unit_variance(alpha: f64, beta: f64) -> Garch {
    Garch { mu: 0.0, omega: 1.0 - alpha - beta, alpha, gamma: 0.0, beta }
}

/// Where the descents start: a typical process, a short-lived one and a very persistent one.
const STARTS: [Garch; 3] =
    [of_unit_variance(0.1, 0.8), of_unit_variance(0.4, 0.3), of_unit_variance(0.02, 0.97)];
/// Where the variance clusters little, the likelihood is flat and has more maxima.
const FURTHER_STARTS: [Garch; 2] = [of_unit_variance(0.05, 0.01), of_unit_variance(0.03, 0.93)];
/// Leads to a variance that only drifts. That ignores all news, so it is sought only against a fit that does too.
const DRIFTING_START: Garch = of_unit_variance(1e-5, 0.9995);
/// A constant variance, but for enough persistence to have coordinates.
const CONSTANT: Garch = of_unit_variance(1e-9, 1e-9);
/// A likelihood ratio statistic above this, against a constant variance, shows plain clustering.
const PLAIN_CLUSTERING: f64 = 50.0;
/// With less reaction the likelihood is all but flat in β, and a descent stays wherever it is.
const LEAST_REACTION: f64 = 1e-3;
/// In deviance per period.
const TOLERANCE: f64 = 1e-12;

/// A process that was fitted before, in the units of the standardised series.
#[derive(Clone, Copy)]
pub struct WarmStart {
    pub garch: Garch,
    pub degrees: Option<f64>,
}

/// A search over the processes of one form, for a series of unit variance.
pub struct Search {
    pub form: Form,
    /// The series' mean, or zero if the form has none.
    pub mean: f64,
    pub periods: usize,
}

impl Search {
    /// The point of a process. Under Student's t it ends with 1/ν, for these `degrees` or else the usual.
    fn point_of(&self, garch: Garch, degrees: Option<f64>) -> Vec<f64> {
        let mut point = Coordinates { form: self.form }.point(garch);
        if self.form.distribution == Distribution::StudentT {
            point.push(degrees.unwrap_or(USUAL_DEGREES).recip());
        }
        point
    }

    /// The point of a process about the series' mean.
    pub fn centred(&self, garch: Garch) -> Vec<f64> {
        self.point_of(Garch { mu: self.mean, ..garch }, None)
    }

    /// ν at a point, under Student's t.
    pub fn degrees(&self, point: &[f64]) -> Option<f64> {
        match self.form.distribution {
            Distribution::Normal => None,
            Distribution::StudentT => point.last().map(|inverse| inverse.recip()),
        }
    }

    /// Whether all descents led to one minimum, far below the deviance of a constant variance.
    fn is_beyond_doubt(&self, descents: &mut MultiStart) -> bool {
        let [only] = &descents.minima[..] else { return false };
        let Minimum { value, converged, .. } = *only;
        let constant = self.point_of(Garch { mu: self.mean, ..CONSTANT }, self.degrees(&only.point));
        converged && (descents.value_at(&constant) - value) * self.periods as f64 > PLAIN_CLUSTERING
    }

    fn descend_from_usual_starts(&self, descents: &mut MultiStart) -> Result<()> {
        for start in STARTS {
            descents.descend(&self.centred(start))?;
        }
        if self.is_beyond_doubt(descents) {
            return Ok(());
        }
        for start in FURTHER_STARTS {
            descents.descend(&self.centred(start))?;
        }
        let reaction = |best: &Minimum| Coordinates { form: self.form }.garch(&best.point).reaction();
        if descents.best().is_some_and(|best| reaction(best) < LEAST_REACTION) {
            descents.descend(&self.centred(DRIFTING_START))?;
        }
        Ok(())
    }

    /// The least `deviance`: from the `warm` start if that leads to a minimum, or else from several. None if no
    /// descent converges.
    pub fn run(
        &self,
        deviance: &mut dyn Objective,
        warm: Option<WarmStart>,
        progress: &Progress,
    ) -> Result<Option<Minimum>> {
        let mut bounds = Coordinates { form: self.form }.bounds();
        if self.form.distribution == Distribution::StudentT {
            bounds.push(INVERSE_DEGREES_BOUNDS);
        }
        let mut descents = MultiStart::new(deviance, &bounds, TOLERANCE, progress);
        if let Some(WarmStart { garch, degrees }) = warm
            && garch.reaction() > LEAST_REACTION
        {
            descents.descend(&self.point_of(garch, degrees))?;
        }
        if descents.best().is_none_or(|best| !best.converged) {
            self.descend_from_usual_starts(&mut descents)?;
        }
        Ok(descents.best().filter(|best| best.converged).cloned())
    }
}
