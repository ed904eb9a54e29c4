//! Everything that an optimisation is asked.

use super::estimates::ReturnEstimates;
use super::mandate::Mandate;
use crate::error::{Result, refused};
use crate::numeric::{Progress, linalg};
use crate::setting::Setting;

/// How long to search where the number or size of positions or trades is limited.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Effort {
    /// A good answer at once: for each date of a backtest, and for a first look.
    Quick,
    /// Until the best is proved, or a fixed count of steps runs out.
    Thorough,
}

/// A mandate, with the estimates and the holdings that it applies to.
#[derive(Clone, Copy)]
pub struct Request<'a> {
    pub estimates: ReturnEstimates<'a>,
    pub mandate: &'a Mandate,
    /// The weights held now, for turnover and its cost.
    pub held: Option<&'a [f64]>,
    /// The share of the book in positions with no market data. They stay as they are, and use up budget.
    pub unmodelled: f64,
    /// An earlier answer, whose assets are tried first.
    pub warm_start: Option<&'a [f64]>,
    pub effort: Effort,
    pub progress: &'a Progress,
}

impl<'a> Request<'a> {
    /// A request from someone who holds nothing yet.
    pub fn new(estimates: ReturnEstimates<'a>, mandate: &'a Mandate, progress: &'a Progress) -> Self {
        Self {
            estimates,
            mandate,
            held: None,
            unmodelled: 0.0,
            warm_start: None,
            effort: Effort::Thorough,
            progress,
        }
    }

    /// The number of assets.
    pub fn size(&self) -> usize {
        self.estimates.assets.len()
    }

    /// A guess at the answer: the warm start, or else weights in inverse proportion to variance.
    pub fn likely_weights(&self) -> Vec<f64> {
        if let Some(weights) = self.warm_start {
            return weights.to_vec();
        }
        let floor = 1e-6 * self.estimates.typical_variance();
        (0..self.size()).map(|asset| (self.estimates.covariance[(asset, asset)] + floor).recip()).collect()
    }

    /// The holdings, for a setting that has no meaning without them.
    pub fn require_held(&self, setting: impl Into<Setting>) -> Result<&'a [f64]> {
        self.held.ok_or_else(|| {
            refused!("{} needs the current holdings; add {}", setting.into(), Setting::Holdings)
        })
    }

    /// The cost of trading one unit of each asset. An asset's own rate beats its group's.
    pub fn cost_rates(&self) -> Result<Vec<f64>> {
        let mut stated = Vec::new();
        for cost in &self.mandate.asset_costs {
            stated.push((self.estimates.members(&cost.name)?, cost.share));
        }
        stated.sort_by_key(|(members, _)| std::cmp::Reverse(members.len()));
        let mut rates = vec![self.mandate.cost; self.size()];
        for (members, rate) in stated {
            for asset in members {
                rates[asset] = rate;
            }
        }
        Ok(rates)
    }

    /// The expected return per period. Cash earns the risk-free rate, and short positions pay the borrowing fee.
    pub fn mean(&self, weights: &[f64]) -> Option<f64> {
        let cash = 1.0 - weights.iter().sum::<f64>();
        let borrowed: f64 = weights.iter().map(|weight| (-weight).max(0.0)).sum();
        let financing = cash * self.mandate.risk_free - borrowed * self.mandate.borrow_fee;
        Some(linalg::dot(self.estimates.means?, weights) + financing / self.estimates.periods_per_year)
    }
}
