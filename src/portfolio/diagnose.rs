//! Why limits cannot all hold, and the least disturbing change that mends it.
//!
//! Limits are dropped one at a time for as long as the rest still conflict, which leaves a set in which every
//! limit matters. Then each of those is made elastic in turn, with all the others in force, and a convex program
//! finds the least it must give.

use super::conflict::{Conflict, SuggestedChange};
use super::discrete::{self, Searched};
use super::feasible_set::FeasibleSet;
use super::limits::Limit;
use super::optimise::optimise;
use super::problem::Attempt;
use super::program::{self, Expression};
use super::request::{Effort, Request};
use crate::error::{Error, Result, refuse};
use crate::message::message;
use crate::setting::LimitKind;

/// Below this, what a limit must give is the solver's rounding.
const NOTHING: f64 = 1e-8;
/// With more assets than this, a program on outcomes is quick only if most weights rest at zero.
const MANY_ASSETS: usize = 100;

/// A new value for the limit at this place.
#[derive(Clone, Copy)]
struct Loosening {
    place: usize,
    value: f64,
}

/// Changes that mend a conflict.
struct Way {
    changes: Vec<SuggestedChange>,
    /// Whether they leave so little room that the solver stalls.
    is_too_tight: bool,
}

/// How much a loosening disturbs the mandate, the least first.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
enum Disturbance {
    /// A limit's number moves by this much.
    Number(f64),
    /// A limit that has no number is dropped.
    Dropped,
    Budget,
    ShortSales,
}

/// A new value for a limit, rounded away from its old one. About `marks` steps make one of the limit's units.
fn rounded_outwards(value: f64, limit: &Limit, marks: f64) -> f64 {
    let unit = limit.rule.unit();
    let scale = marks / 10_f64.powf(unit.log10().round());
    let outwards = (value - limit.value).signum();
    outwards * ((outwards * value - NOTHING * unit) * scale).ceil() / scale
}

/// Limits are named by their places in `limits`.
struct Diagnosis<'a> {
    limits: &'a [Limit],
    request: &'a Request<'a>,
}

impl Diagnosis<'_> {
    fn all(&self) -> Vec<usize> {
        (0..self.limits.len()).collect()
    }

    /// The least loosening of the `elastic` limits that lets those `in_force` hold; none if no loosening does.
    fn least_loosening(&self, in_force: &[usize], elastic: &[usize]) -> Result<Option<Vec<Loosening>>> {
        let size = self.request.size();
        let (elastic, firm): (Vec<usize>, Vec<usize>) =
            in_force.iter().partition(|place| elastic.contains(place));
        let firm = firm.into_iter().map(|place| self.limits[place].clone()).collect();
        let mut program = FeasibleSet::new(firm, size).program(self.request)?;
        let mut gives = Vec::new();
        for place in elastic {
            let limit = &self.limits[place];
            let give = program.positive_helper();
            limit.impose(&mut program, Some(give), self.request)?;
            // A bound on many assets gives on each of them, and the budget is the last thing to give.
            let is_budget = limit.setting.kind == LimitKind::Budget;
            let price = if is_budget { 10 * size } else { limit.weights_bounded().max(1) };
            program.charge(&Expression::of(give).times(price as f64));
            gives.push((place, give));
        }
        let point = program::minimise(&program, self.request)?;
        if !point.is_solved() {
            return Ok(None);
        }
        let mut loosenings = Vec::new();
        for (place, give) in gives {
            if point.values[give] > NOTHING {
                let value = self.limits[place].rule.level(&point.values[..size], self.request)?;
                loosenings.push(Loosening { place, value });
            }
        }
        Ok(Some(loosenings))
    }

    fn conflicts(&self, in_force: &[usize]) -> Result<bool> {
        if in_force.is_empty() {
            return Ok(false);
        }
        // With the floors of zero firm the answer is the same, and working sets find it.
        let mut elastic = in_force.to_vec();
        elastic.retain(|&place| !self.limits[place].is_long_only);
        Ok(self.least_loosening(in_force, &elastic)?.is_none_or(|loosenings| !loosenings.is_empty()))
    }

    /// Whether this is the ban on short sales, and a program without it would take many seconds.
    fn is_slow_without(&self, place: usize) -> bool {
        self.limits[place].is_long_only
            && self.request.size() > MANY_ASSETS
            && self.limits.iter().any(Limit::caps_outcomes)
    }

    /// A set of limits that conflict, and would not with any one of them gone. One that is slow to try stays.
    fn culprits(&self) -> Result<Vec<usize>> {
        let mut culprits = self.all();
        for place in self.all().into_iter().rev() {
            let others: Vec<usize> = culprits.iter().copied().filter(|&other| other != place).collect();
            if !self.is_slow_without(place) && self.conflicts(&others)? {
                culprits = others;
            }
        }
        Ok(culprits)
    }

    /// The loosenings as settings, rounded outwards to as few decimals as still mend the conflict.
    fn rounded(&self, loosenings: &[Loosening]) -> Result<Option<Way>> {
        for marks in [1e4, 1e6, 1e8] {
            let mut limits = self.limits.to_vec();
            let mut changes = Vec::new();
            for loosening in loosenings {
                let limit = &mut limits[loosening.place];
                let value = rounded_outwards(loosening.value, limit, marks);
                if !limit.setting.kind.definition().value.admits(value) {
                    return Ok(None);
                }
                changes.extend(limit.changes_to(value, self.request));
                limit.value = value;
            }
            if !(Diagnosis { limits: &limits, request: self.request }).conflicts(&self.all())? {
                return self.tried(changes, limits).map(Some);
            }
        }
        Ok(None)
    }

    /// Solves under the `limits` that some changes lead to, and adds what the counts and sizes must then give.
    fn tried(&self, mut changes: Vec<SuggestedChange>, limits: Vec<Limit>) -> Result<Way> {
        let set = FeasibleSet::new(limits, self.request.size());
        let request = Request { effort: Effort::Quick, ..*self.request };
        let relaxed = match optimise(&request, &set) {
            Ok(Attempt::Found(relaxed)) => relaxed,
            Ok(Attempt::Infeasible | Attempt::Stalled) => return Ok(Way { changes, is_too_tight: true }),
            Err(Error::Cancelled) => return Err(Error::Cancelled),
            // What the objective itself cannot do is another matter, which the next solve names.
            Ok(Attempt::Unreachable(_) | Attempt::Unbounded(_)) | Err(_) => {
                return Ok(Way { changes, is_too_tight: false });
            }
        };
        if request.mandate.is_discrete()
            && let Searched::Nothing { proved } = discrete::search(&request, &set, &relaxed)?
        {
            let further = discrete::conflict(&request, &set, &relaxed, proved)?.alternatives;
            changes.extend(further.into_iter().next().unwrap_or_default());
        }
        Ok(Way { changes, is_too_tight: false })
    }

    fn disturbance(&self, loosening: Loosening) -> Disturbance {
        let limit = &self.limits[loosening.place];
        if limit.sells_short_at(loosening.value + NOTHING) && !self.request.mandate.short {
            Disturbance::ShortSales
        } else if limit.setting.kind == LimitKind::Budget {
            Disturbance::Budget
        } else if limit.setting.kind.definition().value.is_switch() {
            Disturbance::Dropped
        } else {
            Disturbance::Number((loosening.value - limit.value).abs() / limit.rule.unit())
        }
    }

    fn alternatives(&self, culprits: &[usize]) -> Result<Vec<Vec<SuggestedChange>>> {
        let mut candidates: Vec<Vec<Loosening>> = Vec::new();
        for &place in culprits.iter().filter(|&&place| !self.is_slow_without(place)) {
            if let Some(loosenings) = self.least_loosening(&self.all(), &[place])?
                && !loosenings.is_empty()
            {
                candidates.push(loosenings);
            }
        }
        let worst = |loosenings: &[Loosening]| {
            let disturbances = loosenings.iter().map(|&loosening| self.disturbance(loosening));
            disturbances.fold(Disturbance::Number(0.0), |worst, next| if next > worst { next } else { worst })
        };
        // With several conflicts at once no one limit mends them all, or only by changing the kind of portfolio.
        if candidates.iter().all(|loosenings| worst(loosenings) >= Disturbance::Budget) {
            let mut gentle = self.all();
            gentle.retain(|&place| !self.limits[place].is_long_only);
            if let Some(joint) = self.least_loosening(&self.all(), &gentle)?
                && joint.len() > 1
            {
                candidates.push(joint);
            }
        }
        candidates.sort_by(|a, b| worst(a).partial_cmp(&worst(b)).unwrap_or(std::cmp::Ordering::Equal));
        let mut ways = Vec::new();
        for loosenings in candidates {
            ways.extend(self.rounded(&loosenings)?);
        }
        if ways.iter().any(|way| !way.is_too_tight) {
            ways.retain(|way| !way.is_too_tight);
        }
        Ok(ways.into_iter().map(|way| way.changes).collect())
    }
}

/// The conflict among limits for which the solver found no weights.
pub fn conflict(limits: &[Limit], request: &Request) -> Result<Conflict> {
    let diagnosis = Diagnosis { limits, request };
    if !diagnosis.conflicts(&diagnosis.all())? {
        refuse!(
            "the limits agree, but leave so little room that the solver stalled; loosen one slightly, or leave out \
             near-duplicate assets"
        );
    }
    let culprits = diagnosis.culprits()?;
    let names: Vec<String> = culprits.iter().rev().map(|&place| limits[place].spelled_out()).collect();
    Ok(Conflict {
        reason: message!("these limits cannot all hold: {}", names.join(", ")),
        alternatives: diagnosis.alternatives(&culprits)?,
    })
}
