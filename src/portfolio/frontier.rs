//! The efficient frontier under the mandate's limits, at evenly spaced returns.

use super::feasible_set::FeasibleSet;
use super::problem::{Attempt, Problem};
use super::request::Request;
use super::{diagnose, rounding};
use crate::error::{Result, refuse};
use crate::numeric::stats;
use crate::text::percent;

/// The portfolio of least risk at one expected return.
#[derive(Clone, Debug)]
pub struct FrontierPoint {
    /// Per period.
    pub mean: f64,
    pub variance: f64,
    /// By the objective's measure, in that measure's unit.
    pub risk: f64,
    pub weights: Vec<f64>,
}

impl FrontierPoint {
    /// Where any weights lie in the frontier's terms.
    pub fn at(weights: Vec<f64>, request: &Request) -> Result<Self> {
        Ok(Self {
            mean: request.mean(&weights).unwrap_or(0.0),
            variance: request.estimates.variance(&weights),
            risk: (request.mandate.objective.definition().risk.of)(&weights, request)?,
            weights,
        })
    }
}

/// From the least risk to the highest return; where short sales leave none, to the best single asset's.
///
/// Risk is by the objective's measure. The limits on the number and size of positions and trades do not apply.
pub fn trace(request: &Request, points: usize) -> Result<Vec<FrontierPoint>> {
    let measure = request.mandate.objective.definition().risk;
    let set = FeasibleSet::of(request)?;
    let problem = Problem { request, set: &set };
    let (Attempt::Found(boldest), Attempt::Found(safest)) =
        (problem.highest_return()?, problem.least_risk(measure, None, None)?)
    else {
        return Err(diagnose::conflict(&set.limits, request)?.into());
    };
    let lowest = problem.yearly_return(&safest.weights)?;
    let mut top = -boldest.score;
    if top.is_infinite() {
        let means = request.estimates.require_means()?;
        let (worst, best) = stats::extent(means.iter().map(|mean| mean * request.estimates.periods_per_year));
        top = best.max(lowest + 0.5 * (best - worst));
    }
    request.progress.stage("frontier", points);
    let mut frontier = Vec::new();
    let mut latest = safest;
    for step in 0..points {
        if step > 0 {
            let level = lowest + (top - lowest) * step as f64 / (points - 1) as f64;
            let Attempt::Found(optimum) = problem.least_risk(measure, Some(level), Some(&latest.weights))?
            else {
                refuse!(
                    "the solver stalled on the frontier at a return of {} a year; try another number of points",
                    percent(level)
                );
            };
            latest = optimum;
        }
        let weights = rounding::round(&latest.weights, &set, request)?;
        frontier.push(FrontierPoint::at(weights, request)?);
        request.progress.advance(1)?;
    }
    Ok(frontier)
}
