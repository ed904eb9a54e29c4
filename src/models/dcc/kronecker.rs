//! The full correlation likelihood (33) and its gradient, without any matrix over all the cells.
//!
//! Since Qₜ = C + α Sₜ with Sₜ₊₁ = β Sₜ + Pₜ − C, its derivatives are Sₜ by α and α Dₜ by β, with
//! Dₜ₊₁ = β Dₜ + Sₜ. Both recursions are linear, so the history is cut into stretches that run side by
//! side, one to a vector lane, after a cheap first pass has found where each one starts. Asymmetry adds
//! γ times a second such S, of the falls.

use pulp::{Arch, Simd, WithSimd};
use rayon::prelude::*;

use super::axis::Axis;
use super::batch::Batch;
use super::likelihood::{CorrelationLikelihood, LikelihoodSums, Parameters};
use super::memory::Memory;
use super::mode::Recursion;
use super::short_memory::ShortMemory;
use crate::market::Panel;
use crate::numeric::lanes::LANES;
use crate::numeric::register::with_instructions;

/// With fewer shocks in all, a second thread costs more than it saves.
const FEWEST_SHOCKS_TO_SPLIT: usize = 20_000;
const FEWEST_PERIODS_TO_SPLIT_AGAIN: usize = 2000;
/// About how many square matrices of each mode the batches hold in each lane.
const MATRICES_PER_LANE: f64 = 16.0;

/// The likelihood of all the cells of a grid together.
struct KroneckerLikelihood<S: Simd> {
    simd: S,
    axes: Vec<Axis>,
    /// In time order. They run in parallel.
    batches: Vec<Batch<S>>,
    cells: usize,
    /// The periods in a stretch.
    steps: usize,
    short_memory: Option<ShortMemory>,
}

/// How many stretches the history is cut into. It follows the data and not the machine, so that the sums do not
/// depend on the threads.
fn stretch_count(shocks: &Panel) -> usize {
    if shocks.height() * shocks.width() < FEWEST_SHOCKS_TO_SPLIT {
        LANES
    } else if shocks.height() < FEWEST_PERIODS_TO_SPLIT_AGAIN {
        2 * LANES
    } else {
        4 * LANES
    }
}

/// The numbers held at once, for a grid of this shape.
pub fn footprint(shape: &[usize], periods: usize) -> f64 {
    let entries: f64 = shape.iter().map(|&size| (size as f64).powi(2)).sum();
    let stored_surprises = if shape.len() > 1 { 0.5 * periods as f64 } else { 0.0 };
    entries * (MATRICES_PER_LANE * LANES as f64 + stored_surprises)
}

/// The shocks, and the `modes` that hold the intercepts.
pub struct Inputs<'a> {
    pub shocks: &'a Panel,
    pub modes: &'a [Recursion],
}

impl Inputs<'_> {
    /// Their likelihood, in the widest registers that the processor has.
    pub fn likelihood(self) -> Box<dyn CorrelationLikelihood> {
        Arch::new().dispatch(self)
    }
}

impl WithSimd for Inputs<'_> {
    type Output = Box<dyn CorrelationLikelihood>;

    fn with_simd<S: Simd>(self, simd: S) -> Self::Output {
        Box::new(KroneckerLikelihood::new(simd, self.shocks, self.modes))
    }
}

impl<S: Simd> KroneckerLikelihood<S> {
    fn new(simd: S, shocks: &Panel, modes: &[Recursion]) -> Self {
        let shape: Vec<usize> = modes.iter().map(|mode| mode.intercept.nrows()).collect();
        let axes: Vec<Axis> = (0..modes.len()).map(|mode| Axis::new(&shape, mode, &modes[mode])).collect();
        let stretches = stretch_count(shocks);
        let steps = shocks.height().div_ceil(stretches);
        let batches = (0..stretches / S::F64_LANES)
            .into_par_iter()
            .map(|batch| Batch::new(simd, shocks, &axes, batch * S::F64_LANES * steps, steps))
            .collect();
        Self {
            simd,
            axes,
            batches,
            cells: shocks.width(),
            steps,
            short_memory: ShortMemory::new(shocks, modes),
        }
    }

    /// Puts the true start of each stretch into its memory.
    fn find_starts(&mut self, parameters: &Parameters) {
        self.batches.par_iter_mut().for_each(|batch| {
            with_instructions(
                self.simd,
                #[inline(always)]
                || batch.run_from_zero(&self.axes, parameters),
            );
        });
        for (mode, dynamics) in parameters.dynamics.iter().enumerate() {
            let mut memories: Vec<&mut Memory<S>> =
                self.batches.iter_mut().map(|batch| &mut batch.tracks[mode].memory).collect();
            Memory::chain(&mut memories, dynamics.beta, self.steps);
            let tracks = self.batches.iter_mut().map(|batch| &mut batch.tracks[mode]);
            let mut of_falls: Vec<&mut Memory<S>> =
                tracks.filter_map(|track| track.memory_of_falls.as_mut()).collect();
            if !of_falls.is_empty() {
                Memory::chain(&mut of_falls, dynamics.beta, self.steps);
            }
        }
    }
}

impl<S: Simd> CorrelationLikelihood for KroneckerLikelihood<S> {
    fn series(&self) -> usize {
        self.cells
    }

    fn evidence(&self, mode: usize) -> f64 {
        self.axes[mode].fibres as f64 / self.axes[mode].size as f64
    }

    fn sums(&mut self, parameters: &Parameters) -> LikelihoodSums {
        if let Some(sums) = self.short_memory.as_ref().and_then(|form| form.sums(self.simd, parameters)) {
            return sums;
        }
        self.find_starts(parameters);
        let batches = self.batches.par_iter_mut();
        let of_batches: Vec<Vec<LikelihoodSums>> = batches
            .map(|batch| {
                with_instructions(
                    self.simd,
                    #[inline(always)]
                    || batch.run(&self.axes, parameters),
                )
            })
            .collect();
        let mut total = LikelihoodSums::new(parameters.count());
        for sums in of_batches.iter().flatten() {
            total.add_sums(sums);
        }
        total
    }
}
