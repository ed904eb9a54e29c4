//! The objectives that aim at a point of the frontier.

use std::cell::RefCell;

use super::definition::ObjectiveDefinition;
use crate::error::{Result, refuse, refused};
use crate::message::message;
use crate::note::{information, warning};
use crate::numeric::root;
use crate::portfolio::conflict::{Conflict, SuggestedChange, exact_percent};
use crate::portfolio::measures::volatility::VOLATILITY;
use crate::portfolio::measures::{RiskMeasure, Terms, Unit};
use crate::portfolio::problem::{Attempt, Optimum, Problem, found};
use crate::setting::Setting;
use crate::text::percent;

/// The least variance at the target return or more.
pub const TARGET_RETURN: ObjectiveDefinition =
    ObjectiveDefinition::mean_variance(VOLATILITY.terms, &[Setting::TargetReturn], target_return);

/// The most return at the target volatility.
pub const TARGET_VOLATILITY: ObjectiveDefinition = ObjectiveDefinition::mean_variance(
    Terms::most("return", Unit::Yearly),
    &[Setting::TargetVolatility],
    |problem, _| target_volatility(problem, MOST_STEPS),
);

const MOST_STEPS: u64 = 60;
/// A target is met if it is missed by no more than this share of it.
const CLOSE_ENOUGH: f64 = 1e-7;
/// Suggested targets are rounded to a basis point.
const BASIS_POINTS: f64 = 1e4;

/// A target that the objective cannot do without.
pub fn require_target(target: Option<f64>, setting: Setting) -> Result<f64> {
    target.ok_or_else(|| refused!("this objective needs a target; give one a year with {}", setting))
}

fn target_return(problem: &Problem, risk: &RiskMeasure) -> Result<Attempt> {
    let target = require_target(problem.request.mandate.target_return, Setting::TargetReturn)?;
    let highest = -found!(problem.highest_return()?).score;
    let mut safest = found!(problem.least_risk(risk, None, None)?);
    let lowest = problem.yearly_return(&safest.weights)?;
    if target > highest + 1e-9 {
        let reason = message!(
            "a return of {} a year is out of reach: the limits allow efficient returns from {} to {}",
            percent(target),
            percent(lowest),
            percent(highest)
        );
        let reachable = exact_percent((highest * BASIS_POINTS).floor() / BASIS_POINTS);
        return Ok(Attempt::Unreachable(Conflict::mended_by(
            reason,
            SuggestedChange::new(Setting::TargetReturn, reachable),
        )));
    }
    if target < lowest {
        let note = information!(
            "the minimum-variance portfolio already returns {} a year, above the target",
            percent(lowest)
        );
        safest.notes.push(note);
        return Ok(Attempt::Found(safest));
    }
    problem.least_risk(risk, Some(target.min(highest)), None)
}

/// The frontier's portfolio at a yearly return. Its score is its volatility.
fn efficient(problem: &Problem, level: f64, near: &Optimum) -> Result<Optimum> {
    let Attempt::Found(optimum) = problem.least_risk(&VOLATILITY, Some(level), Some(&near.weights))? else {
        refuse!(
            "the solver lost its way on the frontier near a return of {}; try target-return",
            percent(level)
        );
    };
    Ok(optimum)
}

/// The conflict of a target below the least volatility that the limits allow.
pub fn volatility_out_of_reach(target: f64, least: f64) -> Attempt {
    let reason = message!(
        "a volatility of {} a year is out of reach: the limits allow from {} upwards",
        percent(target),
        percent(least)
    );
    let reachable = exact_percent((least * BASIS_POINTS).ceil() / BASIS_POINTS);
    Attempt::Unreachable(Conflict::mended_by(
        reason,
        SuggestedChange::new(Setting::TargetVolatility, reachable),
    ))
}

/// The return whose least volatility is the target, by Brent's method along the frontier.
pub fn target_volatility(problem: &Problem, most_steps: u64) -> Result<Attempt> {
    let target = require_target(problem.request.mandate.target_volatility, Setting::TargetVolatility)?;
    let highest = -found!(problem.highest_return()?).score;
    let safest = found!(problem.least_risk(&VOLATILITY, None, None)?);
    if safest.score > target * (1.0 + CLOSE_ENOUGH) {
        return Ok(volatility_out_of_reach(target, safest.score));
    }
    let lowest = problem.yearly_return(&safest.weights)?;
    let mut top = if highest.is_finite() { highest } else { lowest + target };
    let mut boldest = efficient(problem, top, &safest)?;
    while highest.is_infinite() && boldest.score < target {
        top += 4.0 * (top - lowest);
        boldest = efficient(problem, top, &safest)?;
    }
    let mut best = if boldest.score <= target {
        boldest.notes.push(warning!(
            "the target is out of reach: efficient volatilities run from {} to {} a year, so this is the highest",
            percent(safest.score),
            percent(boldest.score)
        ));
        boldest
    } else {
        Bracket { lowest, safest, top, boldest }.close_in(problem, target, most_steps)?
    };
    best.score = -problem.yearly_return(&best.weights)?;
    Ok(Attempt::Found(best))
}

/// Two efficient portfolios with their returns, one below the target volatility and one above it.
struct Bracket {
    lowest: f64,
    safest: Optimum,
    top: f64,
    boldest: Optimum,
}

impl Bracket {
    /// The riskiest portfolio met on the way that keeps to the target.
    fn close_in(self, problem: &Problem, target: f64, most_steps: u64) -> Result<Optimum> {
        let best = RefCell::new(self.safest.clone());
        let miss = |level: f64| {
            let optimum = match level {
                _ if level == self.lowest => self.safest.clone(),
                _ if level == self.top => self.boldest.clone(),
                _ => efficient(problem, level, &best.borrow())?,
            };
            let miss = optimum.score / target - 1.0;
            if miss < CLOSE_ENOUGH && optimum.score > best.borrow().score {
                best.replace(optimum);
            }
            Ok(if miss.abs() < CLOSE_ENOUGH { 0.0 } else { miss })
        };
        let root = root::find(miss, self.lowest..=self.top, 1e-12, most_steps)?;
        let mut best = best.into_inner();
        if !root.converged {
            best.exact = false;
            best.notes.push(warning!(
                "the search for the target stopped at a volatility of {} a year, so a higher return is possible",
                percent(best.score)
            ));
        }
        Ok(best)
    }
}
