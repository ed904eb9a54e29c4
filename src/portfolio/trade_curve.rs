//! What more trading buys: the portfolio reached with each number of trades, and with each cap on turnover.

use super::feasible_set::TOLERANCE;
use super::mandate::{LimitSetting, Mandate};
use super::request::{Effort, Request};
use super::solve::Answer;
use crate::error::{Result, refuse};
use crate::setting::{LimitKind, Setting};

/// What is capped along a curve.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum TradingCap {
    Trades,
    Turnover,
}

/// The best portfolio found under one cap.
#[derive(Clone, Debug)]
pub struct TradePoint {
    pub trades: usize,
    pub turnover: f64,
    /// Per period.
    pub variance: f64,
    /// By the objective's measure, in that measure's unit.
    pub risk: f64,
}

impl TradePoint {
    /// Where any weights lie in the curve's terms.
    pub fn at(weights: &[f64], held: &[f64], request: &Request) -> Result<Self> {
        let sizes = || weights.iter().zip(held).map(|(new, old)| (new - old).abs());
        Ok(Self {
            trades: sizes().filter(|&size| size > TOLERANCE).count(),
            turnover: sizes().sum(),
            variance: request.estimates.variance(weights),
            risk: (request.mandate.objective.definition().risk.of)(weights, request)?,
        })
    }
}

/// The holdings, then up to `points` portfolios on the way to the one with no cap on trading.
///
/// A cap under which the other limits cannot hold has no point.
pub fn trace(request: &Request, cap: TradingCap, points: usize) -> Result<Vec<TradePoint>> {
    let Some(held) = request.held else {
        refuse!("a curve of trading starts from the current holdings; add {}", Setting::Holdings);
    };
    let mut free = request.mandate.clone().without(LimitKind::Turnover);
    free.trades.most = None;
    let solve = |mandate: &Mandate| Request { mandate, effort: Effort::Quick, ..*request }.solve();
    let last = TradePoint::at(&solve(&free)?.found()?.weights, held, request)?;
    let mut mandates = Vec::new();
    for step in 1..points {
        let share = step as f64 / points as f64;
        let mut mandate = free.clone();
        match cap {
            // The first few trades matter most, so they lie closer together.
            TradingCap::Trades => {
                mandate.trades.most =
                    Some(step.max((share * share * last.trades as f64) as usize).min(last.trades));
            }
            TradingCap::Turnover => {
                mandate = mandate.with(LimitSetting::new(LimitKind::Turnover, share * last.turnover));
            }
        }
        mandates.push(mandate);
    }
    mandates.dedup();
    request.progress.stage("trading", mandates.len());
    let mut curve = vec![TradePoint::at(held, held, request)?];
    for mandate in &mandates {
        if let Answer::Found(allocation) = solve(mandate)? {
            curve.push(TradePoint::at(&allocation.weights, held, request)?);
        }
        request.progress.advance(1)?;
    }
    curve.push(last);
    curve.dedup_by(|next, earlier| {
        next.trades == earlier.trades && (next.turnover - earlier.turnover).abs() < TOLERANCE
    });
    Ok(curve)
}
