//! The tensor factor model of the days' factor parts Ψₗ: steps 2 to 4 and 6 of the paper's §2.2.
//!
//! Every sum over the days is taken in the span of their few eigenvectors, so the N × N × D tensor is
//! never formed.

use super::MONTH;
use crate::error::Result;
use crate::numeric::linalg::{self, Eigen};
use crate::numeric::{Matrix, stats};

/// An orthonormal basis for polynomials in the past daily, weekly and monthly top eigenvalue.
pub struct Sieve {
    /// One row a fitted day.
    basis: Matrix,
    /// The same functions on the day to forecast.
    next: Vec<f64>,
}

impl Sieve {
    pub fn new(top_eigenvalues: &[f64], degree: usize) -> Result<Self> {
        let days = top_eigenvalues.len() - MONTH;
        let unit = stats::mean(top_eigenvalues.iter().copied()).max(f64::MIN_POSITIVE);
        let covariate = |day: usize, span: usize| {
            stats::mean(top_eigenvalues[day + MONTH - span..day + MONTH].iter().copied()) / unit - 1.0
        };
        let raw = Matrix::from_fn(days + 1, 1 + 3 * degree, |day, k| match k.checked_sub(1) {
            None => 1.0,
            Some(k) => covariate(day, [1, 5, MONTH][k % 3]).powi(1 + k as i32 / 3),
        });
        let fitted = raw.subrows(0, days);
        let gram = Eigen::new(linalg::cross(fitted, fitted).as_ref())?;
        let kept = gram.values.iter().take_while(|&&value| value > 1e-12 * gram.values[0]).count();
        let whitening =
            Matrix::from_fn(raw.ncols(), kept, |i, j| gram.vectors[(i, j)] / gram.values[j].sqrt());
        let all = linalg::product(raw.as_ref(), whitening.as_ref());
        Ok(Self { basis: all.subrows(0, days).to_owned(), next: all.row(days).iter().copied().collect() })
    }
}

pub struct Projection {
    /// Q.
    loadings: Matrix,
    /// The slices of the core, one for each factor over time.
    cores: Vec<Matrix>,
    /// V: one row a day, one column a factor over time.
    over_time: Matrix,
    /// The row of V predicted for the next day.
    next: Vec<f64>,
}

impl Projection {
    /// Without a sieve nothing is projected, and the next day is taken to be like the last.
    pub fn new(days: &[Eigen], sieve: Option<Sieve>, time_rank: usize) -> Result<Self> {
        let ((assets, rank), count) = (days[0].vectors.shape(), days.len());
        let sieve = sieve.unwrap_or_else(|| Sieve {
            basis: Matrix::identity(count, count),
            next: (1..=count).map(|day| f64::from(day == count)).collect(),
        });
        // Ψₗ = Wₗ Wₗ′, with every day's Wₗ side by side.
        let roots = Matrix::from_fn(assets, count * rank, |i, k| {
            days[k / rank].vectors[(i, k % rank)] * days[k / rank].values[k % rank].max(0.0).sqrt()
        });
        let overlaps = linalg::cross(roots.as_ref(), roots.as_ref());

        let hat = linalg::product(sieve.basis.as_ref(), sieve.basis.transpose());
        let weighted =
            Matrix::from_fn(count * rank, count * rank, |a, b| overlaps[(a, b)] * hat[(a / rank, b / rank)]);
        let asset_gram =
            linalg::product(linalg::product(roots.as_ref(), weighted.as_ref()).as_ref(), roots.transpose());
        let loadings = Eigen::new(asset_gram.as_ref())?.leading(rank).vectors;

        let day_gram = Matrix::from_fn(count, count, |l, m| {
            overlaps.submatrix(l * rank, m * rank, rank, rank).squared_norm_l2()
        });
        let projected = linalg::cross(
            sieve.basis.as_ref(),
            linalg::product(day_gram.as_ref(), sieve.basis.as_ref()).as_ref(),
        );
        let coefficients = Eigen::new(projected.as_ref())?.leading(time_rank.min(projected.nrows())).vectors;
        let signs: Vec<f64> = linalg::product(sieve.basis.as_ref(), coefficients.as_ref())
            .col_iter()
            .map(|factor| factor.sum().signum())
            .collect();
        let coefficients =
            Matrix::from_fn(coefficients.nrows(), signs.len(), |i, k| signs[k] * coefficients[(i, k)]);
        let over_time = linalg::product(sieve.basis.as_ref(), coefficients.as_ref());

        let coordinates = linalg::cross(roots.as_ref(), loadings.as_ref());
        let core = |k: usize| {
            linalg::weighted_moment(
                coordinates.as_ref(),
                &(0..count * rank).map(|a| over_time[(a / rank, k)]).collect::<Vec<_>>(),
            )
        };
        Ok(Self {
            cores: (0..signs.len()).map(core).collect(),
            next: linalg::apply(coefficients.transpose(), &sieve.next),
            loadings,
            over_time,
        })
    }

    pub fn days(&self) -> usize {
        self.over_time.nrows()
    }

    fn core_at(&self, weights: impl Iterator<Item = f64>) -> Matrix {
        let mut core = Matrix::zeros(self.loadings.ncols(), self.loadings.ncols());
        self.cores
            .iter()
            .zip(weights)
            .for_each(|(slice, weight)| linalg::blend(&mut core, 1.0, weight, slice));
        core
    }

    fn expand(&self, core: &Matrix) -> Matrix {
        linalg::product(
            linalg::product(self.loadings.as_ref(), core.as_ref()).as_ref(),
            self.loadings.transpose(),
        )
    }

    pub fn fitted(&self, day: usize) -> Matrix {
        self.expand(&self.core_at(self.over_time.row(day).iter().copied()))
    }

    /// A polynomial can predict a negative variance. The guard keeps the first loading between the tenth
    /// percentile and the maximum of the fitted ones, the others within their range, and the core semidefinite.
    pub fn forecast(&self, guarded: bool, repairs: &mut Vec<String>) -> Result<Matrix> {
        if !guarded {
            return Ok(self.expand(&self.core_at(self.next.iter().copied())));
        }
        let within = |(k, next): (usize, &f64)| {
            let fitted = || self.over_time.col_as_slice(k).iter().copied();
            let (floor, ceiling) =
                (stats::quantile(fitted(), if k == 0 { 0.1 } else { 0.0 }), stats::extent(fitted()).1);
            next.max(floor).min(ceiling)
        };
        let held: Vec<f64> = self.next.iter().enumerate().map(within).collect();
        if held != self.next {
            repairs.push("the predicted factor loading was held within the range of the fitted ones".into());
        }
        let core = Eigen::new(self.core_at(held.into_iter()).as_ref())?;
        if core.values.iter().any(|&value| value < 0.0) {
            repairs.push("a negative factor variance was set to zero".into());
        }
        Ok(self.expand(&core.mapped(|value| value.max(0.0))))
    }
}
