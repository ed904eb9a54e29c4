//! What the weights add up to.

use super::definition::{LimitDefinition, Subject, Value};
use super::limit::{Limit, Side};
use super::rules::weighted_sum;
use crate::error::Result;
use crate::portfolio::mandate::LimitSetting;
use crate::portfolio::program::Expression;
use crate::portfolio::request::Request;

/// One number, or a range. Positions with no market data count towards it.
pub const BUDGET: LimitDefinition = LimitDefinition::new(
    "What the weights add up to, or a range such as 90%..100%; the rest is cash",
    Subject::Portfolio { start: "100%", step: 5.0 },
    Value::ShareOrRange { most: 10.0 },
    expand,
);

fn expand(setting: &LimitSetting, request: &Request) -> Result<Vec<Limit>> {
    let invested = Expression::sum(0..request.size()).less(-request.unmodelled);
    Ok(match setting.up_to {
        None => vec![weighted_sum(setting, Side::Exactly, invested)],
        Some(top) => vec![
            weighted_sum(setting, Side::AtLeast, invested.clone()),
            Limit { value: top, ..weighted_sum(setting, Side::AtMost, invested) },
        ],
    })
}
