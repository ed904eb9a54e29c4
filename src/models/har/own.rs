//! One HAR for each asset, on its own past alone, with an optional jump regressor.
//!
//! The jump enters as what it adds on the modelled scale, f(v + J) − f(v): the jump itself for
//! `transform=none`, as in Proposition 1 of the HAR-Itô paper.

use super::cascade::Cascade;
use super::series::Series;
use super::{Autoregression, CORRELATION, Estimator, Har, SPARE_PERIODS, TRANSFORM};
use crate::error::{Result, refused};
use crate::models::options::declare;
use crate::models::registry::Entry;
use crate::models::report::Estimates;
use crate::numeric::regression::Regression;
use crate::numeric::{MatRef, Matrix, Progress, linalg, stats};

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
        TRANSFORM,
        CORRELATION,
    ],
    searched: None,
    build: |options| {
        Har::build(
            options,
            Own { cascade: Cascade::from_options(options)?, with_jumps: options.switch("jumps")? },
        )
    },
};

#[derive(Clone)]
struct Own {
    cascade: Cascade,
    with_jumps: bool,
}

struct Equation {
    /// The intercept, the spans, then the jump.
    coefficients: Vec<f64>,
    errors: Vec<f64>,
    /// The jump regressor's mean, which stands in for days not yet seen.
    usual_jump: f64,
}

struct FittedOwn {
    model: Own,
    transform: super::Transform,
    equations: Vec<Equation>,
    residuals: Matrix,
}

fn jump_effect(transform: super::Transform, level: f64, jump: f64) -> f64 {
    transform.apply(transform.expectation(level, 0.0) + jump) - level
}

impl Estimator for Own {
    fn needs(&self, _: usize) -> usize {
        self.cascade.longest() + self.cascade.len() + SPARE_PERIODS
    }

    fn centres(&self) -> bool {
        false
    }

    fn estimate(
        &self,
        series: &Series,
        _: Option<&dyn Autoregression>,
        _: &Progress,
    ) -> Result<Box<dyn Autoregression>> {
        let (lags, spans) = (self.cascade.longest(), self.cascade.len());
        let no_jumps = || refused!("jumps=on needs intraday prices, from which the jumps are measured");
        let jumps = self.with_jumps.then(|| series.jumps.as_ref().ok_or_else(no_jumps)).transpose()?;
        let (means, targets) = (self.cascade.regressors(series.values.as_ref(), lags), series.targets(lags));
        let (mut equations, mut residuals) = (Vec::new(), targets.to_owned());
        for (asset, name) in series.names.iter().enumerate() {
            let jump = |t: usize| {
                jumps.map_or(0.0, |jumps| {
                    jump_effect(
                        series.transform,
                        series.values[(t + lags - 1, asset)],
                        jumps[(t + lags - 1, asset)],
                    )
                })
            };
            let design =
                Matrix::from_fn(targets.nrows(), 1 + spans + usize::from(self.with_jumps), |t, k| match k {
                    0 => 1.0,
                    k if k <= spans => means[(t, asset * spans + k - 1)],
                    _ => jump(t),
                });
            let fit = Regression::fit(design.as_ref(), targets.subcols(asset, 1)).ok_or_else(|| {
                refused!("the regressors of {name} hardly vary; leave it out with --exclude")
            })?;
            let (noise, inverse) = (fit.error_covariance()[(0, 0)], fit.inverse_gram());
            residuals.col_mut(asset).copy_from(fit.residuals.col(0));
            equations.push(Equation {
                coefficients: fit.coefficients.col_as_slice(0).to_vec(),
                errors: (0..design.ncols()).map(|k| (noise * inverse[(k, k)]).sqrt()).collect(),
                usual_jump: stats::mean((0..targets.nrows()).map(jump)),
            });
        }
        Ok(Box::new(FittedOwn { model: self.clone(), transform: series.transform, equations, residuals }))
    }
}

impl Autoregression for FittedOwn {
    fn lags(&self) -> usize {
        self.model.cascade.longest()
    }

    fn predict(&self, recent: MatRef<f64>, jumps: Option<&[f64]>) -> Vec<f64> {
        let means = self.model.cascade.latest(recent);
        let each = |(asset, (equation, means)): (usize, (&Equation, &[f64]))| {
            let jump = jumps.map_or(equation.usual_jump, |jumps| {
                jump_effect(self.transform, recent[(recent.nrows() - 1, asset)], jumps[asset])
            });
            linalg::dot(&equation.coefficients, &[&[1.0], means, &[jump]].concat())
        };
        self.equations.iter().zip(means.chunks(self.model.cascade.len())).enumerate().map(each).collect()
    }

    fn residuals(&self) -> &Matrix {
        &self.residuals
    }

    fn parameters_per_equation(&self) -> f64 {
        self.equations[0].coefficients.len() as f64
    }

    fn estimates(&self, series: &Series) -> Result<Estimates> {
        let spans = &self.model.cascade.0;
        let terms: Vec<String> = ["intercept".into()]
            .into_iter()
            .chain(spans.iter().map(|span| format!("lag{span}")))
            .chain(["jump".into()])
            .collect();
        let mut estimates = Estimates::default();
        for (name, equation) in series.names.iter().zip(&self.equations) {
            for ((term, &value), &error) in terms.iter().zip(&equation.coefficients).zip(&equation.errors) {
                estimates.add_with_error(format!("{name}.{term}"), value, Some(error));
            }
            estimates.add(format!("{name}.persistence"), equation.coefficients[1..=spans.len()].iter().sum());
        }
        Ok(estimates)
    }
}
