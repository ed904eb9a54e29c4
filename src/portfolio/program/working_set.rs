//! Solves a program on a growing set of assets and rows.
//!
//! A long-only optimum holds few assets, and few outcomes lie in its tail. So most weights are held at zero and
//! most outcomes left out. Assets with a negative reduced cost and rows that are broken come in until there are
//! none, and the answer is then that of the whole program. [`pivoting`] is quicker still, and is tried first.

use super::conic::Ending;
use super::pivoting;
use super::solver::{self, Point, WorkingSet};
use super::statement::{Metric, Program};
use crate::error::Result;
use crate::numeric::stats;
use crate::portfolio::request::Request;

/// With no more assets than this, the whole program is as quick.
const SMALL: usize = 30;
const FEWEST_ADDED: usize = 12;
/// Below this a reduced cost, or the amount by which a row is broken, is the solver's rounding.
const NEGLIGIBLE: f64 = 1e-9;
/// An optimum with less than this share of the typical variance is lost in the solver's tolerances.
const FAINT_RISK: f64 = 1e-4;
/// An optimum with less than this share is riskless.
const NO_RISK: f64 = 1e-16;
const MOST_ZOOMS: usize = 2;

/// Whether the asset may wait outside the working set at its floor of zero.
fn can_wait(program: &Program, asset: usize) -> bool {
    program.lower[asset] == 0.0 && program.upper[asset] >= 0.0
}

/// The assets that must be in, those of the warm start, and a few more that add least to the objective.
fn first_assets(program: &Program, request: &Request) -> Vec<bool> {
    let assets = program.assets();
    let is_open = |asset: usize| program.upper[asset] > 0.0;
    let is_favoured =
        |asset: usize| assets <= SMALL || request.warm_start.is_some_and(|weights| weights[asset] > 1e-7);
    let mut active: Vec<bool> = (0..assets)
        .map(|asset| !can_wait(program, asset) || (is_open(asset) && is_favoured(asset)))
        .collect();

    let equal = vec![(assets as f64).recip(); assets];
    let risks = Metric::Risk.apply(request.warm_start.unwrap_or(&equal), &request.estimates);
    let slopes: Vec<f64> = risks.iter().zip(&program.linear).map(|(risk, linear)| risk + linear).collect();
    let room_needed = 1.1 * request.mandate.budget().end();
    let mut room: f64 = (0..assets).filter(|&asset| active[asset]).map(|asset| program.upper[asset]).sum();
    let mut spare = if request.warm_start.is_some() { FEWEST_ADDED / 2 } else { 2 * FEWEST_ADDED };
    for asset in stats::ascending(&slopes) {
        if !active[asset] && is_open(asset) && (spare > 0 || room < room_needed) {
            active[asset] = true;
            room += program.upper[asset];
            spare = spare.saturating_sub(1);
        }
    }
    // The solver needs at least one variable, even where every asset is shut out.
    active[0] |= !active.contains(&true);
    active
}

fn first_set(program: &Program, request: &Request) -> WorkingSet {
    let mut variables = first_assets(program, request);
    variables.resize(program.linear.len(), true);
    for helper in program.rows.iter().filter_map(|row| row.deferred_with) {
        variables[helper] = false;
    }
    let rows = program.rows.iter().map(|row| row.deferred_with.is_none()).collect();
    WorkingSet { variables, rows, zoom: 1.0 }
}

/// Lets in the assets that would improve on the point, the best first. False if there are none.
fn admit_assets(set: &mut WorkingSet, point: &Point, program: &Program, request: &Request) -> bool {
    let assets = program.assets();
    let outside: Vec<usize> =
        (0..assets).filter(|&asset| !set.variables[asset] && program.upper[asset] > 0.0).collect();
    if outside.is_empty() {
        return false;
    }
    // The proof that a set is infeasible prices the others just as an optimum does, without the objective.
    let mut costs = point.prices.clone();
    if point.is_solved() {
        let slopes =
            program.quadratic.map(|metric| metric.apply(&point.values[..assets], &request.estimates));
        for &asset in &outside {
            costs[asset] += program.linear[asset] + slopes.as_ref().map_or(0.0, |slopes| slopes[asset]);
        }
    }
    let mut entering = outside.clone();
    match point.ending {
        Ending::Solved | Ending::Nearly | Ending::Infeasible => {
            entering.retain(|&asset| costs[asset] * set.zoom < -NEGLIGIBLE);
        }
        // The set is mostly just short of feasible. Its prices are then a hint, and rule no asset out.
        Ending::Stalled => {}
        Ending::Unbounded => entering.clear(),
    }
    entering.sort_by(|&a, &b| costs[a].total_cmp(&costs[b]));
    entering.truncate(FEWEST_ADDED.max((assets - outside.len()) / 2));
    for &asset in &entering {
        set.variables[asset] = true;
    }
    !entering.is_empty()
}

/// Lets in the deferred rows that the point breaks; all of them if it has no meaning. False if there are none.
fn admit_rows(set: &mut WorkingSet, point: &Point, program: &Program) -> bool {
    let mut any = false;
    for (place, row) in program.rows.iter().enumerate() {
        let Some(helper) = row.deferred_with.filter(|_| !set.rows[place]) else { continue };
        let is_needed = match point.ending {
            Ending::Solved | Ending::Nearly => row.expression.at(&point.values) > NEGLIGIBLE,
            Ending::Unbounded | Ending::Stalled => true,
            Ending::Infeasible => false,
        };
        if is_needed {
            set.rows[place] = true;
            set.variables[helper] = true;
            any = true;
        }
    }
    any
}

/// The variance of a point's weights, as a share of the typical asset's.
fn relative_risk(point: &Point, request: &Request) -> f64 {
    let estimates = &request.estimates;
    estimates.variance(&point.values[..request.size()]) / estimates.typical_variance()
}

/// The weights from which trades are measured, if the program measures any.
fn holdings<'a>(program: &Program, request: &Request<'a>) -> Option<&'a [f64]> {
    request.held.filter(|_| program.distances().any(|distance| distance.centre != 0.0))
}

/// The optimum by pivoting from the best weights that are known, or else from equal ones within the set.
fn pivoted(set: &WorkingSet, program: &Program, request: &Request) -> Result<Option<Point>> {
    let assets = program.assets();
    let start: Vec<f64> = match request.warm_start.or(holdings(program, request)) {
        Some(weights) => weights.to_vec(),
        None => set.variables[..assets].iter().map(|&is_in| f64::from(is_in) / assets as f64).collect(),
    };
    let point = pivoting::minimise(program, &start, request)?;
    Ok(point.filter(|point| relative_risk(point, request) >= FAINT_RISK))
}

fn grow_until_optimal(set: &mut WorkingSet, program: &Program, request: &Request) -> Result<Point> {
    loop {
        let point = solver::solve(program, set, request)?;
        let more_assets = admit_assets(set, &point, program, request);
        // After a stall all rows come in, which is slow, so more assets are tried first.
        let tries_assets_first = more_assets && point.ending == Ending::Stalled;
        let more_rows = !tries_assets_first && admit_rows(set, &point, program);
        if !more_assets && !more_rows {
            return Ok(point);
        }
    }
}

/// The optimum of the whole program.
pub fn minimise(program: &Program, request: &Request) -> Result<Point> {
    let mut set = first_set(program, request);
    if program.assets() > SMALL
        && pivoting::suits(program)
        && let Some(point) = pivoted(&set, program, request)?
    {
        return Ok(point);
    }
    let mut point = grow_until_optimal(&mut set, program, request)?;
    if program.quadratic != Some(Metric::Risk) {
        return Ok(point);
    }
    // With a pegged currency or a bill among stocks, the optimum is found again at its own scale.
    for _ in 0..MOST_ZOOMS {
        let risk = relative_risk(&point, request);
        if !point.is_solved() || risk * set.zoom >= FAINT_RISK || risk < NO_RISK {
            break;
        }
        set.zoom = risk.recip();
        let closer = grow_until_optimal(&mut set, program, request)?;
        if !closer.is_solved() {
            break;
        }
        point = closer;
    }
    Ok(point)
}

#[cfg(test)]
pub fn minimise_at_once(program: &Program, request: &Request) -> Result<Point> {
    let whole = WorkingSet {
        variables: vec![true; program.linear.len()],
        rows: vec![true; program.rows.len()],
        zoom: 1.0,
    };
    solver::solve(program, &whole, request)
}
