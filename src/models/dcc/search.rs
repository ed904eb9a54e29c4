//! The search for each mode's α and β, and their standard errors.
//!
//! The likelihood often has one peak with a short memory and one with a long, and α = 0 is a trap, since β is
//! then free. So there are several starts.

use super::coordinates::{self, MeanDeviance, ModePoint};
use super::likelihood::{CorrelationLikelihood, LikelihoodSums};
use super::mode::Dynamics;
use crate::error::{Result, refuse};
use crate::numeric::linalg::Cholesky;
use crate::numeric::minimize::{Minimum, MultiStart};
use crate::numeric::{Matrix, Progress};

/// The memories of the starts: β near 0.85, near 0.995, and near 0.25.
const SHORT_MEMORY: f64 = 2.0;
const LONG_MEMORY: f64 = 5.3;
const FLEETING_MEMORY: f64 = 0.3;
/// Two minima whose memories differ by more than this are different peaks.
const MEMORIES_APART: f64 = 0.5;
const USUAL_SWAY: f64 = 0.07;
/// In deviance per observation.
const TOLERANCE: f64 = 1e-10;
/// The step in a parameter by which the Hessian is taken from the scores.
const DIFFERENCE_STEP: f64 = 1e-7;

/// The best point that the search found.
pub struct Optimum {
    pub dynamics: Vec<Dynamics>,
    /// Per observation.
    pub deviance: f64,
    pub converged: bool,
    sums: Option<LikelihoodSums>,
}

/// Maximises the likelihood. An `earlier` optimum is the only start if it leads to a sound maximum.
pub fn maximise(
    likelihood: &mut dyn CorrelationLikelihood,
    modes: usize,
    earlier: Option<&Optimum>,
    progress: &Progress,
) -> Result<Optimum> {
    let bounds = coordinates::bounds(modes);
    let sways: Vec<f64> = (0..modes).map(|mode| likelihood.evidence(mode).min(USUAL_SWAY)).collect();
    let mut objective = MeanDeviance::new(likelihood);
    let mut descents = MultiStart::new(&mut objective, &bounds, TOLERANCE, progress);
    if let Some(earlier) = earlier {
        descents.descend(&coordinates::pack(earlier.dynamics.iter().copied().map(ModePoint::of)))?;
    }
    if !descents.best().is_some_and(is_sound) {
        descend_from_fresh_starts(&mut descents, &sways)?;
    }
    let Some(best) = descents.best().cloned() else {
        refuse!(
            "the correlation likelihood is not finite at any start; remove duplicated assets, or use shrink=linear"
        );
    };
    let mut dynamics: Vec<Dynamics> =
        coordinates::unpack(&best.point).into_iter().map(ModePoint::dynamics).collect();
    for mode in &mut dynamics {
        // Without a reaction, β means nothing.
        if mode.alpha == 0.0 {
            mode.beta = 0.0;
        }
    }
    Ok(Optimum {
        dynamics,
        deviance: best.value,
        converged: best.converged,
        sums: objective.into_sums_at(&best.point),
    })
}

/// Whether a descent converged with a reaction in every mode. No reaction would hide any other peak.
fn is_sound(minimum: &Minimum) -> bool {
    minimum.converged && coordinates::unpack(&minimum.point).iter().all(|mode| mode.sway > 0.0)
}

fn start(sways: &[f64], memory: f64) -> Vec<f64> {
    coordinates::pack(sways.iter().map(|&sway| ModePoint { sway, memory }))
}

fn descend_from_fresh_starts(descents: &mut MultiStart, sways: &[f64]) -> Result<()> {
    descents.descend(&start(sways, SHORT_MEMORY))?;
    let first = descents.minima.last().cloned();
    match first {
        Some(first) if sways.len() == 1 && is_sound(&first) => {
            let explored = |point: &[f64], value: f64| lies_on_the_way_to(&first, point, value);
            descents.descend_until(&start(sways, LONG_MEMORY), &explored)?;
        }
        Some(_) | None => descents.descend(&start(sways, LONG_MEMORY))?,
    }
    if !descents.best().is_some_and(is_sound) {
        descents.descend(&start(sways, FLEETING_MEMORY))?;
    }
    if sways.len() > 1 {
        for mode in 0..sways.len() {
            try_other_peak(descents, mode)?;
        }
    }
    Ok(())
}

/// With one mode there is one valley along the memory. The descent from the short memory has walked the
/// stretch of it that ends at `minimum`, so nothing better lies there.
fn lies_on_the_way_to(minimum: &Minimum, point: &[f64], value: f64) -> bool {
    let end = coordinates::unpack(&minimum.point)[0].memory;
    let walked = SHORT_MEMORY.min(end)..=SHORT_MEMORY.max(end);
    walked.contains(&coordinates::unpack(point)[0].memory) && value > minimum.value
}

/// Each mode may have found its better peak from a different start. This descends from the best point, with
/// one mode moved to where another descent left it.
fn try_other_peak(descents: &mut MultiStart, mode: usize) -> Result<()> {
    let Some(best) = descents.best() else { return Ok(()) };
    let mut mixed = coordinates::unpack(&best.point);
    let mut peaks = descents.minima.iter().map(|minimum| coordinates::unpack(&minimum.point)[mode]);
    let Some(other) = peaks.find(|peak| (peak.memory - mixed[mode].memory).abs() > MEMORIES_APART) else {
        return Ok(());
    };
    mixed[mode] = other;
    descents.descend(&coordinates::pack(mixed))
}

impl Optimum {
    /// Sandwich standard errors of each mode's α and β, which take the variances as known. A mode on the edge
    /// of its range has none.
    pub fn standard_errors(&self, likelihood: &mut dyn CorrelationLikelihood) -> Vec<Option<f64>> {
        let parameters = 2 * self.dynamics.len();
        let free: Vec<usize> =
            (0..parameters).filter(|place| is_interior(self.dynamics[place / 2])).collect();
        let here = self.sums.clone().unwrap_or_else(|| likelihood.sums(&self.dynamics));
        let nearby: Vec<Vec<f64>> =
            free.iter().map(|&place| likelihood.sums(&self.nudged(place)).scores).collect();
        let hessian = Matrix::from_fn(free.len(), free.len(), |i, j| {
            (nearby[j][free[i]] - here.scores[free[i]]) / DIFFERENCE_STEP
        });

        let mut errors = vec![None; parameters];
        let Some(root) = Cholesky::new(hessian.as_ref()) else { return errors };
        let products = here.score_products();
        let middle = Matrix::from_fn(free.len(), free.len(), |i, j| products[(free[i], free[j])]);
        let sandwich = root.solve(root.solve(middle.as_ref()).transpose());
        for (k, &place) in free.iter().enumerate() {
            errors[place] = Some(sandwich[(k, k)].sqrt());
        }
        errors
    }

    /// The dynamics, with the parameter at `place` among the scores one small step higher.
    fn nudged(&self, place: usize) -> Vec<Dynamics> {
        let mut dynamics = self.dynamics.clone();
        if place.is_multiple_of(2) {
            dynamics[place / 2].alpha += DIFFERENCE_STEP;
        } else {
            dynamics[place / 2].beta += DIFFERENCE_STEP;
        }
        dynamics
    }
}

fn is_interior(dynamics: Dynamics) -> bool {
    dynamics.alpha > 0.0 && dynamics.beta > 0.0 && ModePoint::of(dynamics).is_stationary()
}
