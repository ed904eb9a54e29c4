//! Where a HAR model gets the correlations that turn its variances into a covariance.

use crate::error::Result;
use crate::market::{Past, Shape};
use crate::models::baseline::Smoother;
use crate::models::forecast::Draft;
use crate::models::model::{Fitted, Model, require_covariances};
use crate::models::options::Options;
use crate::models::spec::Spec;
use crate::numeric::{Matrix, Progress, linalg, symmetric};

/// Realized correlations are smoothed over a week, a month and four months, and the three are averaged.
const HALF_LIVES: [f64; 3] = [5.0, 21.0, 84.0];

/// The choice made by the option `correlation`.
pub enum CorrelationModel {
    /// Realized where there are matrices, else from this model of returns, else none.
    Auto(Box<dyn Model>),
    /// Smoothed realized correlations.
    Realized,
    /// The correlations of another model's forecast.
    Other(Box<dyn Model>),
}

/// Correlations that are fitted, and follow the data.
pub enum Correlation {
    /// There is one asset, or the data holds variances alone.
    None,
    /// One smoother for each half-life.
    Realized(Vec<Smoother>),
    Other(Box<dyn Fitted>),
}

impl CorrelationModel {
    /// Reads the option `correlation`.
    pub fn from_options(options: &Options) -> Result<Self> {
        Ok(match options.text("correlation") {
            "auto" => Self::Auto(options.build_model(&Spec::named("iewma"))?),
            "realized" => Self::Realized,
            spec => Self::Other(options.build_model(&spec.parse()?)?),
        })
    }

    /// The other model that supplies the correlations for this kind of data, if one does.
    fn supplier(&self, shape: Shape) -> Option<&dyn Model> {
        let rests_on_returns = shape.returns && !shape.covariances && shape.assets > 1;
        match self {
            Self::Auto(model) if rests_on_returns => Some(model.as_ref()),
            Self::Other(model) => Some(model.as_ref()),
            Self::Auto(_) | Self::Realized => None,
        }
    }

    /// The fewest periods from which the correlations can be had.
    pub fn needs(&self, shape: Shape) -> Result<usize> {
        const PLACE: &str = "its correlation";
        if matches!(self, Self::Realized) {
            require_covariances(shape).map_err(|error| error.at(PLACE))?;
        }
        match self.supplier(shape) {
            Some(model) => model.needs(shape).map_err(|error| error.at(PLACE)),
            None => Ok(0),
        }
    }

    /// Fits the correlations, starting from `earlier` ones if given.
    pub fn fit(&self, past: Past, earlier: Option<&Correlation>, progress: &Progress) -> Result<Correlation> {
        if let Some(model) = self.supplier(past.shape()) {
            let earlier = earlier.and_then(Correlation::supplier);
            return Ok(Correlation::Other(model.fit(past, earlier, progress)?));
        }
        if !past.shape().covariances {
            return Ok(Correlation::None);
        }
        let smoothers = HALF_LIVES.iter().map(|&half_life| Smoother::of_realized(past, half_life));
        Ok(Correlation::Realized(smoothers.collect::<Result<_>>()?))
    }
}

impl Correlation {
    /// The other model's fit, if the correlations come from one.
    pub fn supplier(&self) -> Option<&dyn Fitted> {
        match self {
            Self::Other(fit) => Some(fit.as_ref()),
            Self::None | Self::Realized(_) => None,
        }
    }

    /// Takes in the last period of `past`.
    pub fn observe(&mut self, past: Past) -> Result<()> {
        match self {
            Self::None => {}
            Self::Realized(smoothers) => {
                for smoother in smoothers {
                    smoother.observe_realized(past)?;
                }
            }
            Self::Other(fit) => fit.observe(past)?,
        }
        Ok(())
    }

    /// A matrix with the correlations wanted, on any scale.
    pub fn draft(&self, past: Past, horizon: usize) -> Result<Draft> {
        let assets = past.assets().len();
        match self {
            Self::None => Ok(Matrix::identity(assets, assets).into()),
            Self::Realized(smoothers) => {
                let mut sum = Matrix::zeros(assets, assets);
                for smoother in smoothers {
                    linalg::blend(&mut sum, 1.0, 1.0, &symmetric::correlation(&smoother.mean()));
                }
                Ok(sum.into())
            }
            Self::Other(fit) => fit.draft(past, horizon),
        }
    }
}
