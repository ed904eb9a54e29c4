//! Solves a program over many assets, by correcting a guess at each weight's place.
//!
//! clarabel's sparse factorisation is slow on a dense covariance matrix. Under a [`Guess`], one dense factorisation
//! leaves it a handful of variables. Loose weights that pass a breakpoint are then pinned, and pinned ones that
//! would gain by moving are released. A point counts only if it meets the whole program's conditions of optimality,
//! so a guess can cost time but never the answer.

use super::conic::Ending;
use super::guess::{Guess, LEVEL, Move, Place};
use super::solver::Point;
use super::statement::{Metric, Program};
use super::subspace::{Curvature, Outcome, Subspace};
use crate::error::Result;
use crate::portfolio::request::Request;

/// Each joint row is one more variable for clarabel.
const MOST_JOINT_ROWS: usize = 80;
/// After this many the working sets take over.
const MOST_ROUNDS: usize = 40;
/// Bold guesses are given up after so many rounds that each move no fewer weights than an earlier one did.
const MOST_IDLE_ROUNDS: usize = 8;
/// With more fences than this, the working sets are as quick.
const MOST_FENCES: usize = 200;
/// A row holds if it is broken by less than this.
const NEGLIGIBLE: f64 = 1e-9;

/// Whether the program is dense in the weights, and has few rows that join them.
pub fn suits(program: &Program) -> bool {
    let is_dense = program.quadratic == Some(Metric::Risk) || !program.balls.is_empty();
    let has_bounds_in_order = program.lower.iter().zip(&program.upper).all(|(lower, upper)| lower <= upper);
    let joint_rows = program.rows.iter().filter(|row| row.is_joint).count();
    is_dense && has_bounds_in_order && program.squares.is_empty() && joint_rows <= MOST_JOINT_ROWS
}

/// Whether an outcome with no stray and nothing to release is the optimum of the whole program.
fn is_optimal(outcome: &Outcome, guess: &Guess, program: &Program) -> bool {
    let keeps_rows = program.rows.iter().all(|row| {
        let excess = row.expression.at(&outcome.values);
        if row.equality { excess.abs() < NEGLIGIBLE } else { excess < NEGLIGIBLE }
    });
    let distances_cost = program.distances().all(|distance| outcome.slopes[distance.helper] > -LEVEL);
    keeps_rows && distances_cost && guess.is_level(&outcome.slopes)
}

/// What becomes of a weight that is in the wrong place.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Manner {
    /// A stray is pinned, and a released weight is loose. That is quick, but can run in a circle where few are loose.
    Bold,
    /// Both are fenced, and fences go only when the objective has fallen. So no guess comes twice.
    Careful,
}

/// How a round ended.
enum Round {
    Optimal(Point),
    /// So many weights were in the wrong place.
    Moved(usize),
    Failed,
}

struct Search<'a> {
    program: &'a Program,
    request: &'a Request<'a>,
    manner: Manner,
    guess: Guess,
    /// The latest that were solved for.
    weights: Vec<f64>,
    curvature: Curvature,
    /// The least objective of weights that kept all their bounds.
    least: f64,
}

impl<'a> Search<'a> {
    fn new(program: &'a Program, start: &[f64], manner: Manner, request: &'a Request<'a>) -> Self {
        let metrics = program.quadratic.into_iter().chain(program.balls.iter().map(|ball| ball.metric));
        Self {
            program,
            request,
            manner,
            guess: Guess::new(program, start),
            weights: start.to_vec(),
            curvature: metrics.fold(Curvature::default(), |sum, metric| sum.plus(1.0, metric)),
            least: f64::INFINITY,
        }
    }

    fn release(&mut self, releases: &[Move]) {
        for &Move { asset, stretch, .. } in releases {
            self.guess.places[asset] = match self.manner {
                Manner::Bold => Place::Loose(stretch),
                Manner::Careful => Place::Fenced(stretch),
            };
        }
    }

    fn catch(&mut self, strays: &[Move]) {
        for &Move { asset, stretch, .. } in strays {
            self.guess.places[asset] = match self.manner {
                Manner::Bold => Place::Pinned(self.weights[asset].clamp(stretch.from, stretch.to)),
                Manner::Careful => Place::Fenced(stretch),
            };
        }
    }

    /// Corrects the guess by its optimum.
    fn learn_from(&mut self, outcome: Outcome) -> Round {
        let scale = self.program.scale.map_or(1.0, |scale| outcome.values[scale]);
        self.weights = outcome.values[..self.program.assets()].iter().map(|value| value / scale).collect();
        if !self.weights.iter().all(|weight| weight.is_finite()) {
            return Round::Failed;
        }
        let is_mixed = self.curvature.is_mixed();
        if is_mixed && outcome.curvature.is_mixed() {
            self.curvature = outcome.curvature;
        }
        let strays = self.guess.strays(&self.weights);
        let releases = self.guess.releases(&self.weights, &outcome.slopes);
        if strays.is_empty() && releases.is_empty() {
            if outcome.ending == Ending::Solved && is_optimal(&outcome, &self.guess, self.program) {
                return Round::Optimal(Point {
                    ending: Ending::Solved,
                    values: outcome.values,
                    prices: Vec::new(),
                });
            }
            // Another round helps only by bringing the metrics' shares nearer.
            return if is_mixed { Round::Moved(0) } else { Round::Failed };
        }
        if strays.is_empty() && outcome.objective < self.least - NEGLIGIBLE {
            self.least = outcome.objective;
            self.guess.pin_resting(&self.weights, &outcome.slopes);
        }
        self.catch(&strays);
        self.release(&releases);
        Round::Moved(strays.len() + releases.len())
    }

    /// Corrects the guess by the proof that it allows nothing.
    fn learn_from_proof(&mut self, outcome: &Outcome) -> Round {
        let releases = self.guess.releases(&self.guess.leanings(&outcome.slopes), &outcome.slopes);
        self.release(&releases);
        if releases.is_empty() { Round::Failed } else { Round::Moved(0) }
    }

    fn round(&mut self) -> Result<Round> {
        let estimates = &self.request.estimates;
        let Some(subspace) =
            Subspace::new(self.program, &self.guess, self.curvature, &self.weights, estimates)
        else {
            return Ok(Round::Failed);
        };
        let outcome = subspace.solve(self.request)?;
        Ok(match outcome.ending {
            Ending::Solved | Ending::Nearly => self.learn_from(outcome),
            Ending::Infeasible => self.learn_from_proof(&outcome),
            Ending::Unbounded | Ending::Stalled => Round::Failed,
        })
    }

    fn run(mut self) -> Result<Option<Point>> {
        let mut fewest_moves = usize::MAX;
        let mut idle_rounds = 0;
        for _ in 0..MOST_ROUNDS {
            match self.round()? {
                Round::Optimal(point) => return Ok(Some(point)),
                Round::Failed => break,
                Round::Moved(0) => {}
                Round::Moved(moves) => {
                    idle_rounds = if moves < fewest_moves { 0 } else { idle_rounds + 1 };
                    fewest_moves = fewest_moves.min(moves);
                }
            }
            let is_lost = match self.manner {
                Manner::Bold => idle_rounds > MOST_IDLE_ROUNDS,
                Manner::Careful => self.guess.fences().count() > MOST_FENCES,
            };
            if is_lost {
                break;
            }
        }
        Ok(None)
    }
}

/// The optimum, searched for from the `start` weights; none if the search fails or there is no optimum.
pub fn minimise(program: &Program, start: &[f64], request: &Request) -> Result<Option<Point>> {
    match Search::new(program, start, Manner::Bold, request).run()? {
        Some(point) => Ok(Some(point)),
        None => Search::new(program, start, Manner::Careful, request).run(),
    }
}
