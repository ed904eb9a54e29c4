//! The search for the correlations' parameters, and their standard errors.
//!
//! The likelihood often has one peak with a short memory and one with a long, and α = 0 is a trap, since β is
//! then free. So there are several starts.

use super::coordinates::{Coordinates, MeanDeviance, ModePoint};
use super::likelihood::{CorrelationLikelihood, LikelihoodSums, Parameters};
use crate::error::{Result, refuse};
use crate::numeric::linalg::Cholesky;
use crate::numeric::minimize::{Minimum, MultiStart};
use crate::numeric::{Matrix, Progress};

/// The memories of the starts: β near 0.85, near 0.995, and near 0.25.
const SHORT_MEMORY: f64 = 2.0;
const LONG_MEMORY: f64 = 5.3;
const FLEETING_MEMORY: f64 = 0.3;
const USUAL_SWAY: f64 = 0.07;
/// In deviance per observation.
const TOLERANCE: f64 = 1e-10;
/// The step in a parameter by which the Hessian is taken from the scores.
const DIFFERENCE_STEP: f64 = 1e-7;

/// The best point that the search found.
pub struct Optimum {
    pub parameters: Parameters,
    /// Per observation.
    pub deviance: f64,
    pub converged: bool,
    point: Vec<f64>,
    /// The places of the parameters that are inside their range.
    interior: Vec<usize>,
    sums: Option<LikelihoodSums>,
}

/// Maximises the likelihood. An `earlier` optimum is the only start if it leads to a sound maximum.
pub fn maximise(
    likelihood: &mut dyn CorrelationLikelihood,
    coordinates: &Coordinates,
    earlier: Option<&Optimum>,
    progress: &Progress,
) -> Result<Optimum> {
    let bounds = coordinates.bounds();
    let sways: Vec<f64> =
        (0..coordinates.modes).map(|mode| likelihood.evidence(mode).min(USUAL_SWAY)).collect();
    let mut objective = MeanDeviance::new(likelihood, coordinates);
    let mut descents = MultiStart::new(&mut objective, &bounds, TOLERANCE, progress);
    if let Some(earlier) = earlier {
        descents.descend(&earlier.point)?;
    }
    if !is_sound(descents.best(), coordinates) {
        descend_from_fresh_starts(&mut descents, coordinates, &sways)?;
    }
    let Some(best) = descents.best().cloned() else {
        refuse!(
            "the correlation likelihood is not finite at any start; remove duplicated assets, or use shrink=linear"
        );
    };
    Ok(Optimum {
        parameters: coordinates.parameters(&best.point),
        deviance: best.value,
        converged: best.converged,
        interior: coordinates.interior(&best.point),
        sums: objective.into_sums_at(&best.point),
        point: best.point,
    })
}

/// Whether a descent converged with a reaction in every mode. No reaction would hide any other peak.
fn is_sound(minimum: Option<&Minimum>, coordinates: &Coordinates) -> bool {
    let Some(minimum) = minimum else { return false };
    minimum.converged && (0..coordinates.modes).all(|mode| ModePoint::within(&minimum.point, mode).sway > 0.0)
}

fn descend_from_fresh_starts(
    descents: &mut MultiStart,
    coordinates: &Coordinates,
    sways: &[f64],
) -> Result<()> {
    descents.descend(&coordinates.start(sways, SHORT_MEMORY))?;
    let persistent = coordinates.start(sways, LONG_MEMORY);
    let has_only_sway_and_memory = persistent.len() == 2;
    match descents.minima.last().cloned() {
        Some(first) if has_only_sway_and_memory && is_sound(Some(&first), coordinates) => {
            descents.descend_until(&persistent, &|point, value| lies_on_the_way_to(&first, point, value))?;
        }
        Some(_) | None => descents.descend(&persistent)?,
    }
    if !is_sound(descents.best(), coordinates) {
        descents.descend(&coordinates.start(sways, FLEETING_MEMORY))?;
    }
    if coordinates.modes > 1 {
        for mode in 0..coordinates.modes {
            try_other_peak(descents, coordinates, mode)?;
        }
    }
    Ok(())
}

/// Whether `point` is no better than `minimum`, at a memory that the descent to it from the short memory passed.
/// With one sway and one memory alone there is a single valley, so nothing better lies on that stretch.
fn lies_on_the_way_to(minimum: &Minimum, point: &[f64], value: f64) -> bool {
    let end = ModePoint::within(&minimum.point, 0).memory;
    let walked = SHORT_MEMORY.min(end)..=SHORT_MEMORY.max(end);
    walked.contains(&ModePoint::within(point, 0).memory) && value > minimum.value
}

/// Each mode may have found its better peak from a different start. This descends from the best point, with
/// one mode moved to where another descent left it, unless a descent has already ended on that mix of peaks.
fn try_other_peak(descents: &mut MultiStart, coordinates: &Coordinates, mode: usize) -> Result<()> {
    let Some(best) = descents.best() else { return Ok(()) };
    let own = ModePoint::within(&best.point, mode);
    let mut peaks = descents.minima.iter().map(|minimum| ModePoint::within(&minimum.point, mode));
    let Some(other) = peaks.find(|peak| !peak.is_near(own)) else {
        return Ok(());
    };
    let mut mixed = best.point.clone();
    other.write_into(&mut mixed, mode);
    let shares_every_peak = |minimum: &Minimum| {
        let is_same_peak =
            |mode: usize| ModePoint::within(&minimum.point, mode).is_near(ModePoint::within(&mixed, mode));
        is_sound(Some(minimum), coordinates) && (0..coordinates.modes).all(is_same_peak)
    };
    if descents.minima.iter().any(shares_every_peak) {
        return Ok(());
    }
    descents.descend(&mixed)
}

impl Optimum {
    /// Sandwich standard errors of the parameters, which take the variances as known. A parameter on the edge
    /// of its range is held fixed, and has none.
    pub fn standard_errors(&self, likelihood: &mut dyn CorrelationLikelihood) -> Vec<Option<f64>> {
        let free = &self.interior;
        let here = self.sums.clone().unwrap_or_else(|| likelihood.sums(&self.parameters));
        let mut nearby = Vec::new();
        for &place in free {
            nearby.push(likelihood.sums(&self.parameters.nudged(place, DIFFERENCE_STEP)).scores);
        }
        let hessian = Matrix::from_fn(free.len(), free.len(), |i, j| {
            (nearby[j][free[i]] - here.scores[free[i]]) / DIFFERENCE_STEP
        });

        let mut errors = vec![None; self.parameters.count()];
        let Some(root) = Cholesky::new(hessian.as_ref()) else { return errors };
        let products = here.score_products();
        let middle = Matrix::from_fn(free.len(), free.len(), |i, j| products[(free[i], free[j])]);
        let sandwich = root.solve(root.solve(middle.as_ref()).transpose());
        for (k, &place) in free.iter().enumerate() {
            errors[place] = Some(sandwich[(k, k)].sqrt());
        }
        errors
    }
}
