//! Caps on active weights: how far assets or groups stand from their weights in the benchmark.

use super::definition::{LimitDefinition, Subject, Value};
use super::groups::groups_named;
use super::limit::{Limit, Side};
use super::rules::Sums;
use crate::error::Result;
use crate::market::find_asset;
use crate::portfolio::mandate::LimitSetting;
use crate::portfolio::program::Expression;
use crate::portfolio::request::Request;

/// On |w − b| for every asset, or for the asset, group or characteristic named.
pub const MAX_ACTIVE: LimitDefinition = LimitDefinition::new(
    "How far every asset, or the asset, group or characteristic named, may stand from the benchmark",
    Subject::Any,
    Value::Share { bare: 1.0, most: 10.0 },
    expand,
);

/// The sets of assets whose totals the setting limits. An asset's own limit replaces the common one.
fn sets(setting: &LimitSetting, request: &Request) -> Result<Vec<Vec<usize>>> {
    let assets = request.estimates.assets;
    if setting.subject.is_empty() {
        let own_limits = request.mandate.limits_of(setting.kind);
        let exempt: Vec<usize> =
            own_limits.filter_map(|limit| find_asset(assets, &limit.subject).ok()).collect();
        return Ok((0..assets.len())
            .filter(|asset| !exempt.contains(asset))
            .map(|asset| vec![asset])
            .collect());
    }
    if request.estimates.styles.characteristic(&setting.subject).is_ok() {
        return Ok(groups_named(setting, request)?.into_iter().map(|group| group.members).collect());
    }
    Ok(vec![request.estimates.members(&setting.subject)?])
}

fn expand(setting: &LimitSetting, request: &Request) -> Result<Vec<Limit>> {
    let benchmark = request.estimates.require_benchmark()?;
    let mut sums = Vec::new();
    for members in sets(setting, request)? {
        let neutral: f64 = members.iter().map(|&asset| benchmark[asset]).sum();
        let overweight = Expression::sum(members).less(neutral);
        sums.push(overweight.clone().times(-1.0));
        sums.push(overweight);
    }
    Ok(Sums::limit(setting, Side::AtMost, sums))
}
