//! Floors and caps on groups' total weights.

use super::definition::{LimitDefinition, Subject, Value};
use super::limit::{Limit, Side};
use super::rules::Sums;
use crate::error::Result;
use crate::market::styles::Group;
use crate::portfolio::mandate::LimitSetting;
use crate::portfolio::program::Expression;
use crate::portfolio::request::Request;

/// On one group, or on each level of a characteristic.
pub const GROUP_FLOOR: LimitDefinition = LimitDefinition::new(
    "A floor under a group's total weight, or under each level's of a characteristic",
    Subject::Group,
    Value::Weight,
    |setting, request| expand(setting, Side::AtLeast, request),
);

/// On one group, or on each level of a characteristic.
pub const GROUP_CAP: LimitDefinition = LimitDefinition::new(
    "A cap on a group's total weight, or on each level's of a characteristic",
    Subject::Group,
    Value::Weight,
    |setting, request| expand(setting, Side::AtMost, request),
);

/// The group that a setting names; or, if it names a characteristic, each level with no such limit of its own.
pub fn groups_named(setting: &LimitSetting, request: &Request) -> Result<Vec<Group>> {
    let styles = request.estimates.styles;
    let error = match styles.group(&setting.subject) {
        Ok(group) => return Ok(vec![group]),
        Err(error) => error,
    };
    let characteristic = styles.characteristic(&setting.subject).map_err(|_| error)?;
    let own_limits = request.mandate.limits_of(setting.kind);
    let exempt: Vec<Group> = own_limits.filter_map(|limit| styles.group(&limit.subject).ok()).collect();
    let mut levels = styles.characteristics[characteristic].groups();
    levels.retain(|level| exempt.iter().all(|group| group.name != level.name));
    Ok(levels)
}

fn expand(setting: &LimitSetting, side: Side, request: &Request) -> Result<Vec<Limit>> {
    let totals = groups_named(setting, request)?.into_iter().map(|group| Expression::sum(group.members));
    Ok(Sums::limit(setting, side, totals))
}
