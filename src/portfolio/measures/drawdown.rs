//! Conditional drawdown at risk (Chekhlov, Uryasev and Zabarankin, 2005): the mean of the deepest drawdowns
//! along the outcomes. Returns are added and not compounded, which keeps it convex in the weights.

use super::measure::{RiskMeasure, TakenOn, Terms, Unit};
use super::tail::{loss, losses, tail_mean, tail_mean_bound};
use crate::error::Result;
use crate::numeric::Matrix;
use crate::portfolio::program::{Expression, Program};
use crate::portfolio::request::Request;

/// CDaR.
pub const DRAWDOWN_AT_RISK: RiskMeasure = RiskMeasure {
    terms: Terms::least("drawdown at risk", Unit::Share),
    taken_on: TakenOn::Tail,
    work: 200,
    of,
    minimise,
};

/// How far the summed returns stand below their peak after each outcome.
fn depths(outcomes: &Matrix, weights: &[f64]) -> Vec<f64> {
    let mut depths = losses(outcomes, weights);
    let mut depth = 0.0_f64;
    for loss in &mut depths {
        depth = (depth + *loss).max(0.0);
        *loss = depth;
    }
    depths
}

fn of(weights: &[f64], request: &Request) -> Result<f64> {
    Ok(tail_mean(&depths(request.estimates.require_outcomes()?, weights), request.mandate.confidence))
}

fn minimise(program: &mut Program, request: &Request) -> Result<()> {
    let outcomes = request.estimates.require_outcomes()?;
    let unit = request.estimates.typical_variance().sqrt();
    let mut bounds: Vec<Expression> = Vec::new();
    for outcome in 0..outcomes.nrows() {
        // Each depth is at least zero, and at least the one before it plus the loss.
        let depth = program.positive_helper();
        let mut row = loss(outcomes, outcome, unit).plus(-1.0, depth);
        row.add(bounds.last().cloned().unwrap_or_default());
        program.require_at_most_zero(row);
        bounds.push(Expression::of(depth));
    }
    let guesses = depths(outcomes, &request.likely_weights());
    let bound = tail_mean_bound(program, bounds, &guesses, request.mandate.confidence);
    program.charge(&bound);
    Ok(())
}
