//! The functions of the covariates on which PT-POET projects the days.

use super::matrices::MONTH;
use crate::error::Result;
use crate::numeric::linalg::{self, Eigen};
use crate::numeric::{Matrix, stats};

/// The covariates are the means of the top eigenvalue over the last day, week and month.
const SPANS: [usize; 3] = [1, 5, MONTH];
/// A direction among the polynomials with less than this share of the largest one's energy is redundant.
const REDUNDANT: f64 = 1e-12;

/// An orthonormal basis for functions over the fitted days, with their values on the day to forecast.
pub struct Sieve {
    /// One row a fitted day, one column a function.
    pub basis: Matrix,
    /// The same functions on the day to forecast.
    pub next: Vec<f64>,
}

impl Sieve {
    /// Every function of the days, so that nothing is projected away. The next day is taken to be like the last.
    pub fn unrestricted(days: usize) -> Self {
        let mut next = vec![0.0; days];
        next[days - 1] = 1.0;
        Self { basis: Matrix::identity(days, days), next }
    }

    /// Sums of a polynomial in each covariate. The first month of `spectra` only serves to make the covariates.
    pub fn polynomial(spectra: &[Eigen], degree: usize) -> Result<Self> {
        let covariates = covariates(spectra);
        let count = covariates.ncols();
        let powers = Matrix::from_fn(covariates.nrows(), 1 + count * degree, |day, term| match term {
            0 => 1.0,
            _ => covariates[(day, (term - 1) % count)].powi(1 + ((term - 1) / count) as i32),
        });
        let days = powers.nrows() - 1;
        let fitted = powers.subrows(0, days);
        let Eigen { values, vectors } = Eigen::new(linalg::cross(fitted, fitted).as_ref())?;
        let kept = values.iter().take_while(|&&value| value > REDUNDANT * values[0]).count();
        let whitening = Matrix::from_fn(powers.ncols(), kept, |i, j| vectors[(i, j)] / values[j].sqrt());
        let functions = linalg::product(powers.as_ref(), whitening.as_ref());
        Ok(Self {
            basis: functions.subrows(0, days).to_owned(),
            next: functions.row(days).iter().copied().collect(),
        })
    }
}

/// One row for each fitted day and one for the next. They are relative to their mean, to keep the powers apart.
fn covariates(spectra: &[Eigen]) -> Matrix {
    let top: Vec<f64> = spectra.iter().map(|day| day.values[0]).collect();
    let unit = stats::mean(top.iter().copied()).max(f64::MIN_POSITIVE);
    Matrix::from_fn(top.len() - MONTH + 1, SPANS.len(), |day, covariate| {
        let before = &top[..day + MONTH];
        stats::mean(before[before.len() - SPANS[covariate]..].iter().copied()) / unit - 1.0
    })
}
