//! The functions of the covariates on which PT-POET projects the days.

use crate::error::Result;
use crate::models::options::Options;
use crate::numeric::linalg::{self, Eigen};
use crate::numeric::{Matrix, stats};

/// No covariate looks further back than this many matrices.
const LONGEST_SPAN: usize = 252;
/// A direction among the polynomials with less than this share of the largest one's energy is redundant.
const REDUNDANT: f64 = 1e-12;

/// What the factors over time are a function of.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Covariates {
    /// The means of the top eigenvalue over these spans before the day, as in a HAR.
    Means(Vec<usize>),
    /// Each of the leading eigenvalues on the day before, as in a vector autoregression.
    Eigenvalues,
}

impl Covariates {
    /// Reads the option `covariates`.
    pub fn from_options(options: &Options) -> Result<Self> {
        const KEY: &str = "covariates";
        if options.text(KEY).eq_ignore_ascii_case("eigenvalues") {
            return Ok(Self::Eigenvalues);
        }
        if let Ok(spans) = options.numbers(KEY, 1..=LONGEST_SPAN)
            && spans.is_sorted_by(|shorter, longer| shorter < longer)
        {
            return Ok(Self::Means(spans));
        }
        Err(options.reject(KEY, format!("eigenvalues, or rising spans up to {LONGEST_SPAN} such as 1x5x21")))
    }

    /// The days that only serve to make the first day's covariates.
    pub fn lead_in(&self) -> usize {
        match self {
            Self::Means(spans) => spans[spans.len() - 1],
            Self::Eigenvalues => 1,
        }
    }

    /// One row for each day after the lead-in, and one for the day after them all. They are relative to the mean
    /// top eigenvalue, to keep their powers apart.
    pub fn values(&self, spectra: &[Eigen]) -> Matrix {
        let unit = stats::mean(spectra.iter().map(|day| day.values[0])).max(f64::MIN_POSITIVE);
        let count = match self {
            Self::Means(spans) => spans.len(),
            Self::Eigenvalues => spectra[0].values.len(),
        };
        Matrix::from_fn(spectra.len() - self.lead_in() + 1, count, |day, covariate| {
            let before = &spectra[..day + self.lead_in()];
            let value = match self {
                Self::Means(spans) => {
                    stats::mean(before[before.len() - spans[covariate]..].iter().map(|day| day.values[0]))
                }
                Self::Eigenvalues => before[before.len() - 1].values[covariate],
            };
            value / unit - 1.0
        })
    }
}

/// Whether any covariate of the day to forecast, in the last row, is above all its values on the fitted days.
pub fn is_beyond_record(covariates: &Matrix) -> bool {
    let days = covariates.nrows() - 1;
    covariates.col_iter().any(|values| values.iter().take(days).all(|fitted| *fitted < values[days]))
}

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

    /// Sums of a polynomial in each of the `covariates`, whose last row is the day to forecast.
    pub fn polynomial(covariates: &Matrix, degree: usize) -> Result<Self> {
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
