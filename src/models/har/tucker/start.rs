//! Factors to start from, and the change from one set of ranks to the next.

use std::f64::consts::PI;

use rayon::prelude::*;

use super::alternate::{self, Effort};
use super::factors::Tucker;
use super::layout::{FIRST_LAG_MODE, PREDICTOR, RESPONSE};
use super::problem::{Problem, Solution, windows};
use crate::error::Result;
use crate::numeric::linalg::Eigen;
use crate::numeric::tensor::Tensor;
use crate::numeric::{MatRef, Matrix, Progress, linalg, stats};

/// The principal components whose dependence on the past is looked at.
const COMPONENTS: usize = 12;
/// A direction is new to a factor if less than this share of it lies in the factor's span.
const NEW_BELOW: f64 = 0.5;

/// The mean products of each column of `responses` with each asset at each lag.
pub fn cross_moments(problem: &Problem, responses: MatRef<f64>) -> Tensor {
    let lags = problem.layout.lags();
    let series = problem.series.to_owned();
    let by_period = responses.transpose().to_owned();
    let means_of = |asset: usize| {
        let past = windows(series.col_as_slice(asset), problem.periods(), lags);
        let oldest_first = linalg::product(by_period.as_ref(), past);
        linalg::scaled(oldest_first.reverse_cols(), (problem.periods() as f64).recip())
    };
    let by_asset: Vec<Matrix> = (0..problem.assets()).into_par_iter().map(means_of).collect();
    let mut moments = Matrix::zeros(responses.ncols(), problem.assets() * lags);
    for (asset, means) in by_asset.iter().enumerate() {
        moments.subcols_mut(asset * lags, lags).copy_from(means);
    }
    let mut shape = problem.layout.sizes(problem.assets());
    shape[RESPONSE] = responses.ncols();
    Tensor::fold(moments.as_ref(), shape, RESPONSE)
}

/// A basis of lag profiles that fade as a HAR's do: cosines of rising frequency, over the lag.
fn fading_profiles(size: usize) -> Matrix {
    let profiles = Matrix::from_fn(size, size, |lag, frequency| {
        (PI * (frequency * lag) as f64 / size as f64).cos() / (1 + lag) as f64
    });
    linalg::orthonormal(profiles.as_ref())
}

/// The leading `rank` columns of `factor`, filled up with the first directions of `basis` that it lacks.
fn resized_factor(factor: &Matrix, basis: &Matrix, rank: usize) -> Matrix {
    let mut columns = factor.subcols(0, rank.min(factor.ncols())).to_owned();
    while columns.ncols() < rank {
        let overlaps = linalg::cross(columns.as_ref(), basis.as_ref());
        let covered: Vec<f64> = overlaps.col_iter().map(|overlap| overlap.squared_norm_l2()).collect();
        let first_new = covered.iter().position(|&share| share < NEW_BELOW);
        let added = first_new.unwrap_or_else(|| stats::ascending(&covered)[0]);
        columns.resize_with(basis.nrows(), columns.ncols() + 1, |row, _| basis[(row, added)]);
        columns = linalg::orthonormal(columns.as_ref());
    }
    columns
}

/// Two guesses at the factors. Each has a whole basis for every mode, with its likeliest directions first.
pub struct Starts {
    /// From how the leading components depend on the past.
    spectral: Vec<Matrix>,
    /// Principal components, and lag profiles that fade.
    fading: Vec<Matrix>,
}

impl Starts {
    /// Works out both guesses, for any ranks.
    pub fn new(problem: &Problem) -> Result<Self> {
        let responses = Eigen::new(linalg::second_moment(problem.targets).as_ref())?.vectors;
        let leading = responses.subcols(0, COMPONENTS.min(problem.assets()));
        let moments = cross_moments(problem, linalg::product(problem.targets, leading).as_ref());
        let mut spectral = vec![responses.clone()];
        for mode in PREDICTOR..moments.shape.len() {
            spectral.push(linalg::leading_vectors(moments.unfold(mode).as_ref(), moments.shape[mode])?);
        }
        let mut fading = vec![responses, problem.components.vectors.clone()];
        fading.extend(problem.layout.lag_shape.iter().map(|&size| fading_profiles(size)));
        if let Some(fixed) = &problem.layout.fixed_lags {
            spectral[FIRST_LAG_MODE] = fixed.clone();
            fading[FIRST_LAG_MODE] = fixed.clone();
        }
        Ok(Self { spectral, fading })
    }

    /// The better of the rough fits from the two guesses, since the loss has local minima.
    pub fn best(
        &self,
        problem: &Problem,
        ranks: &[usize],
        ridge: f64,
        progress: &Progress,
    ) -> Result<Solution> {
        let quiet = progress.quiet();
        let fit_from =
            |bases| alternate::solve(problem, truncated(bases, ranks), ridge, Effort::ROUGH, &quiet);
        let (spectral, fading) = rayon::join(|| fit_from(&self.spectral), || fit_from(&self.fading));
        Ok(std::cmp::min_by(spectral?, fading?, |a, b| a.objective.total_cmp(&b.objective)))
    }

    /// A start at other ranks, from a fit whose factors are in principal order.
    pub fn resized(&self, tucker: &Tucker, ranks: &[usize]) -> Tucker {
        let modes = 0..ranks.len();
        let factors =
            modes.map(|mode| resized_factor(&tucker.factors[mode], &self.spectral[mode], ranks[mode]));
        Tucker::with_factors(factors.collect())
    }
}

/// The leading columns of each basis.
fn truncated(bases: &[Matrix], ranks: &[usize]) -> Tucker {
    let factors = bases.iter().zip(ranks).map(|(basis, &rank)| basis.subcols(0, rank).to_owned());
    Tucker::with_factors(factors.collect())
}
