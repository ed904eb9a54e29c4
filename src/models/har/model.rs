//! A HAR model: an estimator of variances, the scale that it works on, and a source of correlations.

use super::autoregression::Estimator;
use super::correlation::CorrelationModel;
use super::fitted::FittedHar;
use super::measure::{Measure, Scale};
use super::series::Series;
use super::transform::Transform;
use super::variances::VarianceModel;
use crate::error::Result;
use crate::market::{Past, Shape};
use crate::models::guard::Guard;
use crate::models::model::{Fitted, Model, recall};
use crate::models::options::{Declared, Options, declare};
use crate::numeric::Progress;

/// The option that every member has for the scale of its series.
pub const TRANSFORM: Declared = declare(
    "transform",
    &["log", "sqrt", "none"],
    "What is modelled: the variance's logarithm, its root, or itself",
);
/// The option that every member has for the level of range variances.
pub const SCALE: Declared = declare(
    "scale",
    &["returns", "none"],
    "Variances without matrices, such as those of daily bars, are scaled to the squared returns",
);
/// The option that every member has for predictions that run away.
pub const GUARD: Declared = declare(
    "guard",
    &["on", "off"],
    "Hold predictions near the record, and above half the lowest of the recent and long-run levels",
);
/// The option that every member has for its correlations.
pub const CORRELATION: Declared = declare(
    "correlation",
    &["auto", "realized", "dcc", "tdcc", "iewma"],
    "Smoothed realized correlations, or those of any model; auto is realized, else iewma",
);

/// Any member of the family.
pub struct Har {
    estimator: Box<dyn Estimator>,
    transform: Transform,
    scale: Scale,
    guard: Guard,
    correlation: CorrelationModel,
}

impl Har {
    /// The model with this estimator, and the options that the family shares.
    pub fn build(options: &Options, estimator: impl Estimator + 'static) -> Result<Box<dyn Model>> {
        Ok(Box::new(Self {
            estimator: Box::new(estimator),
            transform: options.choice("transform", &Transform::NAMES)?,
            scale: options.choice("scale", &Scale::NAMES)?,
            guard: Guard::from_options(options)?,
            correlation: CorrelationModel::from_options(options)?,
        }))
    }
}

impl Model for Har {
    fn needs(&self, shape: Shape) -> Result<usize> {
        // Refuses data that offers no measure of variance.
        Measure::of(shape, self.scale)?;
        Ok(self.estimator.needs(shape.assets).max(self.correlation.needs(shape)?))
    }

    fn fit(&self, past: Past, earlier: Option<&dyn Fitted>, progress: &Progress) -> Result<Box<dyn Fitted>> {
        let earlier: Option<&FittedHar> = recall(earlier);
        let measure = Measure::of(past.shape(), self.scale)?;
        let series = Series::new(past, measure, self.transform, self.estimator.level())?;
        let correlation = self.correlation.fit(past, earlier.map(|fit| &fit.correlation), progress)?;
        let rule =
            self.estimator.estimate(&series, earlier.map(|fit| fit.variances.rule.as_ref()), progress)?;
        let variances = VarianceModel::new(past, series, rule, self.guard)?;
        let note = measure.note(&variances.scales, past.shape(), self.needs(past.shape())?);
        Ok(Box::new(FittedHar::new(variances, correlation, note)))
    }
}
