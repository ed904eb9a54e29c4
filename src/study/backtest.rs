//! The backtest stage: the study's models, schedule and mandate, run over its history beside its yardsticks.

use std::path::Path;
use std::sync::Arc;

use super::book;
use super::choices::Study;
use super::needs::{Situation, Task};
use super::pipeline::Pipeline;
use super::plan::{Means, Plan};
use super::remarks;
use super::session::Pin;
use super::settings::Stage;
use crate::backtest::league::{self, Standing};
use crate::backtest::{
    Backtest, Policy, Rebalancing, Record, Role, Schedule, Scoring, Sink, Track, Yardstick,
};
use crate::error::{Result, refuse};
use crate::files::export::{Stream, pair_names};
use crate::files::load::Dataset;
use crate::market::calendar::Span;
use crate::market::{Market, Period, Shape};
use crate::models::{self, Forecast, Spec, registry};
use crate::note::{Note, assumption, gravest_first, information, warning};
use crate::numeric::{Matrix, Progress, symmetric};
use crate::portfolio::{Derived, Mandate, Request, ReturnEstimates};
use crate::setting::Setting;

const LONGEST_USUAL_WINDOW: usize = 630;
/// The terms of trade. A scenario that states none of its own has the study's, or it would lead by trading for free.
const SHARED_WITH_PINS: &[Setting] = &[
    Setting::Cost,
    Setting::AssetCost,
    Setting::BorrowFee,
    Setting::RiskFree,
    Setting::Rebalance,
    Setting::Refit,
    Setting::Expanding,
];

/// A finished backtest.
pub struct BacktestResult {
    pub dataset: Arc<Dataset>,
    pub schedule: Schedule,
    /// Per unit bought or sold.
    pub cost: f64,
    /// Whether some assets have a cost of their own.
    pub has_asset_costs: bool,
    pub record: Record,
    /// One for each of the record's tracks.
    pub standings: Vec<Standing>,
}

impl BacktestResult {
    /// Its notes after those on its data.
    pub fn notes(&self) -> Vec<Note> {
        [self.dataset.history_notes(), self.record.notes.clone()].concat()
    }
}

/// The plan's timing, with the defaults that suit this market.
pub fn schedule(plan: &Plan, market: &Market) -> Schedule {
    let horizon = plan.horizon.periods(market.periods_per_year);
    Schedule {
        window: plan.window.unwrap_or((market.periods.len() / 2).min(LONGEST_USUAL_WINDOW)),
        expanding: plan.expanding,
        refit: plan.refit.unwrap_or(Span::Month.periods(market.periods_per_year)),
        rebalance: plan.rebalance.unwrap_or(Rebalancing::Each(Span::Periods(horizon))),
        rechoose: 1,
        horizon,
    }
}

/// The usual rivals that this data can feed.
fn usual_rivals(plan: &Plan, market: &Market) -> Vec<Spec> {
    let shape = Shape { periods: schedule(plan, market).window, ..market.whole().shape() };
    let names: &[&str] = if shape.variances {
        &["auto", "har", "mlr-har", "pt-poet", "ewma"]
    } else {
        &["auto", "dcc", "ewma", "sample"]
    };
    let is_admitted = |spec: &Spec| {
        registry::build(spec).and_then(|model| models::admit(spec, model.as_ref(), shape)).is_ok()
    };
    names.iter().map(|name| Spec::named(name)).filter(is_admitted).collect()
}

/// The study's model first, then its rivals.
pub fn contestants(plan: &Plan, market: &Market) -> Vec<Spec> {
    let mut specs = plan.rivals.clone().unwrap_or_else(|| usual_rivals(plan, market));
    specs.retain(|rival| *rival != plan.model);
    specs.insert(0, plan.model.clone());
    specs
}

fn has_correlations(market: &Market) -> bool {
    market.returns.is_some() || market.covariances.is_some()
}

/// A mistake in the mandate would fail on every day, so it is refused before the first. Gives the benchmark's weights.
fn check_mandate(mandate: &Mandate, plan: &Plan, market: &Market) -> Result<Option<Vec<f64>>> {
    if mandate.needs_means() && matches!(plan.means, Means::File(_)) {
        refuse!(
            "a file of means has no history to test; use {}, sample or tar",
            Setting::Mean.set_to("shrunk")
        );
    }
    if (mandate.needs_means() || mandate.needs_outcomes()) && market.returns.is_none() {
        refuse!("this objective needs returns; add prices or {}", Setting::Returns);
    }
    // Assets of almost no risk keep any limit on risk, so only the limits that hold on every day can fail.
    const NO_RISK: f64 = 1e-14;
    let size = market.assets.len();
    let covariance = Matrix::from_fn(size, size, |i, j| if i == j { NO_RISK } else { 0.0 });
    let zeros = vec![0.0; size];
    let no_outcomes = Matrix::zeros(1, size);
    let blank = ReturnEstimates::new(&market.assets, &market.styles, &covariance, market.periods_per_year);
    let blank = ReturnEstimates { means: Some(&zeros), ..blank };
    let derived = Derived::new(mandate, &blank)?;
    let estimates = ReturnEstimates { outcomes: Some(&no_outcomes), ..derived.over(blank) };
    Request::new(estimates, &mandate.clone().without_trading_limits(), &Progress::default()).check()?;
    Ok(estimates.benchmark.map(<[f64]>::to_vec))
}

/// What a study trades by, and what it is measured against. Nothing, without correlations.
#[derive(Default)]
struct Field {
    policies: Vec<Policy>,
    yardsticks: Vec<Yardstick>,
    notes: Vec<Note>,
}

impl Field {
    fn of(plan: &Plan, market: &Market) -> Result<Self> {
        let mut field = Self::default();
        if !has_correlations(market) {
            field.notes.push(warning!(
                "with variances alone there is no portfolio to test; add prices, {} or {}",
                Setting::Returns,
                Setting::Rcov
            ));
            return Ok(field);
        }
        let mandate = book::mandate(plan, &market.assets, &mut field.notes)?;
        let benchmark = check_mandate(&mandate, plan, market)?;
        let budget = if mandate.full_budget() > 0.0 { mandate.full_budget() } else { 1.0 };
        field.yardsticks.push(Yardstick::EqualWeight { budget });
        if plan.holdings.is_some() {
            let holdings =
                book::holdings(&Plan { amount: None, ..plan.clone() }, &market.assets, last_prices(market))?;
            field.notes.extend(holdings.notes);
            field.yardsticks.push(Yardstick::Holdings(holdings.book.weights));
        }
        field.yardsticks.extend(benchmark.map(Yardstick::Benchmark));
        field.policies.push(Policy::following(mandate));
        if plan.gross_curve {
            field.policies.extend(Policy::gross_curve());
        }
        Ok(field)
    }
}

/// Each asset's last price; NaN where it has none.
fn last_prices(market: &Market) -> Vec<f64> {
    let last = |asset: usize| {
        let prices = market.prices.as_ref()?;
        (0..market.periods.len()).rev().map(|row| prices.row(row)[asset]).find(|price| !price.is_nan())
    };
    (0..market.assets.len()).map(|asset| last(asset).unwrap_or(f64::NAN)).collect()
}

/// One forecast over all the market's assets, as a packed matrix or as variances; NaN outside its own.
fn flattened(market: &Market, assets: &[usize], forecast: Option<&Forecast>) -> Result<Vec<f64>> {
    let size = market.assets.len();
    let mut row =
        vec![f64::NAN; if has_correlations(market) { symmetric::packed_length(size) } else { size }];
    let Some(forecast) = forecast else { return Ok(row) };
    if has_correlations(market) {
        let matrix = forecast.covariance()?;
        for (i, j) in symmetric::pairs(assets.len()) {
            row[symmetric::packed_index(size, assets[i], assets[j])] = matrix[(i, j)];
        }
    } else {
        for (&asset, variance) in assets.iter().zip(forecast.variances()) {
            row[asset] = variance;
        }
    }
    Ok(row)
}

/// Runs a backtest, and writes its first model's forecasts to a file as it goes.
fn run_into_file(backtest: &Backtest, path: &Path, progress: &Progress) -> Result<Record> {
    let market = backtest.market;
    let names = if has_correlations(market) { pair_names(&market.assets) } else { market.assets.clone() };
    let mut stream = Stream::create(path, names)?;
    let sink: Sink = &mut |period: Period, assets: &[usize], forecast: Option<&Forecast>| {
        stream.push(period, flattened(market, assets, forecast)?)
    };
    let record = backtest.run(Some(sink), progress)?;
    stream.finish()?;
    Ok(record)
}

/// Says where the scenario of this `name` is not tested on the terms of the `study`.
fn notes_on_pin(name: &str, scenario: &Study, study: &Study, market: &Market) -> Result<Vec<Note>> {
    let mut notes = Vec::new();
    for &setting in SHARED_WITH_PINS {
        if scenario.values(setting) != study.values(setting) {
            let value = scenario.values(setting).join(", ");
            notes.push(assumption!("the scenario {name} keeps its own {}", setting.set_to(value)));
        }
    }
    let own = scenario.plan()?;
    let shared = study.plan()?;
    if schedule(&own, market).rebalance != schedule(&shared, market).rebalance && own.rebalance.is_none() {
        notes.push(assumption!("the scenario {name} is rebalanced once in its own horizon"));
    }
    let idle = |plan: &Plan| Situation { plan, task: Task::Backtest, market: Some(market) }.idle_settings();
    let said = idle(&shared);
    notes.extend(idle(&own).into_iter().filter(|note| !said.contains(note)).map(|note| note.at(name)));
    Ok(notes)
}

/// A pinned scenario's own model, mandate and timing, over the study's periods.
fn run_pin(
    pin: &Pin,
    study: &Study,
    market: &Market,
    notes: &mut Vec<Note>,
    progress: &Progress,
) -> Result<Track> {
    if pin.study.through(Stage::Select) != study.through(Stage::Select) {
        refuse!("it is on other data");
    }
    let scenario = pin.study.clone().completed_by(study, SHARED_WITH_PINS);
    notes.extend(notes_on_pin(&pin.name, &scenario, study, market)?);
    let plan = scenario.plan()?;
    let window = schedule(&study.plan()?, market).window;
    let backtest = Backtest {
        market,
        schedule: Schedule { window, ..schedule(&plan, market) },
        models: std::slice::from_ref(&plan.model),
        policies: &Field::of(&Plan { gross_curve: false, ..plan.clone() }, market)?.policies,
        yardsticks: &[],
        means: plan.past_means(),
        scoring: Scoring::Off,
        stage: "backtest of a scenario",
    };
    let mut record = backtest.run(None, progress)?;
    progress.check()?;
    Ok(Track { name: pin.name.clone(), role: Role::Scenario, ..record.tracks.swap_remove(0) })
}

impl Pipeline {
    /// Runs the study's backtest with the pinned scenarios beside it. `forecasts` names a file for the first model's.
    pub fn backtest(
        &self,
        study: &Study,
        pins: &[Pin],
        forecasts: Option<&Path>,
        progress: &Progress,
    ) -> Result<BacktestResult> {
        let plan = study.plan()?;
        let dataset = self.dataset(study, progress)?;
        let market = dataset.history();
        plan.horizon_at(market.periods_per_year)?;
        let Field { policies, yardsticks, mut notes } = Field::of(&plan, market)?;
        let schedule = schedule(&plan, market);
        let models = contestants(&plan, market);
        let backtest = Backtest {
            market,
            schedule,
            models: &models,
            policies: &policies,
            yardsticks: &yardsticks,
            means: plan.past_means(),
            scoring: Scoring::EveryPeriod,
            stage: "backtest",
        };
        let mut record = match forecasts {
            Some(path) => run_into_file(&backtest, path, progress)?,
            None => backtest.run(None, progress)?,
        };
        let mut place = models.len();
        for pin in pins.iter().filter(|_| !policies.is_empty()) {
            if pin.study == *study {
                notes.push(information!("the scenario {} is the study itself, in the first row", pin.name));
                continue;
            }
            match run_pin(pin, study, market, &mut notes, progress) {
                Ok(track) => {
                    record.tracks.insert(place, track);
                    place += 1;
                }
                Err(error) => {
                    notes.push(warning!("the scenario {} was not run: {}", pin.name, error.message()));
                }
            }
        }
        let standings = league::table(&record, schedule.horizon, market.periods_per_year);
        notes.extend(Situation { plan: &plan, task: Task::Backtest, market: Some(market) }.idle_settings());
        notes.extend(remarks::on_backtest(&record, &standings, &plan, schedule));
        notes.extend(remarks::on_absent_subjects(&plan.mandate, market, &record));
        notes.append(&mut record.notes);
        record.notes = gravest_first(notes);
        Ok(BacktestResult {
            dataset: dataset.clone(),
            schedule,
            cost: plan.mandate.cost,
            has_asset_costs: !plan.mandate.asset_costs.is_empty(),
            record,
            standings,
        })
    }
}
