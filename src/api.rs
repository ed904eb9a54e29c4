//! A study's results, for programs that use the library.

use crate::error::Error;
use crate::numeric::Progress;
use crate::portfolio::Status;
use crate::study::pipeline::AssetForecast;
use crate::study::{Pipeline, Study};

/// A covariance forecast, decimal and per period.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Forecast {
    /// The assets, in the order of the input.
    pub assets: Vec<String>,
    /// The rows of a symmetric, positive definite matrix.
    pub covariance: Vec<Vec<f64>>,
    /// Every guess, repair and warning on the way.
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
    /// Every guess, repair and warning on the way.
    pub notes: Vec<String>,
}

fn data_notes(outlook: &AssetForecast) -> Vec<String> {
    outlook.fit.as_ref().map(|fit| fit.dataset.notes.clone()).unwrap_or_default()
}

impl Study {
    /// Reads the data, fits the model, and forecasts the covariance matrix.
    ///
    /// # Errors
    /// [`Error::Refused`] if the data cannot be read, cannot feed the model, or has no correlations.
    pub fn forecast(&self) -> Result<Forecast, Error> {
        let outlook = Pipeline::default().outlook(self, &Progress::default())?;
        Ok(Forecast {
            assets: outlook.assets.clone(),
            covariance: outlook
                .forecast
                .covariance()?
                .row_iter()
                .map(|row| row.iter().copied().collect())
                .collect(),
            notes: [data_notes(&outlook), outlook.notes.clone()].concat(),
        })
    }

    /// Forecasts as [`Study::forecast`] does, and chooses the weights.
    ///
    /// # Errors
    /// As for the forecast; and [`Error::Refused`] if the limits conflict, with the change that mends them.
    pub fn portfolio(&self) -> Result<Portfolio, Error> {
        let answer = Pipeline::default().solution(self, &Progress::default())?;
        let solution = answer.as_ref().as_ref().map_err(Clone::clone)?;
        let (outlook, allocation) = (&solution.scenario.outlook, &solution.allocation);
        Ok(Portfolio {
            weights: outlook.assets.iter().cloned().zip(allocation.weights.iter().copied()).collect(),
            variance: allocation.variance,
            mean: allocation.mean,
            optimal: allocation.status == Status::Optimal,
            notes: [data_notes(outlook), solution.notes()].concat(),
        })
    }
}
