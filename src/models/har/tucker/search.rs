//! The choice of ranks by BIC = ln(loss) + λ·d·ln(T)/T, for d parameters and T periods.

use std::collections::BTreeMap;

use rayon::prelude::*;

use super::alternate::{self, Effort};
use super::factors::Tucker;
use super::layout::{FIRST_LAG_MODE, RESPONSE};
use super::problem::Problem;
use super::ridge;
use super::start::Starts;
use super::weighting::Weighting;
use crate::error::Result;
use crate::models::report::Search;
use crate::note::{Note, warning};
use crate::numeric::progress::Candidate;
use crate::numeric::{Progress, linalg};
use crate::text::crossed;

/// The guided search begins with all the ranks at 1, all at 2, and so on up to this. A tensor whose factors
/// only work together shows nothing at lower ranks, so there may be no slope to follow up from 1.
const HIGHEST_START: usize = 3;

/// Middling ranks, for the fits that come before the search.
const PILOT_RANKS: [usize; 4] = [4, 4, 2, 2];
/// The ridge of the fit whose residuals give the errors' covariance.
const PILOT_RIDGE: f64 = 1.0;

/// The rank of every mode.
type Ranks = Vec<usize>;

/// Which ranks are tried.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Strategy {
    /// From a few low ranks to ever better neighbours.
    Guided,
    /// All of them.
    Grid,
}

impl Strategy {
    /// The values of the option `search`.
    pub const NAMES: [(&str, Self); 2] = [("guided", Self::Guided), ("grid", Self::Grid)];
}

/// The loss that the candidates minimise, and that their BIC is made of.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Criterion {
    /// With the errors weighted by the inverse of their covariance.
    Weighted,
    /// The papers' (3.5): the plain sum of squares.
    Published,
}

impl Criterion {
    /// The values of the option `criterion`.
    pub const NAMES: [(&str, Self); 2] = [("weighted", Self::Weighted), ("published", Self::Published)];
}

/// A search over the ranks of the free modes.
#[derive(Clone, Copy, Debug)]
pub struct RankSearch {
    pub strategy: Strategy,
    pub criterion: Criterion,
    /// The ceiling on the ranks over assets; that on the ranks over lags is half of it.
    pub max_rank: usize,
    /// The weight λ of the BIC's penalty; by default half the textbook 1/N, which errs low.
    pub lambda: Option<f64>,
}

/// What a search found.
pub struct Found {
    /// Factors to start from at the best ranks.
    pub tucker: Tucker,
    pub search: Search,
}

/// A rough fit at some ranks, with its score.
struct Tried {
    candidate: Candidate,
    tucker: Tucker,
}

/// Fits and scores the candidates of one search.
struct Trials<'a> {
    search: &'a RankSearch,
    /// The problem as it was given.
    plain: &'a Problem<'a>,
    /// The one that the candidates solve.
    whitened: &'a Problem<'a>,
    weighting: Weighting,
    starts: Starts,
    ridge: f64,
    progress: &'a Progress,
}

fn pilot_ranks(problem: &Problem) -> Ranks {
    let layout = &problem.layout;
    let sizes = layout.sizes(problem.assets());
    let free: Ranks = layout.free_modes().map(|mode| PILOT_RANKS[mode].min(sizes[mode])).collect();
    layout.all_ranks(&free, problem.assets())
}

/// The ranks with each of `modes` changed by `step`.
fn moved(ranks: &[usize], modes: &[usize], step: isize) -> Ranks {
    let mut next = ranks.to_vec();
    for &mode in modes {
        next[mode] = next[mode].saturating_add_signed(step);
    }
    next
}

/// One rank up or down; response and predictor together; all together; and, where a rank cannot rise alone,
/// any pair.
fn neighbours(problem: &Problem, ranks: &[usize]) -> Vec<Ranks> {
    let free: Vec<usize> = problem.layout.free_modes().collect();
    let is_stuck = |mode| !problem.layout.admits(&moved(ranks, &[mode], 1), problem.assets());
    let mut all = vec![moved(ranks, &free, 1), moved(ranks, &free, -1)];
    for &mode in &free {
        all.push(moved(ranks, &[mode], 1));
        all.push(moved(ranks, &[mode], -1));
        for lower in free[0]..mode {
            if mode < FIRST_LAG_MODE {
                all.push(moved(ranks, &[lower, mode], 1));
                all.push(moved(ranks, &[lower, mode], -1));
            } else if is_stuck(lower) && is_stuck(mode) {
                all.push(moved(ranks, &[lower, mode], 1));
            }
        }
    }
    all
}

impl RankSearch {
    fn bic(&self, problem: &Problem, ranks: &[usize], loss: f64) -> f64 {
        let lambda = self.lambda.unwrap_or(0.5 / problem.assets() as f64);
        let periods = problem.periods() as f64;
        let parameters = problem.layout.complexity(ranks, problem.assets()) as f64;
        loss.max(f64::MIN_POSITIVE).ln() + lambda * parameters * periods.ln() / periods
    }

    fn ceiling(&self, mode: usize) -> usize {
        if mode < FIRST_LAG_MODE { self.max_rank } else { self.max_rank.div_ceil(2) }
    }

    /// Whether the ranks are possible, on offer, and leave the data twice as many numbers as parameters.
    fn allows(&self, problem: &Problem, ranks: &[usize]) -> bool {
        let layout = &problem.layout;
        let assets = problem.assets();
        let on_offer = layout.free_modes().all(|mode| ranks[mode] <= self.ceiling(mode));
        let least = layout.free_modes().all(|mode| ranks[mode] == 1);
        let modest = 2 * layout.complexity(ranks, assets) <= assets * problem.periods();
        layout.admits(ranks, assets) && on_offer && (least || modest)
    }

    /// The ranks that are fitted from scratch, before any neighbours.
    fn first_batch(&self, problem: &Problem) -> Vec<Ranks> {
        let layout = &problem.layout;
        let sizes = layout.sizes(problem.assets());
        let level_at = |rank: usize| {
            let free: Ranks =
                layout.free_modes().map(|mode| rank.min(sizes[mode]).min(self.ceiling(mode))).collect();
            layout.all_ranks(&free, problem.assets())
        };
        match self.strategy {
            Strategy::Guided => (1..=HIGHEST_START).map(level_at).collect(),
            Strategy::Grid => self.grid(problem, &level_at(1)),
        }
    }

    /// All ranks from the least up to the ceilings.
    fn grid(&self, problem: &Problem, least: &[usize]) -> Vec<Ranks> {
        let mut grid = vec![least.to_vec()];
        for mode in problem.layout.free_modes() {
            let mut wider = Vec::new();
            for ranks in &grid {
                wider.extend((0..self.ceiling(mode)).map(|step| moved(ranks, &[mode], step as isize)));
            }
            grid = wider;
        }
        grid
    }

    /// Searches the ranks for `problem`. Unless a ridge is given, the candidates share one that is validated at
    /// middling ranks.
    pub fn run(&self, problem: &Problem, ridge: Option<f64>, progress: &Progress) -> Result<Found> {
        let pilot_ranks = pilot_ranks(problem);
        let weighting = match self.criterion {
            Criterion::Weighted => {
                let pilot = Starts::new(problem)?.best(problem, &pilot_ranks, PILOT_RIDGE, progress)?;
                Weighting::new(&problem.residuals(&pilot.tucker))?
            }
            Criterion::Published => Weighting::equal(problem.assets()),
        };
        let targets = weighting.whiten(problem.targets);
        let whitened = problem.with_targets(targets.as_ref());
        let trials = Trials {
            search: self,
            plain: problem,
            whitened: &whitened,
            weighting,
            starts: Starts::new(&whitened)?,
            ridge: ridge::settle(ridge, &whitened, &pilot_ranks, progress)?,
            progress,
        };
        trials.run()
    }

    /// Warns if the chosen ranks are as high as the search may go, though the tensor has room for more.
    pub fn note_on_ceiling(&self, problem: &Problem, ranks: &[usize]) -> Option<Note> {
        let layout = &problem.layout;
        let sizes = layout.sizes(problem.assets());
        let at_ceiling = |mode: usize| ranks[mode] == self.ceiling(mode) && ranks[mode] < sizes[mode];
        if !layout.free_modes().any(at_ceiling) {
            return None;
        }
        Some(warning!(
            "the search stopped at its ceiling with ranks {}, so higher ones may score better; raise max-rank from \
             {}, or try own=on, since each asset's own persistence takes up a rank",
            crossed(&layout.free_ranks(ranks)),
            self.max_rank
        ))
    }
}

impl Trials<'_> {
    /// A fit that is good enough to score, from one at `nearby` ranks if there is one.
    fn try_ranks(&self, ranks: &[usize], nearby: Option<&Tucker>) -> Result<Tried> {
        let solution = match nearby {
            Some(nearby) => {
                let start = self.starts.resized(nearby, ranks);
                alternate::solve(self.whitened, start, self.ridge, Effort::ROUGH, &self.progress.quiet())?
            }
            None => self.starts.best(self.whitened, ranks, self.ridge, self.progress)?,
        };
        let orders = self.plain.layout.free_ranks(ranks);
        let candidate = Candidate {
            options: format!("ranks={}", crossed(&orders)),
            orders,
            bic: self.search.bic(self.whitened, ranks, solution.loss),
            ranked_by: None,
            loss: self.plain.loss(&self.weighting.restore(&solution.tucker)),
        };
        self.progress.tried(&candidate);
        self.progress.advance(1)?;
        Ok(Tried { candidate, tucker: solution.tucker.principal(&self.plain.layout)? })
    }

    /// Those of `ranks` that are allowed and not yet tried, each once.
    fn untried(&self, mut ranks: Vec<Ranks>, tried: &BTreeMap<Ranks, Tried>) -> Vec<Ranks> {
        ranks.retain(|ranks| self.search.allows(self.plain, ranks) && !tried.contains_key(ranks));
        ranks.sort();
        ranks.dedup();
        ranks
    }

    /// Fits a first batch of ranks, and then the neighbours of the best so far until none is better.
    fn run(&self) -> Result<Found> {
        let mut tried = BTreeMap::new();
        let mut batch = self.untried(self.search.first_batch(self.plain), &tried);
        let steps = if self.search.strategy == Strategy::Grid { batch.len() } else { 0 };
        self.progress.stage("rank search", steps);
        let mut best = Ranks::new();
        while !batch.is_empty() {
            let nearby = tried.get(&best).map(|best| &best.tucker);
            let fits = batch.par_iter().with_max_len(1).map(|ranks| self.try_ranks(ranks, nearby));
            let fits: Vec<Tried> = fits.collect::<Result<_>>()?;
            tried.extend(batch.into_iter().zip(fits));
            if let Some(lowest) = tried.values().min_by(|a, b| a.candidate.bic.total_cmp(&b.candidate.bic)) {
                best = lowest.tucker.ranks();
            }
            batch = self.untried(neighbours(self.plain, &best), &tried);
        }
        let mut tucker = self.weighting.restore(&tried[&best].tucker);
        tucker.factors[RESPONSE] = linalg::orthonormal(tucker.factors[RESPONSE].as_ref());
        let mut candidates: Vec<Candidate> = tried.into_values().map(|tried| tried.candidate).collect();
        candidates.sort_by(|a, b| a.bic.total_cmp(&b.bic));
        Ok(Found { tucker, search: Search { subject: "ranks", candidates } })
    }
}
