//! The same weight in every asset.

use super::definition::ObjectiveDefinition;
use super::ideal::{nearest, require_money};
use crate::portfolio::measures::{Terms, Unit};
use crate::portfolio::program::Metric;

/// Under limits, the nearest weights in plain distance.
pub const EQUAL_WEIGHT: ObjectiveDefinition = ObjectiveDefinition::recipe(
    Terms::least("distance from equal weights", Unit::Share),
    &[],
    |problem, _| {
        require_money(problem)?;
        let size = problem.request.size();
        nearest(problem, vec![problem.full_total() / size as f64; size], Metric::Plain)
    },
);
