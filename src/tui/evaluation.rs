//! Asks for the study's results, and takes in those that are still wanted when they arrive.

use std::sync::Arc;

use super::app::App;
use super::jobs::Lane;
use super::navigation::Region;
use crate::error::{Error, Result};
use crate::files::load::Dataset;
use crate::files::session::Fingerprint;
use crate::models::Spec;
use crate::models::report::{Estimates, Exhibit, Search};
use crate::numeric::Matrix;
use crate::portfolio::SuggestedChange as Mend;
use crate::portfolio::frontier::FrontierPoint;
use crate::study::Study;
use crate::study::backtest::BacktestResult;
use crate::study::pipeline::AssetForecast;
use crate::study::session::fingerprints;
use crate::study::settings::Stage;
use crate::study::solution::{LimitCost, Solution};
use crate::study::views::forecast::{self, Anatomy};
use crate::table::Table;

const FRONTIER_POINTS: usize = 20;

pub use crate::study::solution::Solved;

pub struct Report {
    pub spec: Spec,
    pub estimates: Estimates,
    pub exhibits: Vec<Exhibit>,
}

/// A forecast, with all that its pane shows of it.
pub struct Picture {
    pub outlook: Arc<AssetForecast>,
    pub volatilities: Table,
    /// `None` with variances alone.
    pub anatomy: Option<Anatomy>,
    pub difference: Option<(String, Matrix)>,
}

pub enum Outcome {
    Files(Vec<Fingerprint>),
    Dataset(Arc<Dataset>),
    AssetForecast(Arc<AssetForecast>),
    Report(Box<Report>),
    Picture(Box<Picture>),
    Solution(Solved),
    Costs(Vec<LimitCost>),
    Pins(Vec<(String, Result<Solved>)>),
    Frontier(Result<Vec<FrontierPoint>>),
    BacktestResult(Box<BacktestResult>),
    Said(String),
}

/// A result, with the settings that it holds for.
pub struct Held<T> {
    value: Option<T>,
    study: Study,
    stage: Stage,
}

impl<T> Held<T> {
    fn new(stage: Stage) -> Self {
        Self { value: None, study: Study::new(), stage }
    }

    /// The last good one, however old.
    pub fn last(&self) -> Option<&T> {
        self.value.as_ref()
    }

    pub fn current(&self, study: &Study) -> Option<&T> {
        self.last().filter(|_| self.study == study.through(self.stage))
    }

    /// Whether there is one, but for other settings.
    pub fn is_outdated(&self, study: &Study) -> bool {
        self.last().is_some() && self.current(study).is_none()
    }

    fn keep(&mut self, made_for: &Study, value: T) {
        (self.value, self.study) = (Some(value), made_for.through(self.stage));
    }

    /// Keeps the value, unless it was made for an older study.
    fn offer(&mut self, made_for: &Study, wanted: &Study, value: T) {
        if made_for.through(self.stage) == wanted.through(self.stage) {
            self.keep(made_for, value);
        }
    }
}

pub struct Results {
    pub dataset: Held<Arc<Dataset>>,
    pub outlook: Held<Arc<AssetForecast>>,
    pub report: Held<Report>,
    /// The last search on this data, which outlives the choice of one of its rows.
    pub search: Held<(Spec, Search)>,
    pub picture: Held<Picture>,
    solved: Held<Solved>,
    pub costs: Held<Vec<LimitCost>>,
    pub frontier: Held<Result<Vec<FrontierPoint>>>,
    pub pins: Vec<(String, Result<Solved>)>,
    pub trial: Held<BacktestResult>,
}

impl Default for Results {
    fn default() -> Self {
        Self {
            dataset: Held::new(Stage::Select),
            outlook: Held::new(Stage::Forecast),
            report: Held::new(Stage::Model),
            search: Held::new(Stage::Select),
            picture: Held::new(Stage::Forecast),
            solved: Held::new(Stage::Portfolio),
            costs: Held::new(Stage::Portfolio),
            frontier: Held::new(Stage::Portfolio),
            pins: Vec::new(),
            trial: Held::new(Stage::Backtest),
        }
    }
}

pub fn solution_in(solved: &Solved) -> Option<&Solution> {
    match solved {
        Solved::Feasible(solution) => Some(solution),
        Solved::Infeasible(_) => None,
    }
}

impl Results {
    /// The last good portfolio.
    pub fn solution(&self) -> Option<&Solution> {
        self.solved.last().and_then(solution_in)
    }

    pub fn current_solution(&self, study: &Study) -> Option<&Solution> {
        self.solved.current(study).and_then(solution_in)
    }

    /// The pinned scenarios that have a portfolio, the latest last.
    pub fn pinned(&self) -> impl DoubleEndedIterator<Item = (&str, &Solution)> {
        self.pins
            .iter()
            .filter_map(|(name, solved)| Some((name.as_str(), solution_in(solved.as_ref().ok()?)?)))
    }
}

pub struct Failure {
    pub text: String,
    pub mend: Option<Vec<Mend>>,
}

impl App {
    /// Brings the results up to date with the study.
    pub fn evaluate(&mut self) {
        self.failure = None;
        let (study, pipeline) = (self.study().clone(), self.pipeline.clone());
        // A fit that is still wanted runs on, though the limits have changed meanwhile.
        let still_fitting = self.results.outlook.current(&study).is_none()
            && self
                .jobs
                .running(Lane::Main)
                .is_some_and(|job| job.study.through(Stage::Model) == study.through(Stage::Model));
        if !still_fitting {
            self.jobs.cancel(Lane::Main);
        }
        self.jobs.cancel(Lane::Extras);
        let unhashed = !self.keeper.knows_files_of(&study);
        self.jobs.submit(Lane::Main, study, move |study, progress, emit| {
            if unhashed {
                emit(Outcome::Files(fingerprints(study)));
            }
            if study.value(crate::setting::Setting::Cov).is_none() {
                emit(Outcome::Dataset(pipeline.dataset(study, progress)?));
            }
            let outlook = pipeline.forecast(study, progress)?;
            emit(Outcome::AssetForecast(outlook.clone()));
            if outlook.risk.covariance().is_ok() {
                emit(Outcome::Solution(pipeline.solution(study, progress)?));
            }
            Ok(())
        });
    }

    pub fn describe_forecast(&mut self) {
        let Some(outlook) = self.results.outlook.current(self.study()).cloned() else { return };
        let (pipeline, rival) = (self.pipeline.clone(), self.display.rival.clone());
        let unreported = self.results.report.current(self.study()).is_none();
        self.jobs.cancel(Lane::Details);
        self.jobs.submit(Lane::Details, self.study().clone(), move |study, progress, emit| {
            let picture = |difference| {
                let (volatilities, anatomy) = (forecast::volatilities(&outlook), Anatomy::of(&outlook).ok());
                emit(Outcome::Picture(Box::new(Picture {
                    outlook: outlook.clone(),
                    volatilities,
                    anatomy,
                    difference,
                })));
            };
            picture(None);
            if let Some(fit) = outlook.fit.as_ref().filter(|_| unreported) {
                emit(Outcome::Report(Box::new(Report {
                    spec: fit.spec.clone(),
                    estimates: fit.estimates()?,
                    exhibits: fit.exhibits()?,
                })));
            }
            if let Some(rival) = rival {
                let other = pipeline
                    .forecast(&study.clone().set(crate::setting::Setting::Model, &rival)?, progress)?;
                picture(Some((rival, forecast::difference(&outlook, &other)?)));
            }
            Ok(())
        });
    }

    fn surround(&mut self, solved: Solved) {
        let (pipeline, pins) = (self.pipeline.clone(), self.session.pins.clone());
        self.jobs.submit(Lane::Extras, self.study().clone(), move |_, progress, emit| {
            let Some(solution) = solution_in(&solved) else { return Ok(()) };
            let pinned =
                pins.into_iter().map(|pin| (pin.name, pipeline.solution(&pin.study, progress))).collect();
            progress.check()?;
            emit(Outcome::Pins(pinned));
            emit(Outcome::Costs(solution.limit_costs(false, progress)?));
            let frontier = solution.what_if.frontier(FRONTIER_POINTS, progress);
            progress.check()?;
            emit(Outcome::Frontier(frontier));
            emit(Outcome::Costs(solution.limit_costs(true, progress)?));
            Ok(())
        });
    }

    /// Runs the backtest; with a path, its forecasts are written there as it goes.
    pub fn run_backtest(&mut self, forecasts: Option<std::path::PathBuf>) {
        let pipeline = self.pipeline.clone();
        self.jobs.cancel(Lane::Backtest);
        self.jobs.submit(Lane::Backtest, self.study().clone(), move |study, progress, emit| {
            emit(Outcome::BacktestResult(Box::new(pipeline.backtest(
                study,
                forecasts.as_deref(),
                progress,
            )?)));
            forecasts.into_iter().for_each(|path| emit(Outcome::Said(format!("wrote {}", path.display()))));
            Ok(())
        });
    }

    fn accept_solution(&mut self, made_for: &Study, solved: Solved) {
        if made_for.through(Stage::Portfolio) != self.study().through(Stage::Portfolio) {
            return;
        }
        if let Solved::Infeasible(conflict) = &solved {
            self.failure =
                Some(Failure { text: conflict.to_string(), mend: conflict.alternatives.first().cloned() });
            return;
        }
        let followed = self.selected_name(Region::Weights).filter(|_| self.region() == Region::Weights);
        self.results.solved.keep(made_for, solved.clone());
        followed.into_iter().for_each(|asset| self.select_name(Region::Weights, &asset));
        self.surround(solved);
    }

    pub fn accept(&mut self, made_for: Study, outcome: Outcome) {
        let (wanted, results) = (&self.session.study, &mut self.results);
        match outcome {
            Outcome::Files(files) => self.note_files(&made_for, files),
            Outcome::Dataset(dataset) => results.dataset.offer(&made_for, wanted, dataset),
            Outcome::AssetForecast(outlook) => {
                let known = results.outlook.current(wanted).is_some();
                results.outlook.offer(&made_for, wanted, outlook);
                if !known && results.outlook.current(wanted).is_some() {
                    self.keeper.settle();
                    self.describe_forecast();
                }
            }
            Outcome::Report(report) => {
                if let Some(search) = &report.estimates.search {
                    results.search.offer(&made_for, wanted, (report.spec.clone(), search.clone()));
                }
                results.report.offer(&made_for, wanted, *report);
            }
            Outcome::Picture(picture) => results.picture.offer(&made_for, wanted, *picture),
            Outcome::Solution(solved) => self.accept_solution(&made_for, solved),
            Outcome::Costs(costs) => results.costs.offer(&made_for, wanted, costs),
            Outcome::Frontier(frontier) => results.frontier.offer(&made_for, wanted, frontier),
            Outcome::Pins(pins) => results.pins = pins,
            // A backtest takes long, so on the same data it is kept and marked, even if the study has moved on.
            Outcome::BacktestResult(trial)
                if made_for.through(Stage::Read) == wanted.through(Stage::Read) =>
            {
                results.trial.keep(&made_for, *trial)
            }
            Outcome::BacktestResult(_) => {}
            Outcome::Said(text) => self.say(text),
        }
    }

    pub fn finish(&mut self, lane: Lane, result: Result<()>) {
        let Some(job) = self.jobs.finish(lane) else { return };
        match (lane, result) {
            (Lane::Main, _) if job.study != *self.study() => {}
            (Lane::Main, Ok(())) if self.failure.is_none() => self.mark_good(),
            (Lane::Main, Err(Error::Cancelled)) => {
                self.fail("cancelled; r in the Fit pane starts again".into())
            }
            (Lane::Main, Err(error)) => self.fail(error.to_string()),
            (_, Ok(()) | Err(Error::Cancelled)) => {}
            (_, Err(error)) => self.complain(error),
        }
    }

    fn fail(&mut self, text: String) {
        if !self.abandon_opening(&text) {
            self.failure = Some(Failure { text, mend: None });
        }
    }
}
