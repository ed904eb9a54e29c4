//! The choice of ranks by BIC = ln(loss) + λ·d·ln(T)/T, for d parameters and T periods.

use std::collections::BTreeMap;

use rayon::prelude::*;

use super::alternate::{self, Effort};
use super::factors::{FIRST_LAG_MODE, Tucker};
use super::problem::{Problem, Solution};
use super::start::Starts;
use crate::error::Result;
use crate::models::report::Search;
use crate::numeric::Progress;
use crate::numeric::progress::Candidate;
use crate::text::crossed;

#[derive(Clone, Copy, Debug)]
pub struct RankSearch {
    pub exhaustive: bool,
    pub largest: usize,
    /// λ; by default half the textbook 1/N, which errs low.
    pub weight: Option<f64>,
}

impl RankSearch {
    fn bic(&self, problem: &Problem, ranks: &[usize], loss: f64) -> f64 {
        let (weight, periods) =
            (self.weight.unwrap_or(0.5 / problem.assets() as f64), problem.periods() as f64);
        loss.max(f64::MIN_POSITIVE).ln()
            + weight * problem.layout.complexity(ranks, problem.assets()) as f64 * periods.ln() / periods
    }

    fn ceiling(&self, mode: usize) -> usize {
        if mode < FIRST_LAG_MODE { self.largest } else { self.largest.div_ceil(2) }
    }

    /// Whether the ranks are possible, on offer, and leave the data twice as many numbers as parameters.
    fn allows(&self, problem: &Problem, ranks: &[usize]) -> bool {
        let (layout, assets) = (&problem.layout, problem.assets());
        let least = layout.free_modes().all(|mode| ranks[mode] == 1);
        let modest = 2 * layout.complexity(ranks, assets) <= assets * problem.periods();
        layout.admits(ranks, assets)
            && layout.free_modes().all(|mode| ranks[mode] <= self.ceiling(mode))
            && (least || modest)
    }

    fn grid(&self, problem: &Problem, least: Vec<usize>) -> Vec<Vec<usize>> {
        let widen = |all: Vec<Vec<usize>>, mode: usize| {
            let at = |ranks: &Vec<usize>, rank: usize| [&ranks[..mode], &[rank], &ranks[mode + 1..]].concat();
            all.iter().flat_map(|ranks| (1..=self.ceiling(mode)).map(move |rank| at(ranks, rank))).collect()
        };
        problem.layout.free_modes().fold(vec![least], widen)
    }

    /// One rank up or down; response and predictor together; and, where a rank cannot rise alone, any pair.
    fn neighbours(&self, problem: &Problem, ranks: &[usize]) -> Vec<Vec<usize>> {
        let moved = |modes: &[usize], by: isize| {
            let mut next = ranks.to_vec();
            modes.iter().for_each(|&mode| next[mode] = next[mode].saturating_add_signed(by));
            next
        };
        let free = problem.layout.free_modes();
        let stuck = |mode: usize| !problem.layout.admits(&moved(&[mode], 1), problem.assets());
        let mut all: Vec<Vec<usize>> =
            free.clone().flat_map(|mode| [moved(&[mode], 1), moved(&[mode], -1)]).collect();
        for (a, b) in free.clone().flat_map(|b| (free.start..b).map(move |a| (a, b))) {
            if b < FIRST_LAG_MODE {
                all.extend([moved(&[a, b], 1), moved(&[a, b], -1)]);
            } else if stuck(a) && stuck(b) {
                all.push(moved(&[a, b], 1));
            }
        }
        all
    }

    pub fn run(
        &self,
        problem: &Problem,
        starts: &Starts,
        ridge: f64,
        progress: &Progress,
    ) -> Result<(Tucker, Search)> {
        let layout = &problem.layout;
        let least = layout.all_ranks(&vec![1; layout.free_modes().len()], problem.assets());
        let record = |solution: Solution| -> Result<(Candidate, Tucker)> {
            let (ranks, loss) = (solution.tucker.ranks(), solution.loss);
            let orders = layout.free_ranks(&ranks);
            let candidate = Candidate {
                options: format!("ranks={},ridge={ridge}", crossed(&orders)),
                orders,
                bic: self.bic(problem, &ranks, loss),
                ranked_by: None,
                loss,
            };
            progress.tried(&candidate);
            progress.advance(1)?;
            Ok((candidate, solution.tucker.principal(layout)?))
        };
        let mut batch = if self.exhaustive { self.grid(problem, least.clone()) } else { vec![least.clone()] };
        batch.retain(|ranks| self.allows(problem, ranks));
        progress.stage("rank search", if self.exhaustive { batch.len() } else { 0 });
        let mut tried: BTreeMap<Vec<usize>, (Candidate, Tucker)> = BTreeMap::new();
        let mut best = least;
        while !batch.is_empty() {
            let fit = |ranks: &Vec<usize>| match tried.get(&best) {
                Some((_, near)) => alternate::solve(
                    problem,
                    starts.resized(near, ranks),
                    ridge,
                    Effort::ROUGH,
                    &progress.quiet(),
                ),
                None => starts.best(problem, ranks, ridge, progress),
            };
            let fitted: Vec<_> =
                batch.par_iter().with_max_len(1).map(|ranks| record(fit(ranks)?)).collect::<Result<_>>()?;
            tried.extend(batch.into_iter().zip(fitted));
            best = tried
                .iter()
                .min_by(|a, b| a.1.0.bic.total_cmp(&b.1.0.bic))
                .map_or(best, |(ranks, _)| ranks.clone());
            batch = self.neighbours(problem, &best);
            batch.retain(|ranks| self.allows(problem, ranks) && !tried.contains_key(ranks));
        }
        let tucker = tried[&best].1.clone();
        let mut candidates: Vec<Candidate> = tried.into_values().map(|(candidate, _)| candidate).collect();
        candidates.sort_by(|a, b| a.bic.total_cmp(&b.bic));
        Ok((tucker, Search { subject: "ranks", candidates }))
    }

    /// Puts the final fit's figures in the winner's row, where they improve on the rough ones.
    pub fn polished(&self, mut search: Search, problem: &Problem, tucker: &Tucker, loss: f64) -> Search {
        let winner = &mut search.candidates[0];
        if loss < winner.loss {
            (winner.loss, winner.bic) = (loss, self.bic(problem, &tucker.ranks(), loss));
        }
        search
    }
}
