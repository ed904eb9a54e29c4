//! Caps on a measure of risk: conditional value at risk, and tracking error.

use super::definition::{LimitDefinition, Subject, Value};
use super::limit::{Limit, Rule, Side};
use crate::error::Result;
use crate::portfolio::measures::RiskMeasure;
use crate::portfolio::measures::cvar::{self, CVAR};
use crate::portfolio::measures::tracking_error::TRACKING_ERROR;
use crate::portfolio::program::{Expression, Metric, Program};
use crate::portfolio::request::Request;

/// Over one period, at the mandate's confidence.
pub const MAX_CVAR: LimitDefinition = LimitDefinition {
    measure: Some(&CVAR),
    ..LimitDefinition::new(
        "A cap on the mean loss in the worst outcomes of one period",
        Subject::Portfolio { start: "3%", step: 0.1 },
        Value::Share { bare: 1.0, most: 10.0 },
        |setting, _| {
            let rule = RiskCap { measure: &CVAR, bound: cvar_bound };
            Ok(vec![Limit::new(setting, Side::AtMost, rule)])
        },
    )
};

/// Yearly.
pub const MAX_TRACKING_ERROR: LimitDefinition = LimitDefinition::new(
    "A cap on the yearly volatility of the return less the benchmark's",
    Subject::Portfolio { start: "5%", step: 0.5 },
    Value::Share { bare: 1.0, most: 10.0 },
    |setting, _| {
        let rule = RiskCap { measure: &TRACKING_ERROR, bound: tracking_error_bound };
        Ok(vec![Limit::new(setting, Side::AtMost, rule)])
    },
);

fn cvar_bound(program: &mut Program, request: &Request) -> Result<Expression> {
    Ok(cvar::bound(program, request)?.times(request.estimates.typical_variance().sqrt()))
}

fn tracking_error_bound(program: &mut Program, request: &Request) -> Result<Expression> {
    let estimates = &request.estimates;
    let length = program.length(Metric::Risk, estimates.require_benchmark()?.to_vec());
    Ok(length.times((estimates.typical_variance() * estimates.periods_per_year).sqrt()))
}

struct RiskCap {
    measure: &'static RiskMeasure,
    /// An expression that is at least the risk, in the measure's own unit.
    bound: fn(&mut Program, &Request) -> Result<Expression>,
}

impl Rule for RiskCap {
    fn level(&self, weights: &[f64], request: &Request) -> Result<f64> {
        (self.measure.of)(weights, request)
    }

    fn excesses(
        &self,
        side: Side,
        value: f64,
        program: &mut Program,
        request: &Request,
    ) -> Result<Vec<Expression>> {
        Ok(vec![side.excess((self.bound)(program, request)?, value)])
    }
}
