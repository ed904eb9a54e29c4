//! The portfolio stage: the weights, their figures beside those of the holdings, and the trades between them.

use std::sync::{Arc, OnceLock};
use std::time::{Duration, Instant};

use rayon::prelude::*;

use super::needs::Task;
use super::plan::Means;
use super::stated_risk::{Basis, Books, Statement};
use super::what_if::{StressRow, WhatIf};
use crate::error::Result;
use crate::note::{Note, assumption, gravest_first, information};
use crate::numeric::Progress;
pub use crate::portfolio::LimitCost;
use crate::portfolio::limits::Limit;
use crate::portfolio::orders::TradeList;
use crate::portfolio::risk::Breakdown;
use crate::portfolio::{Allocation, Answer, Conflict, Effort, Request};
use crate::setting::Setting;

/// Above this many assets, lifting long-only takes far longer than the portfolio did.
const QUICK_TO_SELL_SHORT: usize = 100;

/// How the search for a portfolio ended.
#[derive(Clone)]
pub enum Solved {
    Feasible(Arc<Solution>),
    Infeasible(Conflict),
}

impl Solved {
    /// The solution; or the conflict as an error.
    pub fn feasible(self) -> Result<Arc<Solution>> {
        match self {
            Self::Feasible(solution) => Ok(solution),
            Self::Infeasible(conflict) => Err(conflict.into()),
        }
    }
}

/// A portfolio, and all that is known of it.
pub struct Solution {
    pub what_if: WhatIf,
    pub allocation: Allocation,
    pub books: Books<Breakdown>,
    pub trades: TradeList,
    /// Empty without a stress.
    pub stress: Vec<StressRow>,
    pub elapsed: Duration,
    /// Stands until `corrected` is set, so that the weights never wait for that.
    uncorrected: Statement,
    corrected: OnceLock<Statement>,
}

impl Solution {
    /// Solves the what-if's mandate. `warm_start` is an earlier answer for the same assets.
    pub fn find(
        what_if: WhatIf,
        warm_start: Option<&[f64]>,
        effort: Effort,
        progress: &Progress,
    ) -> Result<Solved> {
        let started = Instant::now();
        progress.stage("portfolio", 0);
        let request = Request { warm_start, effort, ..what_if.request(progress)? };
        let allocation = match request.solve()? {
            Answer::Found(allocation) => *allocation,
            Answer::Impossible(conflict) => return Ok(Solved::Infeasible(conflict)),
        };
        let trades = TradeList::new(&what_if.holdings.book, &allocation, what_if.plan.lots, &request)?;
        let books = Books {
            proposed: Breakdown::of(&allocation.weights, &request)?,
            held: what_if.held().map(|held| Breakdown::of(held, &request)).transpose()?,
            after_orders: trades
                .orders
                .as_ref()
                .map(|orders| Breakdown::of(&orders.weights, &request))
                .transpose()?,
        };
        let solution = Self {
            stress: what_if.stress_rows(&request, &allocation.weights)?,
            uncorrected: Statement::at_once(&what_if, &books),
            corrected: OnceLock::new(),
            elapsed: started.elapsed(),
            what_if,
            allocation,
            books,
            trades,
        };
        Ok(Solved::Feasible(Arc::new(solution)))
    }

    /// The assets that it holds, with their weights.
    pub fn positions(&self) -> impl Iterator<Item = (&String, f64)> {
        let weights = self.allocation.weights.iter().copied();
        self.what_if.forecast.assets.iter().zip(weights).filter(|(_, weight)| *weight != 0.0)
    }

    /// Its weights in the order of these assets; `None` if it holds any other.
    pub fn weights_over(&self, assets: &[String]) -> Option<Vec<f64>> {
        let mut weights = vec![0.0; assets.len()];
        for (name, weight) in self.positions() {
            weights[assets.iter().position(|asset| asset == name)?] = weight;
        }
        Some(weights)
    }

    /// Whether the weights were chosen, and their risk is stated, under a stress.
    pub fn is_stressed(&self) -> bool {
        !self.stress.is_empty()
    }

    /// The stated risk: pending until [`Solution::calibrate`] has run.
    pub fn statement(&self) -> &Statement {
        self.corrected.get().unwrap_or(&self.uncorrected)
    }

    /// Corrects the stated risk by past dates, unless that is done or cannot be.
    pub fn calibrate(&self, progress: &Progress) -> Result<()> {
        if self.statement().basis == Basis::Pending {
            let corrected = Statement::corrected(&self.what_if, &self.books, progress)?;
            self.corrected.get_or_init(|| corrected);
        }
        Ok(())
    }

    /// What each binding limit costs. A [`Effort::Quick`] look leaves out long-only on many assets.
    pub fn limit_costs(&self, effort: Effort, progress: &Progress) -> Result<Vec<LimitCost>> {
        let request = self.what_if.request(progress)?;
        let is_slow = request.size() > QUICK_TO_SELL_SHORT || request.mandate.needs_outcomes();
        let cost = |limit: &Limit| {
            if limit.is_long_only && is_slow && effort == Effort::Quick {
                return Ok(LimitCost::unknown(limit, request.mandate));
            }
            request.cost_of(limit, &self.allocation)
        };
        self.allocation.binding.par_iter().map(cost).collect()
    }

    /// Why the weights that are chosen under the stress fare worse there than the others, if they do.
    pub fn why_reoptimising_loses(&self) -> Option<&'static str> {
        let [.., unstressed, own] = &self.stress[..] else { return None };
        (unstressed.breaks_limits && own.stressed_variance > unstressed.stressed_variance).then_some(
            "the unstressed weights are calmer under the stress, but would break a limit on risk there",
        )
    }

    /// Everything to know of the portfolio and its forecast, the gravest first.
    pub fn notes(&self) -> Vec<Note> {
        let mut notes =
            [self.trades.notes.clone(), self.allocation.notes.clone(), self.what_if.notes(Task::Portfolio)]
                .concat();
        if self.is_stressed() {
            notes.push(information!("these weights are re-optimised under the stress"));
        }
        notes.extend(self.why_reoptimising_loses().map(|reason| assumption!("{reason}")));
        if let Basis::Uncorrected(reason) = &self.statement().basis {
            notes.push(information!(
                "the risk is uncorrected and its tails are normal, since {}",
                reason.clone()
            ));
        }
        let plan = &self.what_if.plan;
        let is_corrected = matches!(self.statement().basis, Basis::Corrected { .. });
        if is_corrected && plan.mandate.needs_means() && matches!(plan.means, Means::File(_)) {
            notes.push(assumption!(
                "a file of means has no history, so the risk is corrected by portfolios chosen with {}",
                Setting::Mean.set_to("shrunk")
            ));
        }
        gravest_first(notes)
    }

    /// Its notes after those on its data.
    pub fn notes_with_data(&self) -> Vec<Note> {
        [self.what_if.forecast.data_notes(), self.notes()].concat()
    }
}
