//! Repeats a simulation on all cores, and summarises what it gives.

use rayon::prelude::*;

use crate::error::Result;
use crate::numeric::random::Random;
use crate::numeric::{Progress, stats};

/// How often a study repeats each of its simulations, and from which seed.
pub struct Experiment<'a> {
    pub replications: usize,
    pub seed: u64,
    pub progress: &'a Progress,
}

impl Experiment<'_> {
    /// Runs `simulate` once for each replication. Every one has a seed of its own, so the threads change nothing.
    pub(super) fn repeat<T: Send>(
        &self,
        stage: &str,
        simulate: impl Fn(&mut Random) -> Result<T> + Sync,
    ) -> Result<Replications<T>> {
        self.progress.stage(stage, self.replications);
        let first_seed = self.seed.wrapping_mul(1 << 32);
        let outcomes = (0..self.replications).into_par_iter().map(|number| {
            let outcome = simulate(&mut Random::new(first_seed.wrapping_add(number as u64)))?;
            self.progress.advance(1)?;
            Ok(outcome)
        });
        Ok(Replications { outcomes: outcomes.collect::<Result<_>>()? })
    }

    /// An experiment that nobody watches.
    #[cfg(test)]
    pub(super) fn of_size(replications: usize) -> Experiment<'static> {
        use std::sync::LazyLock;
        static PROGRESS: LazyLock<Progress> = LazyLock::new(Progress::default);
        Experiment { replications, seed: 1, progress: &PROGRESS }
    }
}

/// What each replication of a simulation gave.
pub struct Replications<T> {
    outcomes: Vec<T>,
}

impl<T> Replications<T> {
    /// The mean of one figure over the replications.
    pub fn mean(&self, figure: impl Fn(&T) -> f64) -> f64 {
        stats::mean(self.outcomes.iter().map(figure))
    }

    /// The standard deviation of one figure over the replications.
    pub fn deviation(&self, figure: impl Fn(&T) -> f64) -> f64 {
        let figures: Vec<f64> = self.outcomes.iter().map(figure).collect();
        stats::deviation(&figures)
    }
}
