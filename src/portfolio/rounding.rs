//! Weights to eight decimals that keep their bounds, and still sum to the budget.

use super::limits::Region;
use crate::error::{Result, refuse};
use crate::numeric::stats;

const UNITS: f64 = 1e8;

/// An interior-point solver stops this many units short of a bound, or of zero.
const SNAPS: [f64; 3] = [300.0, 10.0, 0.0];

fn round_within(weights: &[f64], region: &Region, snap: f64) -> Vec<f64> {
    let range = |asset: usize| {
        ((region.lower[asset] * UNITS - 1e-4).ceil(), (region.upper[asset] * UNITS + 1e-4).floor())
    };
    let resting = |asset: usize| {
        [range(asset).0, range(asset).1, 0.0]
            .into_iter()
            .find(|level| (weights[asset] * UNITS - level).abs() <= snap)
    };
    let within = |asset: usize, units: f64| units.max(range(asset).0).min(range(asset).1);
    let mut units: Vec<f64> = (0..weights.len())
        .map(|asset| within(asset, resting(asset).unwrap_or((weights[asset] * UNITS).round())))
        .collect();
    // What is left over goes to the largest free positions, and only then to those at rest.
    let mut order = stats::ascending(&weights.iter().map(|weight| -weight.abs()).collect::<Vec<_>>());
    order.sort_by_key(|&asset| resting(asset).is_some());
    let free = order.iter().filter(|&&asset| resting(asset).is_none()).count();
    let mut left = (region.budget() * UNITS).round() - units.iter().sum::<f64>();
    for (place, &asset) in order.iter().enumerate() {
        let share = left.signum() * (left.abs() / free.saturating_sub(place).max(1) as f64).ceil();
        let moved = within(asset, units[asset] + share);
        left -= moved - units[asset];
        units[asset] = moved;
    }
    units.iter().map(|units| units / UNITS + 0.0).collect()
}

pub fn round(weights: &[f64], region: &Region) -> Result<Vec<f64>> {
    let attempts = SNAPS.map(|snap| round_within(weights, region, snap));
    match attempts.iter().find(|rounded| region.broken(rounded).is_none()) {
        Some(rounded) => Ok(rounded.clone()),
        None => refuse!(
            "the solver's weights miss {}; loosen it slightly",
            region.broken(&attempts[2]).map(ToString::to_string).unwrap_or_default()
        ),
    }
}
