//! Ledoit and Wolf's two shrinkage estimators of a covariance matrix.

use std::f64::consts::PI;

use super::linalg::{self, Eigen};
use super::matrix::{MatRef, Matrix};
use super::symmetric;
use crate::error::Result;

/// The kernel's bandwidth must stay below 1/√5 of each eigenvalue, which takes this many observations.
pub const FEWEST_FOR_NONLINEAR: usize = 12;
/// An eigenvalue below this share of the largest counts as zero.
const NEGLIGIBLE_EIGENVALUE: f64 = 1e-10;
/// Beyond this many bandwidths the closed form of the Hilbert transform cancels to nothing.
const SERIES_FROM: f64 = 50.0;

/// How a sample covariance is pulled in, to offset the spread that sampling noise gives its eigenvalues.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Shrinkage {
    None,
    /// Towards a multiple of the identity (2004).
    Linear,
    /// Each eigenvalue by its own amount, by the analytical formula (2020).
    Nonlinear,
}

impl Shrinkage {
    /// The shrunk covariance of rows that are already centred, and have `freedom` degrees of freedom.
    pub fn estimate(self, rows: MatRef<f64>, freedom: usize) -> Result<Matrix> {
        let moment = linalg::second_moment(rows);
        let unbiased = || linalg::scaled(moment.as_ref(), rows.nrows() as f64 / freedom as f64);
        match self {
            Self::None => Ok(unbiased()),
            Self::Linear => Ok(linear(rows, &moment)),
            Self::Nonlinear => nonlinear(&unbiased(), freedom as f64),
        }
    }
}

/// (1 − ρ)S + ρμI, where S is the second `moment` of the n rows xₜ, and μ its mean variance.
///
/// The intensity ρ is the noise in S, Σ‖xₜxₜ′ − S‖²/n², over its dispersion ‖S − μI‖², and at most one
/// (Ledoit and Wolf, 2004).
fn linear(rows: MatRef<f64>, moment: &Matrix) -> Matrix {
    let count = rows.nrows() as f64;
    let size = rows.ncols() as f64;
    let mean_variance = symmetric::trace(moment) / size;
    let squared_norm = linalg::inner(moment, moment);
    let dispersion = squared_norm - size * mean_variance * mean_variance;

    let mut squared_row_norms = vec![0.0; rows.nrows()];
    for column in rows.col_iter() {
        for (sum, value) in squared_row_norms.iter_mut().zip(column.iter()) {
            *sum += value * value;
        }
    }
    let noise = (linalg::dot(&squared_row_norms, &squared_row_norms) / count - squared_norm) / count;

    let intensity = if dispersion > 0.0 { (noise / dispersion).clamp(0.0, 1.0) } else { 0.0 };
    let mut shrunk = linalg::scaled(moment.as_ref(), 1.0 - intensity);
    symmetric::add_to_diagonal(&mut shrunk, intensity * mean_variance);
    shrunk
}

/// Shrinks a sample covariance that is worth `count` independent observations.
///
/// Each eigenvalue λ becomes λ / ((πcλf)² + (1 − c − πcλH)²), where c is the rank over the count, f the
/// eigenvalues' density at λ, and H its Hilbert transform (Ledoit and Wolf, 2020).
pub fn nonlinear(sample: &Matrix, count: f64) -> Result<Matrix> {
    let eigen = Eigen::with_vectors(sample.as_ref(), most_seen(count))?;
    let shrunk = shrunk_eigenvalues(&eigen.values, sample.nrows(), count);
    let vectors = eigen.vectors.subcols(0, shrunk.seen.len());
    Ok(shrunk.along(vectors, &vec![1.0; vectors.ncols()]))
}

/// The same for the sample covariance XX′, where X has fewer columns than rows. XX′ has the eigenvalues of the
/// smaller X′X, and X takes the eigenvectors of the one to those of the other.
pub fn nonlinear_of_factor(factor: MatRef<f64>, count: f64) -> Result<Matrix> {
    let eigen = Eigen::with_vectors(linalg::gram(factor).as_ref(), most_seen(count))?;
    let shrunk = shrunk_eigenvalues(&eigen.values, factor.nrows(), count);
    let vectors = linalg::product(factor, eigen.vectors.subcols(0, shrunk.seen.len()));
    Ok(shrunk.along(vectors.as_ref(), &eigen.values))
}

/// How many directions `count` observations can show.
fn most_seen(count: f64) -> usize {
    (count as usize).max(FEWEST_FOR_NONLINEAR)
}

/// The eigenvalues after shrinkage.
struct Shrunk {
    /// Those of the leading directions, which the sample has seen.
    seen: Vec<f64>,
    /// That of every other direction.
    hidden: f64,
}

impl Shrunk {
    /// The matrix with these leading eigenvectors, whose lengths have these squares.
    fn along(&self, vectors: MatRef<f64>, squared_lengths: &[f64]) -> Matrix {
        let excesses =
            self.seen.iter().zip(squared_lengths).map(|(value, square)| (value - self.hidden) / square);
        let mut matrix = linalg::weighted_moment(vectors.transpose(), &excesses.collect::<Vec<f64>>());
        symmetric::add_to_diagonal(&mut matrix, self.hidden);
        matrix
    }
}

/// `values` are the largest eigenvalues of a matrix of this `size`, and any others are zero.
fn shrunk_eigenvalues(values: &[f64], size: usize, count: f64) -> Shrunk {
    let size = size as f64;
    let count = count.max(FEWEST_FOR_NONLINEAR as f64);
    let is_positive = |value: f64| value > NEGLIGIBLE_EIGENVALUE * values[0];
    let rank = values.iter().take(most_seen(count)).take_while(|&&value| is_positive(value)).count();
    let positive = &values[..rank];
    let bandwidth = count.powf(-1.0 / 3.0);
    let concentration = (rank as f64 / count).min(1.0);

    let mut seen = Vec::with_capacity(rank);
    for &value in positive {
        let spectrum = Spectrum::at(value, positive, bandwidth);
        let imaginary = PI * concentration * value * spectrum.density;
        let real = 1.0 - concentration - PI * concentration * value * spectrum.hilbert_transform;
        seen.push(value / (imaginary.powi(2) + real.powi(2)));
    }

    // Too few observations hide variance in the null space; an exact dependence among the columns does not.
    let hidden_variance = if rank == count as usize && size > count {
        let at_zero = Spectrum::at(0.0, positive, bandwidth);
        (PI * (size / count - 1.0) * at_zero.hilbert_transform).recip()
    } else {
        0.0
    };
    // The formula diverges as the columns approach the count, but no unseen direction is worth more than the mean.
    let mean_variance = values.iter().sum::<f64>() / size;
    Shrunk { seen, hidden: hidden_variance.min(mean_variance) }
}

/// The eigenvalues' distribution at one point, smoothed by Epanechnikov's kernel.
struct Spectrum {
    density: f64,
    hilbert_transform: f64,
}

impl Spectrum {
    /// Each eigenvalue's kernel is `bandwidth` times that eigenvalue wide.
    fn at(point: f64, eigenvalues: &[f64], bandwidth: f64) -> Self {
        let root5 = 5.0_f64.sqrt();
        let mut density = 0.0;
        let mut hilbert_transform = 0.0;
        for eigenvalue in eigenvalues {
            let width = bandwidth * eigenvalue;
            let x = (point - eigenvalue) / width;
            let kernel = 0.75 / root5 * (1.0 - x * x / 5.0);
            density += kernel.max(0.0) / width;
            let transform = if x.abs() > SERIES_FROM {
                -(1.0 + (1.0 + 15.0 / (7.0 * x * x)) / (x * x)) / x
            } else if kernel == 0.0 {
                -0.3 * x
            } else {
                -0.3 * x + kernel * ((root5 - x) / (root5 + x)).abs().ln()
            };
            hilbert_transform += transform / (PI * width);
        }
        let count = eigenvalues.len() as f64;
        Self { density: density / count, hilbert_transform: hilbert_transform / count }
    }
}

#[cfg(test)]
mod tests {
    use approx::assert_abs_diff_eq;

    use super::*;
    use crate::numeric::random::Random;

    /// Rows that look random, and that another program can make too.
    fn waves(count: usize, size: usize) -> Matrix {
        Matrix::from_fn(count, size, |t, i| {
            let phase = (t + 1) * (t + 3) * (i + 2);
            (1.0 + i as f64 / 4.0) * (phase as f64).sin()
        })
    }

    /// The expected entries come from scikit-learn's `ledoit_wolf` and the `non-linear-shrinkage` package.
    #[test]
    fn both_match_independent_implementations() {
        for (shrinkage, count, size, variance, covariance) in [
            (Shrinkage::Linear, 40, 6, 0.807548, -0.0806265),
            (Shrinkage::Nonlinear, 40, 6, 0.820875, -0.0883417),
            (Shrinkage::Nonlinear, 15, 20, 1.147259, -0.9600124),
        ] {
            let estimate = shrinkage.estimate(waves(count, size).as_ref(), count).unwrap();
            assert_abs_diff_eq!(estimate[(0, 0)] / variance, 1.0, epsilon = 1e-4);
            assert_abs_diff_eq!(estimate[(3, 1)] / covariance, 1.0, epsilon = 1e-4);
        }
    }

    fn distance_from_identity(shrinkage: Shrinkage, rows: &Matrix) -> f64 {
        let estimate = shrinkage.estimate(rows.as_ref(), rows.nrows()).unwrap();
        (estimate - Matrix::identity(rows.ncols(), rows.ncols())).norm_l2()
    }

    #[test]
    fn white_noise_shrinks_to_near_the_identity_with_few_rows_or_many() {
        for count in [30, 60, 240] {
            let rows = Random::new(1).matrix(count, 60);
            let unshrunk = distance_from_identity(Shrinkage::None, &rows);
            assert!(distance_from_identity(Shrinkage::Linear, &rows) < 0.3 * unshrunk, "{count} rows");
            assert!(distance_from_identity(Shrinkage::Nonlinear, &rows) < 0.6 * unshrunk, "{count} rows");
        }
    }
}
