//! The ridge that best predicts the last quarter of the history from the rest.

use super::alternate::{self, Effort};
use super::problem::Problem;
use super::start::Starts;
use crate::error::Result;
use crate::numeric::Progress;

/// Tried from the strongest down, each from the fit before it.
const RIDGES: [f64; 9] = [30.0, 10.0, 3.0, 1.0, 0.3, 0.1, 0.03, 0.01, 0.0];
/// The ranks at which the ridge is chosen when the ranks are still to be searched.
const PILOT_RANKS: [usize; 4] = [4, 4, 2, 2];

pub fn validate(problem: &Problem, ranks: Option<Vec<usize>>, progress: &Progress) -> Result<f64> {
    let layout = &problem.layout;
    let ranks = ranks.unwrap_or_else(|| {
        let sizes = layout.sizes(problem.assets());
        layout.all_ranks(
            &layout.free_modes().map(|mode| PILOT_RANKS[mode].min(sizes[mode])).collect::<Vec<_>>(),
            problem.assets(),
        )
    });
    let held_out = problem.periods() / 4;
    let (training, validation) = (
        problem.part(0, problem.periods() - held_out)?,
        problem.part(problem.periods() - held_out, held_out)?,
    );
    progress.stage("ridge validation", RIDGES.len());
    let mut tucker = Starts::new(&training)?.best(&training, &ranks, RIDGES[0], progress)?.tucker;
    let (mut best, mut least) = (0, f64::INFINITY);
    for (place, &ridge) in RIDGES.iter().enumerate() {
        tucker = alternate::solve(&training, tucker, ridge, Effort::ROUGH, &progress.quiet())?.tucker;
        let error = validation.residuals(&tucker).squared_norm_l2();
        if error < least {
            (best, least) = (place, error);
        }
        progress.advance(1)?;
        if place >= best + 2 {
            break;
        }
    }
    Ok(RIDGES[best])
}
