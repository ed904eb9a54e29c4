//! One call of clarabel.

use clarabel::algebra::CscMatrix;
use clarabel::solver::{DefaultInfo, DefaultSettings, DefaultSolver, IPSolver, SolverStatus, SupportedConeT};

use super::expression::Expression;
use crate::error::{Error, Result};
use crate::numeric::Progress;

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

/// The entries of a sparse matrix.
#[derive(Default)]
pub struct Triplets {
    rows: Vec<usize>,
    columns: Vec<usize>,
    values: Vec<f64>,
}

impl Triplets {
    /// Adds an entry, unless it is zero.
    pub fn push(&mut self, row: usize, column: usize, value: f64) {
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

/// Minimise ½x′Px + linear·x within some rows and cones.
pub struct Conic {
    /// The upper triangle of P.
    pub quadratic: Triplets,
    pub linear: Vec<f64>,
    /// Each is at most zero, but for the first `equalities`, which are zero.
    pub rows: Vec<Expression>,
    pub equalities: usize,
    /// In each, the first entry is at least the length of the others.
    pub cones: Vec<Vec<Expression>>,
}

/// Where clarabel ended. The duals of an infeasible problem are the proof of that.
pub struct Solved {
    pub ending: Ending,
    pub objective: f64,
    pub values: Vec<f64>,
    pub row_duals: Vec<f64>,
    pub cone_duals: Vec<Vec<f64>>,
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

impl Conic {
    /// Hands the problem to clarabel, for which b − Ax lies in the cones.
    pub fn solve(self, progress: &Progress) -> Result<Solved> {
        let mut matrix = Triplets::default();
        let mut bounds = Vec::new();
        let rows = self.rows.iter().map(|row| (1.0, row));
        for (sign, expression) in rows.chain(self.cones.iter().flatten().map(|entry| (-1.0, entry))) {
            for term in &expression.terms {
                matrix.push(bounds.len(), term.variable, sign * term.coefficient);
            }
            bounds.push(-sign * expression.constant);
        }
        let mut cones = vec![
            SupportedConeT::ZeroConeT(self.equalities),
            SupportedConeT::NonnegativeConeT(self.rows.len() - self.equalities),
        ];
        cones.extend(self.cones.iter().map(|entries| SupportedConeT::SecondOrderConeT(entries.len())));

        let settings = DefaultSettings {
            verbose: false,
            tol_gap_abs: 1e-11,
            tol_gap_rel: 1e-10,
            tol_feas: 1e-10,
            ..DefaultSettings::default()
        };
        let width = self.linear.len();
        let quadratic = self.quadratic.into_matrix(width, width);
        let matrix = matrix.into_matrix(bounds.len(), width);
        let mut solver = DefaultSolver::new(&quadratic, &self.linear, &matrix, &bounds, &cones, settings)
            .map_err(|error| Error::Internal(error.to_string()))?;
        let watcher = progress.quiet();
        solver.set_termination_callback(move |_: &DefaultInfo<f64>| watcher.check().is_err());
        solver.solve();
        progress.check()?;

        let mut duals = solver.solution.z.into_iter();
        Ok(Solved {
            ending: ending(solver.solution.status, &solver.info),
            objective: solver.solution.obj_val,
            values: solver.solution.x,
            row_duals: duals.by_ref().take(self.rows.len()).collect(),
            cone_duals: self.cones.iter().map(|cone| duals.by_ref().take(cone.len()).collect()).collect(),
        })
    }
}
