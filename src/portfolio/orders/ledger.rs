//! A list of orders, and how it stands against the cash, the limits and the target.

use super::position::Position;
use crate::error::Result;
use crate::portfolio::feasible_set::TOLERANCE;
use crate::portfolio::limits::{Limit, Side};
use crate::portfolio::request::Request;
use crate::setting::LimitKind;

/// Orders for the positions. Money is counted in shares of the book before the orders.
#[derive(Clone)]
pub struct Ledger<'a> {
    pub positions: &'a [Position],
    /// By position: the lots bought.
    pub lots: Vec<f64>,
    /// The limits that the positions' own bounds do not cover.
    joint: &'a [Limit],
    request: &'a Request<'a>,
    /// The share of the book that the target leaves in cash.
    target_cash: f64,
    /// How much of that may be spent. Only a target on the floor of a budget's range needs any, to round up.
    spendable: f64,
    pub cash: f64,
    pub cost: f64,
    /// By how much the positions are outside their own bounds, in all.
    own_misses: f64,
}

/// A change of one position's order.
#[derive(Clone, Copy, Debug)]
pub struct Move {
    pub position: usize,
    pub lots: f64,
}

/// Whether orders are held to this limit. An exact budget is kept by the cash, which takes up the rounding.
pub fn binds_orders(limit: &Limit) -> bool {
    limit.setting.kind != LimitKind::Budget || limit.side != Side::Exactly
}

impl<'a> Ledger<'a> {
    /// Each position at its first order.
    pub fn new(
        positions: &'a [Position],
        joint: &'a [Limit],
        target: &[f64],
        request: &'a Request<'a>,
    ) -> Self {
        let invested: f64 = positions.iter().map(|position| position.held).sum();
        let target_cash = 1.0 - request.unmodelled - target.iter().sum::<f64>();
        let budget = request.mandate.budget();
        let is_on_floor = 1.0 - target_cash < budget.start() + TOLERANCE;
        let mut ledger = Self {
            positions,
            lots: vec![0.0; positions.len()],
            joint,
            request,
            target_cash: if target_cash.abs() < TOLERANCE { 0.0 } else { target_cash },
            spendable: if is_on_floor { (budget.end().min(1.0) - budget.start()).max(0.0) } else { 0.0 },
            cash: 1.0 - request.unmodelled - invested,
            cost: 0.0,
            own_misses: positions.iter().map(|position| position.miss(0.0)).sum(),
        };
        for (place, position) in positions.iter().enumerate() {
            ledger.apply(Move { position: place, lots: position.first_order() });
        }
        ledger
    }

    /// Changes one order.
    pub fn apply(&mut self, change: Move) {
        let position = &self.positions[change.position];
        let old = self.lots[change.position];
        let new = old + change.lots;
        self.cash -= position.outlay(new) - position.outlay(old);
        self.cost += position.rate * position.lot_value * (new.abs() - old.abs());
        self.own_misses += position.miss(new) - position.miss(old);
        self.lots[change.position] = new;
    }

    /// Takes a change back.
    pub fn undo(&mut self, change: Move) {
        self.apply(Move { lots: -change.lots, ..change });
    }

    /// The cash above what the target leaves; negative if there is less.
    pub fn spare_cash(&self) -> f64 {
        self.cash - self.target_cash * (1.0 - self.cost)
    }

    /// The cash that must be raised, if any.
    pub fn shortfall(&self) -> f64 {
        (-self.spare_cash() - self.spendable * (1.0 - self.cost)).max(0.0)
    }

    /// How far a position is below its target.
    pub fn deficit(&self, position: usize) -> f64 {
        self.positions[position].target - self.positions[position].worth(self.lots[position])
    }

    /// What a move adds to the positions' squared distance from their targets.
    pub fn harm(&self, change: Move) -> f64 {
        let bought = change.lots * self.positions[change.position].lot_value;
        bought * (bought - 2.0 * self.deficit(change.position))
    }

    /// By position: the money that its order comes to, bought or sold.
    pub fn trade_sizes(&self) -> impl Iterator<Item = f64> {
        self.positions.iter().zip(&self.lots).map(|(position, lots)| lots.abs() * position.lot_value)
    }

    /// By position: its worth after its order, long or short.
    pub fn position_sizes(&self) -> impl Iterator<Item = f64> {
        self.positions.iter().zip(&self.lots).map(|(position, &lots)| position.worth(lots).abs())
    }

    /// Every asset's worth after the orders, as a share of `wealth`.
    pub fn weights(&self, wealth: f64) -> Vec<f64> {
        let mut weights = vec![0.0; self.request.size()];
        for (position, &lots) in self.positions.iter().zip(&self.lots) {
            weights[position.asset] = position.worth(lots) / wealth;
        }
        weights
    }

    /// The weights that a limit is checked on: of the book after its costs, but for limits on the trades themselves.
    pub fn weights_for(&self, limit: &Limit) -> Vec<f64> {
        let kind = limit.setting.kind;
        let is_on_trades = kind.definition().needs_holdings || kind == LimitKind::Lock;
        self.weights(if is_on_trades { 1.0 } else { 1.0 - self.cost })
    }

    /// By how much the limits are missed, in all.
    pub fn misses(&self) -> Result<f64> {
        let mut total = self.own_misses.max(0.0);
        for limit in self.joint {
            let miss = -limit.slack(&self.weights_for(limit), self.request)?;
            if miss > 0.1 * TOLERANCE {
                total += miss;
            }
        }
        Ok(total)
    }
}
