//! The backtest stage: the study's models, schedule and mandate, run over its history.

use std::path::Path;
use std::sync::Arc;

use super::plan::Means;
use super::{Pipeline, Plan, Study};
use crate::backtest::league::{self, Standing};
use crate::backtest::{Backtest, Record, Schedule, gross_mandates};
use crate::error::{Result, refuse};
use crate::files::export::{Stream, pair_names};
use crate::files::load::Dataset;
use crate::market::{Market, Period, Shape};
use crate::models::{self, Forecast, Spec, registry};
use crate::numeric::{Matrix, Progress, symmetric};
use crate::portfolio::{Mandate, ReturnEstimates, what_if};
use crate::text::{counted, listed};

const LONGEST_USUAL_WINDOW: usize = 630;

pub struct BacktestResult {
    pub dataset: Arc<Dataset>,
    pub schedule: Schedule,
    /// Per unit bought or sold.
    pub cost: f64,
    pub record: Record,
    pub standings: Vec<Standing>,
}

pub fn schedule(plan: &Plan, market: &Market) -> Schedule {
    Schedule {
        window: plan.window.unwrap_or((market.periods.len() / 2).min(LONGEST_USUAL_WINDOW)),
        expanding: plan.expanding,
        refit: plan.refit.unwrap_or(((market.periods_per_year / 12.0).round() as usize).max(1)),
        rebalance: plan.rebalance,
    }
}

/// The study's model first, then its rivals: by default the usual ones that this data can feed.
pub fn contestants(plan: &Plan, market: &Market) -> Vec<Spec> {
    let shape = Shape { periods: schedule(plan, market).window, ..market.whole().shape() };
    let usual: &[&str] = if shape.variances {
        &["auto", "har", "mlr-har", "pt-poet", "ewma"]
    } else {
        &["auto", "dcc", "ewma", "sample"]
    };
    let admitted = |spec: &Spec| {
        registry::build(spec).and_then(|model| models::admit(spec, model.as_ref(), shape)).is_ok()
    };
    let rivals = plan
        .rivals
        .clone()
        .unwrap_or_else(|| usual.iter().map(|name| Spec::named(name)).filter(admitted).collect());
    std::iter::once(plan.model.clone())
        .chain(rivals.into_iter().filter(|rival| *rival != plan.model))
        .collect()
}

/// A mistake in the mandate would fail on every day, so it is refused before the first.
fn check_mandate(mandate: &Mandate, market: &Market) -> Result<()> {
    let size = market.assets.len();
    let (covariance, zeros) = (Matrix::identity(size, size), vec![0.0; size]);
    let beliefs = ReturnEstimates {
        assets: &market.assets,
        styles: &market.styles,
        covariance: &covariance,
        means: Some(&zeros),
        periods_per_year: 1.0,
    };
    if mandate.objective.needs_means() && market.returns.is_none() {
        refuse!("this objective needs returns; add prices or --returns");
    }
    what_if::apply_views(&beliefs, &mandate.views)?;
    crate::portfolio::check(mandate, &beliefs)
}

/// One forecast over all the market's assets, as a packed matrix or as variances; NaN outside its own.
fn flattened(
    market: &Market,
    correlated: bool,
    assets: &[usize],
    forecast: Option<&Forecast>,
) -> Result<Vec<f64>> {
    let size = market.assets.len();
    let mut row = vec![f64::NAN; if correlated { symmetric::packed_length(size) } else { size }];
    match forecast {
        Some(forecast) if correlated => {
            let matrix = forecast.covariance()?;
            symmetric::pairs(assets.len())
                .for_each(|(i, j)| row[symmetric::packed_index(size, assets[i], assets[j])] = matrix[(i, j)]);
        }
        Some(forecast) => {
            assets.iter().zip(forecast.variances()).for_each(|(&asset, variance)| row[asset] = variance)
        }
        None => {}
    }
    Ok(row)
}

impl Pipeline {
    /// Runs the backtest, and streams the first model's forecasts to a file if one is named.
    pub fn backtest(
        &self,
        study: &Study,
        forecasts: Option<&Path>,
        progress: &Progress,
    ) -> Result<BacktestResult> {
        let (plan, dataset) = (study.plan()?, self.dataset(study, progress)?);
        let market = dataset.history();
        let correlated = market.returns.is_some() || market.covariances.is_some();
        let means = match plan.means {
            Means::Model(model) => model,
            Means::File(_) if plan.mandate.objective.needs_means() => {
                refuse!("a file of means has no history to test; use --mean shrunk, sample or tar")
            }
            Means::File(_) => Default::default(),
        };
        let mut mandates = Vec::new();
        if correlated {
            check_mandate(&plan.mandate, market)?;
            mandates.push(plan.mandate.clone());
            mandates.extend(gross_mandates().filter(|_| plan.gross_curve));
        }
        let (schedule, models) = (schedule(&plan, market), contestants(&plan, market));

        let names = || if correlated { pair_names(&market.assets) } else { market.assets.clone() };
        let mut stream = forecasts.map(|path| Stream::create(path, names())).transpose()?;
        let mut sink = |period: Period, assets: &[usize], forecast: Option<&Forecast>| {
            stream
                .iter_mut()
                .try_for_each(|stream| stream.push(period, flattened(market, correlated, assets, forecast)?))
        };
        let backtest = Backtest { market, schedule, models: &models, mandates: &mandates, means };
        let mut record = backtest.run(if forecasts.is_some() { Some(&mut sink) } else { None }, progress)?;
        stream.map_or(Ok(()), Stream::finish)?;
        record.notes.extend(remarks(&record, &plan, correlated));
        let standings = league::table(&record, market.periods_per_year);
        Ok(BacktestResult { dataset, schedule, cost: plan.mandate.cost, record, standings })
    }
}

fn remarks(record: &Record, plan: &Plan, correlated: bool) -> Vec<String> {
    let mut notes = Vec::new();
    notes.extend(record.cancelled.then(|| {
        format!("cancelled: these figures cover only the first {}", counted(record.periods.len(), "period"))
    }));
    notes.extend((!correlated).then(|| {
        "with variances alone there is no portfolio to test; add prices, --returns or --rcov".into()
    }));
    let what_ifs = plan.replay.is_some()
        || plan.volatility_stress != 1.0
        || plan.correlation_stress != 0.0
        || plan.holdings.is_some()
        || plan.as_of.is_some()
        || plan.horizon > 1;
    notes.extend(
        what_ifs
            .then(|| "stresses, holdings, the horizon and the as-of date play no part in a backtest".into()),
    );
    if plan.mandate.objective.needs_means() && !plan.mandate.views.is_empty() {
        notes.push("today's views are applied on every past date, which is hindsight".into());
    }
    let (first, unscored) = (record.first_invested(), record.periods.len() - record.scored_periods().len());
    notes.extend((first > 0).then(|| {
        format!("returns and risks count from {}, when every model had a portfolio", record.periods[first])
    }));
    notes.extend((unscored > 0).then(|| {
        format!("the losses leave out {} on which some model has none", counted(unscored, "period"))
    }));
    for track in &record.tracks {
        let ruin = track
            .accounts
            .first()
            .and_then(|account| account.returns.iter().position(|&earned| earned <= -1.0));
        notes.extend(ruin.map(|t| {
            format!(
                "{} lost everything on {}; its later returns assume fresh money",
                track.name, record.periods[t]
            )
        }));
        if let Some((_, first)) = track.failures.first() {
            let dates = listed(track.failures.iter().map(|(period, _)| period.to_string()));
            notes.push(format!(
                "{} failed, and held its last portfolio, on {dates}; the first time: {first}",
                track.name
            ));
        }
        notes.extend(
            (track.repaired > 0)
                .then(|| format!("{}: {} needed a repair", track.name, counted(track.repaired, "forecast"))),
        );
    }
    notes
}
