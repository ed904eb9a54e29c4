//! `vhar` and `ewhar`: their options, and the choice between given and searched spans.

use super::fitted::{FittedVector, Form};
use super::lag_search::{Criterion, LagSearch};
use crate::error::Result;
use crate::models::entry::Entry;
use crate::models::har::autoregression::{Autoregression, Estimator, SPARE_PERIODS};
use crate::models::har::cascade::{Cascade, LONGEST_LAG};
use crate::models::har::model::{CORRELATION, Har, TRANSFORM};
use crate::models::har::series::{Level, Series};
use crate::models::options::{Declared, Options, declare};
use crate::numeric::Progress;

const OPTIONS: &[Declared] = &[
    declare(
        "lags",
        &["1x5x22", "auto", "1x5x22x66"],
        "The spans whose means predict the next period; auto searches",
    ),
    declare("order", &["3", "2", "4"], "The most spans that the search chooses"),
    declare("max-lag", &["22", "66"], "The longest span that the search tries"),
    declare("criterion", &["bic", "aic", "mse"], "What the search minimises"),
    declare(
        "errors",
        &["correlated", "independent"],
        "Standard errors from each equation's own variance, or from one common to all",
    ),
    TRANSFORM,
    CORRELATION,
];

/// The registry's entry for `vhar`.
pub const VHAR: Entry = Entry {
    name: "vhar",
    summary: "Vector HAR: every asset predicts every asset",
    options: OPTIONS,
    searched: Some("lags"),
    build: |options| Har::build(options, VectorHar::unrestricted(options)?),
};

/// The registry's entry for `ewhar`.
pub const EWHAR: Entry = Entry {
    name: "ewhar",
    summary: "Vector HAR whose spans fade at one common rate",
    options: OPTIONS,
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
        let independent_errors = options.choice("errors", &[("correlated", false), ("independent", true)])?;
        Ok(Self { lags, form: Form { exponential: false, independent_errors } })
    }

    fn exponential(options: &Options) -> Result<Self> {
        let mut model = Self::unrestricted(options)?;
        if matches!(&model.lags, Lags::Given(cascade) if cascade.len() < 2) {
            return Err(options.reject("lags", "at least two spans"));
        }
        model.form.exponential = true;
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
            Lags::Given(cascade) => FittedVector::new(series, cascade.spans.clone(), self.form)?,
            Lags::Searched(search) => {
                let found = search.run(series, progress)?;
                let mut fit = FittedVector::new(series, found.best().orders.clone(), self.form)?;
                fit.search = Some(found);
                fit
            }
        };
        Ok(Box::new(fit))
    }
}
