//! Risk parity: each asset carries its budgeted share of the variance, an equal one by default.
//!
//! With budgets b, the minimum of ½w′Σw − c·Σ bᵢ ln wᵢ has wᵢ(Σw)ᵢ = c·bᵢ (Spinu, 2013). Locked weights stay as
//! they are, and c is chosen so that the others use up the rest of the money.

use super::definition::ObjectiveDefinition;
use super::ideal::{TRACKING_THE_IDEAL, Unlocked, nearest};
use crate::error::{Result, refuse};
use crate::note::warning;
use crate::numeric::linalg::{self, Cholesky};
use crate::numeric::{Matrix, root};
use crate::portfolio::measures::RiskMeasure;
use crate::portfolio::problem::{Attempt, Problem, found};
use crate::portfolio::program::Metric;
use crate::portfolio::request::Request;
use crate::setting::Setting;
use crate::text::percent;

/// Under limits other than locks, the nearest weights in tracking error.
pub const RISK_PARITY: ObjectiveDefinition =
    ObjectiveDefinition::recipe(TRACKING_THE_IDEAL, &[Setting::RiskBudget], optimise);

const MOST_NEWTON_STEPS: usize = 500;
/// The search for c runs this far to either side of the variance of the weights without cross terms, in logs.
const LEVEL_REACH: f64 = 12.0;

/// Each unlocked asset's share of their risk. A group's budget is split equally, and so is what is left over.
fn budgets(assets: &[usize], request: &Request) -> Result<Vec<f64>> {
    let mut stated: Vec<Option<f64>> = vec![None; assets.len()];
    for budget in &request.mandate.risk_budgets {
        let members = request.estimates.members(&budget.name)?;
        let places: Vec<usize> =
            members.iter().filter_map(|asset| assets.binary_search(asset).ok()).collect();
        if places.is_empty() {
            refuse!(
                "{} is locked, so its share of the risk is not free; drop its {}",
                budget.name,
                Setting::RiskBudget
            );
        }
        for &place in &places {
            if stated[place].replace(budget.share / places.len() as f64).is_some() {
                refuse!(
                    "{} has two risk budgets; drop one {}",
                    request.estimates.assets[assets[place]],
                    Setting::RiskBudget
                );
            }
        }
    }
    let used: f64 = stated.iter().flatten().sum();
    let others = stated.iter().filter(|share| share.is_none()).count();
    if others > 0 && used >= 1.0 {
        refuse!(
            "the risk budgets add up to {}, which leaves none for the other assets; lower a {}",
            percent(used),
            Setting::RiskBudget
        );
    }
    // Where some assets are locked, the budgets of the rest count in proportion.
    if others == 0 && assets.len() == request.size() && (used - 1.0).abs() > 1e-3 {
        refuse!(
            "the risk budgets cover every asset but add up to {}; make each {} a share of 100%",
            percent(used),
            Setting::RiskBudget
        );
    }
    Ok(stated.iter().map(|share| share.unwrap_or((1.0 - used) / others as f64)).collect())
}

/// The unlocked assets' part of the problem.
struct Parity {
    covariance: Matrix,
    /// Their covariances with the locked positions.
    with_locked: Vec<f64>,
    budgets: Vec<f64>,
}

impl Parity {
    /// The weights whose contributions to the variance are `level` times their budgets, by damped Newton steps.
    fn weights(&self, level: f64) -> Result<Vec<f64>> {
        let size = self.budgets.len();
        let mut weights: Vec<f64> =
            (0..size).map(|i| (self.budgets[i] / self.covariance[(i, i)]).sqrt()).collect();
        let scale =
            (level / linalg::dot(&weights, &linalg::apply(self.covariance.as_ref(), &weights))).sqrt();
        for weight in &mut weights {
            *weight *= scale;
        }
        for _ in 0..MOST_NEWTON_STEPS {
            let mut gradient = linalg::apply(self.covariance.as_ref(), &weights);
            let mut hessian = self.covariance.clone();
            for i in 0..size {
                let barrier = level * self.budgets[i] / weights[i];
                gradient[i] += self.with_locked[i] - barrier;
                hessian[(i, i)] += barrier / weights[i];
            }
            let Some(root) = Cholesky::new(hessian.as_ref()) else { break };
            let steps = root.solve_vector(&gradient);
            let longest =
                steps.iter().zip(&weights).map(|(step, weight)| (step / weight).abs()).fold(0.0, f64::max);
            for (weight, step) in weights.iter_mut().zip(&steps) {
                *weight -= step / (1.0 + longest);
            }
            if longest < 1e-7 {
                return Ok(weights);
            }
        }
        refuse!(
            "risk parity did not converge, since some mix of the assets has almost no risk; leave out near-duplicates with {}",
            Setting::Exclude
        )
    }

    /// Weights in the right proportions for this total. None if hedging the locked positions alone takes more.
    fn proportions(&self, total: f64) -> Result<Option<Vec<f64>>> {
        let start = self.weights(1.0)?;
        if total == 0.0 || self.with_locked.iter().all(|&covariance| covariance == 0.0) {
            return Ok(Some(start));
        }
        let guess = 2.0 * (total / start.iter().sum::<f64>()).ln();
        let miss = |log_level: f64| Ok((self.weights(log_level.exp())?.iter().sum::<f64>() / total).ln());
        let bracket = guess - LEVEL_REACH..=guess + LEVEL_REACH;
        if miss(*bracket.start())? > 0.0 || miss(*bracket.end())? < 0.0 {
            return Ok(None);
        }
        let root = root::find(miss, bracket, 1e-10, 100)?;
        Ok(if root.converged { Some(self.weights(root.at.exp())?) } else { None })
    }
}

fn optimise(problem: &Problem, _: &RiskMeasure) -> Result<Attempt> {
    let estimates = &problem.request.estimates;
    let unlocked = Unlocked::of(problem)?;
    unlocked.require_risk(problem)?;
    let assets = &unlocked.assets;
    if assets.is_empty() {
        return nearest(problem, unlocked.locked, Metric::Risk);
    }
    let with_locked = estimates.covariances_with(&unlocked.locked);
    let parity = Parity {
        covariance: Matrix::from_fn(assets.len(), assets.len(), |i, j| {
            estimates.covariance[(assets[i], assets[j])]
        }),
        with_locked: assets.iter().map(|&asset| with_locked[asset]).collect(),
        budgets: budgets(assets, problem.request)?,
    };
    if let Some(proportions) = parity.proportions(unlocked.total)? {
        return nearest(problem, unlocked.weights(&proportions), Metric::Risk);
    }
    let apart = Parity { with_locked: vec![0.0; assets.len()], ..parity };
    let mut optimum = found!(nearest(problem, unlocked.weights(&apart.weights(1.0)?), Metric::Risk)?);
    optimum.exact = false;
    optimum.notes.push(warning!(
        "the other assets hedge the locked ones, so they cannot all add risk; they share their own risk as budgeted"
    ));
    Ok(Attempt::Found(optimum))
}
