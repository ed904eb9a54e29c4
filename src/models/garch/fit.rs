//! The maximum-likelihood fit of a GARCH process to one series.

use std::f64::consts::TAU;

use super::coordinates::Coordinates;
use super::likelihood::Likelihood;
use super::process::{Form, Garch};
use super::scores::StudentLikelihood;
use crate::error::Result;
use crate::models::student::{Distribution, INVERSE_DEGREES_BOUNDS, USUAL_DEGREES};
use crate::numeric::linalg::dot;
use crate::numeric::minimize::{Minimum, MultiStart, Objective};
use crate::numeric::{Progress, stats};

/// The process with this α and β, a mean of zero and a long-run variance of one.
const fn of_unit_variance(alpha: f64, beta: f64) -> Garch {
    Garch { mu: 0.0, omega: 1.0 - alpha - beta, alpha, gamma: 0.0, beta }
}

/// Where the descents start: a typical process, a short-lived one and a very persistent one.
const STARTS: [Garch; 3] =
    [of_unit_variance(0.1, 0.8), of_unit_variance(0.4, 0.3), of_unit_variance(0.02, 0.97)];
/// Where the variance clusters little, the likelihood is flat and has more maxima. No start leads to the one of a
/// variance that only drifts, with α = 0 and β near one: it can be the likeliest, but reacts to nothing.
const FURTHER_STARTS: [Garch; 2] = [of_unit_variance(0.05, 0.01), of_unit_variance(0.03, 0.93)];
/// A likelihood ratio statistic above this, against a constant variance, shows plain clustering.
const PLAIN_CLUSTERING: f64 = 50.0;
/// What stands in when no descent converges.
pub const FALLBACK: Garch = of_unit_variance(0.05, 0.93);
/// Without a reaction the likelihood is flat in β, and a warm start would stay there for good.
const LEAST_REACTION_FOR_A_WARM_START: f64 = 1e-3;
/// In deviance per period.
const TOLERANCE: f64 = 1e-12;

/// A GARCH process fitted to a series.
#[derive(Clone, Copy, Debug)]
pub struct GarchFit {
    pub garch: Garch,
    pub form: Form,
    /// ν, under Student's t.
    pub degrees: Option<f64>,
    /// False if `garch` is the [`FALLBACK`] around the series' variance.
    pub converged: bool,
    pub log_likelihood: f64,
    /// The root of the sample variance.
    pub(super) scale: f64,
    /// The variance before the first period.
    presample: f64,
}

fn mean_square(series: &[f64], centre: f64) -> f64 {
    let residuals: Vec<f64> = series.iter().map(|value| value - centre).collect();
    dot(&residuals, &residuals) / series.len() as f64
}

/// The series in units of `scale`.
pub(super) fn standardised(series: &[f64], scale: f64) -> Vec<f64> {
    let unit = scale.recip();
    series.iter().map(|value| unit * value).collect()
}

/// The point of a process. Under Student's t it ends with 1/ν, for these `degrees` or else the usual.
fn point_of(form: Form, garch: Garch, degrees: Option<f64>) -> Vec<f64> {
    let mut point = Coordinates { form }.point(garch);
    if form.distribution == Distribution::StudentT {
        point.push(degrees.unwrap_or(USUAL_DEGREES).recip());
    }
    point
}

/// Whether all descents led to one minimum, which is far below the deviance of one that a constant variance has.
fn is_beyond_doubt(minima: &[Minimum], periods: usize) -> bool {
    matches!(minima, [only] if only.converged && (1.0 - only.value) * periods as f64 > PLAIN_CLUSTERING)
}

impl GarchFit {
    /// Fits `series`, from an `earlier` fit's parameters if they lead to a maximum, else from several starts.
    pub fn new(series: &[f64], form: Form, earlier: Option<&Self>, progress: &Progress) -> Result<Self> {
        let centre = if form.with_mean { stats::mean(series.iter().copied()) } else { 0.0 };
        let scale = mean_square(series, centre).sqrt();
        let mu = centre / scale;
        let coordinates = Coordinates { form };
        let mut bounds = coordinates.bounds();
        let mut likelihood: Box<dyn Objective> = match form.distribution {
            Distribution::Normal => Box::new(Likelihood::new(&standardised(series, scale), form)),
            Distribution::StudentT => {
                bounds.push(INVERSE_DEGREES_BOUNDS);
                Box::new(StudentLikelihood { series: standardised(series, scale), form })
            }
        };

        let mut descents = MultiStart::new(likelihood.as_mut(), &bounds, TOLERANCE, progress);
        if let Some(earlier) = earlier
            && earlier.garch.reaction() > LEAST_REACTION_FOR_A_WARM_START
        {
            descents.descend(&point_of(form, earlier.garch.rescaled(scale.recip()), earlier.degrees))?;
        }
        if descents.best().is_none_or(|best| !best.converged) {
            for start in STARTS {
                descents.descend(&point_of(form, Garch { mu, ..start }, None))?;
            }
            if !is_beyond_doubt(&descents.minima, series.len()) {
                for start in FURTHER_STARTS {
                    descents.descend(&point_of(form, Garch { mu, ..start }, None))?;
                }
            }
        }
        let best = match descents.best() {
            Some(best) if best.converged => best.clone(),
            Some(_) | None => {
                let point = point_of(form, Garch { mu, ..FALLBACK }, None);
                Minimum { value: likelihood.evaluate(&point, false).value, point, converged: false }
            }
        };

        let garch = coordinates.garch(&best.point).rescaled(scale);
        let degrees = match form.distribution {
            Distribution::Normal => None,
            Distribution::StudentT => best.point.last().map(|inverse| inverse.recip()),
        };
        Ok(Self {
            garch,
            form,
            degrees,
            converged: best.converged,
            log_likelihood: -0.5 * series.len() as f64 * (best.value + (TAU * scale * scale).ln()),
            scale,
            presample: scale * scale + (garch.mu - centre).powi(2),
        })
    }

    /// The fitted series' mean square about its mean, or about zero if the form has no mean.
    pub fn sample_variance(&self) -> f64 {
        self.scale * self.scale
    }

    /// The variance of each period of a series that begins as the fitted one does, and of the period after.
    pub fn variances(&self, series: &[f64]) -> Vec<f64> {
        self.garch.variances(self.presample, series)
    }

    /// The variance of the period after such a series.
    pub fn variance_after(&self, series: &[f64]) -> f64 {
        let first = self.garch.ahead(self.presample);
        series.iter().fold(first, |variance, &observed| self.garch.next(variance, observed))
    }

    /// The residuals of such a series, each divided by its volatility.
    pub fn shocks(&self, series: &[f64]) -> Vec<f64> {
        let variances = self.variances(series);
        series
            .iter()
            .zip(variances)
            .map(|(value, variance)| (value - self.garch.mu) / variance.sqrt())
            .collect()
    }
}
