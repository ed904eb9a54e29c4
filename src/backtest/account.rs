//! One portfolio through time: its trades, its drift between them, and what it earns.

use crate::market::{Market, Period};
use crate::models::without_drift;
use crate::numeric::symmetric;

/// Weights to trade to, over some of the market's assets.
#[derive(Clone, Debug)]
pub struct Decision {
    pub weights: Vec<f64>,
    /// As forecast for them; NaN without a forecast.
    pub variance: f64,
    /// False if the limits on trading let them get only part of the way to the other limits.
    pub keeps_limits: bool,
}

/// What an account earns and pays beside its assets' returns, per period.
#[derive(Clone, Debug, Default)]
pub struct Financing {
    /// By asset, per unit bought or sold.
    pub cost_rates: Vec<f64>,
    /// Earned on cash, and paid on debt.
    pub interest: f64,
    /// Paid on short positions.
    pub borrow_fee: f64,
}

/// The weights that an account was set to, over every asset of the market.
#[derive(Clone, Debug, PartialEq)]
pub struct Rebalance {
    pub period: Period,
    pub weights: Vec<f64>,
}

/// A portfolio's path. Its series have one entry for each period lived through.
#[derive(Clone, Debug, Default)]
pub struct Account {
    pub financing: Financing,
    /// Over every asset of the market; the rest is cash.
    weights: Vec<f64>,
    /// The variance predicted at the last rebalance.
    predicted: f64,
    /// The cost that the next return has to pay for.
    unpaid: f64,
    breaks_limits: bool,
    /// Net of costs and financing; NaN where the market has no returns.
    pub returns: Vec<f64>,
    /// What the positions made, before costs and financing.
    earnings: Vec<f64>,
    pub predicted_variances: Vec<f64>,
    /// By the realized matrix, where there is one.
    measured_variances: Vec<Option<f64>>,
    /// Purchases and sales, but for the first rebalance.
    pub turnover: Vec<f64>,
    pub rebalances: Vec<Rebalance>,
    /// The number of periods spent in cash before the first rebalance.
    pub idle: usize,
    /// The periods that followed a rebalance which fell short of the limits.
    pub outside_limits: Vec<Period>,
}

impl Account {
    /// All in cash.
    pub fn new(financing: Financing) -> Self {
        Self {
            weights: vec![0.0; financing.cost_rates.len()],
            predicted: f64::NAN,
            financing,
            ..Self::default()
        }
    }

    /// The weights of some assets, unless nothing has been bought yet.
    pub fn held(&self, assets: &[usize]) -> Option<Vec<f64>> {
        if self.rebalances.is_empty() {
            return None;
        }
        Some(assets.iter().map(|&asset| self.weights[asset]).collect())
    }

    /// What one unit of money has grown to. It counts from the last ruin, after which the money is fresh.
    pub fn wealth(&self) -> f64 {
        self.returns.iter().rev().take_while(|&&earned| earned > -1.0).map(|earned| 1.0 + earned).product()
    }

    /// Whether a weight has drifted further than `band` from where it was last set. True if none ever was, and for a
    /// book that is all cash or all one asset, which cannot drift and would never trade again.
    pub fn has_drifted_past(&self, band: f64) -> bool {
        let Some(last) = self.rebalances.last() else { return true };
        let is_all_one = match self.positions()[..] {
            [] => true,
            [only] => last.weights[only] == 1.0,
            _ => false,
        };
        self.breaks_limits
            || is_all_one
            || self.weights.iter().zip(&last.weights).any(|(now, set)| (now - set).abs() > band)
    }

    /// Trades to a decision about these assets, and out of all the others.
    pub fn rebalance(&mut self, period: Period, assets: &[usize], decision: &Decision) {
        let mut target = vec![0.0; self.weights.len()];
        for (&asset, &weight) in assets.iter().zip(&decision.weights) {
            target[asset] = weight;
        }
        let trades: Vec<f64> = target.iter().zip(&self.weights).map(|(new, old)| (new - old).abs()).collect();
        self.turnover.push(if self.rebalances.is_empty() { 0.0 } else { trades.iter().sum() });
        self.unpaid = trades.iter().zip(&self.financing.cost_rates).map(|(trade, rate)| trade * rate).sum();
        self.predicted = decision.variance;
        self.breaks_limits = !decision.keeps_limits;
        self.rebalances.push(Rebalance { period, weights: target.clone() });
        self.weights = target;
    }

    /// The earnings less any evident mean, such as a bill's interest, which is no risk.
    fn surprises(&self) -> Vec<f64> {
        let (idle, invested) = self.earnings.split_at(self.idle);
        [idle, &without_drift(invested)].concat()
    }

    /// Each period's surprise over the volatility predicted for it.
    pub fn shocks(&self) -> Vec<f64> {
        let pairs = self.surprises().into_iter().zip(&self.predicted_variances);
        pairs.map(|(surprise, variance)| surprise / variance.sqrt()).collect()
    }

    /// By the realized matrix where there is one, and else the squared surprise.
    pub fn realized_variances(&self) -> Vec<f64> {
        let pairs = self.surprises().into_iter().zip(&self.measured_variances);
        pairs.map(|(surprise, measured)| measured.unwrap_or(surprise * surprise)).collect()
    }

    fn positions(&self) -> Vec<usize> {
        (0..self.weights.len()).filter(|&asset| self.weights[asset] != 0.0).collect()
    }

    /// What the positions make of the assets' returns.
    fn earned(&self, returns: &[f64]) -> f64 {
        self.positions().into_iter().map(|asset| self.weights[asset] * returns[asset]).sum()
    }

    /// The variance by the period's realized matrix, with the night before it. None without such matrices.
    fn measured_variance(&self, market: &Market, row: usize) -> Option<f64> {
        let matrix = market.covariances.as_ref()?.row(row);
        let positions = self.positions();
        let mut day = 0.0;
        for &i in &positions {
            for &j in &positions {
                day += self.weights[i]
                    * self.weights[j]
                    * matrix[symmetric::packed_index(self.weights.len(), i, j)];
            }
        }
        // A night that is not known adds nothing, as `max` passes over NaN.
        let night =
            market.overnight.as_ref().map_or(0.0, |nights| self.earned(nights.row(row)).powi(2).max(0.0));
        Some(day + night)
    }

    /// Sells each position whose data has stopped, at its last price. Returns how much that was.
    fn sell_delisted(&mut self, market: &Market, row: usize) -> f64 {
        let mut sold = 0.0;
        for (asset, weight) in self.weights.iter_mut().enumerate() {
            if !market.observed(row, asset) {
                sold += weight.abs();
                self.unpaid += weight.abs() * self.financing.cost_rates[asset];
                *weight = 0.0;
            }
        }
        sold
    }

    /// Lives through one period.
    pub fn hold(&mut self, market: &Market, row: usize) {
        let sold = self.sell_delisted(market, row);
        let earned = market.returns.as_ref().map_or(f64::NAN, |returns| self.earned(returns.row(row)));
        let cash = 1.0 - self.weights.iter().sum::<f64>();
        let borrowed: f64 = self.weights.iter().map(|weight| (-weight).max(0.0)).sum();
        let total = earned + cash * self.financing.interest - borrowed * self.financing.borrow_fee;

        self.measured_variances.push(self.measured_variance(market, row));
        self.predicted_variances.push(self.predicted);
        self.earnings.push(earned);
        self.returns.push(total - self.unpaid * (1.0 + total));
        self.unpaid = 0.0;
        self.turnover.resize(self.returns.len(), 0.0);
        self.turnover[self.returns.len() - 1] += sold;
        if self.rebalances.is_empty() {
            self.idle += 1;
        }
        if self.breaks_limits {
            self.outside_limits.push(market.periods[row]);
        }

        if let Some(returns) = &market.returns {
            self.drift(returns.row(row), total);
        }
    }

    /// Moves the weights with their assets' returns, over a period in which the whole account returned `total`.
    fn drift(&mut self, returns: &[f64], total: f64) {
        for asset in self.positions() {
            // A loss of everything leaves no wealth for the weights to be shares of.
            self.weights[asset] *= if total > -1.0 { (1.0 + returns[asset]) / (1.0 + total) } else { 0.0 };
        }
    }
}
