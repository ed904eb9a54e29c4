//! Ledoit and Wolf's two shrinkage estimators of a covariance matrix.

use std::f64::consts::PI;

use super::linalg::{self, Eigen};
use super::{MatRef, Matrix, symmetric};
use crate::error::Result;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Shrinkage {
    None,
    /// Towards a multiple of the identity (2004).
    Linear,
    /// Each eigenvalue by its own amount, by the analytical formula (2020).
    Nonlinear,
}

impl Shrinkage {
    /// The shrunk second moment of rows that are already centred, and worth `freedom` observations.
    pub fn estimate(self, rows: MatRef<f64>, freedom: usize) -> Result<Matrix> {
        let moment = linalg::second_moment(rows);
        let unbiased = || linalg::scaled(moment.as_ref(), rows.nrows() as f64 / freedom as f64);
        match self {
            Self::None => Ok(unbiased()),
            Self::Linear => Ok(linear(rows, moment)),
            Self::Nonlinear => nonlinear(&unbiased(), freedom as f64),
        }
    }
}

fn linear(rows: MatRef<f64>, mut moment: Matrix) -> Matrix {
    let (count, size) = (rows.nrows() as f64, rows.ncols() as f64);
    let level = symmetric::trace(&moment) / size;
    let energy = linalg::inner(&moment, &moment);
    let dispersion = energy - size * level * level;
    let mut norms = vec![0.0; rows.nrows()];
    for values in rows.col_iter() {
        norms.iter_mut().zip(values.iter()).for_each(|(norm, value)| *norm += value * value);
    }
    let noise = (linalg::dot(&norms, &norms) / count - energy) / count;
    let intensity = if dispersion > 0.0 { (noise / dispersion).clamp(0.0, 1.0) } else { 0.0 };
    moment = linalg::scaled(moment.as_ref(), 1.0 - intensity);
    symmetric::add_to_diagonal(&mut moment, intensity * level);
    moment
}

/// The kernel's bandwidth must stay below 1/√5 of each eigenvalue, which takes this many observations.
pub const FEWEST_FOR_NONLINEAR: usize = 12;

/// Shrinks a sample covariance that is worth `count` independent observations.
pub fn nonlinear(sample: &Matrix, count: f64) -> Result<Matrix> {
    let eigen = Eigen::new(sample.as_ref())?;
    Ok(eigen.with_values(&shrunk_eigenvalues(&eigen.values, count.max(FEWEST_FOR_NONLINEAR as f64))))
}

fn shrunk_eigenvalues(values: &[f64], count: f64) -> Vec<f64> {
    let rank = values.iter().take(count as usize).take_while(|&&value| value > 1e-10 * values[0]).count();
    let (positive, size) = (&values[..rank], values.len() as f64);
    let bandwidth = count.powf(-1.0 / 3.0);
    let ratio = (rank as f64 / count).min(1.0);
    let shrink = |&value: &f64| {
        let (density, hilbert) = smoothed_spectrum(positive, value, bandwidth);
        value
            / ((PI * ratio * value * density).powi(2) + (1.0 - ratio - PI * ratio * value * hilbert).powi(2))
    };
    let mut shrunk: Vec<f64> = positive.iter().map(shrink).collect();
    // Too few observations hide variance in the null space; an exact dependence among the columns does not.
    let hidden = if rank == count as usize && size > count {
        (PI * (size / count - 1.0) * smoothed_spectrum(positive, 0.0, bandwidth).1).recip()
    } else {
        0.0
    };
    // The formula diverges as the columns approach the count, but no unseen direction is worth more than the mean.
    shrunk.resize(values.len(), hidden.min(values.iter().sum::<f64>() / size));
    shrunk
}

/// The Epanechnikov estimate of the spectral density at `point`, and its Hilbert transform.
fn smoothed_spectrum(values: &[f64], point: f64, bandwidth: f64) -> (f64, f64) {
    let root5 = 5.0_f64.sqrt();
    let (mut density, mut hilbert) = (0.0, 0.0);
    for value in values {
        let width = bandwidth * value;
        let x = (point - value) / width;
        let kernel = 0.75 / root5 * (1.0 - x * x / 5.0);
        density += kernel.max(0.0) / width;
        // Far out the closed form cancels to nothing, so its series takes over.
        let transform = if x.abs() > 50.0 {
            -(1.0 + (1.0 + 15.0 / (7.0 * x * x)) / (x * x)) / x
        } else if kernel == 0.0 {
            -0.3 * x
        } else {
            -0.3 * x + kernel * ((root5 - x) / (root5 + x)).abs().ln()
        };
        hilbert += transform / (PI * width);
    }
    (density / values.len() as f64, hilbert / values.len() as f64)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::numeric::random::Random;

    fn waves(count: usize, size: usize) -> Matrix {
        Matrix::from_fn(count, size, |t, i| {
            (1.0 + i as f64 / 4.0) * (((t + 1) * (t + 3) * (i + 2)) as f64).sin()
        })
    }

    /// The expected entries come from scikit-learn's `ledoit_wolf` and the `non-linear-shrinkage` package.
    #[test]
    fn both_match_independent_implementations() {
        for (shrinkage, count, size, expected) in [
            (Shrinkage::Linear, 40, 6, [0.807548, -0.0806265]),
            (Shrinkage::Nonlinear, 40, 6, [0.820875, -0.0883417]),
            (Shrinkage::Nonlinear, 15, 20, [1.147259, -0.9600124]),
        ] {
            let estimate = shrinkage.estimate(waves(count, size).as_ref(), count).unwrap();
            let found = [estimate[(0, 0)], estimate[(3, 1)]];
            assert!(
                found.iter().zip(expected).all(|(a, b)| (a / b - 1.0).abs() < 1e-4),
                "{found:?} {expected:?}"
            );
        }
    }

    #[test]
    fn white_noise_shrinks_to_near_the_identity_with_few_rows_or_many() {
        for count in [30, 60, 240] {
            let rows = Random::new(1).matrix(count, 60);
            let error = |shrinkage: Shrinkage| {
                (shrinkage.estimate(rows.as_ref(), count).unwrap() - Matrix::identity(60, 60)).norm_l2()
            };
            assert!(error(Shrinkage::Linear) < 0.3 * error(Shrinkage::None));
            assert!(error(Shrinkage::Nonlinear) < 0.6 * error(Shrinkage::None));
        }
    }
}
