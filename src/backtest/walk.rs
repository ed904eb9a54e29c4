//! One model's walk through a chain of fits: forecasts, losses, and the weights that need no holdings.

use std::sync::Arc;

use super::account::Account;
use super::loss::{Losses, Scorer};
use super::{Backtest, Block};
use crate::error::{Error, Result, contain};
use crate::market::{Market, Past};
use crate::models::{Fitted, Forecast, Model};
use crate::numeric::Progress;
use crate::portfolio::{Mandate, Request, ReturnEstimates, what_if};

/// Weights, and the variance predicted for them.
type Decision = Result<(Vec<f64>, f64)>;

/// What one model made of one period.
#[derive(Default)]
pub struct Step {
    pub losses: Losses,
    pub failure: Option<String>,
    pub repaired: bool,
    pub forecast: Option<Arc<Forecast>>,
    means: Option<Vec<f64>>,
    /// By mandate; empty unless the period is a rebalance, and `None` where the holdings are needed first.
    decisions: Vec<Option<Decision>>,
}

pub struct Walker<'a> {
    pub backtest: &'a Backtest<'a>,
    pub model: Box<dyn Model>,
    /// Whether every period's forecast is wanted afterwards.
    pub keeps_forecasts: bool,
}

fn solve(
    beliefs: ReturnEstimates,
    mandate: &Mandate,
    held: Option<&[f64]>,
    seed: Option<&[f64]>,
    progress: &Progress,
) -> Decision {
    let mut mandate = mandate.within(beliefs.assets, beliefs.styles);
    // The first portfolio is bought from cash, whatever the limit on turnover.
    mandate.turnover = mandate.turnover.filter(|_| held.is_some());
    let means =
        if mandate.objective.needs_means() { what_if::apply_views(&beliefs, &mandate.views)? } else { None };
    let request = Request {
        beliefs: ReturnEstimates { means: means.as_deref(), ..beliefs },
        mandate: &mandate,
        held,
        seed,
        progress,
    };
    let allocation = contain(|| request.solve())??;
    Ok((allocation.weights, allocation.variance))
}

fn beliefs<'a>(
    market: &'a Market,
    forecast: &'a Forecast,
    means: Option<&'a [f64]>,
) -> Result<ReturnEstimates<'a>> {
    Ok(ReturnEstimates {
        assets: &market.assets,
        styles: &market.styles,
        covariance: forecast.covariance()?,
        means,
        periods_per_year: market.periods_per_year,
    })
}

/// The weights to trade to under one mandate, if this step trades.
pub fn decide(
    backtest: &Backtest,
    block: &Block,
    step: &Step,
    mandate: usize,
    account: &Account,
) -> Option<Decision> {
    let with_holdings = || {
        let (forecast, universe) = (step.forecast.as_deref()?, backtest.market.select(&[], &block.assets));
        let held = account.held(&block.assets);
        let beliefs = beliefs(&universe, forecast, step.means.as_deref());
        Some(beliefs.and_then(|beliefs| {
            solve(
                beliefs,
                &backtest.mandates[mandate],
                held.as_deref(),
                held.as_deref(),
                &Progress::default(),
            )
        }))
    };
    step.decisions.get(mandate)?.clone().or_else(with_holdings)
}

/// What carries over from one period of a chain to the next.
struct Memory {
    fit: Result<Box<dyn Fitted>>,
    scorer: Option<Scorer>,
    /// The last weights under each mandate.
    seeds: Vec<Option<Vec<f64>>>,
}

impl Walker<'_> {
    /// One step for each period, up to where the run was cancelled.
    pub fn chain(&self, chain: &[Block], progress: &Progress) -> Vec<Step> {
        let (mut steps, quiet) = (Vec::new(), progress.quiet());
        let mut last: Option<(&Block, Memory)> = None;
        for block in chain {
            let whole = block.assets.len() == self.backtest.market.assets.len();
            let part = (!whole).then(|| {
                self.backtest.market.select(&Vec::from_iter(block.first..block.rows.end), &block.assets)
            });
            let (market, offset) =
                part.as_ref().map_or((self.backtest.market, 0), |part| (part, block.first));
            let before = |row: usize| market.past(block.first - offset..row - offset);

            let earlier =
                last.take().filter(|(earlier, _)| earlier.assets == block.assets).map(|(_, memory)| memory);
            let fit = match block.assets.len() {
                0 => Err(crate::error::refused!("no asset has a full window of history")),
                _ => contain(|| {
                    self.model.fit(
                        before(block.rows.start),
                        earlier.as_ref().and_then(|memory| memory.fit.as_deref().ok()),
                        &quiet,
                    )
                }),
            };
            let mut memory = Memory {
                fit,
                scorer: None,
                seeds: earlier
                    .map_or_else(|| vec![None; self.backtest.mandates.len()], |memory| memory.seeds),
            };
            for row in block.rows.clone() {
                let step = contain(|| {
                    self.step(
                        &mut memory,
                        market,
                        before(row),
                        (row, row - offset),
                        row > block.rows.start,
                        &quiet,
                    )
                });
                if progress.advance(1).is_err() {
                    return steps;
                }
                steps.push(
                    step.unwrap_or_else(|error| Step { failure: Some(error.to_string()), ..Step::default() }),
                );
            }
            last = Some((block, memory));
        }
        steps
    }

    /// `rows` are the period's in the whole market and in this block's.
    fn step(
        &self,
        memory: &mut Memory,
        market: &Market,
        past: Past,
        rows: (usize, usize),
        filters: bool,
        progress: &Progress,
    ) -> Result<Step> {
        let fit = memory.fit.as_mut().map_err(|error| error.clone())?;
        if let Err(error) = if filters { fit.observe(past) } else { Ok(()) } {
            memory.fit = Err(error.clone());
            return Err(error);
        }
        let scorer = match memory.scorer.take().filter(|_| fit.is_constant()) {
            Some(scorer) => scorer,
            None => Scorer::new(Arc::new(fit.forecast(past, 1)?)),
        };
        let (backtest, forecast) = (self.backtest, scorer.forecast.clone());
        let mut step = Step {
            losses: scorer.score(market, rows.1),
            repaired: !forecast.repairs.is_empty(),
            ..Step::default()
        };
        memory.scorer = Some(scorer);
        if backtest.schedule.rebalances_at(rows.0) {
            let needs_means = backtest.mandates.iter().any(|mandate| mandate.objective.needs_means());
            step.means = needs_means.then(|| fit.means(backtest.means, past, 1)).transpose()?;
            for (mandate, seed) in backtest.mandates.iter().zip(&mut memory.seeds) {
                let beliefs = beliefs(market, &forecast, step.means.as_deref())?;
                let decision = (!mandate.looks_at_holdings())
                    .then(|| solve(beliefs, mandate, None, seed.as_deref(), progress));
                match &decision {
                    Some(Ok((weights, _))) => *seed = Some(weights.clone()),
                    Some(Err(Error::Cancelled)) => return Err(Error::Cancelled),
                    _ => {}
                }
                step.decisions.push(decision);
            }
        }
        let undecided = step.decisions.iter().any(Option::is_none);
        step.forecast = (self.keeps_forecasts || undecided).then_some(forecast);
        Ok(step)
    }
}
