//! Factors to start from, and the change from one set of ranks to the next.

use super::alternate::{self, Effort};
use super::factors::{FIRST_LAG_MODE, PREDICTOR, RESPONSE, Tucker};
use super::problem::{Problem, Solution, windows};
use crate::error::Result;
use crate::numeric::tensor::Tensor;
use crate::numeric::{MatRef, Matrix, Progress, linalg};

/// The principal components whose dependence on the past is looked at.
const COMPONENTS: usize = 12;

/// The mean products of each response with each asset at each lag.
pub fn cross_moments(problem: &Problem, responses: MatRef<f64>) -> Tensor {
    let (assets, lags) = (problem.assets(), problem.layout.lags());
    let series = problem.series.to_owned();
    let mut moments = Matrix::zeros(responses.ncols(), assets * lags);
    for asset in 0..assets {
        let past = windows(series.col_as_slice(asset), problem.periods(), lags);
        let block = linalg::cross(responses, past);
        moments
            .subcols_mut(asset * lags, lags)
            .copy_from(linalg::scaled(block.reverse_cols(), (problem.periods() as f64).recip()));
    }
    let mut shape = problem.layout.sizes(assets);
    shape[RESPONSE] = responses.ncols();
    Tensor::fold(moments.as_ref(), shape, RESPONSE)
}

/// For each mode, a whole basis with its likeliest directions first.
pub struct Starts {
    /// From how the leading components depend on the past.
    spectral: Vec<Matrix>,
    /// Principal components, and lag profiles that fade as a HAR's do.
    fading: Vec<Matrix>,
}

impl Starts {
    pub fn new(problem: &Problem) -> Result<Self> {
        let components = &problem.components.vectors;
        let leading =
            linalg::product(problem.targets, components.subcols(0, COMPONENTS.min(problem.assets())));
        let moments = cross_moments(problem, leading.as_ref());
        let (mut spectral, mut fading) = (vec![components.clone()], vec![components.clone(); 2]);
        for mode in PREDICTOR..moments.shape.len() {
            spectral.push(linalg::leading_vectors(moments.unfold(mode).as_ref(), moments.shape[mode])?);
        }
        for &size in &problem.layout.lag_shape {
            let profile = |lag: usize, k: usize| {
                (std::f64::consts::PI * (k * lag) as f64 / size as f64).cos() / (1 + lag) as f64
            };
            fading.push(linalg::orthonormal(Matrix::from_fn(size, size, profile).as_ref()));
        }
        for bases in [&mut spectral, &mut fading] {
            if let Some(fixed) = &problem.layout.fixed_lags {
                bases[FIRST_LAG_MODE] = fixed.clone();
            }
        }
        Ok(Self { spectral, fading })
    }

    /// The better of two rough fits, since the loss has local minima.
    pub fn best(
        &self,
        problem: &Problem,
        ranks: &[usize],
        ridge: f64,
        progress: &Progress,
    ) -> Result<Solution> {
        let from = |bases: &[Matrix]| {
            let factors =
                bases.iter().zip(ranks).map(|(basis, &rank)| basis.subcols(0, rank).to_owned()).collect();
            alternate::solve(problem, Tucker::with_factors(factors), ridge, Effort::ROUGH, &progress.quiet())
        };
        let (first, second) = rayon::join(|| from(&self.spectral), || from(&self.fading));
        Ok(std::cmp::min_by(first?, second?, |a, b| a.objective.total_cmp(&b.objective)))
    }

    /// Keeps the leading columns of factors in principal order, and adds likely directions that they lack.
    pub fn resized(&self, tucker: &Tucker, ranks: &[usize]) -> Tucker {
        let resize = |((factor, basis), &rank): ((&Matrix, &Matrix), &usize)| {
            let mut columns = factor.subcols(0, rank.min(factor.ncols())).to_owned();
            while columns.ncols() < rank {
                let covered: Vec<f64> = linalg::cross(columns.as_ref(), basis.as_ref())
                    .col_iter()
                    .map(|part| part.squared_norm_l2())
                    .collect();
                let fresh = covered
                    .iter()
                    .position(|&share| share < 0.5)
                    .unwrap_or_else(|| crate::numeric::stats::ascending(&covered)[0]);
                let count = columns.ncols();
                let wider = Matrix::from_fn(basis.nrows(), count + 1, |i, j| {
                    if j < count { columns[(i, j)] } else { basis[(i, fresh)] }
                });
                columns = linalg::orthonormal(wider.as_ref());
            }
            columns
        };
        Tucker::with_factors(tucker.factors.iter().zip(&self.spectral).zip(ranks).map(resize).collect())
    }
}
