//! A step towards a mandate that the limits on trading keep out of reach, so that a backtest never freezes.

use super::feasible_set::{FeasibleSet, TOLERANCE};
use super::mandate::LimitSetting;
use super::program::{self, Expression};
use super::request::Request;
use super::solve::Answer;
use crate::error::Result;
use crate::numeric::stats;
use crate::setting::LimitKind;

impl Request<'_> {
    /// The least turnover that reaches the convex limits; none if nothing does.
    fn least_turnover(&self, held: &[f64]) -> Result<Option<f64>> {
        let mut program = FeasibleSet::of(self)?.program(self)?;
        let mut turnover = Expression::default();
        for (asset, &weight) in held.iter().enumerate() {
            turnover.add(program.distance(asset, weight));
        }
        program.charge(&turnover);
        let point = program::minimise(&program, self)?;
        Ok(point.is_solved().then(|| turnover.at(&point.values)))
    }

    /// The best of the nearest portfolios that keep the limits; failing that, the best of all.
    fn destination(&self, held: &[f64]) -> Result<Option<Vec<f64>>> {
        const ROOM: f64 = 100.0 * TOLERANCE;
        let Some(least) = self.least_turnover(held)? else { return Ok(None) };
        let nearest = self.mandate.clone().with(LimitSetting::new(LimitKind::Turnover, least + ROOM));
        for mandate in [&nearest, self.mandate] {
            if let Answer::Found(allocation) = (Request { mandate, ..*self }).solve()? {
                return Ok(Some(allocation.weights));
            }
        }
        Ok(None)
    }

    /// The weights reached by spending all the trading allowed on the way to the nearest portfolio that keeps the
    /// other limits. None if the limits on trading are not what stands in the way.
    pub fn step_towards_limits(&self) -> Result<Option<Vec<f64>>> {
        let Some(held) = self.held else { return Ok(None) };
        let mandate = self.mandate;
        let unhindered = mandate.clone().without_trading_limits();
        if unhindered == *mandate {
            return Ok(None);
        }
        let Some(destination) = (Request { mandate: &unhindered, ..*self }).destination(held)? else {
            return Ok(None);
        };
        let mut trades: Vec<f64> = destination.iter().zip(held).map(|(new, old)| new - old).collect();
        if mandate.limit(LimitKind::NoSales).is_some() {
            for trade in &mut trades {
                *trade = trade.max(0.0);
            }
        }
        keep_the_largest(&mut trades, mandate.trades.most.unwrap_or(usize::MAX));
        let invested: f64 = held.iter().sum();
        pay_for_purchases(&mut trades, (destination.iter().sum::<f64>() - invested).max(0.0));
        let turnover: f64 = trades.iter().map(|trade| trade.abs()).sum();
        let share = mandate.limit(LimitKind::Turnover).map_or(1.0, |cap| (cap / turnover).min(1.0));
        Ok(Some(held.iter().zip(trades).map(|(held, trade)| held + share * trade).collect()))
    }
}

fn keep_the_largest(trades: &mut [f64], most: usize) {
    let sizes: Vec<f64> = trades.iter().map(|trade| trade.abs()).collect();
    for asset in stats::ascending(&sizes).into_iter().rev().skip(most) {
        trades[asset] = 0.0;
    }
}

/// Shrinks the purchases to what the sales and the spare cash pay for.
fn pay_for_purchases(trades: &mut [f64], cash: f64) {
    let bought: f64 = trades.iter().map(|trade| trade.max(0.0)).sum();
    let sold: f64 = trades.iter().map(|trade| (-trade).max(0.0)).sum();
    let affordable = ((cash + sold) / bought).min(1.0);
    for trade in trades.iter_mut().filter(|trade| **trade > 0.0) {
        *trade *= affordable;
    }
}
