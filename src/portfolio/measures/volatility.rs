//! Volatility: √(w′Σw), scaled to a year.

use super::measure::{RiskMeasure, TakenOn, Terms, Unit};
use crate::portfolio::program::Metric;

/// The standard deviation of the portfolio's return.
pub const VOLATILITY: RiskMeasure = RiskMeasure {
    terms: Terms::least("volatility", Unit::Yearly),
    taken_on: TakenOn::Covariance,
    work: 1,
    of: |weights, request| Ok(request.estimates.yearly_volatility(weights)),
    minimise: |program, _| {
        program.quadratic = Some(Metric::Risk);
        Ok(())
    },
};
