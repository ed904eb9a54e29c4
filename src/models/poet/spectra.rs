//! The leading eigenpairs of each recent day, worked out once.

use rayon::prelude::*;

use crate::error::Result;
use crate::market::Past;
use crate::numeric::linalg::Eigen;
use crate::numeric::{Matrix, Progress, symmetric};

/// The `rank` leading eigenpairs of every day of `past`.
pub fn decompose(past: Past, rank: usize, progress: &Progress) -> Result<Vec<Eigen>> {
    let days: Vec<&[f64]> = past.covariances()?.collect();
    progress.stage("daily eigenpairs", days.len());
    let each = |packed: &&[f64]| {
        progress.advance(1)?;
        Ok(Eigen::new(symmetric::unpack(past.assets().len(), packed).as_ref())?.leading(rank))
    };
    days.par_iter().map(each).collect()
}

pub fn mean_matrix(past: Past) -> Result<Matrix> {
    let mut mean = vec![0.0; symmetric::packed_length(past.assets().len())];
    for day in past.covariances()? {
        mean.iter_mut().zip(day).for_each(|(sum, entry)| *sum += entry / past.len() as f64);
    }
    Ok(symmetric::unpack(past.assets().len(), &mean))
}

pub struct Spectra {
    /// The oldest first.
    days: Vec<Eigen>,
    capacity: usize,
}

impl Spectra {
    pub fn new(past: Past, rank: usize, capacity: usize, progress: &Progress) -> Result<Self> {
        Ok(Self { days: decompose(past.latest(capacity), rank, progress)?, capacity })
    }

    pub fn observe(&mut self, past: Past) -> Result<()> {
        self.days.extend(decompose(past.latest(1), self.rank(), &Progress::default())?);
        if self.days.len() > self.capacity {
            self.days.remove(0);
        }
        Ok(())
    }

    pub fn days(&self) -> &[Eigen] {
        &self.days
    }

    pub fn rank(&self) -> usize {
        self.days[0].values.len()
    }

    pub fn top_eigenvalues(&self) -> Vec<f64> {
        self.days.iter().map(|day| day.values[0]).collect()
    }
}
