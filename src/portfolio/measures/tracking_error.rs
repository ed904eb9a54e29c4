//! Tracking error: √((w − b)′Σ(w − b)) for the benchmark's weights b, scaled to a year.

use super::measure::{RiskMeasure, TakenOn, Terms, Unit};
use crate::error::Result;
use crate::portfolio::program::{Expression, Metric, Program};
use crate::portfolio::request::Request;

/// The volatility of the portfolio's return less the benchmark's.
pub const TRACKING_ERROR: RiskMeasure = RiskMeasure {
    terms: Terms::least("tracking error", Unit::Yearly),
    taken_on: TakenOn::Covariance,
    work: 1,
    of,
    minimise,
};

fn of(weights: &[f64], request: &Request) -> Result<f64> {
    Ok(request.estimates.yearly_tracking_error(weights, request.estimates.require_benchmark()?))
}

fn minimise(program: &mut Program, request: &Request) -> Result<()> {
    approach(program, request.estimates.require_benchmark()?, Metric::Risk, request);
    Ok(())
}

/// Makes the objective ½‖w − ideal‖², which but for a constant is ½‖w‖² − w′M·ideal.
pub fn approach(program: &mut Program, ideal: &[f64], metric: Metric, request: &Request) {
    program.quadratic = Some(metric);
    program.charge(&Expression::weighted(metric.apply(ideal, &request.estimates)).times(-1.0));
}
