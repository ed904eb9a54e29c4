//! The choice of ranks by BIC = ln(loss) + λ·d·ln(T)/T, for d parameters and T periods.

use std::collections::BTreeMap;

use rayon::prelude::*;

use super::alternate::{self, Effort};
use super::factors::Tucker;
use super::layout::FIRST_LAG_MODE;
use super::problem::{Problem, Solution};
use super::start::Starts;
use crate::error::Result;
use crate::models::report::Search;
use crate::numeric::Progress;
use crate::numeric::progress::Candidate;
use crate::text::crossed;

/// The rank of every mode.
type Ranks = Vec<usize>;

/// Which ranks are tried.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Strategy {
    /// From the least ranks to ever better neighbours.
    Guided,
    /// All of them.
    Grid,
}

/// A search over the ranks of the free modes.
#[derive(Clone, Copy, Debug)]
pub struct RankSearch {
    pub strategy: Strategy,
    /// The ceiling on the ranks over assets; that on the ranks over lags is half of it.
    pub largest: usize,
    /// λ; by default half the textbook 1/N, which errs low.
    pub weight: Option<f64>,
}

/// What a search found.
pub struct Found {
    /// A rough fit at the best ranks.
    pub tucker: Tucker,
    pub search: Search,
}

/// A rough fit at some ranks, with its score.
struct Tried {
    candidate: Candidate,
    tucker: Tucker,
}

/// The ranks with each of `modes` changed by `step`.
fn moved(ranks: &[usize], modes: &[usize], step: isize) -> Ranks {
    let mut next = ranks.to_vec();
    for &mode in modes {
        next[mode] = next[mode].saturating_add_signed(step);
    }
    next
}

/// One rank up or down; response and predictor together; and, where a rank cannot rise alone, any pair.
fn neighbours(problem: &Problem, ranks: &[usize]) -> Vec<Ranks> {
    let free = problem.layout.free_modes();
    let is_stuck = |mode| !problem.layout.admits(&moved(ranks, &[mode], 1), problem.assets());
    let mut all = Vec::new();
    for mode in free.clone() {
        all.push(moved(ranks, &[mode], 1));
        all.push(moved(ranks, &[mode], -1));
    }
    for second in free.clone() {
        for first in free.start..second {
            if second < FIRST_LAG_MODE {
                all.push(moved(ranks, &[first, second], 1));
                all.push(moved(ranks, &[first, second], -1));
            } else if is_stuck(first) && is_stuck(second) {
                all.push(moved(ranks, &[first, second], 1));
            }
        }
    }
    all
}

impl RankSearch {
    fn bic(&self, problem: &Problem, ranks: &[usize], loss: f64) -> f64 {
        let weight = self.weight.unwrap_or(0.5 / problem.assets() as f64);
        let periods = problem.periods() as f64;
        let parameters = problem.layout.complexity(ranks, problem.assets()) as f64;
        loss.max(f64::MIN_POSITIVE).ln() + weight * parameters * periods.ln() / periods
    }

    fn ceiling(&self, mode: usize) -> usize {
        if mode < FIRST_LAG_MODE { self.largest } else { self.largest.div_ceil(2) }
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

    fn score(&self, problem: &Problem, solution: Solution, ridge: f64, progress: &Progress) -> Result<Tried> {
        let ranks = solution.tucker.ranks();
        let orders = problem.layout.free_ranks(&ranks);
        let candidate = Candidate {
            options: format!("ranks={},ridge={ridge}", crossed(&orders)),
            orders,
            bic: self.bic(problem, &ranks, solution.loss),
            ranked_by: None,
            loss: solution.loss,
        };
        progress.tried(&candidate);
        progress.advance(1)?;
        Ok(Tried { candidate, tucker: solution.tucker.principal(&problem.layout)? })
    }

    /// Fits a first batch of ranks, and then the neighbours of the best so far until none is better.
    pub fn run(&self, problem: &Problem, starts: &Starts, ridge: f64, progress: &Progress) -> Result<Found> {
        let layout = &problem.layout;
        let mut best = layout.all_ranks(&vec![1; layout.free_modes().len()], problem.assets());
        let mut batch = match self.strategy {
            Strategy::Guided => vec![best.clone()],
            Strategy::Grid => self.grid(problem, &best),
        };
        batch.retain(|ranks| self.allows(problem, ranks));
        progress.stage("rank search", if self.strategy == Strategy::Grid { batch.len() } else { 0 });
        let mut tried: BTreeMap<Ranks, Tried> = BTreeMap::new();
        while !batch.is_empty() {
            let nearby = tried.get(&best).map(|best| &best.tucker);
            let fits = batch.par_iter().with_max_len(1).map(|ranks| {
                let solution = rough_fit(problem, starts, nearby, ranks, ridge, progress)?;
                self.score(problem, solution, ridge, progress)
            });
            let fits: Vec<Tried> = fits.collect::<Result<_>>()?;
            tried.extend(batch.into_iter().zip(fits));
            if let Some(lowest) = tried.values().min_by(|a, b| a.candidate.bic.total_cmp(&b.candidate.bic)) {
                best = lowest.tucker.ranks();
            }
            batch = neighbours(problem, &best);
            batch.retain(|ranks| self.allows(problem, ranks) && !tried.contains_key(ranks));
        }
        let tucker = tried[&best].tucker.clone();
        let mut candidates: Vec<Candidate> = tried.into_values().map(|tried| tried.candidate).collect();
        candidates.sort_by(|a, b| a.bic.total_cmp(&b.bic));
        Ok(Found { tucker, search: Search { subject: "ranks", candidates } })
    }

    /// Puts the final fit's figures in the winner's row, where they improve on the rough ones.
    pub fn update_winner(&self, search: &mut Search, problem: &Problem, solution: &Solution) {
        let winner = &mut search.candidates[0];
        if solution.loss < winner.loss {
            winner.loss = solution.loss;
            winner.bic = self.bic(problem, &solution.tucker.ranks(), solution.loss);
        }
    }
}

/// A fit that is good enough to score, from one at `nearby` ranks if there is one.
fn rough_fit(
    problem: &Problem,
    starts: &Starts,
    nearby: Option<&Tucker>,
    ranks: &[usize],
    ridge: f64,
    progress: &Progress,
) -> Result<Solution> {
    let Some(nearby) = nearby else { return starts.best(problem, ranks, ridge, progress) };
    alternate::solve(problem, starts.resized(nearby, ranks), ridge, Effort::ROUGH, &progress.quiet())
}
