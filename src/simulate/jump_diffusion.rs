//! The noisy jump diffusion of the PT-POET paper, §4: three factors whose common level follows a HAR.

use super::{BURN_IN, SQUARE_PERCENT, Tape, blank_market};
use crate::market::{Market, Panel};
use crate::models::report::numbered;
use crate::numeric::linalg::{self, Cholesky, Eigen};
use crate::numeric::random::Random;
use crate::numeric::{Matrix, stats, symmetric};
use crate::realized::Measure;

const FACTORS: usize = 3;
const JUMPS_A_DAY: f64 = 5.0;

/// In percent.
pub struct Process {
    loadings: Matrix,
    idiosyncratic: Matrix,
    idiosyncratic_root: Matrix,
    /// The level of each day, and the level expected for the day after the last.
    levels: Vec<f64>,
    expected_level: f64,
}

/// The market that has these realized matrices.
pub fn market_of(matrices: &[Matrix]) -> Market {
    let assets = matrices[0].nrows();
    Market {
        variances: Some(Panel::new(assets, matrices.iter().flat_map(symmetric::diagonal).collect())),
        covariances: Some(Panel::new(
            symmetric::packed_length(assets),
            matrices.iter().flat_map(symmetric::pack).collect(),
        )),
        ..blank_market(matrices.len(), assets)
    }
}

impl Process {
    pub fn new(assets: usize, days: usize, random: &mut Random) -> Self {
        let draws = random.matrix(assets, assets);
        let gram = linalg::cross(draws.as_ref(), draws.as_ref());
        let eigen = Eigen::new(gram.as_ref())
            .unwrap_or(Eigen { values: vec![1.0; assets], vectors: Matrix::identity(assets, assets) });
        let loadings = Matrix::from_fn(assets, FACTORS.min(assets), |i, k| {
            eigen.vectors[(i, k)] * eigen.values[k].sqrt()
        });

        let chance = 0.3 / ((assets as f64).sqrt() * (assets as f64).ln().max(1.0));
        let (idiosyncratic, idiosyncratic_root) = loop {
            // The mean of 200 squared normals is Gamma(100, 100).
            let scales: Vec<f64> =
                (0..assets).map(|_| stats::mean((0..200).map(|_| random.normal().powi(2)))).collect();
            let links: Vec<f64> =
                (0..assets).map(|_| if random.uniform() < chance { random.normal() } else { 0.0 }).collect();
            let matrix = Matrix::from_fn(assets, assets, |i, j| {
                if i == j { scales[i] * scales[i] } else { links[i] * links[j] }
            });
            if let Some(root) = Cholesky::new(matrix.as_ref()) {
                break (matrix, root.lower().to_owned());
            }
        };

        let expectation = |levels: &[f64]| {
            let mean = |span: usize| stats::mean(levels.iter().rev().take(span).copied());
            0.5 + 0.372 * mean(1) + 0.343 * mean(5) + 0.224 * mean(21)
        };
        let mut levels = vec![8.0];
        for _ in 0..BURN_IN + days {
            // The paper's normal shocks can turn the level negative, which no variance can be.
            levels.push((expectation(&levels) + random.normal()).max(0.5));
        }
        Self {
            loadings,
            idiosyncratic,
            idiosyncratic_root,
            expected_level: expectation(&levels),
            levels: levels.split_off(BURN_IN + 1),
        }
    }

    fn covariance(&self, level: f64) -> Matrix {
        let mut matrix = self.idiosyncratic.clone();
        linalg::add_product(matrix.as_mut(), level, self.loadings.as_ref(), self.loadings.transpose());
        matrix
    }

    /// The true conditional expectation for the day after the last, in decimal.
    pub fn expected(&self) -> Matrix {
        linalg::scaled(self.covariance(self.expected_level).as_ref(), SQUARE_PERCENT)
    }

    /// The observed returns of one day.
    fn day(&self, day: usize, steps: usize, random: &mut Random) -> Matrix {
        let (assets, scale) = (self.loadings.nrows(), (steps as f64).powf(-0.5));
        let mut returns = Matrix::zeros(steps, assets);
        linalg::add_product(
            returns.as_mut(),
            scale,
            random.matrix(steps, assets).as_ref(),
            self.idiosyncratic_root.transpose(),
        );
        let factors = random.matrix(steps, self.loadings.ncols());
        linalg::add_product(
            returns.as_mut(),
            scale * self.levels[day].sqrt(),
            factors.as_ref(),
            self.loadings.transpose(),
        );
        for asset in 0..assets {
            let own = self.idiosyncratic[(asset, asset)];
            let jump_size =
                0.05 * (own + self.levels[day] * self.loadings.row(asset).squared_norm_l2()).sqrt();
            let mut noise = random.normal();
            for entry in returns.col_as_slice_mut(asset) {
                let earlier = std::mem::replace(&mut noise, random.normal());
                let jump = if random.uniform() < JUMPS_A_DAY / steps as f64 {
                    jump_size * random.normal()
                } else {
                    0.0
                };
                *entry += jump + 0.01 * own.sqrt() * (noise - earlier);
            }
        }
        returns
    }

    pub fn tape(&self, steps: usize, random: &mut Random) -> Tape {
        let assets = self.loadings.nrows();
        Tape::new(numbered("A", assets), self.levels.len(), steps, |day| {
            (vec![0.0; assets], self.day(day, steps, random))
        })
    }

    /// The days' pre-averaged matrices, from `steps` returns each.
    pub fn measured(&self, steps: usize, random: &mut Random) -> Market {
        let measure = |day: usize| {
            linalg::scaled(
                Measure::Preaveraged.covariance(&self.day(day, steps, random)).as_ref(),
                SQUARE_PERCENT,
            )
        };
        Market {
            samples_per_day: Some(steps),
            ..market_of(&(0..self.levels.len()).map(measure).collect::<Vec<_>>())
        }
    }
}
