//! The trades that reach an allocation, and what there is to say of them.

use super::ledger::{Ledger, binds_orders};
use super::position::{Lots, Setup};
use super::search::settle;
use crate::error::{Result, refuse};
use crate::message::{Message, message};
use crate::note::{Note, warning};
use crate::portfolio::book::Book;
use crate::portfolio::feasible_set::TOLERANCE;
use crate::portfolio::mandate::{CountAndSize, Mandate};
use crate::portfolio::request::Request;
use crate::portfolio::solve::Allocation;
use crate::setting::Setting;
use crate::text::{listed, percent};

/// More of the book than this left in cash by rounding deserves a word.
const IDLE_CASH: f64 = 0.02;

/// Orders in shares, and the book that they leave.
#[derive(Clone, Debug)]
pub struct Orders {
    /// By asset: the shares to buy; negative to sell.
    pub shares: Vec<f64>,
    /// By asset: the money that they come to.
    pub values: Vec<f64>,
    /// The money left after them and their cost.
    pub cash: f64,
    /// By asset: its share of the book after them.
    pub weights: Vec<f64>,
}

/// The way from the holdings to the new weights. With orders, its figures are theirs.
#[derive(Clone, Debug)]
pub struct TradeList {
    /// The sum of all purchases and sales, as a share of the book.
    pub turnover: f64,
    /// As a share of the book.
    pub cost: f64,
    /// Only with an amount, and a price for every asset that is held or is to be.
    pub orders: Option<Orders>,
    pub notes: Vec<Note>,
}

/// A number to as many decimals as matter, without the noise of floating point and without a minus on zero.
fn tidy(number: f64, decimals: i32) -> f64 {
    let scale = 10_f64.powi(decimals);
    (number * scale).round() / scale + 0.0
}

impl Orders {
    fn of(ledger: &Ledger, book: &Book, amount: f64) -> Self {
        let mut shares = vec![0.0; book.weights.len()];
        let mut values = shares.clone();
        for (position, lots) in ledger.positions.iter().zip(&ledger.lots) {
            let asset = position.asset;
            shares[asset] = match &book.shares {
                Some(held) if position.closes => -held[asset],
                _ => tidy(lots * position.lot, 10),
            };
            values[asset] = tidy(shares[asset] * book.prices[asset], 6);
        }
        let cash = if ledger.cash.abs() < 1e-12 { 0.0 } else { tidy(ledger.cash * amount, 6) };
        Self { shares, values, cash, weights: ledger.weights(1.0 - ledger.cost) }
    }
}

/// How positions or trades of these sizes break the `cap` on their number, and the `floor` under their size.
fn broken_counts(
    limit: CountAndSize,
    cap: Setting,
    floor: Setting,
    sizes: impl Iterator<Item = f64>,
) -> Vec<Message> {
    let sizes: Vec<f64> = sizes.filter(|&size| size > 0.0).collect();
    let least = sizes.iter().copied().fold(f64::INFINITY, f64::min);
    let mut broken = Vec::new();
    if let Some(most) = limit.most
        && sizes.len() > most
    {
        broken.push(message!("{} {most} by {}", cap.name(), sizes.len() - most));
    }
    if let Some(smallest) = limit.smallest
        && least < smallest - TOLERANCE
    {
        broken.push(message!("{} {} by {}", floor.name(), percent(smallest), percent(smallest - least)));
    }
    broken
}

/// Each limit that the orders break, with what they come to in its terms.
fn broken_limits(ledger: &Ledger, allocation: &Allocation, request: &Request) -> Result<Vec<Message>> {
    let mut broken = Vec::new();
    for limit in allocation.set.limits.iter().filter(|limit| binds_orders(limit)) {
        let weights = ledger.weights_for(limit);
        if limit.slack(&weights, request)? < -TOLERANCE {
            broken.push(message!("{limit} {}", limit.miss_in_words(&weights, request)?));
        }
    }
    let Mandate { positions, trades, .. } = *request.mandate;
    broken.extend(broken_counts(
        positions,
        Setting::MaxHoldings,
        Setting::MinPosition,
        ledger.position_sizes(),
    ));
    broken.extend(broken_counts(trades, Setting::MaxTrades, Setting::MinTrade, ledger.trade_sizes()));
    Ok(broken)
}

/// The targets that the allocation meets, and that the book after the orders misses by more than a little.
fn missed_targets(after: &[f64], allocation: &Allocation, request: &Request) -> Vec<Message> {
    /// As a share of the target.
    const LITTLE: f64 = 0.01;
    let volatility = |weights: &[f64]| request.estimates.yearly_volatility(weights);
    let earned =
        |weights: &[f64]| request.mean(weights).unwrap_or(f64::NAN) * request.estimates.periods_per_year;
    let mut missed = Vec::new();
    let mut check = |setting: Setting, target: f64, excess: &dyn Fn(&[f64]) -> f64| {
        if excess(&allocation.weights) <= TOLERANCE && excess(after) > LITTLE * target.abs() {
            missed.push(message!("{} {} by {}", setting.name(), percent(target), percent(excess(after))));
        }
    };
    if let Some(target) = request.mandate.target_volatility {
        check(Setting::TargetVolatility, target, &|weights| volatility(weights) - target);
    }
    if let Some(target) = request.mandate.target_return {
        check(Setting::TargetReturn, target, &|weights| target - earned(weights));
    }
    missed
}

fn notes(ledger: &Ledger, allocation: &Allocation, request: &Request) -> Result<Vec<Note>> {
    let are_whole = ledger.positions.iter().any(|position| position.lot == 1.0 && !position.closes);
    let (cause, way_out) = if are_whole {
        ("whole shares", message!("; invest more, or allow fractions with {}", Setting::Fractional))
    } else {
        ("the costs of the orders", Message::default())
    };
    let mut notes = Vec::new();
    let mut broken = broken_limits(ledger, allocation, request)?;
    broken.extend(missed_targets(&ledger.weights(1.0 - ledger.cost), allocation, request));
    if !broken.is_empty() {
        notes.push(warning!("{cause} break {}{}", Message::joined(broken, ", and "), way_out));
    }
    if ledger.spare_cash() > IDLE_CASH {
        notes.push(warning!(
            "{cause} leave {} of the book idle in cash{}",
            percent(ledger.spare_cash()),
            way_out
        ));
    }
    Ok(notes)
}

impl TradeList {
    /// The trades from a book to an allocation; as orders in shares, if the book's worth and prices are known.
    pub fn new(book: &Book, allocation: &Allocation, lots: Lots, request: &Request) -> Result<Self> {
        let rates = request.cost_rates()?;
        let sizes: Vec<f64> =
            allocation.weights.iter().zip(&book.weights).map(|(new, old)| (new - old).abs()).collect();
        let cost: f64 = sizes.iter().zip(&rates).map(|(size, rate)| size * rate).sum();
        if cost >= 1.0 {
            refuse!(
                "the trades would cost {} of the book that is left; raise {} or lower {}",
                percent(cost),
                Setting::Amount,
                Setting::Cost
            );
        }
        let mut list = Self { turnover: sizes.iter().sum(), cost, orders: None, notes: Vec::new() };
        let Some(amount) = book.amount else { return Ok(list) };

        let is_used = |asset: usize| allocation.weights[asset] != 0.0 || book.weights[asset] != 0.0;
        let is_priced = |asset: usize| book.prices[asset] > 0.0;
        let unpriced: Vec<usize> =
            (0..sizes.len()).filter(|&asset| is_used(asset) && !is_priced(asset)).collect();
        if !unpriced.is_empty() {
            list.notes.push(warning!(
                "orders in shares need prices, and there is none for {}; use price data, or a price column in the holdings",
                listed(unpriced.iter().map(|&asset| &request.estimates.assets[asset]))
            ));
            return Ok(list);
        }

        let positions = Setup { book, amount, allocation, request, rates, lots }.positions();
        let mut joint = allocation.set.limits.clone();
        joint.retain(|limit| limit.weights_bounded() == 0 && binds_orders(limit));
        let mut ledger = Ledger::new(&positions, &joint, &allocation.weights, request);
        settle(&mut ledger)?;
        Ok(Self {
            turnover: ledger.trade_sizes().sum(),
            cost: ledger.cost.max(0.0),
            orders: Some(Orders::of(&ledger, book, amount)),
            notes: notes(&ledger, allocation, request)?,
        })
    }
}
