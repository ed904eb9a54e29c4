//! One asset on its way from the shares held to its target.

use std::ops::RangeInclusive;

use crate::portfolio::book::Book;
use crate::portfolio::feasible_set::TOLERANCE;
use crate::portfolio::request::Request;
use crate::portfolio::solve::Allocation;

/// The pieces that shares are traded in.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Lots {
    /// Fractions of the positions that are held in fractions, and whole shares of the others.
    #[default]
    AsHeld,
    Whole,
    Fractional,
}

/// A fractional lot is the largest power of ten that is worth less than this share of the book.
const FINEST_SHARE: f64 = 1e-7;
/// Below this, a number of lots is the rounding of floating point.
const HAIR: f64 = 1e-6;

/// An asset that is held or is to be. Money is counted in shares of the book before the orders.
#[derive(Clone, Debug)]
pub struct Position {
    pub asset: usize,
    /// The shares in one lot.
    pub lot: f64,
    /// The worth of one lot.
    pub lot_value: f64,
    pub held: f64,
    /// What it should be worth, once the costs are paid.
    pub target: f64,
    /// The cost of trading one unit.
    pub rate: f64,
    /// What its own limits let it be worth.
    pub allowed: RangeInclusive<f64>,
    /// Whether it is to be closed, whatever fraction of a lot that takes.
    pub closes: bool,
    /// Whether the optimiser leaves it as it is, so that only a limit or a lack of cash may move it.
    pub stays: bool,
}

/// What is needed to set up the positions.
pub struct Setup<'a> {
    pub book: &'a Book,
    pub amount: f64,
    pub allocation: &'a Allocation,
    pub request: &'a Request<'a>,
    pub rates: Vec<f64>,
    pub lots: Lots,
}

impl Setup<'_> {
    fn stays(&self, asset: usize) -> bool {
        let target = self.allocation.weights[asset];
        target != 0.0 && (target - self.book.weights[asset]).abs() <= TOLERANCE
    }

    /// The share of the book that the cost of the trades leaves, which the targets are shares of.
    fn wealth_after_costs(&self) -> f64 {
        const ROUNDS: usize = 8;
        let mut wealth = 1.0;
        for _ in 0..ROUNDS {
            let traded = (0..self.rates.len()).filter(|&asset| !self.stays(asset));
            let cost = |asset: usize| {
                self.rates[asset] * (wealth * self.allocation.weights[asset] - self.book.weights[asset]).abs()
            };
            wealth = 1.0 - traded.map(cost).sum::<f64>();
        }
        wealth
    }

    fn lot(&self, asset: usize) -> f64 {
        let is_fractional = match self.lots {
            Lots::AsHeld => self
                .book
                .shares
                .as_ref()
                .is_some_and(|shares| (shares[asset] - shares[asset].round()).abs() > 1e-9),
            Lots::Whole => false,
            Lots::Fractional => true,
        };
        if !is_fractional {
            return 1.0;
        }
        let shares = FINEST_SHARE * self.amount / self.book.prices[asset];
        10_f64.powi(shares.log10().floor().clamp(-10.0, 0.0) as i32)
    }

    /// A position's own bounds, as they hold of the book both before and after its costs.
    fn allowed(&self, asset: usize, wealth: f64) -> RangeInclusive<f64> {
        let set = &self.allocation.set;
        let mandate = self.request.mandate;
        let held = self.book.weights[asset];
        let target = self.allocation.weights[asset];
        if set.is_fixed(asset) || (self.stays(asset) && mandate.trades.is_set()) {
            let exact = if self.stays(asset) { held } else { target };
            return exact..=exact;
        }
        let mut lower = set.lower[asset].max(set.lower[asset] * wealth);
        let mut upper = set.upper[asset].min(set.upper[asset] * wealth);
        for (centre, smallest) in [(0.0, mandate.positions.smallest), (held, mandate.trades.smallest)] {
            match smallest {
                Some(size) if target > centre => lower = lower.max(centre + size),
                Some(size) => upper = upper.min(centre - size),
                None => {}
            }
        }
        lower.min(upper)..=upper
    }

    /// Every asset that is held or is to be.
    pub fn positions(&self) -> Vec<Position> {
        let wealth = self.wealth_after_costs();
        let mut positions = Vec::new();
        for (asset, (&held, &target)) in self.book.weights.iter().zip(&self.allocation.weights).enumerate() {
            if held == 0.0 && target == 0.0 {
                continue;
            }
            let lot = self.lot(asset);
            positions.push(Position {
                asset,
                lot,
                lot_value: lot * self.book.prices[asset] / self.amount,
                held,
                target: if self.stays(asset) { held } else { target * wealth },
                rate: self.rates[asset],
                allowed: self.allowed(asset, wealth),
                closes: target == 0.0,
                stays: self.stays(asset),
            });
        }
        positions
    }
}

impl Position {
    /// What it is worth after buying this many lots.
    pub fn worth(&self, lots: f64) -> f64 {
        let worth = self.held + lots * self.lot_value;
        if worth.abs() < HAIR * self.lot_value { 0.0 } else { worth }
    }

    /// The cash that buying this many lots takes, with its cost.
    pub fn outlay(&self, lots: f64) -> f64 {
        (lots + self.rate * lots.abs()) * self.lot_value
    }

    /// By how much it is outside its own limits after buying this many lots.
    pub fn miss(&self, lots: f64) -> f64 {
        let worth = self.worth(lots);
        let miss = (self.allowed.start() - worth).max(worth - self.allowed.end());
        if self.closes || miss < 0.1 * TOLERANCE { 0.0 } else { miss }
    }

    /// The nearest order that does not take the position past zero, to the side that its target is not on.
    pub fn on_its_side(&self, lots: f64) -> f64 {
        let to_zero = -self.held / self.lot_value;
        if self.target > 0.0 { lots.max((to_zero - HAIR).ceil()) } else { lots.min((to_zero + HAIR).floor()) }
    }

    /// The order nearest to the target; one within the position's own limits, if any is.
    pub fn first_order(&self) -> f64 {
        let lots_to = |worth: f64| (worth - self.held) / self.lot_value;
        if self.closes {
            return lots_to(0.0);
        }
        let nearest = lots_to(self.target).round();
        let fewest = (lots_to(*self.allowed.start()) - HAIR).ceil();
        let most = (lots_to(*self.allowed.end()) + HAIR).floor();
        self.on_its_side(if fewest <= most { nearest.clamp(fewest, most) } else { nearest })
    }
}
