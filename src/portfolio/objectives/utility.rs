//! The objectives that trade return against variance.

use super::definition::ObjectiveDefinition;
use super::ratios::require_a_premium;
use crate::error::{Result, refuse};
use crate::portfolio::measures::{RiskMeasure, Terms, Unit};
use crate::portfolio::problem::{Attempt, Optimum, Problem, found};
use crate::portfolio::program::Metric;
use crate::setting::Setting;

/// The most return less half the risk aversion times the variance, both yearly.
pub const UTILITY: ObjectiveDefinition = ObjectiveDefinition::mean_variance(
    Terms::most("utility", Unit::Yearly),
    &[Setting::RiskAversion],
    |problem, _| most_utility(problem, problem.request.mandate.risk_aversion, None),
);

/// Equations (40) and (41) of the tensor DCC paper, which are not the Sharpe ratio.
pub const MEAN_OVER_VARIANCE: ObjectiveDefinition = ObjectiveDefinition::mean_variance(
    Terms::most("mean over variance", Unit::Ratio),
    &[],
    mean_over_variance,
);

fn most_utility(problem: &Problem, aversion: f64, warm_start: Option<&[f64]>) -> Result<Attempt> {
    let estimates = &problem.request.estimates;
    let mut program = problem.program()?;
    let excess = problem.excess_return(&mut program)?;
    let yearly_unit = estimates.typical_variance() * estimates.periods_per_year;
    program.quadratic = Some(Metric::Risk);
    program.charge(&excess.expression.times(-excess.unit / (aversion * yearly_unit)));
    problem.judge(problem.minimise(&program, warm_start)?, |weights| {
        Ok(0.5 * aversion * estimates.yearly_volatility(weights).powi(2) - problem.yearly_return(weights)?)
    })
}

/// Dinkelbach's iteration: the best ratio q is where the most that return − q·variance can be is zero.
fn mean_over_variance(problem: &Problem, _: &RiskMeasure) -> Result<Attempt> {
    const MOST_ROUNDS: usize = 100;
    found!(require_a_premium(problem)?);
    let request = problem.request;
    let mut aversion = 1.0;
    let mut last: Option<Vec<f64>> = None;
    for _ in 0..MOST_ROUNDS {
        let optimum = found!(most_utility(problem, aversion, last.as_deref())?);
        let premium = problem.yearly_return(&optimum.weights)? - request.mandate.risk_free;
        let ratio = premium / request.estimates.yearly_volatility(&optimum.weights).powi(2);
        if (2.0 * ratio / aversion - 1.0).abs() < 1e-7 {
            return Ok(Attempt::Found(Optimum { score: -ratio, ..optimum }));
        }
        aversion = if ratio > 0.0 { 2.0 * ratio } else { aversion / 4.0 };
        last = Some(optimum.weights);
    }
    refuse!(
        "the ratio of mean to variance did not settle, as it cannot if the portfolio may shrink to nothing; use max-sharpe"
    )
}
