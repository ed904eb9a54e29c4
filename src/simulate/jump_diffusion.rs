//! The noisy jump diffusion of the PT-POET paper, §4: three factors whose common level follows a HAR.
//!
//! A day's covariance is its level times BB′, for the loadings B, plus a sparse idiosyncratic matrix.

use super::conventions::{BURN_IN, SQUARE_PERCENT, asset_names};
use super::markets::covariance_market;
use super::tape::{DayReturns, Tape};
use crate::market::Market;
use crate::numeric::linalg::{self, Cholesky, Eigen};
use crate::numeric::random::Random;
use crate::numeric::{Matrix, stats};
use crate::realized::Measure;

const FACTORS: usize = 3;
const JUMPS_A_DAY: f64 = 5.0;
/// A jump's deviation, as a share of the asset's daily volatility.
const JUMP_SHARE: f64 = 0.05;
/// The deviation of the error in each observed price, as a share of the asset's idiosyncratic volatility.
const NOISE_SHARE: f64 = 0.01;
/// About the level's long-run mean.
const FIRST_LEVEL: f64 = 8.0;
/// The paper's normal shocks can turn the level negative, which no variance can be.
const LEAST_LEVEL: f64 = 0.5;

/// One draw of the paper's parameters and of the level's path, in percent.
pub struct Process {
    /// A row for each asset, and a column for each factor.
    loadings: Matrix,
    idiosyncratic: Idiosyncratic,
    /// The factors' variance on each day.
    levels: Vec<f64>,
    /// The level expected for the day after the last.
    expected_level: f64,
}

impl Process {
    /// Draws the loadings, the idiosyncratic covariance and the level of each day.
    pub fn new(assets: usize, days: usize, random: &mut Random) -> Self {
        let loadings = random_loadings(assets, random);
        let idiosyncratic = Idiosyncratic::draw(assets, random);
        let mut levels = vec![FIRST_LEVEL];
        for _ in 0..BURN_IN + days {
            let level = expected_after(&levels) + random.normal();
            levels.push(level.max(LEAST_LEVEL));
        }
        let expected_level = expected_after(&levels);
        Self { loadings, idiosyncratic, levels: levels.split_off(BURN_IN + 1), expected_level }
    }

    /// The true conditional expectation of the covariance on the day after the last, in decimal.
    pub fn expected(&self) -> Matrix {
        let loadings = self.loadings.as_ref();
        let mut covariance = self.idiosyncratic.covariance.clone();
        linalg::add_product(covariance.as_mut(), self.expected_level, loadings, loadings.transpose());
        linalg::scaled(covariance.as_ref(), SQUARE_PERCENT)
    }

    /// Simulates the prices, with `steps` returns a day.
    pub fn tape(&self, steps: usize, random: &mut Random) -> Tape {
        Tape::new(asset_names(self.loadings.nrows()), self.levels.len(), steps, |day| {
            DayReturns::without_gap(self.observed_returns(self.levels[day], steps, random))
        })
    }

    /// Simulates `steps` returns a day, and keeps only each day's pre-averaged covariance.
    pub fn measured(&self, steps: usize, random: &mut Random) -> Market {
        let mut matrices = Vec::new();
        for &level in &self.levels {
            let returns = self.observed_returns(level, steps, random);
            let in_percent = Measure::Preaveraged.covariance(returns.as_ref());
            matrices.push(linalg::scaled(in_percent.as_ref(), SQUARE_PERCENT));
        }
        Market { samples_per_day: Some(steps), ..covariance_market(&matrices) }
    }

    /// The diffusion's returns over one day at this level: a row for each step, and a column for each asset.
    fn diffusion(&self, level: f64, steps: usize, random: &mut Random) -> Matrix {
        let (assets, factors) = self.loadings.shape();
        let own_shocks = random.matrix(steps, assets);
        let factor_shocks = random.matrix(steps, factors);
        let own_root = self.idiosyncratic.root.transpose();
        let loadings = self.loadings.transpose();
        let step_scale = (steps as f64).powf(-0.5);

        let mut returns = Matrix::zeros(steps, assets);
        linalg::add_product(returns.as_mut(), step_scale, own_shocks.as_ref(), own_root);
        linalg::add_product(returns.as_mut(), step_scale * level.sqrt(), factor_shocks.as_ref(), loadings);
        returns
    }

    /// The returns of one day at this level, with their jumps and noise.
    fn observed_returns(&self, level: f64, steps: usize, random: &mut Random) -> Matrix {
        let mut returns = self.diffusion(level, steps, random);
        for asset in 0..returns.ncols() {
            let own_variance = self.idiosyncratic.covariance[(asset, asset)];
            let variance = own_variance + level * self.loadings.row(asset).squared_norm_l2();
            let jump_deviation = JUMP_SHARE * variance.sqrt();
            let noise_deviation = NOISE_SHARE * own_variance.sqrt();
            let mut earlier_noise = random.normal();
            for entry in returns.col_as_slice_mut(asset) {
                let noise = random.normal();
                let jumps = random.uniform() < JUMPS_A_DAY / steps as f64;
                let jump = if jumps { jump_deviation * random.normal() } else { 0.0 };
                *entry += jump + noise_deviation * (noise - earlier_noise);
                earlier_noise = noise;
            }
        }
        returns
    }
}

/// The leading principal components of a random Gram matrix.
fn random_loadings(assets: usize, random: &mut Random) -> Matrix {
    let draws = random.matrix(assets, assets);
    let gram = linalg::cross(draws.as_ref(), draws.as_ref());
    let factors = FACTORS.min(assets);
    match Eigen::new(gram.as_ref()) {
        Ok(eigen) => Matrix::from_fn(assets, factors, |i, k| eigen.vectors[(i, k)] * eigen.values[k].sqrt()),
        // Normal draws cannot overflow, and any loadings make a valid process.
        Err(_) => Matrix::identity(assets, factors),
    }
}

/// The paper's HAR: the level expected after these, from their means over a day, a week and a month.
fn expected_after(levels: &[f64]) -> f64 {
    let mean = |span: usize| stats::mean(levels.iter().rev().take(span).copied());
    0.5 + 0.372 * mean(1) + 0.343 * mean(5) + 0.224 * mean(21)
}

/// The covariance that the factors leave unexplained.
struct Idiosyncratic {
    covariance: Matrix,
    /// Its Cholesky factor.
    root: Matrix,
}

impl Idiosyncratic {
    /// Only a few assets are linked to one another. Draws until the matrix is positive definite.
    fn draw(assets: usize, random: &mut Random) -> Self {
        let size = assets as f64;
        let link_chance = 0.3 / (size.sqrt() * size.ln().max(1.0));
        loop {
            let volatilities: Vec<f64> = (0..assets).map(|_| gamma_100_100(random)).collect();
            let links: Vec<f64> = (0..assets)
                .map(|_| if random.uniform() < link_chance { random.normal() } else { 0.0 })
                .collect();
            let covariance = Matrix::from_fn(assets, assets, |i, j| {
                if i == j { volatilities[i] * volatilities[i] } else { links[i] * links[j] }
            });
            if let Some(cholesky) = Cholesky::new(covariance.as_ref()) {
                return Self { covariance, root: cholesky.lower().to_owned() };
            }
        }
    }
}

/// A draw from the gamma law of shape and rate 100, which is that of the mean of 200 squared normals.
fn gamma_100_100(random: &mut Random) -> f64 {
    stats::mean((0..200).map(|_| random.normal().powi(2)))
}
