//! Where a HAR model gets the correlations that turn its variances into a covariance.

use crate::error::Result;
use crate::market::{Past, Shape};
use crate::models::baseline::Smoother;
use crate::models::options::Options;
use crate::models::{Draft, Fitted, Model, Spec, registry, require_covariances};
use crate::numeric::{Matrix, Progress, linalg, symmetric};

/// A week, a month and four months.
const HALF_LIVES: [f64; 3] = [5.0, 21.0, 84.0];

pub enum CorrelationModel {
    /// Realized where there are matrices, else from this model of returns, else none.
    Auto(Box<dyn Model>),
    Realized,
    Other(Box<dyn Model>),
}

pub enum Correlation {
    None,
    Realized(Vec<Smoother>),
    Other(Box<dyn Fitted>),
}

impl CorrelationModel {
    pub fn from_options(options: &Options) -> Result<Self> {
        Ok(match options.text("correlation") {
            "auto" => Self::Auto(registry::build(&Spec::named("dcc"))?),
            "realized" => Self::Realized,
            spec => Self::Other(registry::build(&spec.parse()?)?),
        })
    }

    fn other(&self, shape: Shape) -> Option<&dyn Model> {
        match self {
            Self::Auto(model) if shape.returns && !shape.covariances && shape.assets > 1 => {
                Some(model.as_ref())
            }
            Self::Other(model) => Some(model.as_ref()),
            _ => None,
        }
    }

    pub fn needs(&self, shape: Shape) -> Result<usize> {
        let needed = match self {
            Self::Realized => require_covariances(shape).map(|()| 0),
            _ => self.other(shape).map_or(Ok(0), |model| model.needs(shape)),
        };
        needed.map_err(|error| error.at("its correlation"))
    }

    pub fn fit(&self, past: Past, earlier: Option<&Correlation>, progress: &Progress) -> Result<Correlation> {
        let earlier = if let Some(Correlation::Other(fit)) = earlier { Some(fit.as_ref()) } else { None };
        Ok(match self.other(past.shape()) {
            Some(model) => Correlation::Other(model.fit(past, earlier, progress)?),
            None if past.shape().covariances => Correlation::Realized(
                HALF_LIVES
                    .iter()
                    .map(|&half_life| Smoother::of_realized(past, half_life))
                    .collect::<Result<_>>()?,
            ),
            None => Correlation::None,
        })
    }
}

impl Correlation {
    pub fn observe(&mut self, past: Past) -> Result<()> {
        match self {
            Self::None => Ok(()),
            Self::Realized(smoothers) => {
                smoothers.iter_mut().try_for_each(|smoother| smoother.observe_realized(past))
            }
            Self::Other(fit) => fit.observe(past),
        }
    }

    /// A matrix with the correlations wanted, on any scale.
    pub fn draft(&self, past: Past, horizon: usize) -> Result<Draft> {
        let assets = past.assets().len();
        match self {
            Self::None => Ok(Matrix::identity(assets, assets).into()),
            Self::Realized(smoothers) => {
                let mut sum = Matrix::zeros(assets, assets);
                smoothers.iter().for_each(|smoother| {
                    linalg::blend(&mut sum, 1.0, 1.0, &symmetric::correlation(&smoother.mean()))
                });
                Ok(sum.into())
            }
            Self::Other(fit) => fit.draft(past, horizon),
        }
    }
}
