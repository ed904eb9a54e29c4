//! Asks for a study's results, and takes in those that are still wanted when they arrive.

use std::path::PathBuf;
use std::sync::Arc;
use std::sync::mpsc::Sender;

use strum::{EnumCount, VariantArray};

use super::jobs::{self, JobResult, Task};
use super::results::{Results, SearchResult};
use super::worker::{Delivery, Job, Worker};
use crate::error::{Error, Result};
use crate::files::session::Fingerprint;
use crate::message::{Message, message};
use crate::portfolio::Conflict;
use crate::portfolio::trade_curve::TradingCap;
use crate::study::backtest::BacktestResult;
use crate::study::session::{Session, fingerprints};
use crate::study::settings::Stage;
use crate::study::solution::{Solution, Solved};
use crate::study::{Pipeline, Study};
use crate::tui::event::Event;

/// A kind of work. Each has a worker of its own, so that slow work never holds up the weights.
#[derive(Clone, Copy, Debug, PartialEq, Eq, EnumCount, VariantArray)]
pub enum Lane {
    /// From the files to the weights.
    Main,
    /// What describes the fit and the forecast.
    Details,
    /// What surrounds the weights.
    Extras,
    /// The correction of the stated risk.
    Calibration,
    /// The slowest of what surrounds the weights, once the rest is done.
    Late,
    /// A search of a model other than the study's.
    Search,
    Backtest,
    /// A look at a file that is not open.
    Preview,
}

/// Why the study as it stands has no result.
pub enum Failure {
    Conflict(Conflict),
    Error(Error),
}

impl Failure {
    /// The reason, and the way out.
    pub fn message(&self) -> Message {
        match self {
            Self::Conflict(conflict) => conflict.message(),
            Self::Error(Error::Cancelled) => message!(
                "cancelled; r in the Fit pane starts the fit again, and s in the Model pane a search"
            ),
            Self::Error(error) => error.message(),
        }
    }
}

/// What came in that is no result to show.
pub enum News {
    /// The fingerprints of the study's files.
    Files(Vec<Fingerprint>),
    /// The study as it stands has a result.
    Succeeded,
    Wrote(PathBuf),
    /// Work beside the main line failed.
    Failed(Error),
}

/// The results of one session, and the work on them.
pub struct Evaluator {
    pub results: Results,
    pub failure: Option<Failure>,
    /// The model whose forecast is subtracted from the study's.
    rival: Option<String>,
    session: Session,
    /// The settings of the forecast whose details were last asked for.
    described: Option<Study>,
    /// The paths whose fingerprints have come in.
    fingerprinted: Option<Vec<String>>,
    pipeline: Arc<Pipeline>,
    workers: [Worker<JobResult>; Lane::COUNT],
}

impl Evaluator {
    /// With nothing read and nothing cached.
    pub fn new(events: &Sender<Event>) -> Self {
        Self {
            results: Results::default(),
            failure: None,
            rival: None,
            session: Session::default(),
            described: None,
            fingerprinted: None,
            pipeline: Arc::default(),
            workers: std::array::from_fn(|_| Worker::new(events)),
        }
    }

    /// The job that runs in a lane.
    pub fn running(&self, lane: Lane) -> Option<&Job> {
        self.workers[lane as usize].running()
    }

    /// The cached results, for work that outlives the session.
    pub fn pipeline(&self) -> Arc<Pipeline> {
        self.pipeline.clone()
    }

    /// Whether any work is running.
    pub fn is_busy(&self) -> bool {
        self.workers.iter().any(|worker| worker.running().is_some())
    }

    /// Stops the work in a lane.
    pub fn cancel(&mut self, lane: Lane) {
        self.workers[lane as usize].cancel();
    }

    /// Runs a job once its lane is free.
    pub fn submit(
        &mut self,
        lane: Lane,
        study: &Study,
        job: impl FnOnce(Task) -> Result<()> + Send + 'static,
    ) {
        let pipeline = self.pipeline.clone();
        self.workers[lane as usize].submit(study, move |study, progress, emit| {
            job(Task { pipeline: &pipeline, study, progress, emit })
        });
    }

    /// Runs a job for the study as it stands, in place of the work in its lane.
    fn restart(&mut self, lane: Lane, job: impl FnOnce(Task) -> Result<()> + Send + 'static) {
        self.cancel(lane);
        self.submit(lane, &self.session.study.clone(), job);
    }

    /// Whether the job in a lane shares the study's settings up to `stage`.
    fn is_on_course(&self, lane: Lane, stage: Stage) -> bool {
        self.running(lane).is_some_and(|job| job.study.through(stage) == self.session.study.through(stage))
    }

    /// Brings the results up to date with the session.
    pub fn evaluate(&mut self, session: &Session) {
        let study = &session.study;
        self.session = session.clone();
        self.failure = None;
        self.results.want(study);
        self.results.pins.retain(|result| session.pins.contains(&result.pin));

        // A fit that is still wanted runs on, though the limits have changed meanwhile.
        if self.results.forecast.current().is_some() || !self.is_on_course(Lane::Main, Stage::Model) {
            self.cancel(Lane::Main);
        }
        if !self.is_on_course(Lane::Search, Stage::Select) {
            self.cancel(Lane::Search);
        }
        for lane in [Lane::Extras, Lane::Calibration, Lane::Late] {
            self.cancel(lane);
        }

        let knows_files = self.fingerprinted.as_ref().is_some_and(|paths| paths.iter().eq(study.paths()));
        self.submit(Lane::Main, study, move |task| {
            if !knows_files {
                (task.emit)(JobResult::Files(fingerprints(task.study)));
            }
            jobs::evaluate(task)
        });
    }

    /// Whether the forecast is shown less that of another model.
    pub fn has_rival(&self) -> bool {
        self.rival.is_some()
    }

    /// Subtracts another model's forecast from the study's, or none.
    pub fn compare_with(&mut self, rival: Option<String>) {
        self.rival = rival;
        self.request_details();
    }

    fn request_details(&mut self) {
        let Some(forecast) = self.results.forecast.current().cloned() else { return };
        self.described = Some(self.session.study.through(Stage::Forecast));
        let rival = self.rival.clone();
        let needs_report = self.results.report.current().is_none();
        let needs_styles = self.results.styles_nearby.current().is_none();
        self.restart(Lane::Details, move |task| {
            (task.emit)(jobs::view_of(&forecast, None));
            if needs_styles {
                jobs::find_styles(&task, &forecast);
            }
            if needs_report {
                jobs::report(&task, &forecast)?;
            }
            match rival {
                Some(rival) => jobs::compare(&task, &forecast, rival),
                None => Ok(()),
            }
        });
    }

    fn request_extras(&mut self, solution: Arc<Solution>) {
        let pins = self.session.pins.clone();
        let to_correct = solution.clone();
        self.restart(Lane::Calibration, move |task| jobs::calibrate(&task, &to_correct));
        self.restart(Lane::Extras, move |task| jobs::extras(task, &solution, pins));
    }

    /// Starts the slowest extras, unless they would take cores from those that matter more.
    fn request_late_extras(&mut self) {
        let Some(solution) = self.results.solution.current().cloned() else { return };
        let must_wait = [Lane::Extras, Lane::Calibration].iter().any(|&lane| self.running(lane).is_some());
        if !must_wait && !self.results.is_first_look {
            self.restart(Lane::Late, move |task| jobs::late_extras(task, &solution));
        }
    }

    /// Whether the weights on hand are a first answer, and the search for better ones is running.
    pub fn is_improving(&self) -> bool {
        self.results.is_first_look
            && self.results.solution.current().is_some()
            && self.running(Lane::Main).is_some()
    }

    /// The backtest, if it holds for the study and the pinned scenarios as they stand.
    pub fn current_backtest(&self) -> Option<&Arc<BacktestResult>> {
        let run = self.results.backtest.current()?;
        (run.pins == self.session.pins).then_some(&run.result)
    }

    /// Runs the search of `study`'s model, and leaves the session's own model as it is.
    pub fn run_search(&mut self, study: &Study) {
        self.cancel(Lane::Search);
        self.submit(Lane::Search, study, jobs::search);
    }

    /// Runs the backtest. With a path, its forecasts are written there as it goes.
    pub fn run_backtest(&mut self, forecasts: Option<PathBuf>) {
        let pins = self.session.pins.clone();
        self.restart(Lane::Backtest, move |task| jobs::backtest(task, pins, forecasts));
    }

    /// Finds out how `study`, whose data is at `path`, would be understood.
    pub fn preview(&mut self, study: &Study, path: String) {
        self.cancel(Lane::Preview);
        self.submit(Lane::Preview, study, move |task| jobs::preview(task, path));
    }

    /// What a running search has tried so far.
    pub fn live_search(&self) -> Option<SearchResult> {
        [Lane::Main, Lane::Search].into_iter().find_map(|lane| tried_by(self.running(lane)?))
    }

    /// Takes in whatever the workers have handed in.
    pub fn collect(&mut self) -> Vec<News> {
        let mut news = Vec::new();
        for &lane in Lane::VARIANTS {
            while let Some(delivery) = self.workers[lane as usize].take_delivery() {
                let item = match delivery {
                    Delivery::Part { made_for, part } => self.accept(&made_for, part),
                    Delivery::Finished { job, outcome } => self.finish(lane, &job, outcome),
                };
                if let Some(item) = item {
                    news.push(item);
                }
            }
        }
        news
    }

    fn accept(&mut self, made_for: &Study, result: JobResult) -> Option<News> {
        let results = &mut self.results;
        match result {
            JobResult::Files(files) if made_for.paths().eq(self.session.study.paths()) => {
                self.fingerprinted = Some(made_for.paths().cloned().collect());
                return Some(News::Files(files));
            }
            JobResult::Files(_) | JobResult::Calibrated => {}
            JobResult::Wrote(path) => return Some(News::Wrote(path)),
            JobResult::Dataset(dataset) => results.dataset.offer(made_for, dataset),
            JobResult::Forecast(forecast) => {
                results.forecast.offer(made_for, forecast);
                if !self.described.as_ref().is_some_and(|study| results.forecast.is_wanted(study)) {
                    self.request_details();
                }
            }
            JobResult::Report(report) => results.report.offer(made_for, *report),
            JobResult::Search(search) => results.search.offer(made_for, search),
            JobResult::ForecastView(view) => results.forecast_view.offer(made_for, *view),
            JobResult::StylesNearby(path) => results.styles_nearby.offer(made_for, path),
            JobResult::FirstLook(_) | JobResult::Solved(_) if !results.solution.is_wanted(made_for) => {}
            JobResult::FirstLook(solution) => {
                results.solution.offer(made_for, solution);
                results.is_first_look = true;
            }
            JobResult::Solved(Solved::Infeasible(conflict)) => {
                self.failure = Some(Failure::Conflict(conflict));
            }
            JobResult::Solved(Solved::Feasible(solution)) => {
                results.solution.offer(made_for, solution.clone());
                results.is_first_look = false;
                self.request_extras(solution);
            }
            JobResult::Costs(costs) => results.costs.offer(made_for, costs),
            JobResult::Frontier(frontier) => results.frontier.offer(made_for, frontier),
            JobResult::Trading(TradingCap::Trades, curve) => results.risk_by_trades.offer(made_for, curve),
            JobResult::Trading(TradingCap::Turnover, curve) => {
                results.risk_by_turnover.offer(made_for, curve);
            }
            JobResult::Pins(mut pins) => {
                pins.retain(|result| self.session.pins.contains(&result.pin));
                results.pins = pins;
            }
            JobResult::Backtest(backtest) => results.backtest.offer(made_for, backtest),
            JobResult::Preview(preview) => results.preview = Some(preview),
        }
        None
    }

    fn finish(&mut self, lane: Lane, job: &Job, outcome: Result<()>) -> Option<News> {
        let was_cancelled = outcome == Err(Error::Cancelled);
        // A search that was stopped still shows what it has tried.
        if was_cancelled
            && matches!(lane, Lane::Main | Lane::Search)
            && let Some(search) = tried_by(job)
        {
            self.results.search.offer(&job.study, search);
        }
        if matches!(lane, Lane::Extras | Lane::Calibration) && !was_cancelled {
            self.request_late_extras();
        }
        if lane != Lane::Main {
            return if was_cancelled { None } else { outcome.err().map(News::Failed) };
        }
        if job.study != self.session.study {
            return None;
        }
        if let Err(error) = outcome {
            self.failure = Some(Failure::Error(error));
        }
        self.failure.is_none().then_some(News::Succeeded)
    }
}

/// The candidates that a job's search has tried.
fn tried_by(job: &Job) -> Option<SearchResult> {
    SearchResult::partial(job.study.plan().ok()?.model, job.progress.status().candidates)
}
