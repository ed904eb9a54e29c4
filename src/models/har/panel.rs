//! The panel HAR: each asset's own cascade and that of the assets' mean, with coefficients shared by all.
//!
//! So few coefficients can be learned from a short history. A ridge-penalised Tucker term can be fitted
//! to what they leave.

use super::cascade::Cascade;
use super::series::Series;
use super::tucker::{self, Tucker};
use super::{Autoregression, CORRELATION, Estimator, Har, SPARE_PERIODS, TRANSFORM};
use crate::error::{Result, refused};
use crate::models::options::{Options, declare};
use crate::models::registry::Entry;
use crate::models::report::{Estimates, Exhibit, numbered};
use crate::numeric::regression::Regression;
use crate::numeric::{MatRef, Matrix, Progress, linalg, stats};

pub const PANEL_HAR: Entry = Entry {
    name: "panel-har",
    summary: "HAR on own and market variance, pooled over the assets",
    options: &[
        declare(
            "lags",
            &["1x5x22", "1x2x5x22x66", "1x5"],
            "The spans, in periods, whose means predict the next",
        ),
        declare("ranks", &["none", "2x2x1", "3x3x2"], "The ranks of a Tucker term fitted to the residuals"),
        tucker::RIDGE,
        TRANSFORM,
        CORRELATION,
    ],
    searched: None,
    build: |options| Har::build(options, Pooled::from_options(options)?),
};

struct Pooled {
    cascade: Cascade,
    remainder: Option<tucker::LowRank>,
}

impl Pooled {
    fn from_options(options: &Options) -> Result<Self> {
        let cascade = Cascade::from_options(options)?;
        let remainder = (options.text("ranks") != "none")
            .then(|| tucker::LowRank::for_residuals(options, cascade.longest()))
            .transpose()?;
        Ok(Self { cascade, remainder })
    }
}

struct FittedPooled {
    cascade: Cascade,
    /// The own spans, then the market's.
    coefficients: Vec<f64>,
    errors: Vec<f64>,
    remainder: Option<(Tucker, bool)>,
    residuals: Matrix,
}

/// One asset's regressors from a row of every asset's means. A lone asset has no market terms.
fn terms(means: &[f64], spans: usize) -> impl Fn(usize, usize) -> f64 + '_ {
    let market: Vec<f64> =
        (0..spans).map(|k| stats::mean(means.iter().skip(k).step_by(spans).copied())).collect();
    move |asset, term| if term < spans { means[asset * spans + term] } else { market[term - spans] }
}

impl Estimator for Pooled {
    fn needs(&self, assets: usize) -> usize {
        self.remainder
            .as_ref()
            .map_or(self.cascade.longest() + SPARE_PERIODS, |remainder| remainder.needs(assets))
    }

    fn centres(&self) -> bool {
        true
    }

    fn estimate(
        &self,
        series: &Series,
        _: Option<&dyn Autoregression>,
        progress: &Progress,
    ) -> Result<Box<dyn Autoregression>> {
        let (lags, spans, assets) = (self.cascade.longest(), self.cascade.len(), series.assets());
        let targets = series.targets(lags);
        let means = self.cascade.regressors(series.values.as_ref(), lags).transpose().to_owned();
        let rows: Vec<_> = (0..targets.nrows()).map(|t| terms(means.col_as_slice(t), spans)).collect();
        let stacked = Matrix::from_fn(rows.len() * assets, 1, |k, _| targets[(k / assets, k % assets)]);
        let design = |count: usize| {
            Matrix::from_fn(stacked.nrows(), count, |k, term| rows[k / assets](k % assets, term))
        };
        // With one asset, or copies of one, the market's terms repeat the own ones.
        let attempt = |count: usize| {
            Some(design(count))
                .and_then(|design| Some((Regression::fit(design.as_ref(), stacked.as_ref())?, design)))
        };
        let (fit, design) = attempt(2 * spans)
            .or_else(|| attempt(spans))
            .ok_or_else(|| refused!("the realized variances hardly vary; use ewma"))?;
        let mut residuals = Matrix::from_fn(rows.len(), assets, |t, i| fit.residuals[(t * assets + i, 0)]);

        // Assets' errors move together, so the standard errors are clustered by period.
        let scores = Matrix::from_fn(rows.len(), design.ncols(), |t, term| {
            (0..assets).map(|i| design[(t * assets + i, term)] * residuals[(t, i)]).sum()
        });
        let influence = linalg::product(scores.as_ref(), fit.inverse_gram().as_ref());
        let errors = influence.col_iter().map(|column| column.norm_l2()).collect();

        let remainder = self
            .remainder
            .as_ref()
            .map(|model| model.fit_to(series, residuals.as_ref(), None, progress))
            .transpose()?;
        let remainder = remainder.map(|fit| {
            residuals = fit.residuals;
            (fit.tucker, fit.converged)
        });
        let coefficients = fit.coefficients.col_as_slice(0).to_vec();
        Ok(Box::new(FittedPooled {
            cascade: self.cascade.clone(),
            coefficients,
            errors,
            remainder,
            residuals,
        }))
    }
}

impl Autoregression for FittedPooled {
    fn lags(&self) -> usize {
        self.cascade.longest()
    }

    fn predict(&self, recent: MatRef<f64>, _: Option<&[f64]>) -> Vec<f64> {
        let means = self.cascade.latest(recent);
        let term = terms(&means, self.cascade.len());
        let mut next = self
            .remainder
            .as_ref()
            .map_or_else(|| vec![0.0; recent.ncols()], |(tucker, _)| tucker.predict(recent));
        for (asset, value) in next.iter_mut().enumerate() {
            *value += self
                .coefficients
                .iter()
                .enumerate()
                .map(|(k, coefficient)| coefficient * term(asset, k))
                .sum::<f64>();
        }
        next
    }

    fn residuals(&self) -> &Matrix {
        &self.residuals
    }

    fn parameters_per_equation(&self) -> f64 {
        1.0 + self.coefficients.len() as f64 / self.residuals.ncols() as f64
    }

    fn converged(&self) -> bool {
        self.remainder.as_ref().is_none_or(|(_, converged)| *converged)
    }

    fn estimates(&self, _: &Series) -> Result<Estimates> {
        let mut estimates = Estimates::default();
        let names = ["own", "market"]
            .into_iter()
            .flat_map(|whose| self.cascade.0.iter().map(move |span| format!("{whose}.lag{span}")));
        for ((name, &value), &error) in names.zip(&self.coefficients).zip(&self.errors) {
            estimates.add_with_error(name, value, Some(error));
        }
        estimates.add("persistence", self.coefficients.iter().sum());
        Ok(estimates)
    }

    fn exhibits(&self, _: &Series) -> Result<Vec<Exhibit>> {
        let steps = self.cascade.weights(self.lags());
        let parts = ["own", "market"].into_iter().zip(self.coefficients.chunks(self.cascade.len()));
        let series = parts
            .map(|(whose, coefficients)| (whose.into(), linalg::apply(steps.as_ref(), coefficients)))
            .collect();
        Ok(vec![Exhibit::lines(
            "Lag weights",
            "The weight of each past period in the next one's prediction",
            numbered("lag ", self.lags()),
            series,
        )])
    }
}
