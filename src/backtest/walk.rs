//! One model's walk through a chain of fits: forecasts, losses, and the weights that need no holdings.

use std::sync::Arc;

use super::account::Decision;
use super::loss::{Losses, Scorer};
use super::policy::{Occasion, Policy};
use super::schedule::{Admission, Block};
use super::setup::Backtest;
use crate::error::{Error, Result, contain, refused};
use crate::market::{Market, Past};
use crate::models::{Fitted, Forecast, Model};
use crate::numeric::{Matrix, Progress};
use crate::portfolio::{Mandate, ReturnEstimates};

/// What a policy does in one period.
#[derive(Clone)]
pub enum Intent {
    Decided(Result<Decision>),
    /// It trades, but has to see its holdings first.
    Waiting,
}

/// What one model made of one period.
#[derive(Default)]
pub struct Step {
    pub losses: Losses,
    pub failure: Option<Error>,
    /// The first that its forecast needed.
    pub repair: Option<String>,
    /// Kept only if it is wanted afterwards.
    pub forecast: Option<Arc<Forecast>>,
    pub means: Option<Vec<f64>>,
    /// By policy; empty unless the period is a rebalance.
    pub intents: Vec<Intent>,
}

/// One model's part in a backtest.
pub struct Walker<'a> {
    pub backtest: &'a Backtest<'a>,
    pub model: Box<dyn Model>,
    pub admission: Admission,
    /// The market that its forecasts are scored on, if they are.
    pub outcomes: Option<&'a Market>,
    /// Whether every period's forecast is wanted afterwards.
    pub keeps_forecasts: bool,
}

/// The market as one block's fit sees it: only its assets, from the start of its window.
pub struct BlockMarket<'a> {
    whole: &'a Market,
    /// None if the block has every asset.
    part: Option<Market>,
    pub block: &'a Block,
}

impl<'a> BlockMarket<'a> {
    /// With the periods after the block that its last forecasts are scored on.
    pub fn new(whole: &'a Market, block: &'a Block, horizon: usize) -> Self {
        let end = (block.rows.end + horizon - 1).min(whole.periods.len());
        let is_partial = block.assets.len() < whole.assets.len();
        let part = is_partial.then(|| whole.select(&Vec::from_iter(block.first..end), &block.assets));
        Self { whole, part, block }
    }

    fn market(&self) -> &Market {
        self.part.as_ref().unwrap_or(self.whole)
    }

    /// A row of the whole market as a row of this one.
    fn own_row(&self, row: usize) -> usize {
        if self.part.is_some() { row - self.block.first } else { row }
    }

    fn before(&self, row: usize) -> Past<'_> {
        self.market().past(self.own_row(self.block.first)..self.own_row(row))
    }

    /// The losses over the horizon that starts at `row`.
    fn score(&self, scorer: &Scorer, row: usize, horizon: usize) -> Losses {
        let first = self.own_row(row);
        scorer.score(self.market(), first..first + horizon)
    }

    /// The same for this block's part of a forecast for the assets of a `wider` block.
    fn score_part(&self, forecast: &Forecast, wider: &Block, row: usize, horizon: usize) -> Result<Losses> {
        let places: Vec<usize> =
            self.block.assets.iter().filter_map(|asset| wider.assets.binary_search(asset).ok()).collect();
        if places.is_empty() {
            return Ok(Losses::default());
        }
        let matrix = forecast.covariance()?;
        let part = Matrix::from_fn(places.len(), places.len(), |i, j| matrix[(places[i], places[j])]);
        let scorer = Scorer::new(Arc::new(Forecast::new(part.into(), &self.market().assets)?));
        Ok(self.score(&scorer, row, horizon))
    }

    /// What a policy knows before `row`, but for its holdings.
    pub fn occasion<'b>(
        &'b self,
        row: usize,
        forecast: &'b Forecast,
        means: Option<&'b [f64]>,
        progress: &'b Progress,
    ) -> Result<Occasion<'b>> {
        let market = self.market();
        let estimates = ReturnEstimates::new(
            &market.assets,
            &market.styles,
            forecast.covariance()?,
            market.periods_per_year,
        );
        Ok(Occasion {
            estimates: ReturnEstimates { means, ..estimates },
            assets: &self.block.assets,
            history: self.before(row).returns().ok(),
            held: None,
            warm_start: None,
            progress,
        })
    }
}

/// What carries over from one period of a chain to the next.
struct Memory {
    fit: Result<Box<dyn Fitted>>,
    scorer: Option<Scorer>,
    /// The last weights under each policy.
    warm_starts: Vec<Option<Vec<f64>>>,
}

impl Walker<'_> {
    /// One step for each period, up to where the run was cancelled.
    pub fn chain(&self, chain: &[Block], progress: &Progress) -> Vec<Step> {
        let quiet = progress.quiet();
        let mut steps = Vec::new();
        let mut earlier: Option<Memory> = None;
        for (place, shared) in chain.iter().enumerate() {
            let block = shared.under(self.admission);
            if place > 0 && chain[place - 1].under(self.admission).assets != block.assets {
                earlier = None;
            }
            let horizon = self.backtest.schedule.horizon;
            let market = BlockMarket::new(self.backtest.market, block, horizon);
            // Losses can only be compared over the same assets.
            let common = shared.seasoned.as_deref().filter(|seasoned| seasoned.assets != block.assets);
            let scored =
                self.outcomes.map(|outcomes| BlockMarket::new(outcomes, common.unwrap_or(block), horizon));
            let mut memory = self.refit(&market, earlier, &quiet);
            for row in block.rows.clone() {
                let step = contain(|| self.step(&mut memory, &market, scored.as_ref(), row, &quiet));
                if progress.advance(1).is_err() {
                    return steps;
                }
                steps.push(step.unwrap_or_else(|error| Step { failure: Some(error), ..Step::default() }));
            }
            earlier = Some(memory);
        }
        steps
    }

    /// Fits the block's window, starting from the fit before it if that was to the same assets.
    fn refit(&self, market: &BlockMarket, earlier: Option<Memory>, progress: &Progress) -> Memory {
        let start = earlier.as_ref().and_then(|memory| memory.fit.as_deref().ok());
        let fit = if market.block.assets.is_empty() {
            Err(refused!("no asset has a full window of history"))
        } else {
            contain(|| self.model.fit(market.before(market.block.rows.start), start, progress))
        };
        let warm_starts =
            earlier.map_or_else(|| vec![None; self.backtest.policies.len()], |memory| memory.warm_starts);
        Memory { fit, scorer: None, warm_starts }
    }

    /// `scored` has the outcomes of the assets that every model forecasts, if forecasts are scored.
    fn step(
        &self,
        memory: &mut Memory,
        market: &BlockMarket,
        scored: Option<&BlockMarket>,
        row: usize,
        progress: &Progress,
    ) -> Result<Step> {
        let Backtest { schedule, policies, .. } = self.backtest;
        let past = market.before(row);
        let fit = memory.fit.as_mut().map_err(|error| error.clone())?;
        if row > market.block.rows.start
            && let Err(error) = fit.observe(past)
        {
            memory.fit = Err(error.clone());
            return Err(error);
        }
        let mut step = Step::default();
        let trades = schedule.may_rebalance_at(row, self.backtest.market);
        if !trades && scored.is_none() {
            return Ok(step);
        }

        let scorer = match memory.scorer.take() {
            Some(scorer) if fit.is_constant() => scorer,
            _ => Scorer::new(Arc::new(fit.forecast(past, schedule.horizon)?)),
        };
        let forecast = scorer.forecast.clone();
        if let Some(scored) = scored {
            step.losses = if scored.block.assets == market.block.assets {
                scored.score(&scorer, row, schedule.horizon)
            } else {
                scored.score_part(&forecast, market.block, row, schedule.horizon)?
            };
        }
        step.repair = forecast.repairs.first().cloned();
        memory.scorer = Some(scorer);

        if trades && !policies.is_empty() {
            if policies.iter().filter_map(Policy::mandate).any(Mandate::needs_means) {
                step.means = Some(fit.means(self.backtest.means, past, schedule.horizon)?);
            }
            let occasion = market.occasion(row, &forecast, step.means.as_deref(), progress)?;
            let chooses = (row - schedule.window).is_multiple_of(schedule.rechoose);
            step.intents = self.intents(&occasion, &mut memory.warm_starts, chooses)?;
        }
        if self.keeps_forecasts || step.intents.iter().any(|intent| matches!(intent, Intent::Waiting)) {
            step.forecast = Some(forecast);
        }
        Ok(step)
    }

    fn intents(
        &self,
        occasion: &Occasion,
        warm_starts: &mut [Option<Vec<f64>>],
        chooses: bool,
    ) -> Result<Vec<Intent>> {
        let mut intents = Vec::new();
        for (policy, warm_start) in self.backtest.policies.iter().zip(warm_starts) {
            if policy.decides_in_turn() {
                intents.push(Intent::Waiting);
                continue;
            }
            let decision = match warm_start.as_deref() {
                Some(last) if !chooses => Ok(occasion.decision(last.to_vec())),
                last => policy.decide(&Occasion { warm_start: last, ..*occasion }),
            };
            match &decision {
                Ok(decision) => *warm_start = Some(decision.weights.clone()),
                Err(Error::Cancelled) => return Err(Error::Cancelled),
                Err(_) => {}
            }
            intents.push(Intent::Decided(decision));
        }
        Ok(intents)
    }
}
