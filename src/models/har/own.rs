//! One HAR for each asset, on its own past alone (Corsi 2009), with an optional jump regressor.
//!
//! yₜ₊₁ = b₀ + Σₖ bₖ ȳₜ(hₖ) + εₜ₊₁, where y is the transformed variance and ȳₜ(h) its mean over h periods.
//! The jump J enters as what it adds on the modelled scale, f(v + J) − f(v): the jump itself for
//! `transform=none`, as in Proposition 1 of the HAR-Itô paper.

use super::autoregression::{Autoregression, Estimator, SPARE_PERIODS};
use super::cascade::Cascade;
use super::goodness;
use super::model::{CORRELATION, GUARD, Har, SCALE, TRANSFORM};
use super::sandwich::Sandwich;
use super::series::{Level, Series};
use super::transform::Transform;
use crate::error::{Result, refuse};
use crate::models::entry::Entry;
use crate::models::options::declare;
use crate::models::report::Estimates;
use crate::numeric::regression::Regression;
use crate::numeric::{MatRef, Matrix, Progress, linalg, stats};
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
    build: |options| {
        let own = Own {
            cascade: Cascade::from_options(options)?,
            with_jumps: options.switch("jumps")?,
            robust_errors: options.choice("errors", &[("robust", true), ("classical", false)])?,
        };
        Har::build(options, own)
    },
};

struct Own {
    cascade: Cascade,
    with_jumps: bool,
    robust_errors: bool,
}

/// One asset's regression.
struct Equation {
    /// The intercept, the spans, then the jump if there is one.
    coefficients: Vec<f64>,
    standard_errors: Vec<f64>,
    /// The jump regressor's mean, which stands in for days not yet seen.
    usual_jump: f64,
}

struct FittedOwn {
    cascade: Cascade,
    transform: Transform,
    equations: Vec<Equation>,
    residuals: Matrix,
}

/// What a jump adds to a variance whose transform is `level`, on the transformed scale.
fn jump_effect(transform: Transform, level: f64, jump: f64) -> f64 {
    transform.apply(transform.invert(level) + jump) - level
}

impl Own {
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

    /// The effect of the jump on the day before each target, or nothing if jumps are left out.
    fn jump_regressor(&self, series: &Series, asset: usize) -> Result<Option<Vec<f64>>> {
        if !self.with_jumps {
            return Ok(None);
        }
        let Some(jumps) = &series.jumps else {
            refuse!("jumps=on needs intraday prices, from which the jumps are measured");
        };
        let days = self.cascade.longest() - 1..series.values.nrows() - 1;
        let effect = |t| jump_effect(series.transform, series.values[(t, asset)], jumps[(t, asset)]);
        Ok(Some(days.map(effect).collect()))
    }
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
            let jumps = self.jump_regressor(series, asset)?;
            let mut columns = vec![&ones[..]];
            columns.extend((0..spans).map(|span| means.col_as_slice(asset * spans + span)));
            columns.extend(jumps.as_deref());
            let design = Matrix::from_fn(targets.nrows(), columns.len(), |t, term| columns[term][t]);
            let Some(fit) = Regression::fit(design.as_ref(), targets.subcols(asset, 1)) else {
                refuse!("the regressors of {name} hardly vary; leave it out with {}", Setting::Exclude);
            };

            residuals.col_mut(asset).copy_from(fit.residuals.col(0));
            equations.push(Equation {
                coefficients: fit.coefficients.col_as_slice(0).to_vec(),
                standard_errors: self.standard_errors(&design, &fit),
                usual_jump: jumps.map_or(0.0, stats::mean),
            });
        }
        let cascade = self.cascade.clone();
        Ok(Box::new(FittedOwn { cascade, transform: series.transform, equations, residuals }))
    }
}

impl Autoregression for FittedOwn {
    fn lags(&self) -> usize {
        self.cascade.longest()
    }

    fn predict(&self, recent: MatRef<f64>, jumps: Option<&[f64]>) -> Vec<f64> {
        let means = self.cascade.latest(recent);
        let mut next = Vec::with_capacity(self.equations.len());
        for (asset, means) in means.chunks(self.cascade.len()).enumerate() {
            let equation = &self.equations[asset];
            let jump = match jumps {
                Some(jumps) => jump_effect(self.transform, recent[(recent.nrows() - 1, asset)], jumps[asset]),
                None => equation.usual_jump,
            };
            // Without a coefficient for the jump, the product stops short of it.
            let regressors = [&[1.0], means, &[jump]].concat();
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
        terms.push("jump".into());
        let mut estimates = Estimates::default();
        for (name, equation) in series.names.iter().zip(&self.equations) {
            for (place, &value) in equation.coefficients.iter().enumerate() {
                let error = equation.standard_errors[place];
                estimates.add_with_error(format!("{name}.{}", terms[place]), value, Some(error));
            }
            let persistence = equation.coefficients[1..=self.cascade.len()].iter().sum();
            estimates.add(format!("{name}.persistence"), persistence);
        }
        goodness::report(&mut estimates, series, self);
        Ok(estimates)
    }
}
