//! A quadratic program written row by row, and its solution by clarabel.

use clarabel::algebra::CscMatrix;
use clarabel::solver::{DefaultInfo, DefaultSettings, DefaultSolver, IPSolver, SolverStatus, SupportedConeT};

use super::limits::{Limit, Region, Rule};
use crate::error::{Error, Result};
use crate::numeric::Progress;

/// Σ coefficient · variable, at most or exactly `bound`.
#[derive(Clone, Debug)]
pub struct Row {
    pub terms: Vec<(usize, f64)>,
    pub bound: f64,
    pub equality: bool,
}

impl Row {
    pub fn at_most(terms: Vec<(usize, f64)>, bound: f64) -> Self {
        Self { terms, bound, equality: false }
    }

    pub fn exactly(terms: Vec<(usize, f64)>, bound: f64) -> Self {
        Self { terms, bound, equality: true }
    }
}

/// The first variables are the weights, one an asset; the others are helpers.
#[derive(Clone, Debug)]
pub struct Program {
    pub linear: Vec<f64>,
    pub rows: Vec<Row>,
    /// Where the helpers for |w − held| start, once there are any.
    trades: Option<usize>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Ending {
    Solved,
    /// Solved to a looser tolerance than was asked.
    Nearly,
    Infeasible,
    Unbounded,
    Stalled,
}

pub struct Point {
    pub ending: Ending,
    pub values: Vec<f64>,
    /// By row; where the program is infeasible, the proof of that.
    pub duals: Vec<f64>,
}

impl Point {
    pub fn is_solved(&self) -> bool {
        matches!(self.ending, Ending::Solved | Ending::Nearly)
    }
}

impl Program {
    pub fn new(assets: usize) -> Self {
        Self { linear: vec![0.0; assets], rows: Vec::new(), trades: None }
    }

    /// Adds a variable with this cost, and returns its place.
    pub fn variable(&mut self, cost: f64) -> usize {
        self.linear.push(cost);
        self.linear.len() - 1
    }

    /// Helpers that are at least |w − centre|, as terms of their sum.
    fn distances(&mut self, centres: &[f64]) -> usize {
        let first = self.linear.len();
        for (asset, &centre) in centres.iter().enumerate() {
            let helper = self.variable(0.0);
            self.rows.extend(
                [1.0, -1.0].map(|sign| Row::at_most(vec![(asset, sign), (helper, -1.0)], sign * centre)),
            );
        }
        first
    }

    /// The terms of the turnover.
    pub fn turnover(&mut self, region: &Region) -> Vec<(usize, f64)> {
        let first = self.trades.unwrap_or_else(|| self.distances(&region.held));
        self.trades = Some(first);
        (first..first + region.assets()).map(|helper| (helper, 1.0)).collect()
    }

    /// Adds a limit. If it is `elastic`, that variable is added to the limit's number.
    pub fn limit(&mut self, limit: &Limit, region: &Region, long_only: bool, elastic: Option<usize>) {
        let sum = |assets: &[usize], sign: f64| assets.iter().map(|&asset| (asset, sign)).collect::<Vec<_>>();
        let everything = Vec::from_iter(0..region.assets());
        let (sign, sums) = match &limit.rule {
            Rule::Budget => (1.0, vec![sum(&everything, 1.0)]),
            Rule::Exactly(asset) => (1.0, vec![vec![(*asset, 1.0)]]),
            Rule::EachAtLeast(assets) => (-1.0, assets.iter().map(|&asset| vec![(asset, -1.0)]).collect()),
            Rule::EachAtMost(assets) => (1.0, assets.iter().map(|&asset| vec![(asset, 1.0)]).collect()),
            Rule::SumAtLeast(assets) => (-1.0, vec![sum(assets, -1.0)]),
            Rule::SumAtMost(assets) => (1.0, vec![sum(assets, 1.0)]),
            Rule::Gross if long_only => (1.0, vec![sum(&everything, 1.0)]),
            Rule::Gross => {
                let first = self.distances(&vec![0.0; region.assets()]);
                (1.0, vec![everything.iter().map(|asset| (first + asset, 1.0)).collect()])
            }
            Rule::Turnover => (1.0, vec![self.turnover(region)]),
        };
        for mut terms in sums {
            terms.extend(elastic.map(|change| (change, -sign)));
            self.rows.push(Row {
                terms,
                bound: sign * limit.value,
                equality: matches!(limit.rule, Rule::Budget | Rule::Exactly(_)),
            });
        }
    }

    /// With every limit of the region.
    pub fn of(region: &Region) -> Self {
        let mut program = Self::new(region.assets());
        let long_only = region.lower.iter().all(|&floor| floor >= 0.0);
        region.limits.iter().for_each(|limit| program.limit(limit, region, long_only, None));
        program
    }

    /// Minimises ½ w′Pw + linear·x with the variables that are not `active` held at zero. `quadratic`
    /// gives P between the first `assets` variables; without it the program is linear.
    pub fn solve(
        &self,
        active: &[bool],
        assets: usize,
        quadratic: Option<&dyn Fn(usize, usize) -> f64>,
        progress: &Progress,
    ) -> Result<Point> {
        let columns: Vec<usize> = (0..self.linear.len()).filter(|&variable| active[variable]).collect();
        let mut place = vec![0; self.linear.len()];
        columns.iter().enumerate().for_each(|(k, &variable)| place[variable] = k);
        let says_something = |row: &Row| {
            row.terms.iter().any(|&(variable, _)| active[variable])
                || row.bound < 0.0
                || (row.equality && row.bound != 0.0)
        };
        let mut order: Vec<usize> =
            (0..self.rows.len()).filter(|&row| says_something(&self.rows[row])).collect();
        order.sort_by_key(|&row| !self.rows[row].equality);
        let equalities = order.iter().filter(|&&row| self.rows[row].equality).count();

        let mut entries: Vec<Vec<(usize, f64)>> = vec![Vec::new(); columns.len()];
        for (k, &row) in order.iter().enumerate() {
            self.rows[row]
                .terms
                .iter()
                .filter(|(variable, _)| active[*variable])
                .for_each(|&(variable, value)| entries[place[variable]].push((k, value)));
        }
        let upper = |k: usize| match quadratic.filter(|_| columns[k] < assets) {
            Some(entry) => (0..=k)
                .map(|i| (i, entry(columns[i], columns[k])))
                .filter(|(_, value)| *value != 0.0)
                .collect(),
            None => Vec::new(),
        };
        let objective = sparse(columns.len(), (0..columns.len()).map(upper).collect());
        let linear: Vec<f64> = columns.iter().map(|&variable| self.linear[variable]).collect();
        let bounds: Vec<f64> = order.iter().map(|&row| self.rows[row].bound).collect();
        let cones = [
            SupportedConeT::ZeroConeT(equalities),
            SupportedConeT::NonnegativeConeT(order.len() - equalities),
        ];
        let settings = DefaultSettings {
            verbose: false,
            tol_gap_abs: 1e-11,
            tol_gap_rel: 1e-10,
            tol_feas: 1e-10,
            ..DefaultSettings::default()
        };
        let mut solver =
            DefaultSolver::new(&objective, &linear, &sparse(order.len(), entries), &bounds, &cones, settings)
                .map_err(|error| Error::Internal(error.to_string()))?;
        let watcher = progress.quiet();
        solver.set_termination_callback(move |_: &DefaultInfo<f64>| watcher.check().is_err());
        solver.solve();
        progress.check()?;

        let (mut values, mut duals) = (vec![0.0; self.linear.len()], vec![0.0; self.rows.len()]);
        columns.iter().zip(&solver.solution.x).for_each(|(&variable, &value)| values[variable] = value);
        order.iter().zip(&solver.solution.z).for_each(|(&row, &dual)| duals[row] = dual);
        let ending = match solver.solution.status {
            SolverStatus::Solved => Ending::Solved,
            // What misses these strict tolerances usually still meets any that matter.
            SolverStatus::AlmostSolved if solver.info.res_primal < 1e-8 && solver.info.gap_rel < 1e-7 => {
                Ending::Solved
            }
            SolverStatus::AlmostSolved => Ending::Nearly,
            SolverStatus::PrimalInfeasible | SolverStatus::AlmostPrimalInfeasible => Ending::Infeasible,
            SolverStatus::DualInfeasible | SolverStatus::AlmostDualInfeasible => Ending::Unbounded,
            _ => Ending::Stalled,
        };
        Ok(Point { ending, values, duals })
    }

    pub fn solve_linear(&self, progress: &Progress) -> Result<Point> {
        self.solve(&vec![true; self.linear.len()], 0, None, progress)
    }
}

fn sparse(rows: usize, columns: Vec<Vec<(usize, f64)>>) -> CscMatrix<f64> {
    let mut starts = vec![0];
    columns.iter().for_each(|column| starts.push(starts[starts.len() - 1] + column.len()));
    let (places, values) = columns.iter().flatten().copied().unzip();
    CscMatrix::new(rows, columns.len(), starts, places, values)
}
