//! The ridge that best predicts the last quarter of the history from the rest.

use super::alternate::{self, Effort};
use super::problem::Problem;
use super::start::Starts;
use crate::error::Result;
use crate::numeric::Progress;

/// Tried from the strongest down, each from the fit before it.
const RIDGES: [f64; 9] = [30.0, 10.0, 3.0, 1.0, 0.3, 0.1, 0.03, 0.01, 0.0];
/// Weaker ridges are not tried once this many in a row have done worse than the best.
const PATIENCE: usize = 2;

/// Chooses the ridge for these ranks.
fn validate(problem: &Problem, ranks: &[usize], progress: &Progress) -> Result<f64> {
    let held_out = problem.periods() / 4;
    let training = problem.part(0, problem.periods() - held_out)?;
    let validation = problem.part(training.periods(), held_out)?;
    progress.stage("ridge validation", RIDGES.len());
    let mut tucker = Starts::new(&training)?.best(&training, ranks, RIDGES[0], progress)?.tucker;
    let mut best = 0;
    let mut least_error = f64::INFINITY;
    for (place, &ridge) in RIDGES.iter().enumerate() {
        tucker = alternate::solve(&training, tucker, ridge, Effort::ROUGH, &progress.quiet())?.tucker;
        let error = validation.residuals(&tucker).squared_norm_l2();
        if error < least_error {
            best = place;
            least_error = error;
        }
        progress.advance(1)?;
        if place >= best + PATIENCE {
            break;
        }
    }
    Ok(RIDGES[best])
}

/// The `given` ridge, or else the one that validation chooses for these ranks.
pub fn settle(given: Option<f64>, problem: &Problem, ranks: &[usize], progress: &Progress) -> Result<f64> {
    match given {
        Some(ridge) => Ok(ridge),
        None => validate(problem, ranks, progress),
    }
}
