//! Solves the part of a program that is in the working set.

use super::ball::Cone;
use super::conic::{Conic, Ending, Solved, Triplets};
use super::expression::Expression;
use super::statement::{Metric, Program, Row};
use crate::error::Result;
use crate::portfolio::estimates::ReturnEstimates;
use crate::portfolio::request::Request;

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
    fn quadratic(&self, program: &Program, zoom: f64, estimates: &ReturnEstimates) -> Triplets {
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
        entries
    }

    /// An expression in the solver's own variables.
    fn translated(&self, expression: &Expression) -> Expression {
        let mut translated = Expression::default().less(-expression.constant);
        for term in &expression.terms {
            if let Some(place) = self.places[term.variable] {
                translated = translated.plus(term.coefficient * self.units[place], place);
            }
        }
        translated
    }

    /// A cone's entries in the solver's own variables.
    fn entries(&self, cone: &Cone, program: &Program) -> Vec<Expression> {
        let mut entries = cone.entries();
        if let Some(scale) = program.scale {
            entries = entries.into_iter().map(|entry| entry.homogeneous(scale)).collect();
        }
        entries.iter().map(|entry| self.translated(entry)).collect()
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

/// What the rows and cones add to each asset's reduced cost.
fn prices(rows: &[&Row], cones: &[Cone], solved: &Solved, estimates: &ReturnEstimates) -> Vec<f64> {
    let mut prices = vec![0.0; estimates.assets.len()];
    for (row, dual) in rows.iter().zip(&solved.row_duals) {
        for term in &row.expression.terms {
            if let Some(price) = prices.get_mut(term.variable) {
                *price += dual * term.coefficient;
            }
        }
    }
    for (cone, duals) in cones.iter().zip(&solved.cone_duals) {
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
    let costs = columns.variables.iter().zip(&columns.units);
    let conic = Conic {
        quadratic: columns.quadratic(program, set.zoom, estimates),
        linear: costs.map(|(&variable, unit)| set.zoom * program.linear[variable] * unit).collect(),
        rows: rows.iter().map(|row| columns.translated(&row.expression)).collect(),
        equalities: rows.iter().filter(|row| row.equality).count(),
        cones: cones.iter().map(|cone| columns.entries(cone, program)).collect(),
    };
    let solved = conic.solve(request.progress)?;

    let mut values = vec![0.0; program.linear.len()];
    for (place, &variable) in columns.variables.iter().enumerate() {
        values[variable] = solved.values[place] * columns.units[place];
    }
    let prices = prices(&rows, &cones, &solved, estimates).iter().map(|price| price / set.zoom).collect();
    Ok(Point { ending: solved.ending, values, prices })
}
