//! `vhar` and `ewhar`: their options, and the choice between given and searched spans.

use super::errors::Errors;
use super::fitted::{FittedVector, Form};
use super::lag_search::{Criterion, LagSearch};
use crate::error::Result;
use crate::models::entry::Entry;
use crate::models::har::autoregression::{Autoregression, Estimator, SPARE_PERIODS};
use crate::models::har::cascade::{Cascade, LONGEST_LAG};
use crate::models::har::model::{CORRELATION, GUARD, Har, SCALE, TRANSFORM};
use crate::models::har::series::{Level, Series};
use crate::models::options::{Declared, Options, declare};
use crate::numeric::Progress;

const LAGS: Declared = declare(
    "lags",
    &["1x5x22", "auto", "1x5x22x66"],
    "The spans whose means predict the next period; auto searches",
);
const ORDER: Declared = declare("order", &["3", "2", "4"], "The most spans that the search chooses");
const MAX_LAG: Declared = declare("max-lag", &["22", "66"], "The longest span that the search tries");
const CRITERION: Declared = declare("criterion", &["bic", "aic", "mse"], "What the search minimises");
const ERRORS: Declared = declare(
    "errors",
    &["robust", "correlated", "independent"],
    "Standard errors that allow for a changing variance, or take one for each equation, or one for all",
);
const SLOPES: Declared = declare(
    "slopes",
    &["refitted", "published"],
    "Forecast by least squares at the common rate, or by the first span's coefficients as they are",
);

/// The registry's entry for `vhar`.
pub const VHAR: Entry = Entry {
    name: "vhar",
    summary: "Vector HAR: every asset predicts every asset",
    options: &[LAGS, ORDER, MAX_LAG, CRITERION, ERRORS, TRANSFORM, SCALE, GUARD, CORRELATION],
    searched: Some("lags"),
    build: |options| Har::build(options, VectorHar::unrestricted(options)?),
};

/// The registry's entry for `ewhar`.
pub const EWHAR: Entry = Entry {
    name: "ewhar",
    summary: "Vector HAR whose spans fade at one common rate",
    options: &[LAGS, SLOPES, ORDER, MAX_LAG, CRITERION, ERRORS, TRANSFORM, SCALE, GUARD, CORRELATION],
    searched: Some("lags"),
    build: |options| Har::build(options, VectorHar::exponential(options)?),
};

enum Lags {
    Given(Cascade),
    Searched(LagSearch),
}

struct VectorHar {
    lags: Lags,
    form: Form,
    errors: Errors,
}

impl VectorHar {
    fn unrestricted(options: &Options) -> Result<Self> {
        let search = LagSearch {
            order: options.number("order", 2..=6)?,
            longest: options.number("max-lag", 6..=LONGEST_LAG / 4)?,
            criterion: options.choice("criterion", &Criterion::NAMES)?,
        };
        let lags = match options.unless_auto("lags", |_| Cascade::from_options(options))? {
            Some(cascade) => Lags::Given(cascade),
            None => Lags::Searched(search),
        };
        Ok(Self { lags, form: Form::Unrestricted, errors: options.choice("errors", &Errors::NAMES)? })
    }

    fn exponential(options: &Options) -> Result<Self> {
        let mut model = Self::unrestricted(options)?;
        if matches!(&model.lags, Lags::Given(cascade) if cascade.len() < 2) {
            return Err(options.reject("lags", "at least two spans"));
        }
        let forms = [("refitted", Form::Exponential), ("published", Form::ExponentialAsPublished)];
        model.form = options.choice("slopes", &forms)?;
        Ok(model)
    }
}

impl Estimator for VectorHar {
    fn needs(&self, assets: usize) -> usize {
        match &self.lags {
            Lags::Given(cascade) => cascade.longest() + cascade.len() * assets + SPARE_PERIODS,
            Lags::Searched(search) => search.longest + search.order * assets + SPARE_PERIODS,
        }
    }

    fn level(&self) -> Level {
        Level::Intercept
    }

    fn estimate(
        &self,
        series: &Series,
        _earlier: Option<&dyn Autoregression>,
        progress: &Progress,
    ) -> Result<Box<dyn Autoregression>> {
        let fit = match &self.lags {
            Lags::Given(cascade) => FittedVector::new(series, &cascade.spans, self.form, self.errors)?,
            Lags::Searched(search) => {
                let found = search.run(series, progress)?;
                let mut fit = FittedVector::new(series, &found.best().orders, self.form, self.errors)?;
                fit.search = Some(found);
                fit
            }
        };
        Ok(Box::new(fit))
    }
}
