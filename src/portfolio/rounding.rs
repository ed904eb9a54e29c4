//! Weights to eight decimals that keep their limits, and still add up to the same total.

use super::feasible_set::{FeasibleSet, TOLERANCE};
use super::request::Request;
use crate::error::{Result, refuse};
use crate::numeric::stats;
use crate::text::listed;

/// Weights are rounded to whole units, of which this many make the whole book.
const UNITS: f64 = 1e8;

/// An interior-point solver stops up to this many units short of a bound, of zero or of what is held.
const SNAPS: [f64; 3] = [300.0, 10.0, 0.0];

/// Snapping may raise the volatility by this share. Among very safe assets even a tiny weight matters more.
const HARMLESS: f64 = 1e-5;
/// What snapping moves may have this share of the volatility, so that it takes no asset's part of the risk away.
const SLIGHT: f64 = 1e-3;

/// One weight on its way to a whole number of units.
struct Rounded {
    units: f64,
    lowest: f64,
    highest: f64,
    /// Whether it sits on a level that has a meaning, which it should keep.
    is_at_rest: bool,
}

impl Rounded {
    fn new(weight: f64, asset: usize, set: &FeasibleSet, held: f64, snap: f64) -> Self {
        let [lowest, highest, held] =
            [set.lower[asset], set.upper[asset], held].map(|level| (level * UNITS).round());
        let rest =
            [lowest, highest, 0.0, held].into_iter().find(|level| (weight * UNITS - level).abs() <= snap);
        let units = rest.unwrap_or((weight * UNITS).round()).max(lowest).min(highest);
        Self { units, lowest, highest, is_at_rest: rest.is_some() }
    }
}

fn round_with(snap: f64, weights: &[f64], set: &FeasibleSet, request: &Request) -> Vec<f64> {
    let held = |asset: usize| request.held.map_or(0.0, |held| held[asset]);
    let mut rounded: Vec<Rounded> =
        (0..weights.len()).map(|asset| Rounded::new(weights[asset], asset, set, held(asset), snap)).collect();
    // What is left over goes to the largest free positions, and only then to those at rest.
    let mut order = stats::ascending(&weights.iter().map(|weight| -weight.abs()).collect::<Vec<f64>>());
    order.sort_by_key(|&asset| rounded[asset].is_at_rest);
    let free = rounded.iter().filter(|weight| !weight.is_at_rest).count();
    let mut left = (total(weights, snap, request) * UNITS).round()
        - rounded.iter().map(|weight| weight.units).sum::<f64>();
    for (place, &asset) in order.iter().enumerate() {
        let weight = &mut rounded[asset];
        let share = left.signum() * (left.abs() / free.saturating_sub(place).max(1) as f64).ceil();
        let moved = (weight.units + share).max(weight.lowest).min(weight.highest);
        left -= moved - weight.units;
        weight.units = moved;
    }
    // Adding zero turns −0 into 0.
    rounded.iter().map(|weight| weight.units / UNITS + 0.0).collect()
}

/// What the rounded weights are to add up to: an end of the budget if they all but do, and else what they do.
fn total(weights: &[f64], snap: f64, request: &Request) -> f64 {
    let total: f64 = weights.iter().sum();
    let budget = request.mandate.budget();
    let ends = [budget.start() - request.unmodelled, budget.end() - request.unmodelled];
    ends.into_iter().find(|end| (total - end).abs() <= TOLERANCE + snap / UNITS).unwrap_or(total)
}

/// Whether snapping `weights` to `rounded` leaves their risk as it was, or rids a riskless book of the last of it.
fn is_harmless(weights: &[f64], rounded: &[f64], request: &Request) -> bool {
    let moves: Vec<f64> = rounded.iter().zip(weights).map(|(new, old)| new - old).collect();
    let [before, after, moved] =
        [weights, rounded, &moves].map(|book| request.estimates.yearly_volatility(book));
    after == 0.0 || (after <= (1.0 + HARMLESS) * before && moved <= SLIGHT * before)
}

/// The weights as they are shown and exported. Every limit is checked again.
pub fn round(weights: &[f64], set: &FeasibleSet, request: &Request) -> Result<Vec<f64>> {
    // Each weight's rounding can add to a sum of sizes, such as the turnover.
    let tolerance = TOLERANCE.max(weights.len() as f64 / UNITS);
    let mut rounded = Vec::new();
    for snap in SNAPS {
        rounded = round_with(snap, weights, set, request);
        if (snap == 0.0 || is_harmless(weights, &rounded, request))
            && set.contains(&rounded, tolerance, request)?
        {
            return Ok(rounded);
        }
    }
    let missed = set.with_slack_below(-tolerance, &rounded, request)?;
    refuse!(
        "the solver's weights miss {}; loosen it slightly",
        listed(missed.iter().map(ToString::to_string))
    )
}
