//! What the workers do. Each job hands in its results one by one, the quickest first.

use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::thread;
use std::time::Duration;

use super::peek;
use super::results::{
    BacktestRun, Difference, FitReport, ForecastView, PinResult, Preview, RiskCurve, SearchResult,
};
use super::worker::Emit;
use crate::error::Result;
use crate::files::load::Dataset;
use crate::files::session::Fingerprint;
use crate::numeric::Progress;
use crate::portfolio::Effort;
use crate::portfolio::frontier::FrontierPoint;
use crate::portfolio::trade_curve::{TradePoint, TradingCap};
use crate::setting::Setting;
use crate::study::pipeline::AssetForecast;
use crate::study::session::Pin;
use crate::study::solution::{LimitCost, Solution, Solved};
use crate::study::stated_risk::Basis;
use crate::study::views::forecast::Anatomy;
use crate::study::views::portfolio::risk_terms;
use crate::study::{Pipeline, Study, views};
use crate::text::listed;

const FRONTIER_POINTS: usize = 20;
const TRADING_POINTS: usize = 10;
/// Longer than a held key takes to repeat.
const KEY_PAUSE: Duration = Duration::from_millis(60);

/// One part of a job's work.
pub enum JobResult {
    Files(Vec<Fingerprint>),
    Dataset(Arc<Dataset>),
    Forecast(Arc<AssetForecast>),
    Report(Box<FitReport>),
    Search(SearchResult),
    ForecastView(Box<ForecastView>),
    StylesNearby(Option<String>),
    /// A good portfolio, which a search is about to improve.
    FirstLook(Arc<Solution>),
    Solved(Solved),
    /// A solution that was handed in earlier has its corrected risk now.
    Calibrated,
    Costs(Vec<LimitCost>),
    Pins(Vec<PinResult>),
    Frontier(RiskCurve<FrontierPoint>),
    Trading(TradingCap, RiskCurve<TradePoint>),
    Backtest(BacktestRun),
    Wrote(PathBuf),
    Preview(Preview),
}

/// What a job works with.
pub struct Task<'a> {
    pub pipeline: &'a Pipeline,
    pub study: &'a Study,
    pub progress: &'a Progress,
    pub emit: Emit<'a, JobResult>,
}

/// From the files to the weights.
pub fn evaluate(Task { pipeline, study, progress, emit }: Task) -> Result<()> {
    if study.value(Setting::Cov).is_none() {
        emit(JobResult::Dataset(pipeline.dataset(study, progress)?));
    }
    let forecast = pipeline.forecast(study, progress)?;
    emit(JobResult::Forecast(forecast.clone()));
    if forecast.risk.covariance().is_ok() {
        if let Some(solution) = pipeline.first_look(study, progress)? {
            emit(JobResult::FirstLook(solution));
        }
        emit(JobResult::Solved(pipeline.solution(study, progress)?));
    }
    Ok(())
}

/// The forecast as its pane shows it.
pub fn view_of(forecast: &Arc<AssetForecast>, difference: Option<Difference>) -> JobResult {
    JobResult::ForecastView(Box::new(ForecastView {
        forecast: forecast.clone(),
        volatilities: views::forecast::volatilities(forecast),
        anatomy: Anatomy::of(forecast).ok(),
        term_structure: views::term_structure::exhibit(forecast).ok(),
        difference,
    }))
}

/// The fit's estimates and pictures, and its search if it made one.
pub fn report(task: &Task, forecast: &AssetForecast) -> Result<()> {
    let Some(fit) = &forecast.fit else { return Ok(()) };
    let report = FitReport { spec: fit.spec.clone(), estimates: fit.estimates()?, exhibits: fit.exhibits()? };
    if let Some(search) = &report.estimates.search {
        (task.emit)(JobResult::Search(SearchResult::complete(fit.spec.clone(), search.candidates.clone())));
    }
    (task.emit)(JobResult::Report(Box::new(report)));
    Ok(())
}

/// The forecast less that of the model `rival`.
pub fn compare(task: &Task, forecast: &Arc<AssetForecast>, rival: String) -> Result<()> {
    let other = task.pipeline.forecast(&task.study.clone().set(Setting::Model, &rival)?, task.progress)?;
    let covariances = views::forecast::difference(forecast, &other)?;
    (task.emit)(view_of(forecast, Some(Difference { rival, covariances })));
    Ok(())
}

/// The search of the study's model, alone.
pub fn search(Task { pipeline, study, progress, emit }: Task) -> Result<()> {
    let fit = pipeline.fit(study, progress)?;
    if let Some(search) = fit.estimates()?.search {
        emit(JobResult::Search(SearchResult::complete(fit.spec.clone(), search.candidates)));
    }
    Ok(())
}

/// Corrects a solution's stated risk. That takes every core, so it waits to see whether a key is being held.
pub fn calibrate(task: &Task, solution: &Solution) -> Result<()> {
    if solution.statement().basis == Basis::Pending {
        thread::sleep(KEY_PAUSE);
        task.progress.check()?;
        solution.calibrate(task.progress)?;
        (task.emit)(JobResult::Calibrated);
    }
    Ok(())
}

/// Where the scenarios lie by the `solution`'s forecast, but for those that hold other assets.
fn pins_on_frontier(
    pins: &[PinResult],
    solution: &Solution,
    progress: &Progress,
) -> Result<Vec<(String, FrontierPoint)>> {
    let request = solution.what_if.request(progress)?;
    let mut placed = Vec::new();
    for result in pins {
        let weights = result.solution().and_then(|own| own.weights_over(&solution.what_if.forecast.assets));
        if let Some(weights) = weights {
            placed.push((result.pin.name.clone(), FrontierPoint::at(weights, &request)?));
        }
    }
    Ok(placed)
}

/// What surrounds the weights: the pinned scenarios, the limits' costs and the frontier.
pub fn extras(task: Task, solution: &Solution, pins: Vec<Pin>) -> Result<()> {
    let Task { pipeline, progress, emit, .. } = task;
    let pins = pins.into_iter().map(|pin| PinResult { solved: pipeline.solution(&pin.study, progress), pin });
    let pins: Vec<PinResult> = pins.collect();
    let pinned: Vec<Arc<Solution>> =
        pins.iter().filter_map(|pin| pin.solved.clone().ok()?.feasible().ok()).collect();
    progress.check()?;
    let placed = pins_on_frontier(&pins, solution, progress)?;
    emit(JobResult::Pins(pins));

    emit(JobResult::Costs(solution.limit_costs(Effort::Quick, progress)?));
    let points = solution.what_if.frontier(FRONTIER_POINTS, progress);
    progress.check()?;
    emit(JobResult::Frontier(RiskCurve { terms: risk_terms(&solution.what_if), points, pins: placed }));
    for pinned in &pinned {
        calibrate(&task, pinned)?;
    }
    Ok(())
}

/// The costs of limits that are slow to lift, and the risk that is reached with more and more trading.
pub fn late_extras(Task { progress, emit, .. }: Task, solution: &Solution) -> Result<()> {
    progress.stage("limit costs", 0);
    emit(JobResult::Costs(solution.limit_costs(Effort::Thorough, progress)?));
    if solution.books.held.is_none() {
        return Ok(());
    }
    for cap in [TradingCap::Turnover, TradingCap::Trades] {
        let points = solution.what_if.trade_curve(cap, TRADING_POINTS, progress);
        progress.check()?;
        emit(JobResult::Trading(
            cap,
            RiskCurve { terms: risk_terms(&solution.what_if), points, pins: Vec::new() },
        ));
    }
    Ok(())
}

/// The backtest. With a path, its forecasts are written there as it goes.
pub fn backtest(task: Task, pins: Vec<Pin>, forecasts: Option<PathBuf>) -> Result<()> {
    let result = task.pipeline.backtest(task.study, &pins, forecasts.as_deref(), task.progress)?;
    (task.emit)(JobResult::Backtest(BacktestRun { result: Arc::new(result), pins }));
    if let Some(path) = forecasts {
        (task.emit)(JobResult::Wrote(path));
    }
    Ok(())
}

/// Looks beside the data for a file of sectors, unless the assets have groups already.
pub fn find_styles(task: &Task, forecast: &AssetForecast) {
    let mut found = None;
    if forecast.styles.characteristics.is_empty() {
        found = task.study.inputs().find_map(|input| peek::styles_beside(Path::new(input), &forecast.assets));
    }
    (task.emit)(JobResult::StylesNearby(found));
}

/// Reads the data, and says what it holds.
pub fn preview(task: Task, path: String) -> Result<()> {
    if peek::lists_positions(Path::new(&path), task.study) {
        let description = Ok("Positions. Enter takes them as your holdings".into());
        (task.emit)(JobResult::Preview(Preview { path, description }));
        return Ok(());
    }
    // A pipeline of its own, so that a file that is only looked at does not stay in memory.
    let dataset = Pipeline::default().dataset(task.study, task.progress);
    task.progress.check()?;
    let description = dataset
        .map(|dataset| format!("{}. {}", views::data::headline(&dataset), listed(&dataset.market.assets)));
    (task.emit)(JobResult::Preview(Preview { path, description }));
    Ok(())
}
