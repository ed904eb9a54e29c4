//! One HAR for each asset, on its own past alone (Corsi 2009), with optional further regressors (`extras`).
//!
//! yₜ₊₁ = b₀ + Σₖ bₖ ȳₜ(hₖ) + εₜ₊₁, where y is the transformed variance and ȳₜ(h) its mean over h periods.

use super::autoregression::{Autoregression, Estimator, SPARE_PERIODS};
use super::cascade::Cascade;
use super::extras::{Extra, ExtraRegressor, Intraday};
use super::goodness;
use super::model::{CORRELATION, GUARD, Har, SCALE, TRANSFORM};
use super::sandwich::{self, Sandwich};
use super::series::{Level, Series};

use crate::error::{Result, refuse};
use crate::models::entry::Entry;
use crate::models::options::{Options, declare};
use crate::models::report::Estimates;
use crate::numeric::regression::Regression;
use crate::numeric::{MatRef, Matrix, Progress, linalg};
use crate::setting::Setting;

/// The registry's entry for `har`.
pub const HAR: Entry = Entry {
    name: "har",
    summary: "One HAR per asset, on its own realized variance",
    options: &[
        declare(
            "lags",
            &["1x5x22", "1x5x22x66", "1x5"],
            "The spans, in periods, whose means predict the next",
        ),
        declare("jumps", &["off", "on"], "Add yesterday's jump as a regressor; needs intraday prices"),
        declare(
            "quarticity",
            &["off", "on"],
            "HARQ: a day that is measured badly counts less; needs intraday prices",
        ),
        declare(
            "semivariance",
            &["off", "on"],
            "Yesterday's falls and rises get slopes of their own; needs intraday prices",
        ),
        declare(
            "errors",
            &["robust", "classical"],
            "Standard errors that allow for a changing variance of the errors, or that do not",
        ),
        TRANSFORM,
        SCALE,
        GUARD,
        CORRELATION,
    ],
    searched: None,
    build: |options| Har::build(options, Own::from_options(options)?),
};

struct Own {
    cascade: Cascade,
    extras: Vec<Extra>,
    robust_errors: bool,
}

/// One asset's regression.
struct Equation {
    /// The intercept, the spans, then the extras.
    coefficients: Vec<f64>,
    standard_errors: Vec<f64>,
    extras: Vec<ExtraRegressor>,
}

struct FittedOwn {
    cascade: Cascade,
    equations: Vec<Equation>,
    robust_errors: bool,
    residuals: Matrix,
}

impl Own {
    fn from_options(options: &Options) -> Result<Self> {
        let mut extras = Vec::new();
        for extra in Extra::ALL {
            if options.switch(extra.option())? {
                extras.push(extra);
            }
        }
        Ok(Self {
            cascade: Cascade::from_options(options)?,
            extras,
            robust_errors: options.choice("errors", &[("robust", true), ("classical", false)])?,
        })
    }

    fn standard_errors(&self, design: &Matrix, fit: &Regression) -> Vec<f64> {
        let terms = 0..design.ncols();
        if self.robust_errors {
            let sandwich = Sandwich::new(design, fit);
            return terms.map(|term| sandwich.of_term(term, fit.residuals.col_as_slice(0))).collect();
        }
        let noise = fit.error_covariance()[(0, 0)];
        let inverse_gram = fit.inverse_gram();
        terms.map(|term| (noise * inverse_gram[(term, term)]).sqrt()).collect()
    }

    /// One asset's further regressors, with their values on the day before each target.
    fn extra_columns(&self, series: &Series, asset: usize) -> Result<Vec<ExtraColumn>> {
        let days = self.cascade.longest() - 1..series.values.nrows() - 1;
        let levels = &series.values.col_as_slice(asset)[days.clone()];
        let mut columns = Vec::new();
        for &extra in &self.extras {
            let Some(figures) = series.intraday.figures(extra, asset) else {
                refuse!("{}=on needs intraday prices, measured day by day", extra.option());
            };
            let figures = &figures[days.clone()];
            let regressor = ExtraRegressor::new(extra, series.transform, levels, figures);
            columns.push(ExtraColumn { values: regressor.values(levels, figures), regressor });
        }
        Ok(columns)
    }
}

struct ExtraColumn {
    regressor: ExtraRegressor,
    values: Vec<f64>,
}

impl Estimator for Own {
    fn needs(&self, _assets: usize) -> usize {
        self.cascade.longest() + self.cascade.len() + SPARE_PERIODS
    }

    fn level(&self) -> Level {
        Level::Intercept
    }

    fn estimate(
        &self,
        series: &Series,
        _earlier: Option<&dyn Autoregression>,
        _progress: &Progress,
    ) -> Result<Box<dyn Autoregression>> {
        let lags = self.cascade.longest();
        let spans = self.cascade.len();
        let means = self.cascade.regressors(series.values.as_ref(), lags);
        let targets = series.targets(lags);
        let ones = vec![1.0; targets.nrows()];
        let mut equations = Vec::new();
        let mut residuals = targets.to_owned();
        for (asset, name) in series.names.iter().enumerate() {
            let extras = self.extra_columns(series, asset)?;
            let mut columns = vec![&ones[..]];
            columns.extend((0..spans).map(|span| means.col_as_slice(asset * spans + span)));
            columns.extend(extras.iter().map(|extra| &extra.values[..]));
            let design = Matrix::from_fn(targets.nrows(), columns.len(), |t, term| columns[term][t]);
            let Some(fit) = Regression::fit(design.as_ref(), targets.subcols(asset, 1)) else {
                refuse!("the regressors of {name} hardly vary; leave it out with {}", Setting::Exclude);
            };

            residuals.col_mut(asset).copy_from(fit.residuals.col(0));
            equations.push(Equation {
                coefficients: fit.coefficients.col_as_slice(0).to_vec(),
                standard_errors: self.standard_errors(&design, &fit),
                extras: extras.into_iter().map(|extra| extra.regressor).collect(),
            });
        }
        let cascade = self.cascade.clone();
        Ok(Box::new(FittedOwn { cascade, equations, robust_errors: self.robust_errors, residuals }))
    }
}

impl Autoregression for FittedOwn {
    fn lags(&self) -> usize {
        self.cascade.longest()
    }

    fn predict(&self, recent: MatRef<f64>, last_day: Option<&Intraday>) -> Vec<f64> {
        let means = self.cascade.latest(recent);
        let mut next = Vec::with_capacity(self.equations.len());
        for (asset, means) in means.chunks(self.cascade.len()).enumerate() {
            let equation = &self.equations[asset];
            let mut regressors = [&[1.0], means].concat();
            for regressor in &equation.extras {
                regressors.push(match last_day.and_then(|day| day.figures(regressor.extra, asset)) {
                    Some(figures) => regressor.value(recent[(recent.nrows() - 1, asset)], figures[0]),
                    None => regressor.usual,
                });
            }
            next.push(linalg::dot(&equation.coefficients, &regressors));
        }
        next
    }

    fn residuals(&self) -> &Matrix {
        &self.residuals
    }

    fn parameters_per_equation(&self) -> f64 {
        self.equations[0].coefficients.len() as f64
    }

    fn estimates(&self, series: &Series) -> Result<Estimates> {
        let mut terms = vec!["intercept".to_string()];
        terms.extend(self.cascade.spans.iter().map(|span| format!("lag{span}")));
        terms.extend(self.equations[0].extras.iter().map(|regressor| regressor.extra.term().into()));
        let mut estimates = Estimates::default();
        for (name, equation) in series.names.iter().zip(&self.equations) {
            for (place, &value) in equation.coefficients.iter().enumerate() {
                let error = equation.standard_errors[place];
                estimates.add_with_error(format!("{name}.{}", terms[place]), value, Some(error));
            }
            let persistence = equation.coefficients[1..=self.cascade.len()].iter().sum();
            estimates.add(format!("{name}.persistence"), persistence);
        }
        if !self.robust_errors {
            estimates.notes.extend(sandwich::note_on_classical_errors(series.transform));
        }
        goodness::report(&mut estimates, series, self);
        Ok(estimates)
    }
}
