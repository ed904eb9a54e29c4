//! The lag factors' least squares, from the lagged products of the few indices.
//!
//! The normal equations are first set up as if every weight of every profile were free. A weight is an entry
//! of one lag factor times an entry of the other, so each factor's own equations follow by contraction.

use super::factors::Tucker;
use super::layout::{FIRST_LAG_MODE, PREDICTOR};
use super::problem::{FeatureLoss, Problem, windows};
use crate::error::Result;
use crate::numeric::{Matrix, linalg, symmetric};

/// Σₜ of index a at lag p times index b at lag q, in row `p + lags·q` and column `a + count·b`.
fn lagged_products(indices: &Matrix, periods: usize, lags: usize) -> Matrix {
    let count = indices.ncols();
    // For each index: its products at every lag with every index at the oldest lag.
    let mut edges = Vec::with_capacity(count);
    for index in 0..count {
        let past = windows(indices.col_as_slice(index), periods, lags);
        edges.push(linalg::cross(past, indices.subrows(0, periods)));
    }
    let mut products = Matrix::zeros(lags * lags, count * count);
    for b in 0..count {
        for a in 0..count {
            let left = indices.col_as_slice(a);
            let right = indices.col_as_slice(b);
            let block = products.col_as_slice_mut(a + count * b);
            // Oldest first, each sum is its neighbour's on the diagonal, with one term in and one out.
            block[..lags].copy_from_slice(edges[a].col_as_slice(b));
            for q in 1..lags {
                let (neighbours, column) = block[(q - 1) * lags..][..2 * lags].split_at_mut(lags);
                column[0] = edges[b][(q, a)];
                let right_in = right[periods + q - 1];
                let right_out = right[q - 1];
                let left_ends = left[periods..].iter().zip(left);
                let sums = column[1..].iter_mut().zip(&*neighbours);
                for ((sum, neighbour), (left_in, left_out)) in sums.zip(left_ends) {
                    *sum = neighbour + left_in * right_in - left_out * right_out;
                }
            }
            block.reverse();
        }
    }
    products
}

/// The normal equations of lag profiles whose every weight is free.
struct ProfileEquations {
    /// For each pair of profiles in the lower triangle, a column that holds their lags × lags block. The
    /// blocks on the diagonal are halved, so that adding the transpose makes the whole.
    blocks: Matrix,
    /// The right-hand side: one row a lag, the most recent first, and one column a profile.
    right: Matrix,
}

impl ProfileEquations {
    fn new(problem: &Problem, indices: &Matrix, loss: &FeatureLoss) -> Self {
        let periods = problem.periods();
        let lags = problem.layout.lags();
        let count = indices.ncols();
        let profiles = loss.coupling.nrows() / count;
        let mut products = lagged_products(indices, periods, lags);
        let mut oldest_first = Matrix::zeros(lags, profiles);
        for index in 0..count {
            for lag in 0..lags {
                products[(lag + lags * lag, index + count * index)] += loss.penalty * periods as f64;
            }
            let past = windows(indices.col_as_slice(index), periods, lags);
            let pull = loss.pull.subcols(index * profiles, profiles);
            linalg::add_product(oldest_first.as_mut(), 1.0, past.transpose(), pull);
        }
        let pairs: Vec<_> = symmetric::pairs(profiles).collect();
        let couplings = Matrix::from_fn(count * count, pairs.len(), |both_indices, pair| {
            let (first, second) = pairs[pair];
            let first_feature = both_indices % count * profiles + first;
            let second_feature = both_indices / count * profiles + second;
            let share = if first == second { 0.5 } else { 1.0 };
            share * loss.coupling[(first_feature, second_feature)]
        });
        Self {
            blocks: linalg::product(products.as_ref(), couplings.as_ref()),
            right: oldest_first.reverse_rows().to_owned(),
        }
    }

    /// Moves `factor` to its least squares, given how each weight depends on it.
    fn solve_for(&self, factor: &mut Matrix, links: &[Vec<Link>]) -> Result<()> {
        let (lags, profiles) = self.right.shape();
        let (size, rank) = factor.shape();
        let unknowns = size * rank;
        let mut right = Matrix::zeros(unknowns, 1);
        for (profile, links) in links.iter().enumerate() {
            for (lag, link) in links.iter().enumerate() {
                right[(link.unknown, 0)] += link.multiple * self.right[(lag, profile)];
            }
        }
        let mut half = Matrix::zeros(unknowns, unknowns);
        let mut by_entry = vec![0.0; lags * size];
        for (pair, (first, second)) in symmetric::pairs(profiles).enumerate() {
            // A profile rests on one column of the factor, so the block is first summed onto that column's entries.
            let first_unknown = links[second][0].unknown;
            by_entry.fill(0.0);
            for (entries, across) in self.blocks.col_as_slice(pair).chunks_exact(lags).zip(&links[second]) {
                let sums = &mut by_entry[(across.unknown - first_unknown) * lags..];
                for (sum, entry) in sums.iter_mut().zip(entries) {
                    *sum += across.multiple * entry;
                }
            }
            for (unknown, sums) in (first_unknown..).zip(by_entry.chunks_exact(lags)) {
                let column = half.col_as_slice_mut(unknown);
                for (sum, down) in sums.iter().zip(&links[first]) {
                    column[down.unknown] += down.multiple * sum;
                }
            }
        }
        let system = &half + half.transpose();
        // Solved as a correction, so that directions which the data leave open stay where they were.
        let current = Matrix::from_fn(unknowns, 1, |unknown, _| factor[(unknown % size, unknown / size)]);
        linalg::add_product(right.as_mut(), -1.0, system.as_ref(), current.as_ref());
        let correction = linalg::solve_semidefinite(&system, right.as_ref())?;
        for unknown in 0..unknowns {
            factor[(unknown % size, unknown / size)] += correction[(unknown, 0)];
        }
        Ok(())
    }
}

/// One weight of one profile, as a multiple of one entry of the factor that is being solved for.
struct Link {
    /// The entry, counted down the columns.
    unknown: usize,
    multiple: f64,
}

/// For each profile and lag, how its weight depends on the factor of `mode`.
fn links(tucker: &Tucker, mode: usize) -> Vec<Vec<Link>> {
    let (cycles, days) = tucker.cycles_and_days();
    let is_of_cycles = mode + 1 < tucker.factors.len();
    let mut all = Vec::new();
    for cycle_column in 0..cycles.ncols() {
        for day_column in 0..days.ncols() {
            let mut profile = Vec::with_capacity(cycles.nrows() * days.nrows());
            for cycle in 0..cycles.nrows() {
                for day in 0..days.nrows() {
                    let cycle_entry = cycle + cycles.nrows() * cycle_column;
                    let day_entry = day + days.nrows() * day_column;
                    profile.push(if is_of_cycles {
                        Link { unknown: cycle_entry, multiple: days[(day, day_column)] }
                    } else {
                        Link { unknown: day_entry, multiple: cycles[(cycle, cycle_column)] }
                    });
                }
            }
            all.push(profile);
        }
    }
    all
}

/// Moves each lag factor of `tucker` in turn to its least squares.
pub fn improve(problem: &Problem, tucker: &mut Tucker, loss: &FeatureLoss) -> Result<()> {
    let indices = problem.indices(&tucker.factors[PREDICTOR]);
    let equations = ProfileEquations::new(problem, &indices, loss);
    for mode in FIRST_LAG_MODE..tucker.factors.len() {
        let links = links(tucker, mode);
        equations.solve_for(&mut tucker.factors[mode], &links)?;
    }
    Ok(())
}
