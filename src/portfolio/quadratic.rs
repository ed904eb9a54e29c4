//! Quadratic programs over the weights, solved on a working set of assets.
//!
//! A long-only optimum holds few assets. So the program is solved with most held at zero, and those whose
//! reduced cost is negative are let in until none is. The answer is that of the whole program.

use super::limits::Region;
use super::program::{Ending, Point, Program};
use crate::error::Result;
use crate::numeric::{Matrix, Progress, stats, symmetric};

/// With no more assets than this, the whole program is as quick.
const SMALL: usize = 30;
const FEWEST_ADDED: usize = 12;

/// The covariance at a unit mean diagonal, which suits the solver's tolerances.
#[derive(Clone, Copy)]
pub struct Scaled<'a> {
    matrix: &'a Matrix,
    /// The mean variance.
    pub unit: f64,
}

impl<'a> Scaled<'a> {
    pub fn new(matrix: &'a Matrix) -> Self {
        Self { matrix, unit: symmetric::trace(matrix) / matrix.nrows() as f64 }
    }

    /// The product with weights of which most are zero.
    pub fn apply(&self, weights: &[f64]) -> Vec<f64> {
        let mut product = vec![0.0; self.matrix.nrows()];
        for (asset, weight) in
            weights.iter().take(product.len()).enumerate().filter(|(_, weight)| **weight != 0.0)
        {
            let weight = weight / self.unit;
            product
                .iter_mut()
                .zip(self.matrix.col_as_slice(asset))
                .for_each(|(sum, entry)| *sum += weight * entry);
        }
        product
    }

    /// The assets that must be in, those of the seed, and if those are too few the ones that add least risk.
    fn first_set(&self, region: &Region, program: &Program, seed: Option<&[f64]>) -> Vec<bool> {
        let assets = region.assets();
        let mut active = vec![true; program.linear.len()];
        if assets <= SMALL {
            return active;
        }
        let seeded = |asset: usize| seed.is_some_and(|seed| seed[asset] > 1e-7);
        (0..assets).for_each(|asset| {
            active[asset] = region.lower[asset] != 0.0
                || region.upper[asset] < 0.0
                || (region.upper[asset] > 0.0 && seeded(asset))
        });
        let guess = seed.map_or_else(|| vec![(assets as f64).recip(); assets], <[f64]>::to_vec);
        let appeal: Vec<f64> =
            self.apply(&guess).iter().zip(&program.linear).map(|(risk, linear)| risk + linear).collect();
        let mut room: f64 = (0..assets).filter(|&asset| active[asset]).map(|asset| region.upper[asset]).sum();
        let mut spare = if seed.is_some() { FEWEST_ADDED / 2 } else { 2 * FEWEST_ADDED };
        for asset in stats::ascending(&appeal) {
            if !active[asset] && region.upper[asset] > 0.0 && (spare > 0 || room < 1.1 * region.budget()) {
                (active[asset], room, spare) = (true, room + region.upper[asset], spare.saturating_sub(1));
            }
        }
        active
    }

    /// Minimises ½ w′Σw + linear·x.
    pub fn minimise(
        &self,
        program: &Program,
        region: &Region,
        seed: Option<&[f64]>,
        progress: &Progress,
    ) -> Result<Point> {
        let assets = region.assets();
        let mut active = self.first_set(region, program, seed);
        loop {
            let point =
                program.solve(&active, assets, Some(&|i, j| self.matrix[(i, j)] / self.unit), progress)?;
            let outside: Vec<usize> =
                (0..assets).filter(|&asset| !active[asset] && region.upper[asset] > 0.0).collect();
            if outside.is_empty() || point.ending == Ending::Unbounded {
                return Ok(point);
            }
            // The proof that a set is infeasible prices the others just as an optimum does, without the objective.
            let mut costs = vec![0.0; program.linear.len()];
            if point.is_solved() {
                costs
                    .iter_mut()
                    .zip(self.apply(&point.values))
                    .zip(&program.linear)
                    .for_each(|((cost, risk), linear)| *cost = risk + linear);
            }
            for (row, dual) in program.rows.iter().zip(&point.duals) {
                row.terms.iter().for_each(|&(variable, coefficient)| costs[variable] += dual * coefficient);
            }
            let mut entering: Vec<usize> = outside
                .iter()
                .copied()
                .filter(|&asset| costs[asset] < -1e-9 || point.ending == Ending::Stalled)
                .collect();
            if entering.is_empty() {
                return Ok(point);
            }
            entering.sort_by(|&a, &b| costs[a].total_cmp(&costs[b]));
            let most = if point.ending == Ending::Stalled {
                assets
            } else {
                FEWEST_ADDED.max((assets - outside.len()) / 2)
            };
            entering.iter().take(most).for_each(|&asset| active[asset] = true);
        }
    }
}
