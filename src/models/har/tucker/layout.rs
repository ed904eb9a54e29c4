//! The modes of the coefficient tensor, and which of their factors are learned.

use std::ops::Range;

use crate::models::har::cascade::Cascade;
use crate::numeric::{Matrix, linalg};

/// The mode over the assets that are predicted.
pub const RESPONSE: usize = 0;
/// The mode over the assets that predict.
pub const PREDICTOR: usize = 1;
/// The mode over the lags; or over the cycles, and then the days follow it.
pub const FIRST_LAG_MODE: usize = 2;

/// The form of a low-rank model, whatever its ranks.
#[derive(Clone, Debug)]
pub struct Layout {
    /// The number of lags; or the cycles, and the days in each.
    pub lag_shape: Vec<usize>,
    /// The lag factor, orthonormal, if it is given and not learned.
    pub fixed_lags: Option<Matrix>,
    /// Whether each asset has an equation of its own, so that the response is not reduced.
    pub full_response: bool,
}

impl Layout {
    /// With every factor learned.
    pub fn learned(lag_shape: &[usize]) -> Self {
        Self { lag_shape: lag_shape.to_vec(), fixed_lags: None, full_response: false }
    }

    /// With the lag factor fixed to the cascade's steps. A cascade of one span leaves that many lags to learn.
    pub fn of_cascade(cascade: &Cascade) -> Self {
        let mut layout = Self::learned(&[cascade.longest()]);
        if cascade.len() > 1 {
            layout.fixed_lags = Some(linalg::orthonormal(cascade.weights().as_ref()));
        }
        layout
    }

    /// Low rank over the predictors alone. A cascade of one span leaves that many lags unrestricted.
    pub fn index(cascade: &Cascade) -> Self {
        let lags = cascade.longest();
        let weights = if cascade.len() > 1 { cascade.weights() } else { Matrix::identity(lags, lags) };
        let fixed_lags = Some(linalg::orthonormal(weights.as_ref()));
        Self { lag_shape: vec![lags], fixed_lags, full_response: true }
    }

    /// How many past periods predict the next.
    pub fn lags(&self) -> usize {
        self.lag_shape.iter().product()
    }

    /// The size of each mode.
    pub fn sizes(&self, assets: usize) -> Vec<usize> {
        [&[assets, assets], &self.lag_shape[..]].concat()
    }

    /// The modes whose factors are learned, and whose ranks can be chosen.
    pub fn free_modes(&self) -> Range<usize> {
        let first = if self.full_response { PREDICTOR } else { RESPONSE };
        let learned_lag_modes = if self.fixed_lags.is_some() { 0 } else { self.lag_shape.len() };
        first..FIRST_LAG_MODE + learned_lag_modes
    }

    /// The free modes that make the features: all but the response.
    pub fn free_feature_modes(&self) -> Range<usize> {
        PREDICTOR..self.free_modes().end
    }

    /// The rank of every mode, from those of the free ones.
    pub fn all_ranks(&self, free: &[usize], assets: usize) -> Vec<usize> {
        let mut ranks = Vec::new();
        if self.full_response {
            ranks.push(assets);
        }
        ranks.extend(free);
        if let Some(fixed) = &self.fixed_lags {
            ranks.push(fixed.ncols());
        }
        ranks
    }

    /// The ranks of the free modes, from those of all.
    pub fn free_ranks(&self, ranks: &[usize]) -> Vec<usize> {
        ranks[self.free_modes()].to_vec()
    }

    /// Whether a tensor can have these ranks: none is above its mode's size, or the product of the others.
    pub fn admits(&self, ranks: &[usize], assets: usize) -> bool {
        let sizes = self.sizes(assets);
        let product: usize = ranks.iter().product();
        self.free_modes()
            .all(|mode| (1..=sizes[mode]).contains(&ranks[mode]) && ranks[mode].pow(2) <= product)
    }

    /// The papers' count of parameters: the entries of the core and of the free factors.
    pub fn complexity(&self, ranks: &[usize], assets: usize) -> usize {
        let sizes = self.sizes(assets);
        let in_core: usize = ranks.iter().product();
        let in_factors: usize = self.free_modes().map(|mode| sizes[mode] * ranks[mode]).sum();
        in_core + in_factors
    }
}
