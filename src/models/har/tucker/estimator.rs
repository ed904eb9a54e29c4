//! The steps of a low-rank HAR's fit.

use std::any::Any;

use super::alternate::{self, Effort};
use super::factors::Tucker;
use super::fitted::FittedLowRank;
use super::layout::{FIRST_LAG_MODE, Layout, PREDICTOR};
use super::options::{LowRank, Solver};
use super::problem::{Problem, Solution};
use super::search::Found;
use super::start::Starts;
use super::{descent, ridge};
use crate::error::{Result, refuse};
use crate::models::har::autoregression::{Autoregression, Estimator, SPARE_PERIODS};
use crate::models::har::cascade::Cascade;
use crate::models::har::pooled::{PooledFit, PooledLags};
use crate::models::har::series::{Level, Series};
use crate::models::report::Search;
use crate::note::assumption;
use crate::numeric::{MatRef, Matrix, Progress, memory};
use crate::text::crossed;

/// Lags that are shortened take up one period in this many.
const PERIODS_PER_LAG: usize = 4;
/// The shortest history for a model whose lags can be shortened.
const FEWEST_PERIODS: usize = 16;
/// How often the own lags are fitted again to what the tensor leaves.
const BACKFITS: usize = 3;

/// What is settled before the final fit.
struct Plan {
    start: Tucker,
    ridge: f64,
    search: Option<Search>,
}

/// The own lags that best predict what the tensor leaves `unexplained` of the last periods.
///
/// The assets' mean is a regressor too, and is then dropped. So the own lags rest only on how the assets differ,
/// and do not take over whatever common part a ridge has shrunk out of the tensor.
fn fit_own_lags(series: &Series, unexplained: MatRef<f64>) -> Result<PooledLags> {
    let cascade = Cascade::corsi_within(series.values.nrows() - unexplained.nrows());
    Ok(PooledFit::new(&cascade, series, unexplained)?.lags.without_market())
}

impl LowRank {
    /// Fits the model to the whole series. An earlier fit lends its ranks, its ridge and its factors.
    pub fn fit(
        &self,
        series: &Series,
        earlier: Option<&FittedLowRank>,
        progress: &Progress,
    ) -> Result<FittedLowRank> {
        let lags = self.layout.lags();
        let targets = series.targets(lags);
        if !self.with_own_lags {
            return self.fit_to(series, targets, earlier, progress);
        }
        let mut own = fit_own_lags(series, targets)?;
        let mut tensor_targets: Matrix = targets - own.own_effects(series, lags);
        let mut fit = self.fit_to(series, tensor_targets.as_ref(), earlier, progress)?;
        for _ in 0..BACKFITS {
            let from_tensor = &tensor_targets - &fit.residuals;
            own = fit_own_lags(series, (targets - from_tensor).as_ref())?;
            tensor_targets = targets - own.own_effects(series, lags);
            let refit = self.fit_to(series, tensor_targets.as_ref(), Some(&fit), progress)?;
            fit = FittedLowRank { search: fit.search, notes: fit.notes, ..refit };
        }
        fit.own = Some(own);
        Ok(fit)
    }

    /// Fits the tensor alone, from the lags of `series` to `targets`.
    pub fn fit_to(
        &self,
        series: &Series,
        targets: MatRef<f64>,
        earlier: Option<&FittedLowRank>,
        progress: &Progress,
    ) -> Result<FittedLowRank> {
        let problem = Problem::new(series.values.as_ref(), targets, self.layout.clone())?;
        let Plan { start, ridge, search } = match earlier {
            Some(earlier) => Plan { start: earlier.tucker.clone(), ridge: earlier.ridge, search: None },
            None => self.plan(&problem, progress)?,
        };
        let solution = self.solve(&problem, start, ridge, progress)?;
        let mut notes = Vec::new();
        if search.is_some() {
            notes.extend(self.search.note_on_ceiling(&problem, &solution.tucker.ranks()));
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
            own: None,
            notes,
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
        if let Some(ranks) = given {
            let ridge = ridge::settle(self.ridge, problem, &ranks, progress)?;
            let start = Starts::new(problem)?.best(problem, &ranks, ridge, progress)?.tucker;
            return Ok(Plan { start, ridge, search: None });
        }
        let Found { tucker, search } = self.search.run(problem, self.ridge, progress)?;
        let ridge = ridge::settle(self.ridge, problem, &tucker.ranks(), progress)?;
        Ok(Plan { start: tucker, ridge, search: Some(search) })
    }

    /// Refuses lag factors whose normal equations would not fit, at the given ranks or the largest searched.
    fn require_memory(&self, given: Option<&[usize]>, assets: usize) -> Result<()> {
        if self.layout.fixed_lags.is_some() {
            return Ok(());
        }
        let largest = match given {
            Some(ranks) => ranks.iter().copied().max().unwrap_or(1),
            None => self.search.max_rank,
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
        if self.shortens_lags {
            FEWEST_PERIODS + 2 * features
        } else {
            self.layout.lags() + features + SPARE_PERIODS
        }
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
        let earlier: Option<&FittedLowRank> = earlier.and_then(|rule| (rule as &dyn Any).downcast_ref());
        let periods = series.values.nrows();
        let room = periods / PERIODS_PER_LAG;
        let mut model = self.clone();
        if self.shortens_lags && room < self.layout.lags() {
            model.layout = Layout::learned(&[room]);
        }
        let lags = model.layout.lags();
        let mut fit = model.fit(series, earlier.filter(|fit| fit.lags() == lags), progress)?;
        if lags < self.layout.lags() {
            fit.notes.push(assumption!(
                "with {periods} periods of history the model looks back {lags}, and not {}; lags= sets another",
                self.layout.lags()
            ));
        }
        Ok(Box::new(fit))
    }
}
