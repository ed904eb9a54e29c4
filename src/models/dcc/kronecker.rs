//! The full correlation likelihood (33) and its gradient, without any matrix over all the cells.
//!
//! Since Qₜ = C + α Sₜ with Sₜ₊₁ = β Sₜ + Pₜ − C, its derivatives are Sₜ by α and α Dₜ by β, with
//! Dₜ₊₁ = β Dₜ + Sₜ. Both recursions are linear, so the history is cut into stretches that run side by
//! side, one to a vector lane, after a cheap first pass has found where each one starts. Asymmetry adds
//! γ times a second such S, of the falls.

use rayon::prelude::*;

use super::axis::Axis;
use super::batch::Batch;
use super::likelihood::{CorrelationLikelihood, LikelihoodSums, Parameters};
use super::memory::Memory;
use super::mode::Recursion;
use crate::market::Panel;
use crate::numeric::lanes::{LANES, vectorized};

/// With fewer shocks in all, a second thread costs more than it saves.
const FEWEST_SHOCKS_TO_SPLIT: usize = 20_000;
const FEWEST_PERIODS_FOR_FOUR_BATCHES: usize = 2000;
/// About how many square matrices of each mode the batches hold in each lane.
const MATRICES_PER_LANE: f64 = 16.0;

/// The likelihood of all the cells of a grid together.
pub struct KroneckerLikelihood {
    axes: Vec<Axis>,
    /// In time order. They run in parallel.
    batches: Vec<Batch>,
    cells: usize,
    /// The periods in a stretch.
    steps: usize,
}

/// How many batches the history is cut into. It follows the data and not the machine, so that the sums do not
/// depend on the threads.
fn batch_count(shocks: &Panel) -> usize {
    if shocks.height() * shocks.width() < FEWEST_SHOCKS_TO_SPLIT {
        1
    } else if shocks.height() < FEWEST_PERIODS_FOR_FOUR_BATCHES {
        2
    } else {
        4
    }
}

impl KroneckerLikelihood {
    /// The numbers held at once, for a grid of this shape.
    pub fn footprint(shape: &[usize], periods: usize) -> f64 {
        let entries: f64 = shape.iter().map(|&size| (size as f64).powi(2)).sum();
        let stored_surprises = if shape.len() > 1 { 0.5 * periods as f64 } else { 0.0 };
        entries * (MATRICES_PER_LANE * LANES as f64 + stored_surprises)
    }

    /// Lays out the shocks, and the intercepts of the `modes`.
    pub fn new(shocks: &Panel, modes: &[Recursion]) -> Self {
        let shape: Vec<usize> = modes.iter().map(|mode| mode.intercept.nrows()).collect();
        let axes: Vec<Axis> = (0..modes.len()).map(|mode| Axis::new(&shape, mode, &modes[mode])).collect();
        let count = batch_count(shocks);
        let steps = shocks.height().div_ceil(count * LANES);
        let batches = (0..count)
            .into_par_iter()
            .map(|batch| Batch::new(shocks, &axes, batch * LANES * steps, steps))
            .collect();
        Self { axes, batches, cells: shocks.width(), steps }
    }

    /// Puts the true start of each stretch into its memory.
    fn find_starts(&mut self, parameters: &Parameters) {
        self.batches.par_iter_mut().for_each(|batch| {
            vectorized(
                #[inline(always)]
                || batch.run_from_zero(&self.axes, parameters),
            );
        });
        for (mode, dynamics) in parameters.dynamics.iter().enumerate() {
            let mut memories: Vec<&mut Memory> =
                self.batches.iter_mut().map(|batch| &mut batch.tracks[mode].memory).collect();
            Memory::chain(&mut memories, dynamics.beta, self.steps);
            let tracks = self.batches.iter_mut().map(|batch| &mut batch.tracks[mode]);
            let mut of_falls: Vec<&mut Memory> =
                tracks.filter_map(|track| track.memory_of_falls.as_mut()).collect();
            if !of_falls.is_empty() {
                Memory::chain(&mut of_falls, dynamics.beta, self.steps);
            }
        }
    }
}

impl CorrelationLikelihood for KroneckerLikelihood {
    fn series(&self) -> usize {
        self.cells
    }

    fn evidence(&self, mode: usize) -> f64 {
        self.axes[mode].fibres as f64 / self.axes[mode].size as f64
    }

    fn sums(&mut self, parameters: &Parameters) -> LikelihoodSums {
        self.find_starts(parameters);
        let batches = self.batches.par_iter_mut();
        let of_batches: Vec<LikelihoodSums> = batches
            .map(|batch| {
                vectorized(
                    #[inline(always)]
                    || batch.run(&self.axes, parameters),
                )
            })
            .collect();
        let mut total = LikelihoodSums::new(parameters.count());
        for sums in &of_batches {
            total.add_sums(sums);
        }
        total
    }
}
