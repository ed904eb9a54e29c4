//! The multivariate HAR(p, q) of Hong, Lee and Hwang, and its exponentially weighted form.
//!
//! Every asset's cascade predicts every asset, by ordinary least squares. In the exponentially weighted
//! form the coefficient of span i is c·λ^(i−1): c is the first span's, and λ the ratio of the second
//! span's sum to the first's.

use super::cascade::Cascade;
use super::lag_search::{Criterion, LagSearch};
use super::series::Series;
use super::{Autoregression, CORRELATION, Estimator, Har, LONGEST_LAG, SPARE_PERIODS, TRANSFORM};
use crate::error::{Result, refuse, refused};
use crate::models::options::{Declared, Options, declare};
use crate::models::registry::Entry;
use crate::models::report::{Estimates, Exhibit, Search};
use crate::numeric::regression::Regression;
use crate::numeric::{MatRef, Matrix, Progress, linalg, symmetric};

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

pub const VHAR: Entry = Entry {
    name: "vhar",
    summary: "Vector HAR: every asset predicts every asset",
    options: OPTIONS,
    searched: Some("lags"),
    build: |options| Har::build(options, Vector::from_options(options, false)?),
};

pub const EWHAR: Entry = Entry {
    name: "ewhar",
    summary: "Vector HAR whose spans fade at one common rate",
    options: OPTIONS,
    searched: Some("lags"),
    build: |options| Har::build(options, Vector::from_options(options, true)?),
};

enum Lags {
    Given(Cascade),
    Searched(LagSearch),
}

struct Vector {
    lags: Lags,
    form: Form,
}

#[derive(Clone, Copy)]
pub struct Form {
    pub exponential: bool,
    pub independent_errors: bool,
}

impl Vector {
    fn from_options(options: &Options, exponential: bool) -> Result<Self> {
        let search = LagSearch {
            order: options.number("order", 2..=6)?,
            longest: options.number("max-lag", 6..=LONGEST_LAG / 4)?,
            criterion: options.choice(
                "criterion",
                &[("bic", Criterion::Bayes), ("aic", Criterion::Akaike), ("mse", Criterion::Error)],
            )?,
        };
        let lags = options
            .unless_auto("lags", |_| Cascade::from_options(options))?
            .map_or(Lags::Searched(search), Lags::Given);
        if exponential && matches!(&lags, Lags::Given(cascade) if cascade.len() < 2) {
            return Err(options.reject("lags", "at least two spans"));
        }
        let independent_errors = options.choice("errors", &[("correlated", false), ("independent", true)])?;
        Ok(Self { lags, form: Form { exponential, independent_errors } })
    }
}

impl Estimator for Vector {
    fn needs(&self, assets: usize) -> usize {
        match &self.lags {
            Lags::Given(cascade) => cascade.longest() + cascade.len() * assets + SPARE_PERIODS,
            Lags::Searched(search) => search.longest + search.order * assets + SPARE_PERIODS,
        }
    }

    fn centres(&self) -> bool {
        false
    }

    fn estimate(
        &self,
        series: &Series,
        _: Option<&dyn Autoregression>,
        progress: &Progress,
    ) -> Result<Box<dyn Autoregression>> {
        let (cascade, search) = match &self.lags {
            Lags::Given(cascade) => (cascade.clone(), None),
            Lags::Searched(search) => search
                .run(series, progress)
                .map(|found| (Cascade(found.best().orders.clone()), Some(found)))?,
        };
        Ok(Box::new(FittedVector { search, ..FittedVector::new(series, cascade.0, self.form)? }))
    }
}

/// The intercept, then the cascade's regressors for the rows from `first` on.
pub(super) fn design(cascade: &Cascade, series: &Series, first: usize) -> Matrix {
    let means = cascade.regressors(series.values.as_ref(), first);
    Matrix::from_fn(means.nrows(), 1 + means.ncols(), |t, k| if k == 0 { 1.0 } else { means[(t, k - 1)] })
}

pub(super) fn regress(design: &Matrix, targets: MatRef<f64>) -> Result<Regression> {
    Regression::fit(design.as_ref(), targets).ok_or_else(|| {
        refused!("some assets' variances are copies of others; leave them out with --exclude, or use har")
    })
}

pub struct FittedVector {
    cascade: Cascade,
    form: Form,
    unrestricted: Regression,
    /// What predicts: the unrestricted coefficients, or c·λ^(i−1).
    coefficients: Matrix,
    residuals: Matrix,
    search: Option<Search>,
}

impl FittedVector {
    pub fn new(series: &Series, spans: Vec<usize>, form: Form) -> Result<Self> {
        let cascade = Cascade(spans);
        let (design, targets) =
            (design(&cascade, series, cascade.longest()), series.targets(cascade.longest()));
        let unrestricted = regress(&design, targets)?;
        let (coefficients, residuals) = (unrestricted.coefficients.clone(), unrestricted.residuals.clone());
        let mut fit = Self { cascade, form, unrestricted, coefficients, residuals, search: None };
        if form.exponential {
            let (rate, spans) = ((fit.span_sum(1) / fit.span_sum(0)).clamp(-1.0, 1.0), fit.cascade.len());
            if !rate.is_finite() {
                refuse!("the first span's coefficients sum to zero, so there is no common rate; use vhar");
            }
            let faded = |k: usize, j: usize| {
                fit.coefficients[(k - (k - 1) % spans, j)] * rate.powi(((k - 1) % spans) as i32)
            };
            fit.coefficients =
                Matrix::from_fn(
                    design.ncols(),
                    series.assets(),
                    |k, j| if k == 0 { 0.0 } else { faded(k, j) },
                );
            // The restricted slopes need their own intercepts, or the forecast would sit at the wrong level.
            let left = targets - linalg::product(design.as_ref(), fit.coefficients.as_ref());
            let intercepts = linalg::column_means(left.as_ref());
            fit.coefficients.row_mut(0).copy_from(linalg::column(&intercepts).col(0).transpose());
            fit.residuals = linalg::centred(left.as_ref(), &intercepts);
        }
        Ok(fit)
    }

    fn span_rows(&self, span: usize) -> impl Iterator<Item = usize> + use<> {
        (1 + span..self.coefficients.nrows()).step_by(self.cascade.len())
    }

    /// The sum of a span's unrestricted coefficients over all pairs of assets.
    fn span_sum(&self, span: usize) -> f64 {
        self.span_rows(span).map(|k| self.unrestricted.coefficients.row(k).sum()).sum()
    }

    fn error_covariance(&self) -> Matrix {
        let (covariance, assets) = (self.unrestricted.error_covariance(), self.coefficients.ncols());
        let common = symmetric::trace(&covariance) / assets as f64;
        if self.form.independent_errors {
            linalg::scaled(Matrix::identity(assets, assets).as_ref(), common)
        } else {
            covariance
        }
    }

    /// The total effect of each asset's past (columns) on each asset (rows).
    fn spillovers(&self) -> Matrix {
        let (spans, assets) = (self.cascade.len(), self.coefficients.ncols());
        Matrix::from_fn(assets, assets, |i, j| {
            self.coefficients.col_as_slice(i)[1 + j * spans..][..spans].iter().sum()
        })
    }

    /// The spectral radius of the companion matrix, as the growth rate of a long run without shocks.
    fn spectral_radius(&self) -> f64 {
        const STEPS: usize = 4000;
        let (lags, assets) = (self.lags(), self.coefficients.ncols());
        let slopes = self.coefficients.subrows(1, self.coefficients.nrows() - 1);
        let mut state = Matrix::from_fn(lags, assets, |t, i| 1.5 + ((t * assets + i) as f64).sin());
        let mut growth = 0.0;
        for step in 0..STEPS {
            let next = linalg::apply(slopes.transpose(), &self.cascade.latest(state.as_ref()));
            let size = state.norm_l2().max(f64::MIN_POSITIVE);
            state = Matrix::from_fn(
                lags,
                assets,
                |t, i| if t + 1 < lags { state[(t + 1, i)] } else { next[i] } / size,
            );
            growth += if step >= STEPS / 2 { size.ln() } else { 0.0 };
        }
        (growth / (STEPS / 2) as f64).exp()
    }

    /// λ with its error by the delta method (Theorem 4), and the ratios of Remark 1.
    fn add_rates(&self, estimates: &mut Estimates, errors: &Matrix, inverse: &Matrix) {
        for span in 0..self.cascade.len() - 1 {
            let rate = self.span_sum(span + 1) / self.span_sum(span);
            let mut contrast = vec![0.0; inverse.nrows()];
            self.span_rows(span).for_each(|k| (contrast[k], contrast[k + 1]) = (-rate, 1.0));
            let variance = errors.sum() * linalg::dot(&contrast, &linalg::apply(inverse.as_ref(), &contrast));
            if span == 0 && rate.abs() > 1.0 {
                estimates.notes.push("lambda lies outside ±1, so the spans do not fade; the forecast holds it at the edge, and vhar suits these data better".to_string().into());
            }
            let name = if span == 0 { "lambda".into() } else { format!("ratio{}", span + 1) };
            estimates.add_with_error(name, rate, Some(variance.sqrt() / self.span_sum(span).abs()));
        }
    }
}

impl Autoregression for FittedVector {
    fn lags(&self) -> usize {
        self.cascade.longest()
    }

    fn predict(&self, recent: MatRef<f64>, _: Option<&[f64]>) -> Vec<f64> {
        linalg::apply(self.coefficients.transpose(), &[vec![1.0], self.cascade.latest(recent)].concat())
    }

    fn residuals(&self) -> &Matrix {
        &self.residuals
    }

    fn parameters_per_equation(&self) -> f64 {
        (if self.form.exponential { 1 + self.coefficients.ncols() } else { self.coefficients.nrows() }) as f64
    }

    fn estimates(&self, series: &Series) -> Result<Estimates> {
        let settled = self.search.as_ref().map(|search| search.best().options.clone()).unwrap_or_default();
        let mut estimates = Estimates { settled, search: self.search.clone(), ..Estimates::default() };
        let radius = self.spectral_radius();
        estimates.add("spectral_radius", radius);
        if radius >= 1.0 {
            estimates.notes.push(format!("not stationary: the companion matrix has spectral radius {radius:.3}, so long horizons diverge").into());
        }
        let (errors, inverse, spans) =
            (self.error_covariance(), self.unrestricted.inverse_gram(), &self.cascade.0);
        if self.form.exponential {
            self.add_rates(&mut estimates, &errors, &inverse);
        }
        for (j, response) in series.names.iter().enumerate() {
            for k in 0..inverse.nrows() {
                let name = match k.checked_sub(1).map(|k| (&series.names[k / spans.len()], k % spans.len())) {
                    None => format!("{response}.intercept"),
                    Some((source, 0)) if self.form.exponential => format!("{response}.{source}.c"),
                    Some(_) if self.form.exponential => continue,
                    Some((source, span)) => format!("{response}.{source}.lag{}", spans[span]),
                };
                estimates.add_with_error(
                    name,
                    self.unrestricted.coefficients[(k, j)],
                    Some((errors[(j, j)] * inverse[(k, k)]).sqrt()),
                );
            }
            if self.form.exponential {
                estimates.add(format!("{response}.forecast_intercept"), self.coefficients[(0, j)]);
            }
        }
        Ok(estimates)
    }

    fn exhibits(&self, series: &Series) -> Result<Vec<Exhibit>> {
        Ok(vec![super::tucker::spillover_exhibit(&series.names, self.spillovers())])
    }
}
