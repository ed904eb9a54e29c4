//! The learned cascade: a covariance from returns alone, for any horizon.
//!
//! It is the iterated EWMA, with and without a market factor, in which each variance is a mix of moving averages
//! whose weights are learned for the horizon and shared by all the assets.

use rayon::prelude::*;

use super::backfill::History;
use super::layer::{Basis, Layer};
use super::report;
use crate::error::Result;
use crate::market::{Past, Shape};
use crate::models::forecast::Draft;
use crate::models::model::{FEWEST_ASSETS_FOR_A_FACTOR, Fitted, Model, last_row, require_returns};
use crate::models::report::{Estimates, Exhibit};
use crate::numeric::shrink::FEWEST_FOR_NONLINEAR;
use crate::numeric::{Matrix, Progress, linalg};

/// The share of the layer with the market taken out, where there are enough assets for one.
const FACTOR_SHARE: f64 = 0.6;

/// The model, which has no options.
pub struct Cascade;

impl Model for Cascade {
    fn needs(&self, shape: Shape) -> Result<usize> {
        require_returns(shape)?;
        Ok(FEWEST_FOR_NONLINEAR)
    }

    fn fit(&self, past: Past, _: Option<&dyn Fitted>, progress: &Progress) -> Result<Box<dyn Fitted>> {
        progress.stage("moving averages", 0);
        Ok(Box::new(FittedCascade::new(past, progress)?))
    }
}

/// The fit of a [`Cascade`].
pub struct FittedCascade {
    /// That of the returns, and then that of the residuals if there is one.
    layers: Vec<Layer>,
    shares: Vec<f64>,
}

impl FittedCascade {
    fn new(past: Past, progress: &Progress) -> Result<Self> {
        let history = History::of(past.returns()?, past.assets())?;
        let mut bases = vec![Basis::Returns];
        let mut shares = vec![1.0];
        if past.assets().len() >= FEWEST_ASSETS_FOR_A_FACTOR {
            bases.push(Basis::Residuals);
            shares = vec![1.0 - FACTOR_SHARE, FACTOR_SHARE];
        }
        let fit = |basis: Basis| Layer::fit(basis, history.returns(), &history.starts, progress);
        let layers = bases.into_par_iter().map(fit).collect::<Result<_>>()?;
        Ok(Self { layers, shares })
    }

    /// The next covariance by this fit's weights, with all of `past` filtered from its start.
    #[cfg(test)]
    pub fn covariance_filtered_at_once(&self, past: Past) -> Matrix {
        let Self { layers, shares } = Self::new(past, &Progress::default()).unwrap();
        let layers = layers.into_iter().zip(&self.layers).map(|(layer, own)| layer.taught_by(own)).collect();
        Self { layers, shares }.draft(past, 1).unwrap().matrix
    }
}

impl Fitted for FittedCascade {
    fn observe(&mut self, past: Past) -> Result<()> {
        let returns = last_row(past.returns()?);
        for layer in &mut self.layers {
            layer.observe(returns.clone());
        }
        Ok(())
    }

    fn draft(&self, _: Past, horizon: usize) -> Result<Draft> {
        let mut matrices: Vec<Matrix> =
            self.layers.par_iter().map(|layer| layer.covariance(horizon)).collect::<Result<_>>()?;
        let mut mean = matrices.swap_remove(0);
        if let Some(of_residuals) = matrices.first() {
            linalg::blend(&mut mean, self.shares[0], self.shares[1], of_residuals);
        }
        Ok(mean.into())
    }

    fn variances(&self, past: Past, horizon: usize) -> Result<Vec<f64>> {
        let mut means = vec![0.0; past.assets().len()];
        for (layer, share) in self.layers.iter().zip(&self.shares) {
            for (mean, variance) in means.iter_mut().zip(layer.variances(horizon)) {
                *mean += share * variance;
            }
        }
        Ok(means)
    }

    fn estimates(&self, past: Past) -> Result<Estimates> {
        Ok(report::estimates(&self.layers, past))
    }

    fn exhibits(&self, past: Past) -> Result<Vec<Exhibit>> {
        report::exhibits(&self.layers[0], past)
    }
}
