//! The mean of the worst losses, as a number and as rows of a program (Rockafellar and Uryasev, 2000).

use crate::numeric::{Matrix, linalg, stats};
use crate::portfolio::program::{Expression, Program};

/// The mean of the largest `1 − confidence` of the losses. The loss on the tail's edge counts in part.
pub fn tail_mean(losses: &[f64], confidence: f64) -> f64 {
    let size = (1.0 - confidence) * losses.len() as f64;
    let mut total = 0.0;
    for (rank, place) in stats::ascending(losses).into_iter().rev().enumerate() {
        total += (size - rank as f64).clamp(0.0, 1.0) * losses[place];
    }
    total / size
}

/// The portfolio's loss in each outcome.
pub fn losses(outcomes: &Matrix, weights: &[f64]) -> Vec<f64> {
    linalg::apply(outcomes.as_ref(), weights).iter().map(|earned| -earned).collect()
}

/// The portfolio's loss in one outcome, in multiples of `unit`.
pub fn loss(outcomes: &Matrix, outcome: usize, unit: f64) -> Expression {
    Expression::weighted(outcomes.row(outcome).iter().map(|earned| -earned / unit))
}

/// An expression that is at least the tail mean of the losses: v + Σ(loss − v)₊ over the tail's size, for any v.
///
/// `guesses` are the losses of some likely weights. The rows of the mild ones wait until they matter.
pub fn tail_mean_bound(
    program: &mut Program,
    losses: Vec<Expression>,
    guesses: &[f64],
    confidence: f64,
) -> Expression {
    // With fewer rows than the tail holds, v could fall for ever.
    const TAILS_AT_FIRST: f64 = 2.0;
    let size = (1.0 - confidence) * losses.len() as f64;
    let mut is_severe = vec![false; losses.len()];
    for place in stats::ascending(guesses).into_iter().rev().take((TAILS_AT_FIRST * size).ceil() as usize + 1)
    {
        is_severe[place] = true;
    }
    let threshold = program.helper();
    let mut bound = Expression::of(threshold);
    for (loss, is_severe) in losses.into_iter().zip(is_severe) {
        let beyond = program.positive_helper();
        let row = loss.plus(-1.0, threshold).plus(-1.0, beyond);
        if is_severe {
            program.require_at_most_zero(row);
        } else {
            program.defer(row, beyond);
        }
        bound = bound.plus(size.recip(), beyond);
    }
    bound
}
