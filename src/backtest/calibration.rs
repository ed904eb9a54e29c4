//! Asks today's question on past dates, to see how the risk stated then compared with what followed.

use super::policy::{Policy, Start};
use super::schedule::{Rebalancing, Schedule};
use super::setup::{Backtest, Scoring};
use super::shocks::{FEWEST_SHOCKS, Shocks, TAIL_SHOCKS};
use crate::error::{Error, Result};
use crate::market::Market;
use crate::market::calendar::Span;
use crate::models::mean::MeanModel;
use crate::models::{Spec, registry};
use crate::numeric::Progress;
use crate::portfolio::Request;

/// The first past forecast sees this many periods, or half of all if that is fewer.
const WARM_UP: usize = 250;
/// The past is cut into this many runs, each with one fit. They are walked side by side.
const FITS: usize = 2;
/// The number of past solves falls with the square of the assets, within these bounds.
const WORK: usize = 6_000_000;
const FEWEST_SOLVES: usize = 25;
const MOST_SOLVES: usize = 200;
/// A solve on outcomes is about this many times the work with short sales, or with a search over the holdings.
const HARDER: usize = 20;

/// Today's model and request, with the history that led up to them.
pub struct Question<'a> {
    pub market: &'a Market,
    pub model: &'a Spec,
    /// Whether the model's forecast moves only when it is fitted again.
    pub is_constant: bool,
    pub horizon: usize,
    pub means: MeanModel,
    pub request: &'a Request<'a>,
}

/// The shocks of the portfolios that the mandate would have chosen, and of today's holdings.
#[derive(Default)]
pub struct PastShocks {
    pub proposed: Shocks,
    pub held: Shocks,
}

impl Question<'_> {
    /// The work of a solve, over that of one for least variance.
    fn difficulty(&self) -> usize {
        let mandate = self.request.mandate;
        let work = mandate.measures().map(|measure| measure.work).max().unwrap_or(1);
        let is_harder = mandate.needs_outcomes() && (mandate.short || mandate.is_discrete());
        if is_harder { HARDER * work } else { work }
    }

    fn affordable_solves(&self, difficulty: usize) -> usize {
        (WORK / (difficulty * self.market.assets.len().pow(2))).clamp(FEWEST_SOLVES, MOST_SOLVES)
    }

    /// None if the history leaves too few periods to judge by. Those periods do not depend on the mandate, so
    /// that the corrected risks of two mandates can be compared: a hard one is only solved less often.
    fn schedule(&self) -> Result<Option<Schedule>> {
        let periods = self.market.periods.len();
        let span = |span: Span| span.periods(self.market.periods_per_year);
        let statements = self.affordable_solves(1);
        // A stated risk is held against the periods that it was stated for, within reason.
        let longest = self.horizon.clamp(2 * span(Span::Week), span(Span::Quarter).max(2));
        let shortest = self.horizon.clamp(span(Span::Week), longest);
        let needed = registry::build(self.model)?.needs(self.market.whole().shape())?;
        let available = periods.saturating_sub(needed.max(WARM_UP.min(periods / 2)));
        let judged = available.min(TAIL_SHOCKS).min(statements * longest);
        if judged < FEWEST_SHOCKS {
            return Ok(None);
        }
        let spacing = judged.div_ceil(statements).max(shortest);
        let solves = self.affordable_solves(self.difficulty());
        Ok(Some(Schedule {
            window: periods - judged,
            expanding: true,
            refit: if self.is_constant { spacing } else { judged.div_ceil(FITS).next_multiple_of(spacing) },
            rebalance: Rebalancing::Each(Span::Periods(spacing)),
            rechoose: judged.div_ceil(solves).next_multiple_of(spacing),
            horizon: self.horizon,
        }))
    }

    /// Replays the latest periods. With too little history there are no shocks.
    pub fn replay(&self, progress: &Progress) -> Result<PastShocks> {
        let Some(schedule) = self.schedule()? else { return Ok(PastShocks::default()) };
        let held = self.request.held.map(<[f64]>::to_vec);
        let start = Start::Fixed { held: held.clone(), unmodelled: self.request.unmodelled };
        let mut policies = vec![Policy::Optimise { mandate: Box::new(self.request.mandate.clone()), start }];
        if let Some(held) = held {
            policies.push(Policy::Hold(held));
        }
        let backtest = Backtest {
            market: self.market,
            schedule,
            models: std::slice::from_ref(self.model),
            policies: &policies,
            yardsticks: &[],
            means: self.means,
            scoring: Scoring::Off,
        };
        let record = backtest.run(None, &progress.quiet())?;
        if record.cancelled {
            return Err(Error::Cancelled);
        }
        let mut shocks = record.tracks[0].accounts.iter().map(|account| Shocks::latest(&account.shocks()));
        Ok(PastShocks {
            proposed: shocks.next().unwrap_or_default(),
            held: shocks.next().unwrap_or_default(),
        })
    }
}
