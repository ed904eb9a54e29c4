//! What the workers do. Each job hands in its results one by one, the quickest first.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::paths;
use super::results::{Difference, FitReport, ForecastView, PinResult, Preview, SearchResult};
use super::worker::Emit;
use crate::error::Result;
use crate::files::load::Dataset;
use crate::files::session::Fingerprint;
use crate::numeric::Progress;
use crate::portfolio::Effort;
use crate::portfolio::frontier::FrontierPoint;
use crate::setting::Setting;
use crate::study::backtest::BacktestResult;
use crate::study::pipeline::AssetForecast;
use crate::study::session::Pin;
use crate::study::solution::{LimitCost, Solution, Solved};
use crate::study::views::forecast::Anatomy;
use crate::study::{Pipeline, Study, views};
use crate::text::listed;

const FRONTIER_POINTS: usize = 20;

/// One part of a job's work.
pub enum JobResult {
    Files(Vec<Fingerprint>),
    Dataset(Arc<Dataset>),
    Forecast(Arc<AssetForecast>),
    Report(Box<FitReport>),
    Search(SearchResult),
    ForecastView(Box<ForecastView>),
    StylesNearby(Option<String>),
    Solved(Solved),
    /// A solution that was handed in earlier has its corrected risk now.
    Calibrated,
    Costs(Vec<LimitCost>),
    Pins(Vec<PinResult>),
    Frontier(Result<Vec<FrontierPoint>>),
    Backtest(Box<BacktestResult>),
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
            emit(JobResult::Solved(Solved::Feasible(solution)));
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
        difference,
    }))
}

/// The fit's estimates and pictures, and its search if it made one.
pub fn report(task: &Task, forecast: &AssetForecast) -> Result<()> {
    let Some(fit) = &forecast.fit else { return Ok(()) };
    let report = FitReport { spec: fit.spec.clone(), estimates: fit.estimates()?, exhibits: fit.exhibits()? };
    if let Some(search) = &report.estimates.search {
        let candidates = search.candidates.clone();
        (task.emit)(JobResult::Search(SearchResult {
            spec: fit.spec.clone(),
            candidates,
            is_partial: false,
        }));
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
        let spec = fit.spec.clone();
        emit(JobResult::Search(SearchResult { spec, candidates: search.candidates, is_partial: false }));
    }
    Ok(())
}

/// What surrounds the weights: the pinned scenarios, the limits' costs and the frontier.
pub fn extras(task: Task, solution: &Solution, pins: Vec<Pin>) -> Result<()> {
    let Task { pipeline, progress, emit, .. } = task;
    let pins = pins.into_iter().map(|pin| PinResult { solved: pipeline.solution(&pin.study, progress), pin });
    let pins: Vec<PinResult> = pins.collect();
    let pinned: Vec<Arc<Solution>> =
        pins.iter().filter_map(|pin| pin.solved.clone().ok()?.feasible().ok()).collect();
    progress.check()?;
    emit(JobResult::Pins(pins));

    emit(JobResult::Costs(solution.limit_costs(Effort::Quick, progress)?));
    let frontier = solution.what_if.frontier(FRONTIER_POINTS, progress);
    progress.check()?;
    emit(JobResult::Frontier(frontier));
    for solution in [solution].into_iter().chain(pinned.iter().map(Arc::as_ref)) {
        solution.calibrate(progress)?;
        emit(JobResult::Calibrated);
    }
    emit(JobResult::Costs(solution.limit_costs(Effort::Thorough, progress)?));
    Ok(())
}

/// The backtest. With a path, its forecasts are written there as it goes.
pub fn backtest(task: Task, pins: &[Pin], forecasts: Option<PathBuf>) -> Result<()> {
    let result = task.pipeline.backtest(task.study, pins, forecasts.as_deref(), task.progress)?;
    (task.emit)(JobResult::Backtest(Box::new(result)));
    if let Some(path) = forecasts {
        (task.emit)(JobResult::Wrote(path));
    }
    Ok(())
}

/// Looks beside the data for a file of sectors, unless the assets have groups already.
pub fn find_styles(task: &Task, forecast: &AssetForecast) {
    let mut found = None;
    if forecast.styles.characteristics.is_empty() {
        found =
            task.study.inputs().find_map(|input| paths::styles_beside(Path::new(input), &forecast.assets));
    }
    (task.emit)(JobResult::StylesNearby(found));
}

/// Reads the data, and says what it holds.
pub fn preview(task: Task, path: String) -> Result<()> {
    // A pipeline of its own, so that a file that is only looked at does not stay in memory.
    let dataset = Pipeline::default().dataset(task.study, task.progress);
    task.progress.check()?;
    let description = dataset
        .map(|dataset| format!("{}. {}", views::data::headline(&dataset), listed(&dataset.market.assets)));
    (task.emit)(JobResult::Preview(Preview { path, description }));
    Ok(())
}
