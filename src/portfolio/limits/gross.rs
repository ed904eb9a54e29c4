//! A cap on long plus short positions.

use super::definition::{LimitDefinition, Subject, Value};
use super::limit::{Limit, Side};
use super::rules::TotalDistance;

/// On Σ|w|, with the positions that have no market data.
pub const GROSS: LimitDefinition = LimitDefinition::new(
    "A cap on the sum of the weights' sizes, long and short",
    Subject::Portfolio { start: "160%", step: 10.0 },
    Value::Share { bare: 20.0, most: 20.0 },
    |setting, request| {
        let rule = TotalDistance { centres: vec![0.0; request.size()], outside: request.unmodelled.abs() };
        Ok(vec![Limit::new(setting, Side::AtMost, rule)])
    },
);
