//! A low-rank HAR with its options checked, and the steps of its fit.

use std::any::Any;

use super::alternate::{self, Effort};
use super::factors::Tucker;
use super::fitted::FittedLowRank;
use super::inference::Intervals;
use super::layout::{FIRST_LAG_MODE, Layout, PREDICTOR};
use super::problem::{Problem, Solution};
use super::search::{RankSearch, Strategy};
use super::start::Starts;
use super::{descent, ridge};
use crate::error::{Result, refuse};
use crate::models::har::autoregression::{Autoregression, Estimator, SPARE_PERIODS};
use crate::models::har::cascade::{Cascade, LONGEST_LAG};
use crate::models::har::series::{Level, Series};
use crate::models::options::Options;
use crate::models::report::Search;
use crate::numeric::{MatRef, Progress, memory};
use crate::text::{counted, crossed};

#[derive(Clone, Copy, Debug, PartialEq)]
enum Solver {
    Alternating,
    /// The step is found from the data unless it is given.
    Descent {
        step: Option<f64>,
    },
}

/// The estimator of `mlr-har`, `mlr-ft-har` and `vhari`.
#[derive(Clone)]
pub struct LowRank {
    pub(super) layout: Layout,
    /// The ranks of the free modes, unless they are searched.
    ranks: Option<Vec<usize>>,
    /// In variances of the series, unless it is chosen by validation.
    pub(super) ridge: Option<f64>,
    search: RankSearch,
    solver: Solver,
    iterations: usize,
    /// Unless they are chosen by the size of the fit.
    intervals: Option<Intervals>,
}

/// What is settled before the final fit.
struct Plan {
    start: Tucker,
    ridge: f64,
    search: Option<Search>,
}

fn read_ranks(options: &Options, layout: &Layout) -> Result<Vec<usize>> {
    let mut ranks = options.numbers("ranks", 1..=LONGEST_LAG)?;
    let wanted = layout.free_modes().len();
    // A fixed lag factor has a rank too, and it may be written out.
    let fixed_rank = layout.fixed_lags.as_ref().map(|fixed| fixed.ncols());
    if wanted == FIRST_LAG_MODE && ranks.len() == wanted + 1 && fixed_rank == Some(ranks[FIRST_LAG_MODE]) {
        ranks.pop();
    }
    if ranks.len() != wanted {
        return Err(options.reject("ranks", format!("auto, or {} joined by x", counted(wanted, "rank"))));
    }
    Ok(ranks)
}

fn read_solver(options: &Options, layout: &Layout) -> Result<Solver> {
    // The index model has no such option.
    let descends = !layout.full_response && options.choice("solver", &[("als", false), ("pgd", true)])?;
    if !descends {
        return Ok(Solver::Alternating);
    }
    if layout.fixed_lags.is_some() {
        return Err(options.reject("solver", "als when the lag factor is fixed"));
    }
    Ok(Solver::Descent { step: options.unless_auto("step", |key| options.number(key, 1e-12..=1e12))? })
}

impl LowRank {
    /// The model of this layout that the options describe.
    pub(super) fn from_options(options: &Options, layout: Layout) -> Result<Self> {
        Ok(Self {
            solver: read_solver(options, &layout)?,
            search: RankSearch {
                strategy: options
                    .choice("search", &[("guided", Strategy::Guided), ("grid", Strategy::Grid)])?,
                largest: options.number("max-rank", 1..=50)?,
                weight: options.unless_auto("lambda", |key| options.number(key, 0.0..=100.0))?,
            },
            iterations: options.number("iterations", 1..=1_000_000)?,
            intervals: options.choice("intervals", &Intervals::NAMES)?,
            ..Self::with_ranks_and_ridge(options, layout)?
        })
    }

    /// With only the ranks and the ridge taken from the options.
    fn with_ranks_and_ridge(options: &Options, layout: Layout) -> Result<Self> {
        let ridge = options.unless_auto("ridge", |key| options.number(key, 0.0..=1e6))?;
        let ranks = options.unless_auto("ranks", |_| read_ranks(options, &layout))?;
        Ok(Self { ridge, ..Self::unpenalised(ranks, layout) })
    }

    fn unpenalised(ranks: Option<Vec<usize>>, layout: Layout) -> Self {
        Self {
            layout,
            ranks,
            ridge: Some(0.0),
            search: RankSearch { strategy: Strategy::Guided, largest: 10, weight: None },
            solver: Solver::Alternating,
            iterations: 3000,
            intervals: None,
        }
    }

    /// The term that another model fits to its residuals, from that model's options.
    pub fn for_residuals(options: &Options, lags: usize) -> Result<Self> {
        Self::with_ranks_and_ridge(options, Layout::learned(&[lags]))
    }

    /// The papers' estimator at known ranks. A rank over the predictors alone makes it the index model.
    pub fn as_published(lag_shape: &[usize], ranks: &[usize]) -> Self {
        let layout = if ranks.len() == 1 {
            Layout::index(&Cascade::new(lag_shape))
        } else {
            Layout::learned(lag_shape)
        };
        Self::unpenalised(Some(ranks.to_vec()), layout)
    }

    /// Fits the lags of `series` to `targets`. An earlier fit lends its ranks, its ridge and its factors.
    pub fn fit_to(
        &self,
        series: &Series,
        targets: MatRef<f64>,
        earlier: Option<&FittedLowRank>,
        progress: &Progress,
    ) -> Result<FittedLowRank> {
        let problem = Problem::new(series.values.as_ref(), targets, self.layout.clone())?;
        let Plan { start, ridge, mut search } = match earlier {
            Some(earlier) => Plan { start: earlier.tucker.clone(), ridge: earlier.ridge, search: None },
            None => self.plan(&problem, progress)?,
        };
        let solution = self.solve(&problem, start, ridge, progress)?;
        if let Some(search) = &mut search {
            self.search.update_winner(search, &problem, &solution);
        }
        let tucker = solution.tucker.principal(&self.layout)?;
        Ok(FittedLowRank {
            residuals: problem.residuals(&tucker),
            tucker,
            converged: solution.converged,
            layout: self.layout.clone(),
            ridge,
            search,
            intervals: self.intervals,
        })
    }

    fn solve(&self, problem: &Problem, start: Tucker, ridge: f64, progress: &Progress) -> Result<Solution> {
        let ranks = start.ranks();
        progress.stage(&format!("fit at ranks {}", crossed(&self.layout.free_ranks(&ranks))), 0);
        match self.solver {
            Solver::Alternating => {
                alternate::solve(problem, start, ridge, Effort::full(self.iterations), progress)
            }
            Solver::Descent { step } => {
                descent::solve(problem, &ranks, ridge, step, self.iterations, progress)
            }
        }
    }

    /// Settles the ridge and the ranks, and finds factors to start from.
    fn plan(&self, problem: &Problem, progress: &Progress) -> Result<Plan> {
        let assets = problem.assets();
        let given = self.ranks.as_ref().map(|free| self.layout.all_ranks(free, assets));
        if let Some(ranks) = &given
            && !self.layout.admits(ranks, assets)
        {
            refuse!(
                "ranks {} are impossible: none may exceed its mode's size ({}) or the product of the others",
                crossed(ranks),
                crossed(&self.layout.sizes(assets))
            );
        }
        self.require_memory(given.as_deref(), assets)?;
        let starts = Starts::new(problem)?;
        let ridge = match self.ridge {
            Some(ridge) => ridge,
            None => ridge::validate(problem, given.clone(), progress)?,
        };
        if let Some(ranks) = given {
            let start = starts.best(problem, &ranks, ridge, progress)?.tucker;
            return Ok(Plan { start, ridge, search: None });
        }
        let found = self.search.run(problem, &starts, ridge, progress)?;
        Ok(Plan { start: found.tucker, ridge, search: Some(found.search) })
    }

    /// Refuses lag factors whose normal equations would not fit, at the given ranks or the largest searched.
    fn require_memory(&self, given: Option<&[usize]>, assets: usize) -> Result<()> {
        if self.layout.fixed_lags.is_some() {
            return Ok(());
        }
        let largest = match given {
            Some(ranks) => ranks.iter().copied().max().unwrap_or(1),
            None => self.search.largest,
        };
        let profiles = match given {
            Some(ranks) => ranks[FIRST_LAG_MODE..].iter().product(),
            None => largest * largest / 4,
        };
        let blocks = largest.min(assets).pow(2) + profiles.pow(2);
        let numbers = (self.layout.lags() as f64).powi(2) * blocks as f64;
        memory::require(numbers, "the lag factors", "use fewer lags or lower ranks")
    }
}

impl Estimator for LowRank {
    fn needs(&self, assets: usize) -> usize {
        // Without a ridge, each feature takes a period.
        let features = match &self.ranks {
            Some(free) if self.ridge == Some(0.0) => {
                self.layout.all_ranks(free, assets)[PREDICTOR..].iter().product()
            }
            _ => 0,
        };
        self.layout.lags() + features + SPARE_PERIODS
    }

    fn level(&self) -> Level {
        Level::Centred
    }

    fn estimate(
        &self,
        series: &Series,
        earlier: Option<&dyn Autoregression>,
        progress: &Progress,
    ) -> Result<Box<dyn Autoregression>> {
        let earlier = earlier.and_then(|rule| (rule as &dyn Any).downcast_ref());
        Ok(Box::new(self.fit_to(series, series.targets(self.layout.lags()), earlier, progress)?))
    }
}
