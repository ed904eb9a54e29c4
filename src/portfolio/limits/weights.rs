//! Bounds on single weights. An asset's own floor or cap replaces the common one, and a lock replaces both.

use super::definition::{LimitDefinition, Subject, Value};
use super::limit::{Limit, Side};
use super::rules::Sums;
use crate::error::Result;
use crate::market::find_asset;
use crate::portfolio::mandate::LimitSetting;
use crate::portfolio::program::Expression;
use crate::portfolio::request::Request;
use crate::setting::LimitKind;

/// The common floor.
pub const MIN_WEIGHT: LimitDefinition = LimitDefinition::new(
    "The floor under every weight",
    Subject::Portfolio { start: "0%", step: 0.5 },
    Value::Weight,
    |setting, request| common(setting, Side::AtLeast, LimitKind::Floor, request),
);

/// The common cap.
pub const MAX_WEIGHT: LimitDefinition = LimitDefinition::new(
    "The cap on every weight",
    Subject::Portfolio { start: "20%", step: 1.0 },
    Value::Share { bare: 1.0, most: 10.0 },
    |setting, request| common(setting, Side::AtMost, LimitKind::Cap, request),
);

/// One asset's floor.
pub const FLOOR: LimitDefinition =
    LimitDefinition::new("One asset's own floor", Subject::Asset, Value::Weight, |setting, request| {
        own(setting, Side::AtLeast, request)
    });

/// One asset's cap.
pub const CAP: LimitDefinition =
    LimitDefinition::new("One asset's own cap", Subject::Asset, Value::Weight, |setting, request| {
        own(setting, Side::AtMost, request)
    });

/// One asset's exact weight.
pub const LOCK: LimitDefinition = LimitDefinition::new(
    "Fix one weight; 0 keeps the asset out of the portfolio",
    Subject::Asset,
    Value::Weight,
    |setting, request| own(setting, Side::Exactly, request),
);

/// The assets that have a limit of this kind.
fn assets_with(kind: LimitKind, request: &Request) -> Result<Vec<usize>> {
    request
        .mandate
        .limits_of(kind)
        .map(|limit| find_asset(request.estimates.assets, &limit.subject))
        .collect()
}

fn common(
    setting: &LimitSetting,
    side: Side,
    replaced_by: LimitKind,
    request: &Request,
) -> Result<Vec<Limit>> {
    let exempt = [assets_with(replaced_by, request)?, assets_with(LimitKind::Lock, request)?].concat();
    let assets = (0..request.size()).filter(|asset| !exempt.contains(asset));
    Ok(Sums::limit(setting, side, assets.map(Expression::of)))
}

fn own(setting: &LimitSetting, side: Side, request: &Request) -> Result<Vec<Limit>> {
    let asset = find_asset(request.estimates.assets, &setting.subject)?;
    if side != Side::Exactly && assets_with(LimitKind::Lock, request)?.contains(&asset) {
        return Ok(Vec::new());
    }
    Ok(Sums::limit(setting, side, [Expression::of(asset)]))
}
