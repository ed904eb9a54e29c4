//! The tensor factor model of the days' factor parts Ψₗ: steps 2 to 4 and 6 of the paper's §2.2.
//!
//! Ψₗ ≈ Q (Σₖ Vₗₖ Fₖ) Q′, for loadings Q over the assets, factors V over time and slices Fₖ of the core.
//! Every sum over the days is taken in the span of their few eigenvectors, so the N × N × D tensor is
//! never formed.

use super::guard::Bounds;
use super::sieve::Sieve;
use crate::error::Result;
use crate::models::forecast::Draft;
use crate::models::guard::Guard;
use crate::numeric::Matrix;
use crate::numeric::linalg::{self, Eigen};

/// The days' factor parts as Ψₗ = Wₗ Wₗ′.
struct Roots {
    /// Every day's Wₗ, side by side.
    columns: Matrix,
    /// The inner products of those columns.
    overlaps: Matrix,
    /// The columns of one day.
    rank: usize,
}

impl Roots {
    fn new(days: &[Eigen]) -> Self {
        let (assets, rank) = days[0].vectors.shape();
        let columns = Matrix::from_fn(assets, days.len() * rank, |asset, column| {
            let day = &days[column / rank];
            day.vectors[(asset, column % rank)] * day.values[column % rank].max(0.0).sqrt()
        });
        let overlaps = linalg::cross(columns.as_ref(), columns.as_ref());
        Self { columns, overlaps, rank }
    }

    /// Q: the leading singular vectors over the assets, of the tensor projected on the sieve.
    fn loadings(&self, sieve: &Sieve) -> Result<Matrix> {
        let projection = linalg::product(sieve.basis.as_ref(), sieve.basis.transpose());
        let size = self.overlaps.nrows();
        let weighted = Matrix::from_fn(size, size, |a, b| {
            self.overlaps[(a, b)] * projection[(a / self.rank, b / self.rank)]
        });
        let left = linalg::product(self.columns.as_ref(), weighted.as_ref());
        let gram = linalg::product(left.as_ref(), self.columns.transpose());
        Ok(Eigen::with_vectors(gram.as_ref(), self.rank)?.vectors)
    }

    /// The leading singular vectors over the days, as coefficients of the sieve. Each has a positive sum.
    fn time_coefficients(&self, sieve: &Sieve, time_rank: usize) -> Result<Matrix> {
        let basis = sieve.basis.as_ref();
        let rank = self.rank;
        let gram = Matrix::from_fn(basis.nrows(), basis.nrows(), |l, m| {
            self.overlaps.submatrix(l * rank, m * rank, rank, rank).squared_norm_l2()
        });
        let projected = linalg::cross(basis, linalg::product(gram.as_ref(), basis).as_ref());
        let vectors = Eigen::new(projected.as_ref())?.leading(time_rank.min(basis.ncols())).vectors;
        let over_time = linalg::product(basis, vectors.as_ref());
        let signs: Vec<f64> = over_time.col_iter().map(|factor| factor.sum().signum()).collect();
        Ok(Matrix::from_fn(vectors.nrows(), vectors.ncols(), |i, k| signs[k] * vectors[(i, k)]))
    }

    /// The multiple of one `slice` of the core that comes nearest to each day's own Q′ΨₗQ.
    fn daily_multiples(&self, loadings: &Matrix, slice: &Matrix) -> Vec<f64> {
        let coordinates = linalg::cross(self.columns.as_ref(), loadings.as_ref());
        let size = slice.squared_norm_l2().max(f64::MIN_POSITIVE);
        let mut multiples = Vec::new();
        for first in (0..coordinates.nrows()).step_by(self.rank) {
            let day = coordinates.subrows(first, self.rank);
            multiples.push(linalg::inner(&linalg::cross(day, day), slice) / size);
        }
        multiples
    }

    /// Fₖ = Σₗ Vₗₖ Q′ΨₗQ for each factor over time.
    fn core_slices(&self, loadings: &Matrix, over_time: &Matrix) -> Vec<Matrix> {
        let coordinates = linalg::cross(self.columns.as_ref(), loadings.as_ref());
        let mut slices = Vec::new();
        for factor in over_time.col_iter() {
            let weights: Vec<f64> =
                (0..coordinates.nrows()).map(|column| factor[column / self.rank]).collect();
            slices.push(linalg::weighted_moment(coordinates.as_ref(), &weights));
        }
        slices
    }
}

/// The fitted model.
pub struct TensorFactors {
    /// Q.
    loadings: Matrix,
    /// The slices of the core, one for each factor over time.
    slices: Vec<Matrix>,
    /// V: one row a day, one column a factor over time.
    over_time: Matrix,
    /// The row of V predicted for the next day.
    next: Vec<f64>,
    /// What the first column of V would be on each day, were it not tied to the sieve.
    observed_levels: Vec<f64>,
}

impl TensorFactors {
    /// Fits the days' eigenpairs, with factors over time that lie in the sieve.
    pub fn new(days: &[Eigen], sieve: &Sieve, time_rank: usize) -> Result<Self> {
        let roots = Roots::new(days);
        let loadings = roots.loadings(sieve)?;
        let coefficients = roots.time_coefficients(sieve, time_rank)?;
        let over_time = linalg::product(sieve.basis.as_ref(), coefficients.as_ref());
        let slices = roots.core_slices(&loadings, &over_time);
        Ok(Self {
            observed_levels: roots.daily_multiples(&loadings, &slices[0]),
            slices,
            next: linalg::apply(coefficients.transpose(), &sieve.next),
            loadings,
            over_time,
        })
    }

    /// The number of fitted days.
    pub fn days(&self) -> usize {
        self.over_time.nrows()
    }

    /// The factors' covariance at a row of V.
    fn core_at(&self, row: &[f64]) -> Matrix {
        let mut core = Matrix::zeros(self.loadings.ncols(), self.loadings.ncols());
        for (slice, &weight) in self.slices.iter().zip(row) {
            linalg::blend(&mut core, 1.0, weight, slice);
        }
        core
    }

    fn over_assets(&self, core: &Matrix) -> Matrix {
        let left = linalg::product(self.loadings.as_ref(), core.as_ref());
        linalg::product(left.as_ref(), self.loadings.transpose())
    }

    /// The factor part of one of the fitted days.
    pub fn fitted(&self, day: usize) -> Matrix {
        let row: Vec<f64> = self.over_time.row(day).iter().copied().collect();
        self.over_assets(&self.core_at(&row))
    }

    /// The next day's factor part.
    ///
    /// A polynomial can predict a negative variance. The guard keeps the first loading between the tenth
    /// percentile and the maximum of the fitted ones and above the tenth percentile of the days' own, the others
    /// within their range, and the core semidefinite.
    pub fn forecast(&self, guard: Guard) -> Result<Draft> {
        if guard == Guard::Off {
            return Ok(self.over_assets(&self.core_at(&self.next)).into());
        }
        let mut held = Vec::new();
        for (factor, &predicted) in self.next.iter().enumerate() {
            let fitted = self.over_time.col_as_slice(factor);
            let bounds = if factor == 0 {
                Bounds::of_level(fitted).above_floor_of(&self.observed_levels)
            } else {
                Bounds::of_range(fitted)
            };
            held.push(bounds.hold(predicted));
        }
        let core = Eigen::new(self.core_at(&held).as_ref())?;
        let mut draft = Draft::from(self.over_assets(&core.mapped(|value| value.max(0.0))));
        if held != self.next {
            draft
                .repairs
                .push("the predicted factor loading was held within the range of the fitted ones".into());
        }
        if core.values.iter().any(|&value| value < 0.0) {
            draft.repairs.push("a negative factor variance was set to zero".into());
        }
        Ok(draft)
    }
}
