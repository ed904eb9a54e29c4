//! Solves a program whose optimum holds many assets, by correcting a guess at each weight's place.
//!
//! clarabel's sparse factorisation is slow on a dense covariance matrix. Under a [`Guess`], one dense factorisation
//! leaves it a handful of variables. Loose weights that pass a breakpoint are then pinned, and pinned ones that
//! would gain by moving are released. A point counts only if it meets the whole program's conditions of optimality,
//! so a guess can cost time but never the answer.

use super::conic::Ending;
use super::guess::{Guess, LEVEL};
use super::solver::Point;
use super::statement::{Metric, Program};
use super::subspace::{Curvature, Outcome, Subspace};
use crate::error::Result;
use crate::portfolio::request::Request;

/// Each joint row is one more variable for clarabel.
const MOST_JOINT_ROWS: usize = 80;
/// The guesses can run in a circle.
const MOST_ROUNDS: usize = 40;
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

/// The optimum, searched for from the `start` weights; none if the search fails or there is no optimum.
pub fn minimise(program: &Program, start: &[f64], request: &Request) -> Result<Option<Point>> {
    let mut guess = Guess::new(program, start);
    let mut weights = start.to_vec();
    let metrics = program.quadratic.into_iter().chain(program.balls.iter().map(|ball| ball.metric));
    let mut curvature = metrics.fold(Curvature::default(), |sum, metric| sum.plus(1.0, metric));
    for _ in 0..MOST_ROUNDS {
        let Some(subspace) = Subspace::new(program, &guess, curvature, &weights, &request.estimates) else {
            return Ok(None);
        };
        let outcome = subspace.solve(request)?;
        let releases = guess.releases(&outcome.slopes);
        let mut strays = 0;
        match outcome.ending {
            Ending::Solved | Ending::Nearly => {
                let scale = program.scale.map_or(1.0, |scale| outcome.values[scale]);
                weights = outcome.values[..program.assets()].iter().map(|value| value / scale).collect();
                if !weights.iter().all(|weight| weight.is_finite()) {
                    return Ok(None);
                }
                strays = guess.pin_strays(&weights);
                if curvature.is_mixed() && outcome.curvature.is_mixed() {
                    curvature = outcome.curvature;
                }
            }
            Ending::Infeasible if !releases.is_empty() => {}
            Ending::Infeasible | Ending::Unbounded | Ending::Stalled => return Ok(None),
        }
        if std::env::var_os("PIVOT").is_some() { eprintln!("{:?} loose {} strays {strays} releases {} level {}", outcome.ending, guess.loose().len(), releases.len(), guess.is_level(&outcome.slopes)); } //DEBUG
        if strays == 0 && releases.is_empty() {
            if outcome.ending == Ending::Solved && is_optimal(&outcome, &guess, program) {
                return Ok(Some(Point { ending: Ending::Solved, values: outcome.values, prices: Vec::new() }));
            }
            if !curvature.is_mixed() {
                return Ok(None);
            }
        }
        for (asset, place) in releases {
            guess.places[asset] = place;
        }
    }
    Ok(None)
}
