//! Conditional value at risk: the mean loss in the worst outcomes, over one period.

use super::measure::{RiskMeasure, TakenOn, Terms, Unit};
use super::tail::{loss, losses, tail_mean, tail_mean_bound};
use crate::error::Result;
use crate::portfolio::program::{Expression, Program};
use crate::portfolio::request::Request;

/// Also called expected shortfall.
pub const CVAR: RiskMeasure = RiskMeasure {
    terms: Terms::least("CVaR", Unit::PerPeriod),
    taken_on: TakenOn::Tail,
    work: 3,
    of,
    minimise,
};

fn of(weights: &[f64], request: &Request) -> Result<f64> {
    Ok(tail_mean(&losses(request.estimates.require_outcomes()?, weights), request.mandate.confidence))
}

/// An expression that is at least the CVaR, in multiples of a typical asset's volatility.
pub fn bound(program: &mut Program, request: &Request) -> Result<Expression> {
    let outcomes = request.estimates.require_outcomes()?;
    let unit = request.estimates.typical_variance().sqrt();
    let guesses = losses(outcomes, &request.likely_weights());
    let losses = (0..outcomes.nrows()).map(|outcome| loss(outcomes, outcome, unit)).collect();
    Ok(tail_mean_bound(program, losses, &guesses, request.mandate.confidence))
}

fn minimise(program: &mut Program, request: &Request) -> Result<()> {
    let bound = bound(program, request)?;
    program.charge(&bound);
    Ok(())
}
