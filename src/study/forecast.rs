//! The forecast stage: the covariance matrix and the means, from a fit or from a ready matrix.

use std::path::Path;
use std::sync::Arc;

use super::fit::Fit;
use super::needs::{Situation, Task};
use super::plan::{Means, Plan};
use crate::error::{Result, usage};
use crate::files::assets::{self, NamedMatrix};
use crate::files::load::Units;
use crate::market::calendar::TRADING_DAYS;
use crate::market::styles::Styles;
use crate::market::{Market, Period};
use crate::message::message;
use crate::models::Forecast;
use crate::note::{Note, assumption, information, warning};
use crate::numeric::{MatRef, Matrix, stats, symmetric};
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
        let estimates =
            ReturnEstimates::new(&self.assets, &self.styles, self.risk.covariance()?, self.periods_per_year);
        Ok(ReturnEstimates { means: self.means.as_deref(), ..estimates })
    }

    /// The data that was fitted; none for a ready matrix.
    pub fn market(&self) -> Option<&Market> {
        self.fit.as_ref().map(|fit| &fit.dataset.market)
    }

    /// Its returns, a row for each period, if it has any.
    pub fn history(&self) -> Option<MatRef<'_, f64>> {
        self.market()?.whole().returns().ok()
    }

    /// The notes on the data that was fitted.
    pub fn data_notes(&self) -> Vec<Note> {
        self.fit.iter().flat_map(|fit| fit.dataset.notes.clone()).collect()
    }

    /// Forecasts the plan's horizon from a fitted model.
    pub fn of_fit(fit: Arc<Fit>, plan: &Plan) -> Result<Self> {
        let market = &fit.dataset.market;
        let past = fit.past();
        let horizon = plan.horizon_at(market.periods_per_year)?;
        let risk = fit.fitted.forecast(past, horizon)?;
        let mut notes = matrix_warnings(&risk, &market.assets);
        notes.extend(fit.fitted.caveats_of(&risk, past, horizon)?);
        notes.extend(Situation { plan, task: Task::Forecast, market: Some(market) }.idle_settings());
        let means = match &plan.means {
            Means::Equilibrium => {
                notes.push(information!(
                    "equilibrium returns are worked out with the portfolio, from its benchmark"
                ));
                None
            }
            Means::Model(_) if market.returns.is_none() => None,
            Means::Model(model) => Some(fit.fitted.means(*model, past, horizon)?),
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
            horizon,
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
        let NamedMatrix { assets, matrix, mut notes } = read_matrix(path, plan)?;
        let risk = Forecast::ready(matrix, &assets).map_err(|error| error.at(path))?;
        notes.extend(matrix_warnings(&risk, &assets));
        notes.extend(Situation { plan, task: Task::Forecast, market: None }.idle_settings());
        let periods_per_year = plan.selection.periods_per_year.unwrap_or(TRADING_DAYS);
        notes.extend(implausible_scale(risk.covariance()?, plan, periods_per_year));
        if plan.selection.periods_per_year.is_none() {
            notes.push(assumption!(
                "the matrix is taken to be daily for yearly figures; {} sets another frequency",
                Setting::PeriodsPerYear
            ));
        }
        let mut styles = Styles::default();
        if let Some(path) = &plan.sources.styles {
            let sources = &plan.sources;
            styles =
                assets::read_styles(Path::new(path), &assets, sources.quantiles, &sources.hints, &mut notes)?;
        }
        let means = match &plan.means {
            Means::File(path) => Some(read_means(path, &assets, plan, periods_per_year, &mut notes)?),
            Means::Model(_) if plan.given.contains(&Setting::Mean) => {
                notes.push(warning!(
                    "{} has no effect on a ready matrix, unless it names a file",
                    Setting::Mean
                ));
                None
            }
            Means::Model(_) | Means::Equilibrium => None,
        };
        let horizon = plan.horizon_at(periods_per_year)?;
        let prices = vec![f64::NAN; assets.len()];
        Ok(Self { assets, styles, risk, means, prices, periods_per_year, horizon, fit: None, notes })
    }
}

/// The repairs that the matrix needed, and the pairs in it that move almost as one.
fn matrix_warnings(risk: &Forecast, assets: &[String]) -> Vec<Note> {
    let remarks = risk.repairs.iter().cloned().chain(risk.near_duplicates(assets));
    remarks.map(|remark| warning!("{remark}")).collect()
}

/// A warning on a matrix that looks like correlations, or like one in other units or of another frequency.
fn implausible_scale(matrix: &Matrix, plan: &Plan, periods_per_year: f64) -> Option<Note> {
    const HIGHEST_USUAL_VOLATILITY: f64 = 2.0;
    let variances = symmetric::diagonal(matrix);
    let typical = (stats::median(variances.iter().copied()) * periods_per_year).sqrt();
    if variances.iter().all(|variance| (variance / unit_scale(plan).powi(2) - 1.0).abs() < 1e-6) {
        return Some(warning!(
            "the matrix has ones on its diagonal, so it looks like a correlation matrix, and every volatility comes out as {} a \
             year; multiply each entry by the two assets' volatilities",
            percent(typical)
        ));
    }
    (typical > HIGHEST_USUAL_VOLATILITY).then(|| {
        warning!(
            "the matrix makes the typical volatility {} a year; check {} and {}",
            percent(typical),
            Setting::Units,
            Setting::PeriodsPerYear
        )
    })
}

/// What one unit of return in the user's files is in decimal.
fn unit_scale(plan: &Plan) -> f64 {
    plan.sources.units.unwrap_or(Units::Decimal).scale()
}

/// The chosen assets of a matrix in a file, and their decimal covariances.
fn read_matrix(path: &str, plan: &Plan) -> Result<NamedMatrix> {
    let whole = assets::read_matrix(Path::new(path), &plan.sources.hints)?;
    let kept = plan.selection.choose(&whole.assets)?;
    let scale = unit_scale(plan).powi(2);
    if kept.len() == whole.assets.len() && scale == 1.0 {
        return Ok(whole);
    }
    Ok(NamedMatrix {
        assets: kept.iter().map(|&asset| whole.assets[asset].clone()).collect(),
        matrix: Matrix::from_fn(kept.len(), kept.len(), |i, j| whole.matrix[(kept[i], kept[j])] * scale),
        notes: whole.notes,
    })
}

/// Reads expected returns per period. Notes their annualised median, so that wrong units stand out.
fn read_means(
    path: &str,
    assets: &[String],
    plan: &Plan,
    periods_per_year: f64,
    notes: &mut Vec<Note>,
) -> Result<Vec<f64>> {
    let place = message!("{} takes shrunk, sample, tar, equilibrium or a file", Setting::Mean);
    let means = assets::read_means(Path::new(path), assets, unit_scale(plan), &plan.sources.hints, notes)
        .map_err(|error| error.at(place))?;
    let typical = periods_per_year * stats::median(means.iter().copied());
    notes.push(assumption!(
        "the means are read as per period, which makes the typical one {} a year",
        percent(typical)
    ));
    Ok(means)
}
