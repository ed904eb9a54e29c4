//! One portfolio through time: its trades, its drift between them, and what it earns.

use crate::market::{Market, Period};
use crate::numeric::symmetric;

#[derive(Clone, Debug)]
pub struct Account {
    /// Over every asset of the market; the rest is cash, which earns nothing.
    weights: Vec<f64>,
    /// The variance predicted at the last rebalance.
    predicted: f64,
    /// What the next return has to pay for.
    unpaid: f64,
    /// By period, net of costs; NaN where the market has no returns.
    pub returns: Vec<f64>,
    pub predicted_variances: Vec<f64>,
    /// By period: from the realized matrix where there is one, else the squared return.
    pub realized_variances: Vec<f64>,
    pub rebalances: Vec<(Period, Vec<f64>)>,
    /// By period: purchases and sales, but for the first rebalance.
    pub turnover: Vec<f64>,
    /// The periods spent in cash before the first rebalance.
    pub idle: usize,
}

impl Account {
    pub fn new(assets: usize) -> Self {
        Self {
            weights: vec![0.0; assets],
            predicted: f64::NAN,
            unpaid: 0.0,
            returns: Vec::new(),
            predicted_variances: Vec::new(),
            realized_variances: Vec::new(),
            rebalances: Vec::new(),
            turnover: Vec::new(),
            idle: 0,
        }
    }

    /// The weights of some assets, unless nothing has been bought yet.
    pub fn held(&self, assets: &[usize]) -> Option<Vec<f64>> {
        (!self.rebalances.is_empty()).then(|| assets.iter().map(|&asset| self.weights[asset]).collect())
    }

    pub fn rebalance(
        &mut self,
        period: Period,
        assets: &[usize],
        weights: &[f64],
        predicted: f64,
        cost: f64,
    ) {
        let mut target = vec![0.0; self.weights.len()];
        assets.iter().zip(weights).for_each(|(&asset, &weight)| target[asset] = weight);
        let traded: f64 = target.iter().zip(&self.weights).map(|(new, old)| (new - old).abs()).sum();
        self.turnover.push(if self.rebalances.is_empty() { 0.0 } else { traded });
        self.rebalances.push((period, target.clone()));
        (self.weights, self.predicted, self.unpaid) = (target, predicted, cost * traded);
    }

    /// Lives through one period. A position whose data has stopped is cash from its last price on.
    pub fn hold(&mut self, market: &Market, row: usize) {
        (0..self.weights.len())
            .filter(|&asset| !market.observed(row, asset))
            .for_each(|asset| self.weights[asset] = 0.0);
        let positions: Vec<(usize, f64)> =
            self.weights.iter().copied().enumerate().filter(|(_, weight)| *weight != 0.0).collect();
        let earned =
            |values: &[f64]| positions.iter().map(|&(asset, weight)| weight * values[asset]).sum::<f64>();
        let gross = market.returns.as_ref().map_or(f64::NAN, |returns| earned(returns.row(row)));
        self.realized_variances.push(match &market.covariances {
            Some(covariances) => {
                let entry = |i: usize, j: usize| {
                    covariances.row(row)[symmetric::packed_index(self.weights.len(), i, j)]
                };
                let day: f64 = positions
                    .iter()
                    .map(|&(i, left)| {
                        left * positions.iter().map(|&(j, right)| right * entry(i, j)).sum::<f64>()
                    })
                    .sum();
                // A night that is not known adds nothing, as `max` passes over NaN.
                day + market.overnight.as_ref().map_or(0.0, |nights| earned(nights.row(row)).powi(2).max(0.0))
            }
            None => gross * gross,
        });
        self.predicted_variances.push(self.predicted);
        self.returns.push(gross - self.unpaid * (1.0 + gross));
        self.turnover.resize(self.returns.len(), 0.0);
        self.idle += usize::from(self.rebalances.is_empty());
        self.unpaid = 0.0;
        if let Some(returns) = &market.returns {
            // A loss of everything leaves no wealth for the weights to be shares of.
            let growth = |asset: usize| {
                if gross > -1.0 { (1.0 + returns.row(row)[asset]) / (1.0 + gross) } else { 0.0 }
            };
            positions.iter().for_each(|&(asset, weight)| self.weights[asset] = weight * growth(asset));
        }
    }
}
