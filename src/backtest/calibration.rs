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
            stage: "checking the risk on past dates",
        };
        let record = backtest.run(None, progress)?;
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

#[cfg(test)]
mod tests {
    use approx::{assert_abs_diff_eq, assert_relative_eq};

    use super::*;
    use crate::numeric::Matrix;
    use crate::portfolio::mandate::CountAndSize;
    use crate::portfolio::{Mandate, ReturnEstimates};
    use crate::setting::LimitKind;
    use crate::simulate::testing::returns_market;

    fn replayed(assets: usize, model: &str, mandate: Mandate, held: Option<&[f64]>) -> PastShocks {
        let market = returns_market(800, assets, 9);
        let covariance = Matrix::identity(assets, assets);
        let progress = Progress::default();
        let estimates = ReturnEstimates::new(&market.assets, &market.styles, &covariance, 252.0);
        let question = Question {
            market: &market,
            model: &model.parse().unwrap(),
            is_constant: false,
            horizon: 1,
            means: MeanModel::Shrunk,
            request: &Request { held, ..Request::new(estimates, &mandate, &progress) },
        };
        question.replay(&progress).unwrap()
    }

    #[test]
    fn replaying_shows_that_an_optimiser_picks_the_forecasts_errors_and_fixed_weights_do_not() {
        let shocks =
            replayed(30, "ewma:half-life=15", Mandate::default().shorting(), Some(&[1.0 / 30.0; 30]));
        assert_eq!(shocks.proposed.count(), 550);
        assert!(shocks.proposed.factor() > 1.25, "{}", shocks.proposed.factor());
        assert_abs_diff_eq!(shocks.held.factor(), 1.0, epsilon = 0.12);
    }

    #[test]
    fn every_mandate_is_judged_on_the_same_past_periods() {
        let shocks_under = |mandate: Mandate| replayed(40, "ewma", mandate, None).proposed;
        let plain = shocks_under(Mandate::default());
        let idly_capped = shocks_under(Mandate {
            positions: CountAndSize { most: Some(40), smallest: None },
            ..Mandate::default()
        });
        assert_abs_diff_eq!(idly_capped.factor(), plain.factor(), epsilon = 1e-4);
        let solved_less_often = shocks_under(Mandate::default().shorting().limited(LimitKind::MaxCvar, 0.5));
        let shorting = shocks_under(Mandate::default().shorting());
        assert_eq!(solved_less_often.count(), shorting.count());
        assert_relative_eq!(solved_less_often.factor(), shorting.factor(), max_relative = 0.1);
    }
}
