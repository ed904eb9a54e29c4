//! A cap on conditional value at risk.

use super::definition::{LimitDefinition, Subject, Value};
use super::limit::{Limit, Rule, Side};
use crate::error::Result;
use crate::portfolio::measures::cvar::{self, CVAR};
use crate::portfolio::program::{Expression, Program};
use crate::portfolio::request::Request;

/// Over one period, at the mandate's confidence.
pub const MAX_CVAR: LimitDefinition = LimitDefinition {
    measure: Some(&CVAR),
    ..LimitDefinition::new(
        "A cap on the mean loss in the worst outcomes of one period",
        Subject::Portfolio { start: "3%", step: 0.1 },
        Value::Share { bare: 1.0, most: 10.0 },
        |setting, _| Ok(vec![Limit::new(setting, Side::AtMost, Cvar)]),
    )
};

struct Cvar;

impl Rule for Cvar {
    fn level(&self, weights: &[f64], request: &Request) -> Result<f64> {
        (CVAR.of)(weights, request)
    }

    fn excesses(
        &self,
        side: Side,
        value: f64,
        program: &mut Program,
        request: &Request,
    ) -> Result<Vec<Expression>> {
        let bound = cvar::bound(program, request)?.times(request.estimates.typical_variance().sqrt());
        Ok(vec![side.excess(bound, value)])
    }
}
