//! A cap on tracking error.

use super::definition::{LimitDefinition, Subject, Value};
use super::limit::{Limit, Rule, Side};
use crate::error::Result;
use crate::portfolio::measures::tracking_error::TRACKING_ERROR;
use crate::portfolio::program::{Expression, Metric, Program};
use crate::portfolio::request::Request;

/// Yearly.
pub const MAX_TRACKING_ERROR: LimitDefinition = LimitDefinition::new(
    "A cap on the yearly volatility of the return less the benchmark's",
    Subject::Portfolio { start: "5%", step: 0.5 },
    Value::Share { bare: 1.0, most: 10.0 },
    |setting, _| Ok(vec![Limit::new(setting, Side::AtMost, TrackingError)]),
);

struct TrackingError;

impl Rule for TrackingError {
    fn level(&self, weights: &[f64], request: &Request) -> Result<f64> {
        (TRACKING_ERROR.of)(weights, request)
    }

    fn excesses(
        &self,
        side: Side,
        value: f64,
        program: &mut Program,
        request: &Request,
    ) -> Result<Vec<Expression>> {
        let estimates = &request.estimates;
        let length = program.length(Metric::Risk, estimates.require_benchmark()?.to_vec());
        let yearly = length.times((estimates.typical_variance() * estimates.periods_per_year).sqrt());
        Ok(vec![side.excess(yearly, value)])
    }
}
