//! The library's public face: a study, and its results as plain values.

use std::fmt;
use std::sync::{Arc, Mutex, PoisonError};

use crate::error;
use crate::files::session::Fingerprint;
use crate::note::{Note, gravest_first};
use crate::numeric::Progress;
use crate::portfolio::Status;
use crate::setting::Setting;
use crate::study::session::fingerprints;
use crate::study::{self, Pipeline, setting_named};

/// Why a request gave no result. Its text names the cause, the place and the way out.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Error {
    /// The data is unreadable or unsuitable, or the request cannot be met.
    Refused(String),
    /// A setting or a model spec is malformed.
    Usage(String),
    /// The work was stopped on request.
    Cancelled,
    /// A fault in tensorfolio itself.
    Internal(String),
}

impl fmt::Display for Error {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::Refused(text) | Self::Usage(text) => out.write_str(text),
            Self::Cancelled => error::Error::Cancelled.fmt(out),
            Self::Internal(fault) => error::Error::Internal(fault.clone()).fmt(out),
        }
    }
}

impl std::error::Error for Error {}

#[doc(hidden)]
impl From<error::Error> for Error {
    fn from(error: error::Error) -> Self {
        match error {
            error::Error::Refused(_) => Self::Refused(error.to_string()),
            error::Error::Usage(_) => Self::Usage(error.to_string()),
            error::Error::Cancelled => Self::Cancelled,
            error::Error::Internal(fault) => Self::Internal(fault),
        }
    }
}

/// A covariance forecast, decimal and per period.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Forecast {
    /// The assets, in the order of the input.
    pub assets: Vec<String>,
    /// The rows of a symmetric, positive definite matrix.
    pub covariance: Vec<Vec<f64>>,
    /// Every warning, guess and repair on the way, the gravest first.
    pub notes: Vec<String>,
}

/// Weights, with their risk and return, decimal and per period.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Portfolio {
    /// Each asset and its weight, in the order of the input.
    pub weights: Vec<(String, f64)>,
    /// The forecast variance of the portfolio's return.
    pub variance: f64,
    /// Its expected return, if the data has returns or the study a file of means.
    pub mean: Option<f64>,
    /// False if the limits hold but a better portfolio may exist; the notes then say why.
    pub optimal: bool,
    /// Every warning, guess and repair on the way, the gravest first.
    pub notes: Vec<String>,
}

/// A set of choices: the data, the model, the portfolio's objective and limits.
///
/// Each setting has the name and the spelling of its command-line flag, and `data` names a file, a folder
/// or a demo. Whatever is not set has its default.
///
/// A study and those made from it share their work: the data is read and the model fitted once, for as long
/// as the files stay as they are.
#[derive(Clone, Default)]
pub struct Study {
    pub(crate) choices: study::Study,
    shared: Arc<Mutex<SharedWork>>,
}

/// Results so far, and the files that they came from.
#[derive(Default)]
struct SharedWork {
    pipeline: Arc<Pipeline>,
    files: Vec<Fingerprint>,
}

impl fmt::Debug for Study {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        fmt::Debug::fmt(&self.choices, out)
    }
}

impl PartialEq for Study {
    fn eq(&self, other: &Self) -> bool {
        self.choices == other.choices
    }
}

impl Eq for Study {}

fn texts(notes: impl IntoIterator<Item = Note>) -> Vec<String> {
    gravest_first(notes).iter().map(ToString::to_string).collect()
}

impl Study {
    /// A study with nothing set.
    pub fn new() -> Self {
        Self::default()
    }

    /// This study with one more setting, such as `("max-weight", "5%")`.
    ///
    /// A setting that takes several values, such as `data` or `lock`, gains one; any other is replaced.
    ///
    /// # Errors
    /// [`Error::Usage`] if there is no such setting, or the value does not suit it.
    pub fn with(self, name: &str, value: &str) -> Result<Self, Error> {
        let setting = setting_named(name)?;
        let mut choices = self.choices.set(setting, value)?;
        if setting == Setting::Data {
            choices = choices.with_positions_as_holdings()?;
        }
        Ok(Self { choices, ..self })
    }

    /// The shared pipeline; a new one if a file that it read has changed or gone since.
    fn pipeline(&self) -> Arc<Pipeline> {
        let files = fingerprints(&self.choices);
        let mut shared = self.shared.lock().unwrap_or_else(PoisonError::into_inner);
        let is_used = |seen: &Fingerprint| self.choices.paths().any(|path| *path == seen.path);
        if shared.files.iter().any(|seen| is_used(seen) && !files.contains(seen)) {
            *shared = SharedWork::default();
        }
        shared.files.retain(|seen| !is_used(seen));
        shared.files.extend(files);
        shared.pipeline.clone()
    }

    /// Reads the data, fits the model, and forecasts the covariance matrix.
    ///
    /// # Errors
    /// [`Error::Refused`] if the data cannot be read, cannot feed the model, or has no correlations.
    pub fn forecast(&self) -> Result<Forecast, Error> {
        let forecast = self.pipeline().forecast(&self.choices, &Progress::default())?;
        let rows = forecast.risk.covariance()?.row_iter();
        Ok(Forecast {
            assets: forecast.assets.clone(),
            covariance: rows.map(|row| row.iter().copied().collect()).collect(),
            notes: texts([forecast.data_notes(), forecast.notes.clone()].concat()),
        })
    }

    /// Forecasts as [`Study::forecast`] does, and chooses the weights.
    ///
    /// # Errors
    /// As for the forecast; and [`Error::Refused`] if the limits conflict, with the change that mends them.
    pub fn portfolio(&self) -> Result<Portfolio, Error> {
        let solution = self.pipeline().solution(&self.choices, &Progress::default())?.feasible()?;
        let forecast = &solution.what_if.forecast;
        let allocation = &solution.allocation;
        Ok(Portfolio {
            weights: forecast.assets.iter().cloned().zip(allocation.weights.iter().copied()).collect(),
            variance: allocation.variance,
            mean: allocation.mean,
            optimal: allocation.status == Status::Optimal,
            notes: texts([forecast.data_notes(), solution.notes()].concat()),
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn fit_of(study: &Study) -> Arc<crate::study::pipeline::Fit> {
        study.pipeline().fit(&study.choices, &Progress::default()).unwrap()
    }

    #[test]
    fn a_portfolio_after_a_forecast_uses_the_same_fit() {
        let study = Study::new().with("data", "demo:fx").unwrap();
        study.forecast().unwrap();
        let first = fit_of(&study);
        let capped = study.with("max-weight", "20%").unwrap();
        capped.portfolio().unwrap();
        assert!(Arc::ptr_eq(&first, &fit_of(&capped)));
    }

    #[test]
    fn a_file_that_has_changed_is_read_again() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("cov.csv");
        let study = Study::new().with("cov", path.to_str().unwrap()).unwrap();
        for variance in [0.0004, 0.0009] {
            std::fs::write(&path, format!("asset,A,B\nA,{variance},0\nB,0,0.0001\n")).unwrap();
            assert_eq!(study.forecast().unwrap().covariance[0][0], variance);
        }
    }
}
