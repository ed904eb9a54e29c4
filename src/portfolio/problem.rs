//! A request over one feasible set: the few programs that every objective is made of.

use super::conflict::Conflict;
use super::feasible_set::{FeasibleSet, TOLERANCE};
use super::measures::RiskMeasure;
use super::program::{self, Ending, Expression, Point, Program};
use super::request::Request;
use crate::error::Result;
use crate::note::{Note, warning};
use crate::numeric::stats;

/// The best weights for an objective.
#[derive(Clone, Debug)]
pub struct Optimum {
    pub weights: Vec<f64>,
    /// The objective's own figure; negated where more is better, so that a lower score is always better.
    pub score: f64,
    /// False if better weights may exist.
    pub exact: bool,
    pub notes: Vec<Note>,
}

/// How the search for an optimum ended.
#[derive(Clone)]
pub enum Attempt {
    Found(Optimum),
    /// The limits contradict one another.
    Infeasible,
    /// The solver gave up, as it may where the limits leave almost no room.
    Stalled,
    /// The limits agree, but the objective cannot be met within them.
    Unreachable(Conflict),
    /// The objective improves without end.
    Unbounded(Conflict),
}

/// Gives the optimum of an attempt, or returns from the function with the attempt that found none.
macro_rules! found {
    ($attempt:expr) => {
        match $attempt {
            $crate::portfolio::problem::Attempt::Found(optimum) => optimum,
            failed => return Ok(failed),
        }
    };
}

pub(super) use found;

/// What a solve amounts to that gave no usable weights.
fn failure(ending: Ending) -> Attempt {
    if ending == Ending::Infeasible { Attempt::Infeasible } else { Attempt::Stalled }
}

/// The yearly return above the risk-free rate, net of costs and fees.
pub struct ExcessReturn {
    /// In multiples of `unit`.
    pub expression: Expression,
    /// The size of the largest asset's.
    pub unit: f64,
}

/// A request with its feasible set.
#[derive(Clone, Copy)]
pub struct Problem<'a> {
    pub request: &'a Request<'a>,
    pub set: &'a FeasibleSet,
}

impl Problem<'_> {
    /// A program over the set, with no objective yet.
    pub fn program(&self) -> Result<Program> {
        self.set.program(self.request)
    }

    /// Solves a program, trying the assets of `warm_start` first, or else those of the request's.
    pub fn minimise(&self, program: &Program, warm_start: Option<&[f64]>) -> Result<Point> {
        program::minimise(
            program,
            &Request { warm_start: warm_start.or(self.request.warm_start), ..*self.request },
        )
    }

    /// The floors if they use up the whole budget and keep the other limits. An interior-point solver finds no
    /// interior there.
    fn only_weights(&self) -> Result<Option<Vec<f64>>> {
        let floors = &self.set.lower;
        let room = self.request.mandate.budget().end() - self.request.unmodelled - floors.iter().sum::<f64>();
        let are_all = room < TOLERANCE && self.set.contains(floors, TOLERANCE, self.request)?;
        Ok(are_all.then(|| floors.clone()))
    }

    /// What a point amounts to. Its weights are checked against the limits, whatever the solver says.
    pub fn judge(&self, mut point: Point, score: impl Fn(&[f64]) -> Result<f64>) -> Result<Attempt> {
        point.values.truncate(self.request.size());
        if !point.is_solved() || !self.set.contains(&point.values, TOLERANCE, self.request)? {
            let Some(weights) = self.only_weights()? else { return Ok(failure(point.ending)) };
            return Ok(Attempt::Found(Optimum {
                score: score(&weights)?,
                weights,
                exact: true,
                notes: Vec::new(),
            }));
        }
        let exact = point.ending == Ending::Solved;
        let mut notes = Vec::new();
        if !exact {
            notes.push(warning!("the solver stopped a little short of its usual accuracy"));
        }
        Ok(Attempt::Found(Optimum { score: score(&point.values)?, weights: point.values, exact, notes }))
    }

    /// The expression of the excess return. The cost of trading is set against one year of returns.
    pub fn excess_return(&self, program: &mut Program) -> Result<ExcessReturn> {
        let Request { estimates, mandate, held, .. } = self.request;
        let means = estimates.require_means()?;
        let yearly: Vec<f64> =
            means.iter().map(|mean| mean * estimates.periods_per_year - mandate.risk_free).collect();
        let unit = stats::extent(yearly.iter().map(|value| value.abs())).1.max(1e-9);
        let mut expression = Expression::weighted(yearly);
        if let Some(held) = held {
            for (asset, rate) in
                self.request.cost_rates()?.into_iter().enumerate().filter(|(_, rate)| *rate > 0.0)
            {
                expression.add(program.distance(asset, held[asset]).times(-rate));
            }
        }
        if mandate.borrow_fee > 0.0 {
            for asset in (0..means.len()).filter(|&asset| self.set.lower[asset] < 0.0) {
                // The short position is (|w| − w)/2.
                expression
                    .add(program.distance(asset, 0.0).plus(-1.0, asset).times(-0.5 * mandate.borrow_fee));
            }
        }
        Ok(ExcessReturn { expression: expression.times(unit.recip()), unit })
    }

    /// The yearly return of some weights, net of the cost of reaching them.
    pub fn yearly_return(&self, weights: &[f64]) -> Result<f64> {
        let mut yearly = self.request.mean(weights).unwrap_or(0.0) * self.request.estimates.periods_per_year;
        if let Some(held) = self.request.held {
            for (asset, rate) in self.request.cost_rates()?.into_iter().enumerate() {
                yearly -= rate * (weights[asset] - held[asset]).abs();
            }
        }
        Ok(yearly)
    }

    /// The weights of the highest return, scored by minus that return: minus infinity if short sales leave no highest.
    pub fn highest_return(&self) -> Result<Attempt> {
        // The solver cannot tell an unbounded linear program reliably, so free weights get a far fence.
        const FENCE: f64 = 1e3;
        let mut program = self.program()?;
        let excess = self.excess_return(&mut program)?;
        program.charge(&excess.expression.times(-1.0));
        for asset in (0..self.request.size()).filter(|&asset| self.set.lower[asset].is_infinite()) {
            program.require_at_most_zero(Expression::of(asset).times(-1.0).less(FENCE));
        }
        let point = self.minimise(&program, None)?;
        let weights = point.values[..self.request.size()].to_vec();
        let is_fenced = weights.iter().any(|&weight| weight < -0.99 * FENCE);
        // Only the score is used, so weights as large as the fence need not meet the usual tolerance.
        if point.is_solved() {
            let score = if is_fenced { f64::NEG_INFINITY } else { -self.yearly_return(&weights)? };
            return Ok(Attempt::Found(Optimum { weights, score, exact: true, notes: Vec::new() }));
        }
        Ok(failure(point.ending))
    }

    /// The least risk, at a yearly return of at least `floor` if one is given.
    pub fn least_risk(
        &self,
        measure: &RiskMeasure,
        floor: Option<f64>,
        warm_start: Option<&[f64]>,
    ) -> Result<Attempt> {
        // The top of the frontier is a single point, so the floor needs a hair of room; more if a limit curves there.
        const ROOMS: [f64; 3] = [1e-9, 1e-7, 1e-5];
        let request = Request { warm_start: warm_start.or(self.request.warm_start), ..*self.request };
        for room in ROOMS {
            let mut program = self.set.program(&request)?;
            (measure.minimise)(&mut program, &request)?;
            if let Some(floor) = floor {
                let excess = self.excess_return(&mut program)?;
                let needed = (floor - request.mandate.risk_free) / excess.unit - room;
                program.require_at_most_zero(excess.expression.less(needed).times(-1.0));
            }
            let point = self.minimise(&program, warm_start)?;
            let attempt = self.judge(point, |weights| (measure.of)(weights, &request))?;
            if floor.is_none() || !matches!(attempt, Attempt::Stalled) {
                return Ok(attempt);
            }
        }
        Ok(Attempt::Stalled)
    }

    /// The total weight nearest to `wanted` that the limits allow; none if they allow nothing.
    pub fn nearest_total(&self, wanted: f64) -> Result<Option<f64>> {
        let mut program = self.program()?;
        let miss = program.helper();
        let over = Expression::sum(0..self.request.size()).less(wanted);
        program.require_at_most_zero(over.clone().times(-1.0).plus(-1.0, miss));
        program.require_at_most_zero(over.plus(-1.0, miss));
        program.charge(&Expression::of(miss));
        let point = self.minimise(&program, None)?;
        if !point.is_solved() {
            return Ok(None);
        }
        let total: f64 = point.values[..self.request.size()].iter().sum();
        Ok(Some(if point.values[miss] < 0.01 * TOLERANCE { wanted } else { total }))
    }

    /// What the weights add up to when they are as near to fully invested as the budget allows.
    pub fn full_total(&self) -> f64 {
        self.request.mandate.full_budget() - self.request.unmodelled
    }
}
