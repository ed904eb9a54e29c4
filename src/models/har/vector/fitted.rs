//! A fitted vector HAR, and its standard errors.

use super::design::{design, regress, term};
use crate::error::{Result, refuse};
use crate::models::har::autoregression::Autoregression;
use crate::models::har::cascade::Cascade;
use crate::models::har::series::Series;
use crate::models::har::{exhibits, stationarity};
use crate::models::report::{Estimates, Exhibit, Search};
use crate::note::warning;
use crate::numeric::regression::Regression;
use crate::numeric::{MatRef, Matrix, linalg, symmetric};

/// Which of the paper's models it is, and what its standard errors assume.
#[derive(Clone, Copy)]
pub struct Form {
    /// Whether the spans' coefficients fade at one common rate.
    pub exponential: bool,
    /// Whether the assets' errors are taken to be independent, with one variance.
    pub independent_errors: bool,
}

/// A vector HAR with its coefficients.
pub struct FittedVector {
    cascade: Cascade,
    form: Form,
    unrestricted: Regression,
    /// What predicts: the unrestricted coefficients, or λᵏ⁻¹C. One column an equation.
    coefficients: Matrix,
    residuals: Matrix,
    /// How the spans were chosen, if they were not given.
    pub search: Option<Search>,
}

impl FittedVector {
    /// Fits the cascade with these spans to a series that is not centred.
    pub fn new(series: &Series, spans: Vec<usize>, form: Form) -> Result<Self> {
        let cascade = Cascade { spans };
        let design = design(&cascade, series, cascade.longest());
        let unrestricted = regress(&design, series)?;
        let mut fit = Self {
            cascade,
            form,
            coefficients: unrestricted.coefficients.clone(),
            residuals: unrestricted.residuals.clone(),
            unrestricted,
            search: None,
        };
        if form.exponential {
            fit.impose_common_rate(series, &design)?;
        }
        Ok(fit)
    }

    fn assets(&self) -> usize {
        self.coefficients.ncols()
    }

    /// The sum of a span's unrestricted coefficients over all pairs of assets.
    fn span_sum(&self, span: usize) -> f64 {
        let rows = (0..self.assets()).map(|source| term(&self.cascade, source, span));
        rows.map(|row| self.unrestricted.coefficients.row(row).sum()).sum()
    }

    /// Replaces the slopes with λᵏ⁻¹C.
    fn impose_common_rate(&mut self, series: &Series, design: &Matrix) -> Result<()> {
        let rate = (self.span_sum(1) / self.span_sum(0)).clamp(-1.0, 1.0);
        if !rate.is_finite() {
            refuse!("the first span's coefficients sum to zero, so there is no common rate; use vhar");
        }
        let mut coefficients = Matrix::zeros(design.ncols(), self.assets());
        for response in 0..self.assets() {
            for source in 0..self.assets() {
                let first = self.unrestricted.coefficients[(term(&self.cascade, source, 0), response)];
                for span in 0..self.cascade.len() {
                    coefficients[(term(&self.cascade, source, span), response)] =
                        first * rate.powi(span as i32);
                }
            }
        }
        // The restricted slopes need their own intercepts, or the forecast would sit at the wrong level.
        let unexplained =
            series.targets(self.lags()) - linalg::product(design.as_ref(), coefficients.as_ref());
        let intercepts = linalg::column_means(unexplained.as_ref());
        coefficients.row_mut(0).copy_from(linalg::column(&intercepts).col(0).transpose());
        self.coefficients = coefficients;
        self.residuals = linalg::centred(unexplained.as_ref(), &intercepts);
        Ok(())
    }

    /// The covariance of the equations' errors, as the form assumes it.
    fn error_covariance(&self) -> Matrix {
        let covariance = self.unrestricted.error_covariance();
        if !self.form.independent_errors {
            return covariance;
        }
        let common = symmetric::trace(&covariance) / self.assets() as f64;
        linalg::scaled(Matrix::identity(self.assets(), self.assets()).as_ref(), common)
    }

    /// The total effect of each asset's past (columns) on each asset (rows).
    fn spillovers(&self) -> Matrix {
        Matrix::from_fn(self.assets(), self.assets(), |response, source| {
            let first = term(&self.cascade, source, 0);
            self.coefficients.col(response).subrows(first, self.cascade.len()).sum()
        })
    }

    /// λ with its error by the delta method (Theorem 4), and the ratios of Remark 1.
    fn report_rates(&self, estimates: &mut Estimates, errors: &Matrix, inverse_gram: &Matrix) {
        for span in 0..self.cascade.len() - 1 {
            let rate = self.span_sum(span + 1) / self.span_sum(span);
            let mut contrast = vec![0.0; inverse_gram.nrows()];
            for source in 0..self.assets() {
                contrast[term(&self.cascade, source, span)] = -rate;
                contrast[term(&self.cascade, source, span + 1)] = 1.0;
            }
            let spread = linalg::dot(&contrast, &linalg::apply(inverse_gram.as_ref(), &contrast));
            let error = (errors.sum() * spread).sqrt() / self.span_sum(span).abs();
            if span == 0 && rate.abs() > 1.0 {
                estimates.notes.push(warning!(
                    "lambda lies outside ±1, so the spans do not fade; the forecast holds it at the edge, and vhar suits these data better"
                ));
            }
            let name = if span == 0 { "lambda".into() } else { format!("ratio{}", span + 1) };
            estimates.add_with_error(name, rate, Some(error));
        }
    }

    /// The row and the name of each coefficient that an equation reports.
    fn reported_terms(&self, names: &[String]) -> Vec<NamedTerm> {
        let mut terms = vec![NamedTerm { row: 0, name: "intercept".into() }];
        for (source, name) in names.iter().enumerate() {
            if self.form.exponential {
                terms.push(NamedTerm { row: term(&self.cascade, source, 0), name: format!("{name}.c") });
                continue;
            }
            for (place, span) in self.cascade.spans.iter().enumerate() {
                let row = term(&self.cascade, source, place);
                terms.push(NamedTerm { row, name: format!("{name}.lag{span}") });
            }
        }
        terms
    }
}

struct NamedTerm {
    row: usize,
    name: String,
}

impl Autoregression for FittedVector {
    fn lags(&self) -> usize {
        self.cascade.longest()
    }

    fn predict(&self, recent: MatRef<f64>, _jumps: Option<&[f64]>) -> Vec<f64> {
        let regressors = [vec![1.0], self.cascade.latest(recent)].concat();
        linalg::apply(self.coefficients.transpose(), &regressors)
    }

    fn residuals(&self) -> &Matrix {
        &self.residuals
    }

    fn parameters_per_equation(&self) -> f64 {
        let count = if self.form.exponential { 1 + self.assets() } else { self.coefficients.nrows() };
        count as f64
    }

    fn estimates(&self, series: &Series) -> Result<Estimates> {
        let mut estimates = Estimates { search: self.search.clone(), ..Estimates::default() };
        if let Some(search) = &self.search {
            estimates.settled = search.best().options.clone();
        }
        let radius = stationarity::spectral_radius(self);
        estimates.add("spectral_radius", radius);
        if radius >= 1.0 {
            estimates.notes.push(warning!(
                "not stationary: the companion matrix has spectral radius {radius:.3}, so long horizons diverge"
            ));
        }
        let errors = self.error_covariance();
        let inverse_gram = self.unrestricted.inverse_gram();
        if self.form.exponential {
            self.report_rates(&mut estimates, &errors, &inverse_gram);
        }
        let terms = self.reported_terms(&series.names);
        for (equation, response) in series.names.iter().enumerate() {
            for NamedTerm { row, name } in &terms {
                let value = self.unrestricted.coefficients[(*row, equation)];
                let variance = errors[(equation, equation)] * inverse_gram[(*row, *row)];
                estimates.add_with_error(format!("{response}.{name}"), value, Some(variance.sqrt()));
            }
            if self.form.exponential {
                estimates.add(format!("{response}.forecast_intercept"), self.coefficients[(0, equation)]);
            }
        }
        Ok(estimates)
    }

    fn exhibits(&self, series: &Series) -> Result<Vec<Exhibit>> {
        Ok(vec![exhibits::spillovers(&series.names, self.spillovers())])
    }
}
