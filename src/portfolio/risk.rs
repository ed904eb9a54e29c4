//! Where a portfolio's risk sits, and how large its losses can be.

use super::ReturnEstimates;
use crate::numeric::{linalg, stats};

/// The confidence of value at risk and expected shortfall.
pub const CONFIDENCE: f64 = 0.95;

#[derive(Clone, Debug)]
pub struct GroupShare {
    pub name: String,
    pub weight: f64,
    pub risk_share: f64,
}

#[derive(Clone, Debug)]
pub struct Breakdown {
    /// Each asset's share of the variance; they sum to one.
    pub risk_shares: Vec<f64>,
    pub groups: Vec<GroupShare>,
    /// The number of equal positions that would be as concentrated: (Σ|w|)²/Σw².
    pub effective_assets: f64,
    pub gross_exposure: f64,
    /// Losses over one period, for normal returns with a mean of zero.
    pub value_at_risk: f64,
    pub expected_shortfall: f64,
}

impl Breakdown {
    pub fn of(weights: &[f64], beliefs: &ReturnEstimates) -> Self {
        let (marginal, variance) =
            (linalg::apply(beliefs.covariance.as_ref(), weights), beliefs.variance(weights));
        let risk_shares: Vec<f64> = weights
            .iter()
            .zip(marginal)
            .map(|(weight, marginal)| if *weight == 0.0 { 0.0 } else { weight * marginal / variance })
            .collect();
        let total = |values: &[f64], members: &[usize]| members.iter().map(|&asset| values[asset]).sum();
        let share = |group: crate::market::styles::Group| GroupShare {
            weight: total(weights, &group.members),
            risk_share: total(&risk_shares, &group.members),
            name: group.name,
        };
        let (gross_exposure, quantile) =
            (weights.iter().map(|weight| weight.abs()).sum::<f64>(), stats::normal_quantile(CONFIDENCE));
        Self {
            groups: beliefs.styles.groups().into_iter().map(share).collect(),
            effective_assets: gross_exposure * gross_exposure / linalg::dot(weights, weights),
            value_at_risk: quantile * variance.sqrt(),
            expected_shortfall: stats::normal_density(quantile) / (1.0 - CONFIDENCE) * variance.sqrt(),
            gross_exposure,
            risk_shares,
        }
    }
}

/// How far wealth stands below its last peak, as a share of that peak, after each return.
pub fn drawdowns(returns: impl IntoIterator<Item = f64>) -> Vec<f64> {
    let fall = |level: &mut f64, earned: f64| {
        *level = (*level * (1.0 + earned)).clamp(0.0, 1.0);
        Some(1.0 - *level)
    };
    returns.into_iter().scan(1.0, fall).collect()
}
