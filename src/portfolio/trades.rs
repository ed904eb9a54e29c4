//! From weights to orders.

use super::limits::TOLERANCE;

/// What is held now, and what is known of its worth.
#[derive(Clone, Debug, Default)]
pub struct Book {
    /// Shares of the whole, by asset; the rest is cash.
    pub weights: Vec<f64>,
    /// The money behind the weights, if known.
    pub amount: Option<f64>,
    /// By asset; NaN where unknown.
    pub prices: Vec<f64>,
    /// The shares held, if the holdings were counted in shares.
    pub shares: Option<Vec<f64>>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Order {
    /// Whole shares to buy; negative to sell.
    pub shares: f64,
    pub value: f64,
}

#[derive(Clone, Debug)]
pub struct TradeList {
    /// The sum of all purchases and sales, as a share of the whole.
    pub turnover: f64,
    /// As a share of the whole.
    pub cost: f64,
    /// By asset, with the money left after them and their cost; only with an amount and every price.
    pub orders: Option<(Vec<Order>, f64)>,
}

impl Book {
    fn held_shares(&self, asset: usize, amount: f64) -> f64 {
        self.shares.as_ref().map_or(self.weights[asset] * amount / self.prices[asset], |shares| shares[asset])
    }

    /// Orders of whole shares that bring no position above its target in size, and the cash that they leave.
    /// Purchases are `filled` to this share.
    fn orders(&self, target: &[f64], amount: f64, filled: f64, rate: f64) -> (Vec<Order>, f64) {
        let order = |asset: usize| {
            let (price, held) = (self.prices[asset], self.held_shares(asset, amount));
            let stays = target[asset] != 0.0 && (target[asset] - self.weights[asset]).abs() <= TOLERANCE;
            let wanted = target[asset] * amount / price - held;
            let wanted = if target[asset] > 0.0 && wanted > 0.0 { filled * wanted } else { wanted };
            let shares = match target[asset] {
                _ if stays || price.is_nan() => return Order { shares: 0.0, value: 0.0 },
                0.0 => (wanted + 1e-9 * wanted.signum()).trunc(),
                weight => weight.signum() * (weight.signum() * wanted + 1e-9).floor(),
            };
            // Rounding down must not turn a small long position into a short one.
            let shares = if target[asset] > 0.0 { shares.max(-held.floor()) } else { shares } + 0.0;
            Order { shares, value: (shares * price * 1e6).round() / 1e6 }
        };
        let orders: Vec<Order> = (0..target.len()).map(order).collect();
        let spent: f64 = orders.iter().map(|order| order.value + rate * order.value.abs()).sum();
        (orders, amount * (1.0 - self.weights.iter().sum::<f64>()) - spent)
    }

    /// The trades to `target`, at a cost of `rate` on everything bought or sold.
    pub fn trade_to(&self, target: &[f64], rate: f64) -> TradeList {
        let turnover: f64 = target.iter().zip(&self.weights).map(|(new, old)| (new - old).abs()).sum();
        let priced = (0..target.len())
            .all(|asset| self.prices[asset] > 0.0 || (target[asset] == 0.0 && self.weights[asset] == 0.0));
        let affordable = |amount: f64| {
            // The cost comes out of the purchases, so that the cash does not fall below what the budget leaves.
            let reserve = amount * (1.0 - target.iter().sum::<f64>()) - 1e-6;
            let (mut enough, mut filled, mut too_much) = (0.0, 1.0, 1.0);
            for _ in 0..40 {
                let affords = self.orders(target, amount, filled, rate).1 >= reserve;
                *(if affords { &mut enough } else { &mut too_much }) = filled;
                filled = 0.5 * (enough + too_much);
            }
            self.orders(target, amount, enough, rate)
        };
        TradeList { turnover, cost: rate * turnover, orders: self.amount.filter(|_| priced).map(affordable) }
    }
}
