//! The forecast stage: the covariance matrix and the means, from a fit or from a ready matrix.

use std::path::Path;
use std::sync::Arc;

use super::fit::Fit;
use super::plan::{Means, Plan};
use crate::error::{Result, usage};
use crate::files::labelled::Labelled;
use crate::files::load::{self, Units};
use crate::market::Period;
use crate::market::calendar::TRADING_DAYS;
use crate::market::styles::Styles;
use crate::message::message;
use crate::models::Forecast;
use crate::note::{Note, assumption, warning};
use crate::numeric::{Matrix, stats};
use crate::portfolio::ReturnEstimates;
use crate::setting::Setting;
use crate::text::percent;

/// A forecast, with all that a portfolio needs to know of its assets. Decimal and per period.
pub struct AssetForecast {
    pub assets: Vec<String>,
    pub styles: Styles,
    /// The covariance matrix.
    pub risk: Forecast,
    pub means: Option<Vec<f64>>,
    /// The last prices; NaN where there are none.
    pub prices: Vec<f64>,
    pub periods_per_year: f64,
    /// The number of periods that the forecast averages over.
    pub horizon: usize,
    /// `None` for a ready matrix.
    pub fit: Option<Arc<Fit>>,
    pub notes: Vec<Note>,
}

impl AssetForecast {
    /// The last period that the forecast has seen.
    pub fn as_of(&self) -> Option<Period> {
        self.fit.as_ref()?.past().periods().last().copied()
    }

    /// What the optimiser starts from, before views and stresses.
    pub fn estimates(&self) -> Result<ReturnEstimates<'_>> {
        Ok(ReturnEstimates {
            assets: &self.assets,
            styles: &self.styles,
            covariance: self.risk.covariance()?,
            means: self.means.as_deref(),
            periods_per_year: self.periods_per_year,
        })
    }

    /// The notes on the data that was fitted.
    pub fn data_notes(&self) -> Vec<Note> {
        self.fit.iter().flat_map(|fit| fit.dataset.notes.clone()).map(Note::from).collect()
    }

    /// Forecasts the plan's horizon from a fitted model.
    pub fn of_fit(fit: Arc<Fit>, plan: &Plan) -> Result<Self> {
        let market = &fit.dataset.market;
        let past = fit.past();
        let risk = fit.fitted.forecast(past, plan.horizon)?;
        let mut notes = matrix_warnings(&risk, &market.assets);
        notes.extend(fit.fitted.caveats(past, plan.horizon)?.into_iter().map(Note::from));
        let means = match &plan.means {
            Means::Model(_) if market.returns.is_none() => None,
            Means::Model(model) => Some(fit.fitted.means(*model, past, plan.horizon)?),
            Means::File(path) => {
                Some(read_means(path, &market.assets, plan, market.periods_per_year, &mut notes)?)
            }
        };
        let prices = match &market.prices {
            Some(prices) => prices.row(past.len() - 1).to_vec(),
            None => vec![f64::NAN; market.assets.len()],
        };
        Ok(Self {
            assets: market.assets.clone(),
            styles: market.styles.clone(),
            periods_per_year: market.periods_per_year,
            horizon: plan.horizon,
            fit: Some(fit.clone()),
            risk,
            means,
            prices,
            notes,
        })
    }

    /// Takes the matrix in a file for the forecast.
    pub fn of_matrix(path: &str, plan: &Plan) -> Result<Self> {
        if !plan.sources.inputs.is_empty() {
            return Err(usage!("{} stands in for data and a model; give one or the other", Setting::Cov));
        }
        let (assets, matrix) = read_matrix(path, plan)?;
        let risk = Forecast::new(matrix.into(), &assets).map_err(|error| error.at(path))?;
        let mut notes = matrix_warnings(&risk, &assets);
        let periods_per_year = plan.selection.periods_per_year.unwrap_or(TRADING_DAYS);
        if plan.selection.periods_per_year.is_none() {
            notes.push(assumption!(
                "the matrix is taken to be daily for yearly figures; {} sets another frequency",
                Setting::PeriodsPerYear
            ));
        }
        let mut styles = Styles::default();
        if let Some(path) = &plan.sources.styles {
            let mut remarks = Vec::new();
            styles = load::read_styles(Path::new(path), &assets, plan.sources.quantiles, &mut remarks)?;
            notes.extend(remarks.into_iter().map(Note::from));
        }
        let means = match &plan.means {
            Means::File(path) => Some(read_means(path, &assets, plan, periods_per_year, &mut notes)?),
            Means::Model(_) => None,
        };
        let prices = vec![f64::NAN; assets.len()];
        Ok(Self { assets, styles, risk, means, prices, periods_per_year, horizon: 1, fit: None, notes })
    }
}

/// The repairs that the matrix needed, and the pairs in it that move almost as one.
fn matrix_warnings(risk: &Forecast, assets: &[String]) -> Vec<Note> {
    let remarks = risk.repairs.iter().cloned().chain(risk.near_duplicates(assets));
    remarks.map(|remark| warning!("{remark}")).collect()
}

/// What one unit of return in the user's files is in decimal.
fn unit_scale(plan: &Plan) -> f64 {
    plan.sources.units.unwrap_or(Units::Decimal).scale()
}

/// The chosen assets of a matrix in a file, and their decimal covariances.
fn read_matrix(path: &str, plan: &Plan) -> Result<(Vec<String>, Matrix)> {
    let table = Labelled::read(Path::new(path))?;
    let whole = table.matrix()?;
    let kept = plan.selection.choose(&table.headings)?;
    let assets = kept.iter().map(|&asset| table.headings[asset].clone()).collect();
    // The table makes room for the copy.
    drop(table);
    let scale = unit_scale(plan).powi(2);
    Ok((assets, Matrix::from_fn(kept.len(), kept.len(), |i, j| whole[(kept[i], kept[j])] * scale)))
}

/// Reads expected returns per period. Notes their annualised median, so that wrong units stand out.
fn read_means(
    path: &str,
    assets: &[String],
    plan: &Plan,
    periods_per_year: f64,
    notes: &mut Vec<Note>,
) -> Result<Vec<f64>> {
    let table = Labelled::read(Path::new(path))
        .map_err(|error| error.at(message!("{} takes shrunk, sample, tar or a file", Setting::Mean)))?;
    let means = table.means(assets, unit_scale(plan))?;
    let typical = periods_per_year * stats::median(means.iter().copied());
    notes.push(assumption!(
        "the means are read as per period, which makes the typical one {} a year",
        percent(typical)
    ));
    Ok(means)
}
