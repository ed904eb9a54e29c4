//! A fitted vector HAR, and its standard errors.

use super::design::{design, regress, term};
use super::errors::{Errors, Uncertainty};
use crate::error::{Result, refuse};
use crate::models::har::autoregression::Autoregression;
use crate::models::har::cascade::Cascade;
use crate::models::har::extras::Intraday;
use crate::models::har::series::Series;
use crate::models::har::{exhibits, goodness, sandwich};
use crate::models::report::{Estimates, Exhibit, Search};
use crate::note::warning;
use crate::numeric::regression::Regression;
use crate::numeric::{MatRef, Matrix, linalg};

/// Which of the paper's models it is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Form {
    /// Every span has coefficients of its own.
    Unrestricted,
    /// The spans' coefficients are λᵏ⁻¹C, and the forecast takes C from least squares at that λ.
    Exponential,
    /// The forecast takes C from the first span of the unrestricted fit. Nothing then keeps the sum of the
    /// coefficients near the unrestricted one, and the forecast can be explosive.
    ExponentialAsPublished,
}

/// A vector HAR with its coefficients.
pub struct FittedVector {
    cascade: Cascade,
    form: Form,
    errors: Errors,
    unrestricted: Regression,
    /// What predicts: the unrestricted coefficients, or λᵏ⁻¹C. One column an equation.
    coefficients: Matrix,
    residuals: Matrix,
    /// How the spans were chosen, if they were not given.
    pub search: Option<Search>,
}

impl FittedVector {
    /// Fits the cascade with these spans to a series that is not centred.
    pub fn new(series: &Series, spans: &[usize], form: Form, errors: Errors) -> Result<Self> {
        let cascade = Cascade::new(spans);
        let design = design(&cascade, series, cascade.longest());
        let unrestricted = regress(&design, series)?;
        let mut fit = Self {
            cascade,
            form,
            errors,
            coefficients: unrestricted.coefficients.clone(),
            residuals: unrestricted.residuals.clone(),
            unrestricted,
            search: None,
        };
        if form != Form::Unrestricted {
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

    /// C, with one row a source and one column an equation, for spans that fade by `weights`.
    fn base_slopes(&self, series: &Series, design: &Matrix, weights: &[f64]) -> Result<Matrix> {
        let assets = self.assets();
        if self.form == Form::ExponentialAsPublished {
            let unrestricted = &self.unrestricted.coefficients;
            return Ok(Matrix::from_fn(assets, assets, |source, equation| {
                unrestricted[(term(&self.cascade, source, 0), equation)]
            }));
        }
        // The intercept, then each source's spans as one weighted sum.
        let mut merged = Matrix::ones(design.nrows(), 1 + assets);
        for source in 0..assets {
            let spans = design.subcols(term(&self.cascade, source, 0), weights.len());
            merged.col_as_slice_mut(1 + source).copy_from_slice(&linalg::apply(spans, weights));
        }
        Ok(regress(&merged, series)?.coefficients.subrows(1, assets).to_owned())
    }

    /// Replaces the slopes with λᵏ⁻¹C.
    fn impose_common_rate(&mut self, series: &Series, design: &Matrix) -> Result<()> {
        let rate = (self.span_sum(1) / self.span_sum(0)).clamp(-1.0, 1.0);
        if !rate.is_finite() {
            refuse!("the first span's coefficients sum to zero, so there is no common rate; use vhar");
        }
        let weights: Vec<f64> = (0..self.cascade.len()).map(|span| rate.powi(span as i32)).collect();
        let base = self.base_slopes(series, design, &weights)?;
        let slopes = linalg::kronecker(base.as_ref(), linalg::column(&weights));
        let mut coefficients = Matrix::zeros(design.ncols(), self.assets());
        coefficients.subrows_mut(1, slopes.nrows()).copy_from(&slopes);
        // The restricted slopes need their own intercepts, or the forecast would sit at the wrong level.
        let unexplained =
            series.targets(self.lags()) - linalg::product(design.as_ref(), coefficients.as_ref());
        let intercepts = linalg::column_means(unexplained.as_ref());
        coefficients.row_mut(0).copy_from(linalg::column(&intercepts).col(0).transpose());
        self.coefficients = coefficients;
        self.residuals = linalg::centred(unexplained.as_ref(), &intercepts);
        Ok(())
    }

    /// The total effect of each asset's past (columns) on each asset (rows).
    fn spillovers(&self) -> Matrix {
        Matrix::from_fn(self.assets(), self.assets(), |response, source| {
            let first = term(&self.cascade, source, 0);
            self.coefficients.col(response).subrows(first, self.cascade.len()).sum()
        })
    }

    /// λ with its error by the delta method (Theorem 4), and the ratios of Remark 1.
    fn report_rates(&self, estimates: &mut Estimates, uncertainty: &Uncertainty) {
        for span in 0..self.cascade.len() - 1 {
            let rate = self.span_sum(span + 1) / self.span_sum(span);
            let mut contrast = vec![0.0; self.coefficients.nrows()];
            for source in 0..self.assets() {
                contrast[term(&self.cascade, source, span)] = -rate;
                contrast[term(&self.cascade, source, span + 1)] = 1.0;
            }
            let error = uncertainty.of_total(&contrast) / self.span_sum(span).abs();
            if span == 0 && rate.abs() > 1.0 {
                estimates.notes.push(warning!(
                    "lambda lies outside ±1, so the spans do not fade; the forecast holds it at the edge, and \
                     vhar suits these data better"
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
            if self.form != Form::Unrestricted {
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

    fn predict(&self, recent: MatRef<f64>, _last_day: Option<&Intraday>) -> Vec<f64> {
        let regressors = [vec![1.0], self.cascade.latest(recent)].concat();
        linalg::apply(self.coefficients.transpose(), &regressors)
    }

    fn residuals(&self) -> &Matrix {
        &self.residuals
    }

    fn parameters_per_equation(&self) -> f64 {
        let count = match self.form {
            Form::Unrestricted => self.coefficients.nrows(),
            Form::Exponential | Form::ExponentialAsPublished => 1 + self.assets(),
        };
        count as f64
    }

    fn estimates(&self, series: &Series) -> Result<Estimates> {
        let mut estimates = Estimates { search: self.search.clone(), ..Estimates::default() };
        if let Some(search) = &self.search {
            estimates.settled = search.best().options.clone();
        }
        let design = design(&self.cascade, series, self.lags());
        let uncertainty = Uncertainty::new(self.errors, &design, &self.unrestricted);
        if self.form != Form::Unrestricted {
            self.report_rates(&mut estimates, &uncertainty);
        }
        let terms = self.reported_terms(&series.names);
        for (equation, response) in series.names.iter().enumerate() {
            for NamedTerm { row, name } in &terms {
                let value = self.unrestricted.coefficients[(*row, equation)];
                let error = uncertainty.of_term(*row, equation);
                estimates.add_with_error(format!("{response}.{name}"), value, Some(error));
            }
            if self.form != Form::Unrestricted {
                estimates.add(format!("{response}.forecast_intercept"), self.coefficients[(0, equation)]);
            }
            if self.form == Form::Exponential {
                for (source, name) in series.names.iter().enumerate() {
                    let slope = self.coefficients[(term(&self.cascade, source, 0), equation)];
                    estimates.add(format!("{response}.{name}.forecast_c"), slope);
                }
            }
        }
        if self.errors != Errors::Robust {
            estimates.notes.extend(sandwich::note_on_classical_errors(series.transform));
        }
        goodness::report(&mut estimates, series, self);
        Ok(estimates)
    }

    fn exhibits(&self, series: &Series) -> Result<Vec<Exhibit>> {
        Ok(vec![exhibits::spillovers(&series.names, self.spillovers())])
    }
}
