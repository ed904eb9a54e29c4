//! The optimum of the mandate's objective over a feasible set, scaled to a target volatility if cash may vary.

use std::cell::RefCell;

use super::feasible_set::{FeasibleSet, TOLERANCE};
use super::limits::Side;
use super::mandate::LimitSetting;
use super::objective::Objective;
use super::objectives::volatility_out_of_reach;
use super::problem::{Attempt, Optimum, Problem, found};
use super::program::Expression;
use super::request::Request;
use crate::error::{Error, Result, refuse};
use crate::note::{information, warning};
use crate::numeric::root;
use crate::setting::LimitKind;
use crate::text::percent;

/// The best weights in the set, however many and however small.
pub fn optimise(request: &Request, set: &FeasibleSet) -> Result<Attempt> {
    let mandate = request.mandate;
    let problem = Problem { request, set };
    match mandate.target_volatility {
        Some(target) if mandate.has_budget_range() && mandate.objective != Objective::TargetVolatility => {
            scaled_to(target, &problem)
        }
        _ => objective_alone(&problem),
    }
}

fn objective_alone(problem: &Problem) -> Result<Attempt> {
    if let Some(optimum) = without_caps_on_outcomes(problem)? {
        return Ok(Attempt::Found(optimum));
    }
    let definition = problem.request.mandate.objective.definition();
    (definition.optimise)(problem, definition.risk)
}

/// The optimum, if it keeps the caps on the outcomes without being held to them. That spares hundreds of dense rows.
fn without_caps_on_outcomes(problem: &Problem) -> Result<Option<Optimum>> {
    let definition = problem.request.mandate.objective.definition();
    if definition.risk.needs_outcomes() {
        return Ok(None);
    }
    let Some(set) = problem.set.without_caps_on_outcomes() else { return Ok(None) };
    match (definition.optimise)(&Problem { set: &set, ..*problem }, definition.risk) {
        Ok(Attempt::Found(optimum)) => {
            let keeps_caps = problem.set.contains(&optimum.weights, 0.1 * TOLERANCE, problem.request)?;
            Ok(keeps_caps.then_some(optimum))
        }
        // Only the problem that the user posed can say what is wrong.
        Ok(_) | Err(Error::Refused(_)) => Ok(None),
        Err(error) => Err(error),
    }
}

/// The objective's optimum among the weights that add up to `total`.
fn at_total(total: f64, problem: &Problem) -> Result<Attempt> {
    let request = problem.request;
    let set = problem.set.clone().cut(Expression::sum(0..request.size()), Side::Exactly, total);
    let budget = LimitSetting::new(LimitKind::Budget, total + request.unmodelled);
    let mandate = request.mandate.clone().with(budget);
    objective_alone(&Problem { request: &Request { mandate: &mandate, ..*request }, set: &set })
}

/// The fully invested portfolio, with as much held in cash as brings its volatility to the target.
fn scaled_to(target: f64, problem: &Problem) -> Result<Attempt> {
    let request = problem.request;
    let budget = request.mandate.budget();
    let (Some(least), Some(full), Some(most)) = (
        problem.nearest_total(budget.start() - request.unmodelled)?,
        problem.nearest_total(problem.full_total())?,
        problem.nearest_total(budget.end() - request.unmodelled)?,
    ) else {
        return Ok(Attempt::Infeasible);
    };
    let invested = found!(at_total(full, problem)?);
    let wanted = full * target / request.estimates.yearly_volatility(&invested.weights);
    let total = wanted.min(most);
    let weights: Vec<f64> = invested.weights.iter().map(|weight| weight * total / full).collect();
    let mut scaled = if problem.set.contains(&weights, 0.1 * TOLERANCE, request)? {
        Optimum { weights, ..invested }
    } else {
        Optimum { score: invested.score, ..found!(solved_anew(target, least, most, problem)?) }
    };
    let volatility = request.estimates.yearly_volatility(&scaled.weights);
    if volatility < target - 10.0 * TOLERANCE {
        scaled.notes.push(warning!(
            "the volatility is {} a year, below the target, with as much invested as the limits allow",
            percent(volatility)
        ));
    }
    Ok(Attempt::Found(scaled))
}

/// Where scaling alone would break a limit: the total whose own optimum has the target volatility.
fn solved_anew(target: f64, least: f64, most: f64, problem: &Problem) -> Result<Attempt> {
    let volatility = |optimum: &Optimum| problem.request.estimates.yearly_volatility(&optimum.weights);
    // A recipe has nothing to say of an empty portfolio.
    let least = least.max(TOLERANCE).min(most);
    let smallest = found!(at_total(least, problem)?);
    if volatility(&smallest) > target + TOLERANCE {
        return Ok(volatility_out_of_reach(target, volatility(&smallest)));
    }
    let largest = found!(at_total(most, problem)?);
    if volatility(&largest) <= target {
        return Ok(Attempt::Found(largest));
    }
    let best = RefCell::new(smallest);
    let miss = |total: f64| {
        let Attempt::Found(optimum) = at_total(total, problem)? else {
            refuse!(
                "the objective cannot be met with {} invested; narrow the {}",
                percent(total),
                LimitKind::Budget
            );
        };
        let miss = volatility(&optimum) - target;
        if miss.abs() < (volatility(&best.borrow()) - target).abs() {
            best.replace(optimum);
        }
        Ok(if miss.abs() <= TOLERANCE && total == least { 0.0 } else { miss })
    };
    let root = root::find(miss, least..=most, 1e-9, 60)?;
    let mut best = best.into_inner();
    best.exact &= root.converged;
    best.notes.push(information!(
        "scaling alone would break a limit, so the weights were chosen anew for their share of cash"
    ));
    Ok(Attempt::Found(best))
}
