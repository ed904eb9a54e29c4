//! A HAR model: an estimator of variances, the scale that it works on, and a source of correlations.

use super::autoregression::Estimator;
use super::correlation::CorrelationModel;
use super::fitted::FittedHar;
use super::series::Series;
use super::transform::Transform;
use crate::error::{Result, refuse};
use crate::market::{Past, Shape};
use crate::models::model::{Fitted, Model, recall};
use crate::models::options::{Declared, Options, declare};
use crate::numeric::Progress;
use crate::setting::Setting;

/// The option that every member has for the scale of its series.
pub const TRANSFORM: Declared = declare(
    "transform",
    &["log", "sqrt", "none"],
    "What is modelled: the variance's logarithm, its root, or itself",
);
/// The option that every member has for its correlations.
pub const CORRELATION: Declared = declare(
    "correlation",
    &["auto", "realized", "dcc", "tdcc", "iewma"],
    "Smoothed realized correlations, or those of any model; auto is realized, else dcc",
);

/// Any member of the family.
pub struct Har {
    estimator: Box<dyn Estimator>,
    transform: Transform,
    correlation: CorrelationModel,
}

impl Har {
    /// The model with this estimator, and the options that the family shares.
    pub fn build(options: &Options, estimator: impl Estimator + 'static) -> Result<Box<dyn Model>> {
        Ok(Box::new(Self {
            estimator: Box::new(estimator),
            transform: options.choice("transform", &Transform::NAMES)?,
            correlation: CorrelationModel::from_options(options)?,
        }))
    }
}

impl Model for Har {
    fn needs(&self, shape: Shape) -> Result<usize> {
        if !shape.variances {
            refuse!(
                "needs realized variances; open intraday prices or daily OHLC bars, or add {} or {}",
                Setting::Rv,
                Setting::Rcov
            );
        }
        Ok(self.estimator.needs(shape.assets).max(self.correlation.needs(shape)?))
    }

    fn fit(&self, past: Past, earlier: Option<&dyn Fitted>, progress: &Progress) -> Result<Box<dyn Fitted>> {
        let earlier: Option<&FittedHar> = recall(earlier);
        let series = Series::new(past, self.transform, self.estimator.level())?;
        let correlation = self.correlation.fit(past, earlier.map(|fit| &fit.correlation), progress)?;
        let rule = self.estimator.estimate(&series, earlier.map(|fit| fit.rule.as_ref()), progress)?;
        Ok(Box::new(FittedHar::new(series, rule, correlation)))
    }
}
