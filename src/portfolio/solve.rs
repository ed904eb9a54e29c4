//! From a request to rounded weights, or to the reason why there are none.

use super::conflict::Conflict;
use super::discrete::{self, Searched};
use super::feasible_set::{FeasibleSet, TOLERANCE};
use super::limits::Limit;
use super::objective::Objective;
use super::objectives::require_target;
use super::optimise::optimise;
use super::problem::{Attempt, Optimum, Problem};
use super::request::Request;
use super::{diagnose, rounding};
use crate::error::Result;
use crate::market::find_asset;
use crate::note::{Note, information, warning};
use crate::setting::{LimitKind, Setting};

/// Whether weights are known to be the best.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Status {
    Optimal,
    /// The limits hold, but a better portfolio may exist; the notes say why.
    Approximate,
}

/// The weights that answer a request.
#[derive(Clone)]
pub struct Allocation {
    /// Rounded, and within every limit.
    pub weights: Vec<f64>,
    pub status: Status,
    /// How far from a proved bound the search over assets stopped, as a share of the objective's figure.
    pub gap: f64,
    pub variance: f64,
    /// With whatever is not invested earning the risk-free rate.
    pub mean: Option<f64>,
    /// The limits that the weights press against.
    pub binding: Vec<Limit>,
    pub notes: Vec<Note>,
    /// What the mandate's limits allow.
    pub(super) set: FeasibleSet,
    /// The optimum without the limits on the number and size of positions and trades.
    pub(super) relaxed: Optimum,
}

/// An impossible request is an answer of its own, with the reason and the ways to mend it.
pub enum Answer {
    Found(Box<Allocation>),
    Impossible(Conflict),
}

impl Answer {
    /// The weights; or the conflict as an error.
    pub fn found(self) -> Result<Allocation> {
        match self {
            Self::Found(allocation) => Ok(*allocation),
            Self::Impossible(conflict) => Err(conflict.into()),
        }
    }
}

impl Allocation {
    /// Whether its weights keep the limits of another request for the same assets.
    pub fn holds_under(&self, request: &Request) -> Result<bool> {
        FeasibleSet::of(request)?.contains(&self.weights, 10.0 * TOLERANCE, request)
    }

    /// The bound that an asset sits on, in a word or two; nothing if there is none but a floor of zero.
    pub fn pressed(&self, asset: usize) -> &'static str {
        let weight = self.weights[asset];
        let at_floor = (weight - self.set.lower[asset]).abs() < TOLERANCE;
        let at_cap = (weight - self.set.upper[asset]).abs() < TOLERANCE;
        match (at_floor, at_cap) {
            (true, true) if weight == 0.0 => "out",
            (true, true) => "locked",
            (false, true) => "at cap",
            (true, false) if weight != 0.0 => "at floor",
            (true | false, false) => "",
        }
    }
}

impl Request<'_> {
    /// The best weights within the mandate.
    pub fn solve(&self) -> Result<Answer> {
        let set = FeasibleSet::of(self)?;
        // The solver would need every asset to prove that caps are too low, and a held arrow key soon makes them so.
        if set.upper.iter().sum::<f64>() + self.unmodelled < self.mandate.budget().start() - TOLERANCE {
            return diagnose::conflict(&set.limits, self).map(Answer::Impossible);
        }
        let relaxed = match optimise(self, &set)? {
            Attempt::Found(optimum) => optimum,
            Attempt::Unreachable(conflict) | Attempt::Unbounded(conflict) => {
                return Ok(Answer::Impossible(conflict));
            }
            Attempt::Infeasible | Attempt::Stalled => {
                return diagnose::conflict(&set.limits, self).map(Answer::Impossible);
            }
        };
        let searched = if self.mandate.is_discrete() {
            discrete::search(self, &set, &relaxed)?
        } else {
            Searched::Found { optimum: relaxed.clone(), set: set.clone(), gap: 0.0 }
        };
        let (optimum, weights, gap) = match searched {
            Searched::Found { optimum, set, gap } => {
                let weights = rounding::round(&optimum.weights, &set, self)?;
                (optimum, weights, gap)
            }
            Searched::Nothing { proved } => {
                return discrete::conflict(self, &set, &relaxed, proved).map(Answer::Impossible);
            }
        };
        Ok(Answer::Found(Box::new(Allocation {
            status: if optimum.exact { Status::Optimal } else { Status::Approximate },
            variance: self.estimates.variance(&weights),
            mean: self.mean(&weights),
            binding: set.binding(&weights, self)?,
            notes: [optimum.notes, self.remarks(&weights)].concat(),
            weights,
            gap,
            set,
            relaxed,
        })))
    }

    /// What may surprise in weights that are right.
    fn remarks(&self, weights: &[f64]) -> Vec<Note> {
        let mandate = self.mandate;
        let assets = self.estimates.assets;
        let mut notes = Vec::new();
        for lock in mandate.limits_of(LimitKind::Lock) {
            if mandate.limit(LimitKind::MaxWeight).is_some_and(|cap| lock.value > cap) {
                notes.push(information!("the lock on {} overrides max-weight", lock.subject));
            }
            if mandate.limit(LimitKind::MinWeight).is_some_and(|floor| lock.value < floor) {
                notes.push(information!("the lock on {} overrides min-weight", lock.subject));
            }
            let locked = find_asset(assets, &lock.subject).ok();
            for bound in mandate.limits_of(LimitKind::Floor).chain(mandate.limits_of(LimitKind::Cap)) {
                if find_asset(assets, &bound.subject).ok() == locked {
                    notes.push(warning!(
                        "{} has no effect on {}, which is locked",
                        bound.kind,
                        bound.subject
                    ));
                }
            }
        }
        let has_budgets = mandate.objective == Objective::RiskParity && !mandate.risk_budgets.is_empty();
        if has_budgets && mandate.limits_of(LimitKind::Lock).any(|lock| lock.value != 0.0) {
            notes.push(warning!(
                "the risk budgets share out the unlocked assets' risk, and the locked ones' comes on top"
            ));
        }
        if weights.iter().all(|&weight| weight == 0.0) {
            notes.push(warning!(
                "holding nothing is best by {}; set a target, a floor, or an objective that seeks return",
                mandate.objective
            ));
        }
        if let Some(index) =
            self.estimates.benchmark.and_then(|benchmark| benchmark.iter().position(|&weight| weight == 1.0))
            && weights[index] > 0.5
        {
            let advice = Setting::Limit(LimitKind::Lock).set_to(format!("{}=0", assets[index]));
            notes.push(information!(
                "the portfolio holds the benchmark itself; {} tracks it with the other assets",
                advice
            ));
        }
        notes
    }

    /// Refuses what would fail whatever the forecast: a missing target or benchmark, or limits that conflict.
    pub fn check(&self) -> Result<()> {
        let mandate = self.mandate;
        let definition = mandate.objective.definition();
        for (target, setting) in [
            (mandate.target_return, Setting::TargetReturn),
            (mandate.target_volatility, Setting::TargetVolatility),
        ] {
            if definition.reads.contains(&setting) {
                require_target(target, setting)?;
            }
        }
        (definition.risk.of)(&vec![0.0; self.size()], self)?;
        for budget in &mandate.risk_budgets {
            self.estimates.members(&budget.name)?;
        }
        let mut set = FeasibleSet::of(self)?;
        // Betas come with each forecast.
        set = set.without(|limit| limit.setting.subject.eq_ignore_ascii_case("beta"));
        if (Problem { request: self, set: &set }).nearest_total(1.0)?.is_some() {
            return Ok(());
        }
        Err(diagnose::conflict(&set.limits, self)?.into())
    }
}
