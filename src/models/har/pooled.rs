//! One regression for all the assets, on each one's own cascade and on that of the assets' mean.
//!
//! yᵢ,ₜ₊₁ = Σₖ aₖ ȳᵢ,ₜ(hₖ) + Σₖ bₖ m̄ₜ(hₖ) + εᵢ,ₜ₊₁, where y is centred and m is its mean over the assets.

use super::cascade::Cascade;
use super::series::Series;
use crate::error::{Result, refuse};
use crate::models::report::{Estimates, Exhibit, numbered};
use crate::numeric::regression::Regression;
use crate::numeric::{MatRef, Matrix, linalg, stats};

/// Whose past each group of coefficients weighs, in their order.
const GROUPS: [&str; 2] = ["own", "market"];

/// Coefficients that all the assets share.
pub struct PooledLags {
    pub cascade: Cascade,
    /// The own spans, then the market's. A lone asset has no market terms.
    pub coefficients: Vec<f64>,
    standard_errors: Vec<f64>,
}

/// The pooled regression's result.
pub struct PooledFit {
    pub lags: PooledLags,
    /// One row a period, one column an asset.
    pub residuals: Matrix,
}

/// The assets' mean for each span, from one period's regressors of every asset.
fn market_means(means: &[f64], spans: usize) -> Vec<f64> {
    (0..spans).map(|span| stats::mean(means.iter().skip(span).step_by(spans).copied())).collect()
}

/// The own and then the market's regressors, with one row for each asset within each period.
fn stacked_design(cascade: &Cascade, series: &Series, first: usize) -> Matrix {
    let spans = cascade.len();
    let assets = series.assets();
    let by_period = cascade.regressors(series.values.as_ref(), first).transpose().to_owned();
    let mut design = Matrix::zeros(by_period.ncols() * assets, 2 * spans);
    for t in 0..by_period.ncols() {
        let means = by_period.col_as_slice(t);
        for (span, market) in market_means(means, spans).into_iter().enumerate() {
            for asset in 0..assets {
                design[(t * assets + asset, span)] = means[asset * spans + span];
                design[(t * assets + asset, spans + span)] = market;
            }
        }
    }
    design
}

/// The assets' errors move together, so the standard errors are clustered by period.
fn clustered_errors(design: &Matrix, fit: &Regression, residuals: &Matrix) -> Vec<f64> {
    let (periods, assets) = residuals.shape();
    let scores = Matrix::from_fn(periods, fit.coefficients.nrows(), |t, term| {
        (0..assets).map(|asset| design[(t * assets + asset, term)] * residuals[(t, asset)]).sum()
    });
    let influence = linalg::product(scores.as_ref(), fit.inverse_gram().as_ref());
    influence.col_iter().map(|column| column.norm_l2()).collect()
}

impl PooledFit {
    /// Least squares over all the assets, of `targets` for the last periods of a centred series.
    pub fn new(cascade: &Cascade, series: &Series, targets: MatRef<f64>) -> Result<Self> {
        let (periods, assets) = targets.shape();
        let stacked = Matrix::from_fn(periods * assets, 1, |row, _| targets[(row / assets, row % assets)]);
        let design = stacked_design(cascade, series, series.values.nrows() - periods);
        // With one asset, or copies of one, the market's terms repeat the own ones.
        let fit = Regression::fit(design.as_ref(), stacked.as_ref())
            .or_else(|| Regression::fit(design.subcols(0, cascade.len()), stacked.as_ref()));
        let Some(fit) = fit else { refuse!("the variances hardly vary; use ewma") };
        let residuals = Matrix::from_fn(periods, assets, |t, asset| fit.residuals[(t * assets + asset, 0)]);
        let lags = PooledLags {
            cascade: cascade.clone(),
            coefficients: fit.coefficients.col_as_slice(0).to_vec(),
            standard_errors: clustered_errors(&design, &fit, &residuals),
        };
        Ok(Self { lags, residuals })
    }
}

impl PooledLags {
    /// The own terms alone.
    pub fn without_market(mut self) -> Self {
        self.coefficients.truncate(self.cascade.len());
        self.standard_errors.truncate(self.cascade.len());
        self
    }

    /// What the own terms predict for each row of `series` from `first` on.
    pub fn own_effects(&self, series: &Series, first: usize) -> Matrix {
        let spans = self.cascade.len();
        let means = self.cascade.regressors(series.values.as_ref(), first);
        let mut effects = Matrix::zeros(means.nrows(), series.assets());
        for asset in 0..series.assets() {
            let own = linalg::apply(means.subcols(asset * spans, spans), &self.coefficients[..spans]);
            effects.col_as_slice_mut(asset).copy_from_slice(&own);
        }
        effects
    }

    /// The sum of the coefficients.
    pub fn persistence(&self) -> f64 {
        self.coefficients.iter().sum()
    }

    /// The next row after `recent`, which has the oldest first.
    pub fn predict(&self, recent: MatRef<f64>) -> Vec<f64> {
        let spans = self.cascade.len();
        let means = self.cascade.latest(recent);
        let (own, market) = self.coefficients.split_at(spans);
        let from_market = linalg::dot(market, &market_means(&means, spans));
        means.chunks(spans).map(|means| linalg::dot(own, means) + from_market).collect()
    }

    /// Adds each coefficient, as `own.lag1` and so on.
    pub fn report(&self, estimates: &mut Estimates) {
        let spans = &self.cascade.spans;
        for (place, &value) in self.coefficients.iter().enumerate() {
            let name = format!("{}.lag{}", GROUPS[place / spans.len()], spans[place % spans.len()]);
            estimates.add_with_error(name, value, Some(self.standard_errors[place]));
        }
    }

    /// The weight that the coefficients put on each lag.
    pub fn exhibit(&self, title: &str) -> Exhibit {
        let steps = self.cascade.weights();
        let mut lines = Vec::new();
        for (group, coefficients) in GROUPS.into_iter().zip(self.coefficients.chunks(self.cascade.len())) {
            lines.push((group.into(), linalg::apply(steps.as_ref(), coefficients)));
        }
        let caption = "The weight of each past period in the next one's prediction";
        Exhibit::lines(title, caption, numbered("lag ", self.cascade.longest()), lines)
    }
}
