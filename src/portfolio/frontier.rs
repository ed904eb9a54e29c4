//! The efficient frontier under the mandate's limits, at evenly spaced returns.

use super::objectives::{Outcome, Setup};
use super::{Answer, Request, diagnose, rounding};
use crate::error::{Result, refuse};
use crate::numeric::stats;
use crate::text::percent;

#[derive(Clone, Debug)]
pub struct FrontierPoint {
    pub mean: f64,
    pub variance: f64,
    pub weights: Vec<f64>,
}

/// From minimum variance to the highest return; where short sales leave none, to the best single asset's.
/// The limits on the number and size of holdings do not apply.
pub fn trace(request: &Request, points: usize) -> Result<Answer<Vec<FrontierPoint>>> {
    let region = request.region(request.mandate.limits(&request.beliefs, request.held)?);
    let setup = Setup::new(request, &region, true)?;
    let (Some(highest), Outcome::Found(safest)) =
        (setup.highest_return()?, setup.least_variance(None, request.seed)?)
    else {
        return diagnose::limits(&region, request.progress).map(Err);
    };
    let lowest = setup.yearly_return(&safest.weights);
    let (worst_asset, best_asset) = stats::extent(
        request.beliefs.means.unwrap_or_default().iter().map(|mean| mean * request.beliefs.periods_per_year),
    );
    let top =
        if highest.is_finite() { highest } else { best_asset.max(lowest + 0.5 * (best_asset - worst_asset)) };
    request.progress.stage("frontier", points);
    let (mut frontier, mut weights) = (Vec::new(), safest.weights);
    for step in 0..points {
        let level = lowest + (top - lowest) * step as f64 / (points - 1).max(1) as f64;
        if step > 0 {
            let Outcome::Found(optimum) = setup.least_variance(Some(level), Some(&weights))? else {
                refuse!(
                    "the solver stalled on the frontier at a return of {} a year; try another number of --points",
                    percent(level)
                );
            };
            weights = optimum.weights;
        }
        let weights = rounding::round(&weights, &region)?;
        frontier.push(FrontierPoint {
            mean: request.mean(&weights).unwrap_or(0.0),
            variance: request.beliefs.variance(&weights),
            weights,
        });
        request.progress.advance(1)?;
    }
    Ok(Ok(frontier))
}
