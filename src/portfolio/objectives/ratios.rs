//! The objectives that maximise a linear reward over volatility: the Sharpe ratio, and diversification.

use super::definition::ObjectiveDefinition;
use crate::error::Result;
use crate::message::message;
use crate::numeric::{linalg, symmetric};
use crate::portfolio::conflict::{Conflict, SuggestedChange};
use crate::portfolio::feasible_set::TOLERANCE;
use crate::portfolio::measures::{RiskMeasure, Terms, Unit};
use crate::portfolio::objective::Objective;
use crate::portfolio::problem::{Attempt, Optimum, Problem, found};
use crate::portfolio::program::{Expression, Metric, Program};
use crate::setting::{LimitKind, Setting};
use crate::text::percent;

const SHARPE_RATIO: Terms = Terms::most("Sharpe ratio", Unit::Ratio);
const DIVERSIFICATION: Terms = Terms::most("diversification ratio", Unit::Ratio);

/// The most return above the risk-free rate for each unit of volatility.
pub const MAX_SHARPE: ObjectiveDefinition = ObjectiveDefinition::mean_variance(SHARPE_RATIO, &[], max_sharpe);

/// The highest weighted mean of the assets' volatilities over the portfolio's (Choueifaty and Coignard, 2008).
pub const MAX_DIVERSIFICATION: ObjectiveDefinition = ObjectiveDefinition {
    needs_means: false,
    ..ObjectiveDefinition::mean_variance(DIVERSIFICATION, &[], max_diversification)
};

/// A gross exposure beyond this stands for one without end.
const ENDLESS_LEVERAGE: f64 = 1e4;

/// Gives the portfolio of the highest return, if that beats cash. A ratio of return to risk needs it to.
pub fn require_a_premium(problem: &Problem) -> Result<Attempt> {
    const LEAST_PREMIUM: f64 = 1e-8;
    let boldest = found!(problem.highest_return()?);
    let risk_free = problem.request.mandate.risk_free;
    if -boldest.score > risk_free + LEAST_PREMIUM {
        return Ok(Attempt::Found(boldest));
    }
    let reason = message!(
        "no portfolio within the limits has an expected return above the risk-free rate of {} a year (the highest is {})",
        percent(risk_free),
        percent(-boldest.score)
    );
    Ok(Attempt::Unreachable(Conflict::mended_by(
        reason,
        SuggestedChange::new(Setting::Objective, Objective::MinVariance),
    )))
}

fn max_sharpe(problem: &Problem, _: &RiskMeasure) -> Result<Attempt> {
    found!(require_a_premium(problem)?);
    let request = problem.request;
    let mut program = problem.program()?;
    let reward = problem.excess_return(&mut program)?.expression;
    best_ratio(problem, program, reward, SHARPE_RATIO, &|weights| {
        Ok((problem.yearly_return(weights)? - request.mandate.risk_free)
            / request.estimates.yearly_volatility(weights))
    })
}

fn max_diversification(problem: &Problem, _: &RiskMeasure) -> Result<Attempt> {
    let estimates = &problem.request.estimates;
    let volatilities: Vec<f64> =
        symmetric::diagonal(estimates.covariance).into_iter().map(f64::sqrt).collect();
    let reward =
        Expression::weighted(volatilities.clone()).times(estimates.typical_variance().sqrt().recip());
    best_ratio(problem, problem.program()?, reward, DIVERSIFICATION, &|weights| {
        Ok(linalg::dot(&volatilities, weights) / estimates.variance(weights).sqrt())
    })
}

fn gross(weights: &[f64]) -> f64 {
    weights.iter().map(|weight| weight.abs()).sum()
}

fn endless(terms: Terms) -> Attempt {
    let reason = message!(
        "the {} has no maximum, since leverage never lowers it; a cap on gross exposure gives it one",
        terms.name
    );
    Attempt::Unbounded(Conflict::mended_by(reason, SuggestedChange::new(LimitKind::Gross, "200%")))
}

/// With y = κw scaled to a reward of one, the best ratio is the least variance of y.
fn best_ratio(
    problem: &Problem,
    mut program: Program,
    reward: Expression,
    terms: Terms,
    ratio: &dyn Fn(&[f64]) -> Result<f64>,
) -> Result<Attempt> {
    let scale = program.make_homogeneous();
    program.require_zero(reward.homogeneous(scale).less(1.0));
    program.quadratic = Some(Metric::Risk);
    let mut point = problem.minimise(&program, None)?;
    let kappa = point.values[scale];
    if point.is_solved() && kappa * ENDLESS_LEVERAGE < gross(&point.values[..program.assets()]) {
        // Limits that contradict one another leave κ = 0 too.
        let is_feasible = problem.nearest_total(problem.full_total())?.is_some();
        return Ok(if is_feasible { endless(terms) } else { Attempt::Infeasible });
    }
    for value in &mut point.values {
        *value /= kappa;
    }
    let optimum = found!(problem.judge(point, |weights| Ok(-ratio(weights)?))?);
    let mandate = problem.request.mandate;
    if !mandate.has_budget_range() && problem.full_total() != 0.0 {
        return Ok(Attempt::Found(optimum));
    }
    let weights = at_full_size(problem, &optimum.weights)?;
    if gross(&weights) > 0.5 * ENDLESS_LEVERAGE {
        return Ok(endless(terms));
    }
    // The cost of trading can make the ratio depend on size after all.
    let is_as_good = -ratio(&weights)? <= optimum.score + TOLERANCE;
    Ok(Attempt::Found(if is_as_good { Optimum { weights, ..optimum } } else { optimum }))
}

/// A ratio does not fix the size of a portfolio that may hold cash, so it is made as full as the limits allow.
fn at_full_size(problem: &Problem, weights: &[f64]) -> Result<Vec<f64>> {
    const HALVINGS: usize = 60;
    let total: f64 = weights.iter().sum();
    let is_neutral = total.abs() < TOLERANCE * gross(weights);
    let mut allowed = 1.0;
    let mut wanted =
        if is_neutral { ENDLESS_LEVERAGE / gross(weights) } else { problem.full_total() / total };
    // The solver's own error in the total would grow with the scale.
    let drift = if is_neutral { total / gross(weights) } else { 0.0 };
    let scaled = |factor: f64| {
        weights.iter().map(|weight| factor * (weight - drift * weight.abs())).collect::<Vec<f64>>()
    };
    for _ in 0..HALVINGS {
        let middle = 0.5 * (allowed + wanted);
        if problem.set.contains(&scaled(middle), 0.01 * TOLERANCE, problem.request)? {
            allowed = middle;
        } else {
            wanted = middle;
        }
    }
    Ok(scaled(allowed))
}
