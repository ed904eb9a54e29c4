//! Low-rank tensor HAR models, after Yuan, Li and their co-authors.
//!
//! The coefficients of yₜ = Σⱼ Aⱼ yₜ₋ⱼ + εₜ form a tensor over response, predictor and lag, where the lag
//! may be split into a cycle and a day within it. The tensor has low Tucker ranks, so a few factors of the
//! past, each under a few learned lag profiles, predict a few factors of the present.

mod alternate;
mod descent;
mod entries;
mod factors;
pub mod inference;
mod lag_step;
mod predictor_step;
mod problem;
mod report;
mod ridge;
mod search;
mod start;
#[cfg(test)]
mod tests;

use std::any::Any;

pub use entries::{MLR_FT_HAR, MLR_HAR, RIDGE, VHARI};
pub use factors::Tucker;
use inference::Intervals;
pub use problem::Problem;
use problem::{Layout, Solution};
pub use report::spillover_exhibit;
use search::RankSearch;
use start::Starts;

use super::cascade::Cascade;
use super::series::Series;
use super::{Autoregression, Estimator, Har, LONGEST_LAG, SPARE_PERIODS};
use crate::error::{Result, refuse};
use crate::models::options::Options;
use crate::models::report::Search;
use crate::numeric::{MatRef, Matrix, Progress, memory};
use crate::text::crossed;

#[derive(Clone, Copy, Debug, PartialEq)]
enum Solver {
    Alternating,
    Descent { step: Option<f64> },
}

#[derive(Clone)]
pub struct LowRank {
    layout: Layout,
    /// The ranks that the layout leaves free, unless they are searched.
    ranks: Option<Vec<usize>>,
    ridge: Option<f64>,
    search: RankSearch,
    solver: Solver,
    iterations: usize,
    intervals: Option<Intervals>,
}

pub struct FittedLowRank {
    pub tucker: Tucker,
    pub residuals: Matrix,
    pub converged: bool,
    layout: Layout,
    ridge: f64,
    search: Option<Search>,
    intervals: Option<Intervals>,
}

fn read_ranks(options: &Options, layout: &Layout) -> Result<Option<Vec<usize>>> {
    let read = |key: &str| {
        let (mut ranks, free) = (options.numbers(key, 1..=LONGEST_LAG)?, layout.free_modes().len());
        // A fixed lag factor has a rank too, and it may be written out.
        if ranks.len() == 3
            && free == 2
            && layout.fixed_lags.as_ref().is_some_and(|fixed| fixed.ncols() == ranks[2])
        {
            ranks.pop();
        }
        if ranks.len() == free {
            Ok(ranks)
        } else {
            Err(options.reject(key, format!("auto, or {} joined by x", crate::text::counted(free, "rank"))))
        }
    };
    options.unless_auto("ranks", read)
}

impl LowRank {
    fn build(options: &Options, layout: Layout) -> Result<Box<dyn crate::models::Model>> {
        Har::build(options, Self::from_options(options, layout)?)
    }

    fn from_options(options: &Options, layout: Layout) -> Result<Self> {
        let descends = !layout.full_response && options.choice("solver", &[("als", false), ("pgd", true)])?;
        if descends && layout.fixed_lags.is_some() {
            return Err(options.reject("solver", "als when the lag factor is fixed"));
        }
        let step = || options.unless_auto("step", |key| options.number(key, 1e-12..=1e12));
        let intervals = [
            ("auto", None),
            ("asymptotic", Some(Intervals::Asymptotic)),
            ("debiased", Some(Intervals::Debiased)),
            ("none", Some(Intervals::None)),
        ];
        Ok(Self {
            search: RankSearch {
                exhaustive: options.choice("search", &[("guided", false), ("grid", true)])?,
                largest: options.number("max-rank", 1..=50)?,
                weight: options.unless_auto("lambda", |key| options.number(key, 0.0..=100.0))?,
            },
            solver: if descends { Solver::Descent { step: step()? } } else { Solver::Alternating },
            iterations: options.number("iterations", 1..=1_000_000)?,
            intervals: options.choice("intervals", &intervals)?,
            ..Self::plain(options, layout)?
        })
    }

    /// With only the ranks and the ridge taken from the options.
    fn plain(options: &Options, layout: Layout) -> Result<Self> {
        Ok(Self {
            ridge: options.unless_auto("ridge", |key| options.number(key, 0.0..=1e6))?,
            ..Self::unpenalised(read_ranks(options, &layout)?, layout)
        })
    }

    fn unpenalised(ranks: Option<Vec<usize>>, layout: Layout) -> Self {
        let search = RankSearch { exhaustive: false, largest: 10, weight: None };
        Self {
            layout,
            ranks,
            ridge: Some(0.0),
            search,
            solver: Solver::Alternating,
            iterations: 3000,
            intervals: None,
        }
    }

    pub(super) fn for_residuals(options: &Options, lags: usize) -> Result<Self> {
        Self::plain(options, Layout::new(vec![lags], None, false))
    }

    /// The papers' estimator at known ranks. Ranks over the predictors alone make it the index model.
    pub fn as_published(lag_shape: &[usize], ranks: &[usize]) -> Self {
        let layout = if ranks.len() == 1 {
            Layout::index(&Cascade(lag_shape.to_vec()))
        } else {
            Layout::new(lag_shape.to_vec(), None, false)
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
        let (start, ridge, search) = match earlier {
            Some(earlier) => (earlier.tucker.clone(), earlier.ridge, None),
            None => self.prepare(&problem, progress)?,
        };
        progress.stage(&format!("fit at ranks {}", crossed(&self.layout.free_ranks(&start.ranks()))), 0);
        let Solution { tucker, loss, converged, .. } = match self.solver {
            Solver::Alternating => {
                alternate::solve(&problem, start, ridge, alternate::Effort::full(self.iterations), progress)?
            }
            Solver::Descent { step } => {
                descent::solve(&problem, &start.ranks(), ridge, step, self.iterations, progress)?
            }
        };
        let search = search.map(|search| self.search.polished(search, &problem, &tucker, loss));
        let tucker = tucker.principal(&self.layout)?;
        let residuals = problem.residuals(&tucker);
        Ok(FittedLowRank {
            tucker,
            residuals,
            converged,
            layout: self.layout.clone(),
            ridge,
            search,
            intervals: self.intervals,
        })
    }

    /// Settles the ridge and the ranks, and finds factors to start from.
    fn prepare(&self, problem: &Problem, progress: &Progress) -> Result<(Tucker, f64, Option<Search>)> {
        let given = self.ranks.as_ref().map(|free| self.layout.all_ranks(free, problem.assets()));
        if let Some(ranks) = given.as_ref().filter(|ranks| !self.layout.admits(ranks, problem.assets())) {
            refuse!(
                "ranks {} are impossible: none may exceed its mode's size ({}) or the product of the others",
                crossed(ranks),
                crossed(&self.layout.sizes(problem.assets()))
            );
        }
        let largest =
            given.as_ref().map_or(self.search.largest, |ranks| ranks.iter().copied().max().unwrap_or(1));
        let lag_rank = given.as_ref().map_or(largest * largest / 4, |ranks| ranks[2..].iter().product());
        let unknowns = (self.layout.lags() as f64).powi(2)
            * (largest.min(problem.assets()).pow(2) + lag_rank.pow(2)) as f64;
        memory::require(
            if self.layout.fixed_lags.is_some() { 0.0 } else { unknowns },
            "the lag factors",
            "use fewer lags or lower ranks",
        )?;
        let starts = Starts::new(problem)?;
        let ridge = self.ridge.map_or_else(|| ridge::validate(problem, given.clone(), progress), Ok)?;
        match given {
            Some(ranks) => Ok((starts.best(problem, &ranks, ridge, progress)?.tucker, ridge, None)),
            None => self
                .search
                .run(problem, &starts, ridge, progress)
                .map(|(best, search)| (best, ridge, Some(search))),
        }
    }
}

impl Estimator for LowRank {
    fn needs(&self, assets: usize) -> usize {
        let regressors = match (&self.ranks, self.ridge) {
            (Some(free), Some(0.0)) => self.layout.all_ranks(free, assets)[1..].iter().product(),
            _ => 0,
        };
        self.layout.lags() + regressors + SPARE_PERIODS
    }

    fn centres(&self) -> bool {
        true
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
