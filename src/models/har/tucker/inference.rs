//! Standard errors of the spillovers Σⱼ Aⱼ.

use super::FittedLowRank;
use super::factors::RESPONSE;
use super::problem::Problem;
use crate::error::{Result, refuse};
use crate::numeric::linalg::{self, Eigen};
use crate::numeric::tensor::Tensor;
use crate::numeric::{Matrix, memory, symmetric};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Intervals {
    None,
    Asymptotic,
    Debiased,
}

/// Rows respond to columns.
pub struct Spillovers {
    pub values: Matrix,
    pub errors: Matrix,
}

const MOST_ENTRIES: usize = 20_000;

impl FittedLowRank {
    pub fn problem<'a>(&self, series: &'a crate::models::har::series::Series) -> Result<Problem<'a>> {
        Problem::new(series.values.as_ref(), series.targets(self.layout.lags()), self.layout.clone())
    }

    /// The tensor's derivative in each entry of the core and of the free factors, unfolded along the response.
    fn tangents(&self) -> Vec<Matrix> {
        let (core, factors) = (self.tucker.core_tensor(), &self.tucker.factors);
        let of_core = |entry: usize| {
            Tensor {
                shape: core.shape.clone(),
                values: (0..core.values.len()).map(|k| f64::from(k == entry)).collect(),
            }
            .expand(factors)
        };
        let of_factor = |(mode, entry): (usize, usize)| {
            let (mut changed, (size, rank)) = (factors.clone(), factors[mode].shape());
            changed[mode] = Matrix::from_fn(size, rank, |i, j| f64::from(i + size * j == entry));
            core.expand(&changed)
        };
        let entries = self.layout.free_modes().flat_map(|mode| {
            (0..factors[mode].nrows() * factors[mode].ncols()).map(move |entry| (mode, entry))
        });
        (0..core.values.len())
            .map(of_core)
            .chain(entries.map(of_factor))
            .map(|tangent| tangent.unfold(RESPONSE))
            .collect()
    }

    /// Theorem 1 of the HAR-Itô paper. The fit is least squares and not weighted by the errors'
    /// covariance, so this is the sandwich form; it is the printed one when the errors are spherical.
    pub fn asymptotic(&self, problem: &Problem) -> Result<Spillovers> {
        let (assets, lags) = (problem.assets(), self.layout.lags());
        let entries = assets * assets * lags;
        if entries > MOST_ENTRIES {
            refuse!(
                "asymptotic intervals are for small tensors, of up to {MOST_ENTRIES} entries, and this has {entries}; use intervals=debiased"
            );
        }
        let (moment, noise) = (
            linalg::second_moment(problem.regressors().as_ref()),
            linalg::second_moment(self.residuals.as_ref()),
        );
        let tangents = self.tangents();
        let stack = |matrices: &[Matrix]| {
            Matrix::from_fn(entries, matrices.len(), |k, j| matrices[j][(k % assets, k / assets)])
        };
        let moved: Vec<Matrix> =
            tangents.iter().map(|tangent| linalg::product(tangent.as_ref(), moment.as_ref())).collect();
        let shaken: Vec<Matrix> =
            moved.iter().map(|moved| linalg::product(noise.as_ref(), moved.as_ref())).collect();
        let jacobian = stack(&tangents);
        let bread =
            Eigen::new(linalg::cross(jacobian.as_ref(), stack(&moved).as_ref()).as_ref())?.pseudo_inverse();
        let meat = linalg::cross(jacobian.as_ref(), stack(&shaken).as_ref());
        let sums = Matrix::from_fn(tangents.len(), assets * assets, |k, pair| {
            tangents[k].row(pair % assets).subcols(pair / assets * lags, lags).sum()
        });
        let influence = linalg::product(bread.as_ref(), sums.as_ref());
        let spread = linalg::product(meat.as_ref(), influence.as_ref());
        let variance = |pair: usize| {
            linalg::dot(influence.col_as_slice(pair), spread.col_as_slice(pair)) / problem.periods() as f64
        };
        Ok(Spillovers {
            values: self.tucker.spillovers(),
            errors: Matrix::from_fn(assets, assets, |i, j| variance(i + assets * j).sqrt()),
        })
    }

    /// Corollary 1 of the flexible-cascade paper. It needs the regressors' precision matrix, for which a
    /// ridge inverse stands in, so the interval is approximate.
    pub fn debiased(&self, problem: &Problem) -> Result<Spillovers> {
        let (assets, lags, periods) = (problem.assets(), self.layout.lags(), problem.periods() as f64);
        let width = assets * lags;
        memory::require(4.0 * (width as f64).powi(2), "the debiased intervals", "use intervals=none")?;
        let regressors = problem.regressors();
        let mut moment = linalg::second_moment(regressors.as_ref());
        symmetric::add_to_diagonal(&mut moment, problem.penalty(0.1 * width as f64 / periods));
        let loadings = Matrix::from_fn(width, assets, |k, source| f64::from(k / lags == source));
        let directions = linalg::solve_semidefinite(&moment, loadings.as_ref())?;
        let mut values = self.tucker.spillovers();
        let instruments = linalg::product(regressors.as_ref(), directions.as_ref());
        linalg::add_product(
            values.as_mut(),
            periods.recip(),
            self.residuals.transpose(),
            instruments.as_ref(),
        );
        let noise: Vec<f64> =
            self.residuals.col_iter().map(|errors| errors.squared_norm_l2() / periods).collect();
        let precision = linalg::cross(loadings.as_ref(), directions.as_ref());
        Ok(Spillovers {
            values,
            errors: Matrix::from_fn(assets, assets, |i, j| (noise[i] * precision[(j, j)] / periods).sqrt()),
        })
    }
}
