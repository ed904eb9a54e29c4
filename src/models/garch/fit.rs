//! The maximum-likelihood fit of a GARCH process to one series.

use std::f64::consts::TAU;

use super::coordinates::Coordinates;
use super::likelihood::Likelihood;
use super::process::{Form, Garch};
use super::scores::StudentLikelihood;
use super::search::{Search, WarmStart, of_unit_variance};
use crate::error::Result;
use crate::models::student::Distribution;
use crate::numeric::minimize::{Minimum, Objective};
use crate::numeric::sums::sum_of;
use crate::numeric::{Progress, stats};

/// What stands in when no descent converges.
pub const FALLBACK: Garch = of_unit_variance(0.05, 0.93);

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
    sum_of(series, |value| (value - centre).powi(2)) / series.len() as f64
}

/// The series in units of `scale`.
pub(super) fn standardised(series: &[f64], scale: f64) -> Vec<f64> {
    let unit = scale.recip();
    series.iter().map(|value| unit * value).collect()
}

impl GarchFit {
    /// Fits `series`, from an `earlier` fit's parameters if they lead to a maximum, else from several starts.
    pub fn new(series: &[f64], form: Form, earlier: Option<&Self>, progress: &Progress) -> Result<Self> {
        let centre = if form.with_mean { stats::mean(series.iter().copied()) } else { 0.0 };
        let scale = mean_square(series, centre).sqrt();
        let mut deviance: Box<dyn Objective> = match form.distribution {
            Distribution::Normal => Box::new(Likelihood::new(&standardised(series, scale), form)),
            Distribution::StudentT => {
                Box::new(StudentLikelihood { series: standardised(series, scale), form })
            }
        };
        let search = Search { form, mean: centre / scale, periods: series.len() };
        let warm =
            earlier.map(|fit| WarmStart { garch: fit.garch.rescaled(scale.recip()), degrees: fit.degrees });
        let best = search.run(deviance.as_mut(), warm, progress)?.unwrap_or_else(|| {
            let point = search.centred(FALLBACK);
            Minimum { value: deviance.evaluate(&point, false).value, point, converged: false }
        });

        let garch = Coordinates { form }.garch(&best.point).rescaled(scale);
        Ok(Self {
            garch,
            form,
            degrees: search.degrees(&best.point),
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

    /// The variance of the first period of such a series.
    pub fn first_variance(&self) -> f64 {
        self.garch.ahead(self.presample)
    }

    /// The variance of the period after such a series.
    pub fn variance_after(&self, series: &[f64]) -> f64 {
        series.iter().fold(self.first_variance(), |variance, &observed| self.garch.next(variance, observed))
    }
}
