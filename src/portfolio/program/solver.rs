//! One call of clarabel, on the part of a program that is in the working set.

use clarabel::algebra::CscMatrix;
use clarabel::solver::{DefaultInfo, DefaultSettings, DefaultSolver, IPSolver, SolverStatus, SupportedConeT};

use super::ball::Cone;
use super::expression::Expression;
use super::statement::{Metric, Program, Row};
use crate::error::{Error, Result};
use crate::portfolio::estimates::ReturnEstimates;
use crate::portfolio::request::Request;

/// How a solve ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Ending {
    Solved,
    /// Solved to a looser tolerance than was asked.
    Nearly,
    Infeasible,
    Unbounded,
    Stalled,
}

/// Where a solve ended.
pub struct Point {
    pub ending: Ending,
    /// By variable.
    pub values: Vec<f64>,
    /// By asset: what the limits add to its reduced cost. Of an infeasible program, the proof's.
    pub(super) prices: Vec<f64>,
}

impl Point {
    /// Whether `values` is an optimum.
    pub fn is_solved(&self) -> bool {
        matches!(self.ending, Ending::Solved | Ending::Nearly)
    }
}

/// The variables and rows that a solve takes in. The other variables are zero.
pub struct WorkingSet {
    pub variables: Vec<bool>,
    pub rows: Vec<bool>,
    /// What the objective is multiplied by, where the optimum has far less risk than a typical asset.
    pub zoom: f64,
}

/// The entries of a sparse matrix.
#[derive(Default)]
struct Triplets {
    rows: Vec<usize>,
    columns: Vec<usize>,
    values: Vec<f64>,
}

impl Triplets {
    fn push(&mut self, row: usize, column: usize, value: f64) {
        if value != 0.0 {
            self.rows.push(row);
            self.columns.push(column);
            self.values.push(value);
        }
    }

    fn into_matrix(self, height: usize, width: usize) -> CscMatrix<f64> {
        CscMatrix::new_from_triplets(height, width, self.rows, self.columns, self.values)
    }
}

/// The solver's own variables: those of the working set, each in a unit of its own.
struct Columns {
    variables: Vec<usize>,
    /// By variable: its place among `variables`.
    places: Vec<Option<usize>>,
    /// By place.
    units: Vec<f64>,
}

impl Columns {
    fn new(program: &Program, set: &WorkingSet, estimates: &ReturnEstimates) -> Self {
        let variables: Vec<usize> =
            (0..program.linear.len()).filter(|&variable| set.variables[variable]).collect();
        let mut places = vec![None; program.linear.len()];
        let mut units = vec![1.0; variables.len()];
        let optimum_variance = estimates.typical_variance() / set.zoom;
        for (place, &variable) in variables.iter().enumerate() {
            places[variable] = Some(place);
            if set.zoom > 1.0 && variable < program.assets() {
                // A weight of one unit is then no riskier than the optimum, whatever the asset.
                units[place] =
                    (optimum_variance / estimates.covariance[(variable, variable)]).sqrt().min(1.0);
            }
        }
        Self { variables, places, units }
    }

    /// The upper triangle of the objective's quadratic part.
    fn quadratic(&self, program: &Program, zoom: f64, estimates: &ReturnEstimates) -> CscMatrix<f64> {
        let mut entries = Triplets::default();
        let unit = estimates.typical_variance();
        let assets = self.variables.partition_point(|&variable| variable < program.assets());
        if let Some(metric) = program.quadratic {
            for j in 0..assets {
                let first = if metric == Metric::Plain { j } else { 0 };
                for i in first..=j {
                    let entry = metric.entry(self.variables[i], self.variables[j], estimates, unit);
                    entries.push(i, j, zoom * entry * self.units[i] * self.units[j]);
                }
            }
        }
        for place in program.squares.iter().filter_map(|&helper| self.places[helper]) {
            entries.push(place, place, zoom);
        }
        entries.into_matrix(self.variables.len(), self.variables.len())
    }
}

/// The constraints as clarabel takes them: b − Ax lies in the cones.
#[derive(Default)]
struct Constraints {
    matrix: Triplets,
    bounds: Vec<f64>,
    cones: Vec<SupportedConeT<f64>>,
}

impl Constraints {
    /// Adds a row whose slack is minus the expression.
    fn push(&mut self, expression: &Expression, columns: &Columns) {
        for term in &expression.terms {
            if let Some(place) = columns.places[term.variable] {
                self.matrix.push(self.bounds.len(), place, term.coefficient * columns.units[place]);
            }
        }
        self.bounds.push(-expression.constant);
    }

    fn new(rows: &[&Row], cones: &[Cone], program: &Program, columns: &Columns) -> Self {
        let mut constraints = Self::default();
        for row in rows {
            constraints.push(&row.expression, columns);
        }
        let equalities = rows.iter().filter(|row| row.equality).count();
        constraints.cones.push(SupportedConeT::ZeroConeT(equalities));
        constraints.cones.push(SupportedConeT::NonnegativeConeT(rows.len() - equalities));
        for cone in cones {
            let entries = cone.entries();
            constraints.cones.push(SupportedConeT::SecondOrderConeT(entries.len()));
            for entry in entries {
                let entry = match program.scale {
                    Some(scale) => entry.homogeneous(scale),
                    None => entry,
                };
                constraints.push(&entry.times(-1.0), columns);
            }
        }
        constraints
    }
}

/// The rows of the working set that do not hold of themselves, the equalities first.
fn rows_in_force<'a>(program: &'a Program, set: &WorkingSet) -> Vec<&'a Row> {
    let mut rows = Vec::new();
    for (row, _) in program.rows.iter().zip(&set.rows).filter(|(_, included)| **included) {
        let Expression { terms, constant } = &row.expression;
        let fails_at_zero = *constant > 0.0 || (row.equality && *constant != 0.0);
        if fails_at_zero || terms.iter().any(|term| set.variables[term.variable]) {
            rows.push(row);
        }
    }
    rows.sort_by_key(|row| !row.equality);
    rows
}

fn ending(status: SolverStatus, info: &DefaultInfo<f64>) -> Ending {
    match status {
        SolverStatus::Solved => Ending::Solved,
        // What misses our strict tolerances usually still meets any that matter.
        SolverStatus::AlmostSolved if info.res_primal < 1e-7 && info.gap_rel < 1e-7 => Ending::Solved,
        SolverStatus::AlmostSolved => Ending::Nearly,
        SolverStatus::PrimalInfeasible | SolverStatus::AlmostPrimalInfeasible => Ending::Infeasible,
        SolverStatus::DualInfeasible | SolverStatus::AlmostDualInfeasible => Ending::Unbounded,
        _ => Ending::Stalled,
    }
}

fn prices(rows: &[&Row], cones: &[Cone], duals: &[f64], estimates: &ReturnEstimates) -> Vec<f64> {
    let mut prices = vec![0.0; estimates.assets.len()];
    for (row, dual) in rows.iter().zip(duals) {
        for term in &row.expression.terms {
            if let Some(price) = prices.get_mut(term.variable) {
                *price += dual * term.coefficient;
            }
        }
    }
    // Every cone is over the same assets, so all are of one size.
    let cone_duals = &duals[rows.len()..];
    for (cone, duals) in cones.iter().zip(cone_duals.chunks((cone_duals.len() / cones.len().max(1)).max(1))) {
        for (price, added) in prices.iter_mut().zip(cone.prices(duals, estimates)) {
            *price += added;
        }
    }
    prices
}

/// Solves the program with whatever is outside the working set left out.
pub fn solve(program: &Program, set: &WorkingSet, request: &Request) -> Result<Point> {
    let estimates = &request.estimates;
    let columns = Columns::new(program, set, estimates);
    let assets: Vec<usize> = (0..program.assets()).filter(|&asset| set.variables[asset]).collect();
    let cones =
        program.balls.iter().map(|ball| Cone::new(ball, &assets, estimates)).collect::<Result<Vec<_>>>()?;
    let rows = rows_in_force(program, set);
    let constraints = Constraints::new(&rows, &cones, program, &columns);
    let costs = columns.variables.iter().zip(&columns.units);
    let linear: Vec<f64> =
        costs.map(|(&variable, unit)| set.zoom * program.linear[variable] * unit).collect();
    let settings = DefaultSettings {
        verbose: false,
        tol_gap_abs: 1e-11,
        tol_gap_rel: 1e-10,
        tol_feas: 1e-10,
        ..DefaultSettings::default()
    };
    let mut solver = DefaultSolver::new(
        &columns.quadratic(program, set.zoom, estimates),
        &linear,
        &constraints.matrix.into_matrix(constraints.bounds.len(), linear.len()),
        &constraints.bounds,
        &constraints.cones,
        settings,
    )
    .map_err(|error| Error::Internal(error.to_string()))?;
    let watcher = request.progress.quiet();
    solver.set_termination_callback(move |_: &DefaultInfo<f64>| watcher.check().is_err());
    solver.solve();
    request.progress.check()?;

    let mut values = vec![0.0; program.linear.len()];
    for (place, &variable) in columns.variables.iter().enumerate() {
        values[variable] = solver.solution.x[place] * columns.units[place];
    }
    let duals: Vec<f64> = solver.solution.z.iter().map(|dual| dual / set.zoom).collect();
    Ok(Point {
        ending: ending(solver.solution.status, &solver.info),
        values,
        prices: prices(&rows, &cones, &duals, estimates),
    })
}
