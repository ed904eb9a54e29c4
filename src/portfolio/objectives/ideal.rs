//! What the recipes share: their ideal weights if the limits allow them, and otherwise the nearest.

use crate::error::{Result, refuse};
use crate::note::warning;
use crate::numeric::linalg;
use crate::portfolio::measures::tracking_error::approach;
use crate::portfolio::measures::{Terms, Unit};
use crate::portfolio::problem::{Attempt, Optimum, Problem, found};
use crate::portfolio::program::Metric;
use crate::setting::LimitKind;
use crate::text::listed;

/// For the recipes that are judged in [`Metric::Risk`].
pub const TRACKING_THE_IDEAL: Terms = Terms::least("tracking error to the ideal", Unit::Yearly);

/// A limit that the ideal misses by less than this is not missed.
const ROUNDING: f64 = 1e-12;

/// The assets that a recipe shares the money among, once the locked ones have theirs.
pub struct Unlocked {
    pub assets: Vec<usize>,
    /// The locked weights, with zeros for the others.
    pub locked: Vec<f64>,
    /// What is left for the others.
    pub total: f64,
}

impl Unlocked {
    /// Recipes buy and never sell short, so they need something to buy with.
    pub fn of(problem: &Problem) -> Result<Self> {
        require_money(problem)?;
        let set = problem.set;
        let size = problem.request.size();
        let locked: Vec<f64> =
            (0..size).map(|asset| if set.is_fixed(asset) { set.lower[asset] } else { 0.0 }).collect();
        let total = (problem.full_total() - locked.iter().sum::<f64>()).max(0.0);
        Ok(Self { assets: (0..size).filter(|&asset| !set.is_fixed(asset)).collect(), locked, total })
    }

    /// Every asset's weight, with the unlocked ones in these proportions.
    pub fn weights(&self, proportions: &[f64]) -> Vec<f64> {
        let scale = self.total / proportions.iter().sum::<f64>();
        let mut weights = self.locked.clone();
        for (&asset, proportion) in self.assets.iter().zip(proportions) {
            weights[asset] = scale * proportion;
        }
        weights
    }

    /// Refuses an asset with no risk, which a recipe that weighs by risk would put everything in.
    pub fn require_risk(&self, problem: &Problem) -> Result<()> {
        let estimates = &problem.request.estimates;
        let riskless = self.assets.iter().filter(|&&asset| estimates.covariance[(asset, asset)] == 0.0);
        let names: Vec<&String> = riskless.map(|&asset| &estimates.assets[asset]).collect();
        if !names.is_empty() {
            refuse!(
                "{} cannot carry a share of the risk, having none; fix its weight with {}",
                listed(names),
                LimitKind::Lock
            );
        }
        Ok(())
    }
}

/// Refuses a budget of zero.
pub fn require_money(problem: &Problem) -> Result<()> {
    if problem.request.mandate.full_budget() <= 0.0 {
        let objective = problem.request.mandate.objective;
        refuse!(
            "{objective} only buys, so it needs a {} above zero; try utility or max-sharpe",
            LimitKind::Budget
        );
    }
    Ok(())
}

/// The ideal weights; or, if a limit forbids them, the nearest in the metric. The score is the distance.
pub fn nearest(problem: &Problem, ideal: Vec<f64>, metric: Metric) -> Result<Attempt> {
    let request = problem.request;
    if problem.set.contains(&ideal, ROUNDING, request)? {
        return Ok(Attempt::Found(Optimum { weights: ideal, score: 0.0, exact: true, notes: Vec::new() }));
    }
    let mut program = problem.program()?;
    approach(&mut program, &ideal, metric, request);
    let distance = |weights: &[f64]| {
        let gap: Vec<f64> = weights.iter().zip(&ideal).map(|(weight, ideal)| weight - ideal).collect();
        Ok(match metric {
            Metric::Risk => request.estimates.yearly_volatility(&gap),
            Metric::Plain => linalg::dot(&gap, &gap).sqrt(),
        })
    };
    let optimum = found!(problem.judge(problem.minimise(&program, Some(&ideal))?, distance)?);
    let obstacles = problem.set.with_slack_below(-ROUNDING, &ideal, request)?;
    let obstacle = obstacles.first().map_or("the limit on holdings or trades".into(), ToString::to_string);
    let nearness = match metric {
        Metric::Risk => "in tracking error",
        Metric::Plain => "that the limits allow",
    };
    let note = warning!("{obstacle} rules out the exact weights, so these are the nearest {nearness}");
    Ok(Attempt::Found(Optimum { exact: false, notes: vec![note], ..optimum }))
}
