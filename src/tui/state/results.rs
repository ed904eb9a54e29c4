//! The results on hand, each of which knows whether it holds for the study as it stands.

use std::sync::Arc;

use crate::error::Result;
use crate::files::load::Dataset;
use crate::message::Message;
use crate::models::Spec;
use crate::models::report::{Estimates, Exhibit};
use crate::note::{Note, warning};
use crate::numeric::Matrix;
use crate::numeric::progress::Candidate;
use crate::portfolio::frontier::FrontierPoint;
use crate::portfolio::measures::Terms;
use crate::portfolio::trade_curve::TradePoint;
use crate::study::Study;
use crate::study::backtest::BacktestResult;
use crate::study::pipeline::AssetForecast;
use crate::study::session::Pin;
use crate::study::settings::Stage;
use crate::study::solution::{LimitCost, Solution, Solved};
use crate::study::views::forecast::Anatomy;
use crate::table::Table;

/// What a fit has learned.
pub struct FitReport {
    pub spec: Spec,
    pub estimates: Estimates,
    pub exhibits: Vec<Exhibit>,
}

/// The models that a search over ranks or lags has tried.
#[derive(Clone)]
pub struct SearchResult {
    pub spec: Spec,
    /// The best first, and at least one.
    pub candidates: Vec<Candidate>,
    /// Whether the search stopped before its end, or is still running.
    pub is_partial: bool,
}

impl SearchResult {
    /// From the candidates of a search that ran to its end, the best first.
    pub fn complete(spec: Spec, candidates: Vec<Candidate>) -> Self {
        Self { spec, candidates, is_partial: false }
    }

    /// From the candidates so far, in any order. `None` if there are none.
    pub fn partial(spec: Spec, mut candidates: Vec<Candidate>) -> Option<Self> {
        candidates.sort_by(|a, b| a.score().total_cmp(&b.score()));
        (!candidates.is_empty()).then_some(Self { spec, candidates, is_partial: true })
    }
}

/// The forecast covariances less those of another model.
pub struct Difference {
    pub rival: String,
    pub covariances: Matrix,
}

/// A forecast, with all that its pane shows of it.
pub struct ForecastView {
    pub forecast: Arc<AssetForecast>,
    pub volatilities: Table,
    /// `None` with variances alone.
    pub anatomy: Option<Anatomy>,
    /// `None` for a ready matrix.
    pub term_structure: Option<Exhibit>,
    pub difference: Option<Difference>,
}

/// A pinned scenario, and how solving it ended.
pub struct PinResult {
    pub pin: Pin,
    pub solved: Result<Solved>,
}

impl PinResult {
    /// Its portfolio, if it has one.
    pub fn solution(&self) -> Option<&Solution> {
        match &self.solved {
            Ok(Solved::Feasible(solution)) => Some(solution),
            Ok(Solved::Infeasible(_)) | Err(_) => None,
        }
    }

    fn fault(&self) -> Option<Message> {
        match &self.solved {
            Ok(Solved::Feasible(_)) => None,
            Ok(Solved::Infeasible(conflict)) => Some(conflict.message()),
            Err(error) => Some(error.message()),
        }
    }
}

/// The points of a chart of risk, and how that risk is measured.
pub struct RiskCurve<Point> {
    pub terms: Terms,
    /// Or why there are none.
    pub points: Result<Vec<Point>>,
    /// The pinned scenarios by name, measured as the points are. A curve of trading marks none.
    pub pins: Vec<(String, Point)>,
}

/// A backtest, and the scenarios that were pinned when it ran.
pub struct BacktestRun {
    pub result: Arc<BacktestResult>,
    pub pins: Vec<Pin>,
}

/// How a file would be understood, before it is opened.
pub struct Preview {
    pub path: String,
    pub description: Result<String>,
}

/// A result, with the settings that it holds for.
pub struct StageResult<T> {
    value: Option<T>,
    stage: Stage,
    /// The settings up to `stage`: those that the value was made for, and those of the study as it stands.
    made_for: Study,
    wanted: Study,
}

impl<T> StageResult<T> {
    fn new(stage: Stage) -> Self {
        Self { value: None, stage, made_for: Study::new(), wanted: Study::new() }
    }

    /// The last good one, however old.
    pub fn last(&self) -> Option<&T> {
        self.value.as_ref()
    }

    /// The one for the study as it stands.
    pub fn current(&self) -> Option<&T> {
        if self.made_for == self.wanted { self.last() } else { None }
    }

    /// Whether there is one, but for other settings.
    pub fn is_outdated(&self) -> bool {
        self.value.is_some() && self.made_for != self.wanted
    }

    /// The settings that the last one was made for, up to its stage.
    pub fn made_for(&self) -> &Study {
        &self.made_for
    }

    /// Whether a result for this study would be current.
    pub fn is_wanted(&self, made_for: &Study) -> bool {
        made_for.through(self.stage) == self.wanted
    }

    fn want(&mut self, study: &Study) {
        self.wanted = study.through(self.stage);
    }

    /// Keeps the value, unless it is outdated and would replace one that is not.
    pub fn offer(&mut self, made_for: &Study, value: T) {
        if self.is_wanted(made_for) || self.current().is_none() {
            self.value = Some(value);
            self.made_for = made_for.through(self.stage);
        }
    }
}

/// Everything that the panes show.
pub struct Results {
    pub dataset: StageResult<Arc<Dataset>>,
    pub forecast: StageResult<Arc<AssetForecast>>,
    pub report: StageResult<FitReport>,
    /// The last search, which outlives the choice of one of its rows.
    pub search: StageResult<SearchResult>,
    pub forecast_view: StageResult<ForecastView>,
    /// An impossible request leaves the last good portfolio here.
    pub solution: StageResult<Arc<Solution>>,
    /// Whether that is the quick answer that comes before a search over assets has ended.
    pub is_first_look: bool,
    pub costs: StageResult<Vec<LimitCost>>,
    pub frontier: StageResult<RiskCurve<FrontierPoint>>,
    pub risk_by_trades: StageResult<RiskCurve<TradePoint>>,
    pub risk_by_turnover: StageResult<RiskCurve<TradePoint>>,
    pub pins: Vec<PinResult>,
    pub backtest: StageResult<BacktestRun>,
    /// A file beside the data that puts its assets in groups.
    pub styles_nearby: StageResult<Option<String>>,
    pub preview: Option<Preview>,
}

impl Default for Results {
    fn default() -> Self {
        Self {
            dataset: StageResult::new(Stage::Select),
            forecast: StageResult::new(Stage::Forecast),
            report: StageResult::new(Stage::Model),
            search: StageResult::new(Stage::Select),
            forecast_view: StageResult::new(Stage::Forecast),
            solution: StageResult::new(Stage::Portfolio),
            costs: StageResult::new(Stage::Portfolio),
            frontier: StageResult::new(Stage::Portfolio),
            is_first_look: false,
            risk_by_trades: StageResult::new(Stage::Portfolio),
            risk_by_turnover: StageResult::new(Stage::Portfolio),
            pins: Vec::new(),
            backtest: StageResult::new(Stage::Backtest),
            styles_nearby: StageResult::new(Stage::Read),
            preview: None,
        }
    }
}

impl Results {
    /// Tells every result what the study is now.
    pub fn want(&mut self, study: &Study) {
        let Self {
            dataset,
            forecast,
            report,
            search,
            forecast_view,
            solution,
            costs,
            frontier,
            risk_by_trades,
            risk_by_turnover,
            backtest,
            styles_nearby,
            is_first_look: _,
            pins: _,
            preview: _,
        } = self;
        dataset.want(study);
        forecast.want(study);
        report.want(study);
        search.want(study);
        forecast_view.want(study);
        solution.want(study);
        costs.want(study);
        frontier.want(study);
        risk_by_trades.want(study);
        risk_by_turnover.want(study);
        backtest.want(study);
        styles_nearby.want(study);
    }

    /// The pinned scenarios that have a portfolio, the latest last.
    pub fn pinned(&self) -> impl DoubleEndedIterator<Item = (&str, &Solution)> {
        self.pins.iter().filter_map(|result| Some((result.pin.name.as_str(), result.solution()?)))
    }

    /// The notes of every result on show, those of the portfolio first.
    pub fn notes(&self) -> Vec<Note> {
        let mut notes = Vec::new();
        if let Some(solution) = self.solution.last() {
            notes.extend(solution.notes());
        }
        if let Some(forecast) = self.forecast.last() {
            notes.extend_from_slice(&forecast.notes);
        }
        for result in &self.pins {
            if let Some(fault) = result.fault() {
                notes.push(warning!("{}", fault).at(&result.pin.name));
            }
        }
        if let Some(report) = self.report.current() {
            notes.extend_from_slice(&report.estimates.notes);
        }
        if let Some(backtest) = self.backtest.current() {
            notes.extend_from_slice(&backtest.result.record.notes);
            notes.extend(backtest.result.dataset.history_notes());
        }
        if let Some(fit) = self.forecast.last().and_then(|forecast| forecast.fit.as_ref()) {
            notes.extend_from_slice(&fit.dataset.notes);
        }
        if let Some(dataset) = self.dataset.last() {
            notes.extend_from_slice(&dataset.notes);
        }
        notes
    }
}
