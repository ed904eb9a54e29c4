//! Realized measures of one day's log returns, given with one row a step and one column an asset.

use std::f64::consts::LN_2;

use super::kernel;
use super::preaverage::{self, Formula};
use super::variation::{bipower_variance, median_variance};
use crate::numeric::{MatRef, Matrix, linalg, symmetric};

/// An estimator of a day's covariance from its intraday returns.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Measure {
    /// The sum of the returns' outer products.
    #[default]
    Plain,
    /// Andersen, Dobrev and Schaumburg's median of three neighbours.
    Median,
    /// Barndorff-Nielsen and Shephard's bipower variation.
    Bipower,
    /// Jump-truncated pre-averaging, rescaled to be unbiased in small samples.
    Preaveraged,
    /// The same, scaled as PT-POET's (4.1) prints it.
    PreaveragedAsPrinted,
    /// Barndorff-Nielsen, Hansen, Lunde and Shephard's realized kernel, against noise.
    Kernel,
    /// Garman and Klass's estimator from the open, high, low and close.
    Range,
    /// Parkinson's estimator from the high and low.
    Parkinson,
}

impl Measure {
    /// The name by which the user chooses each.
    pub const NAMES: &[(&str, Self)] = &[
        ("rv", Self::Plain),
        ("medrv", Self::Median),
        ("bv", Self::Bipower),
        ("prvm", Self::Preaveraged),
        ("prvm-printed", Self::PreaveragedAsPrinted),
        ("kernel", Self::Kernel),
        ("range", Self::Range),
        ("parkinson", Self::Parkinson),
    ];

    /// The fewest returns in a day from which the measure can be had.
    pub fn fewest_returns(self) -> usize {
        match self {
            Self::Plain | Self::Range | Self::Parkinson => 1,
            Self::Median | Self::Bipower | Self::Kernel => 3,
            Self::Preaveraged | Self::PreaveragedAsPrinted => 16,
        }
    }

    /// The day's matrix. Measures of variance alone take their correlations from the plain one.
    pub fn covariance(self, returns: MatRef<f64>) -> Matrix {
        match self {
            Self::Plain => plain_covariance(returns),
            Self::Median => rescaled_covariance(returns, median_variance),
            Self::Bipower => rescaled_covariance(returns, bipower_variance),
            Self::Preaveraged => preaverage::covariance(&returns.to_owned(), Formula::Corrected),
            Self::PreaveragedAsPrinted => preaverage::covariance(&returns.to_owned(), Formula::AsPrinted),
            Self::Kernel => kernel::covariance(&returns.to_owned()),
            Self::Range | Self::Parkinson => {
                rescaled_covariance(returns, |own| self.of_bar(Bar::of_path(own)))
            }
        }
    }

    /// The variance that one bar implies, from its log range h and its log return c.
    ///
    /// That is Garman and Klass's ½h² − (2 ln 2 − 1)c², or Parkinson's h²/(4 ln 2) if it is asked for or c is unknown.
    pub fn of_bar(self, bar: Bar) -> f64 {
        if self == Self::Parkinson || bar.open_to_close.is_nan() {
            bar.low_to_high.powi(2) / (4.0 * LN_2)
        } else {
            0.5 * bar.low_to_high.powi(2) - (2.0 * LN_2 - 1.0) * bar.open_to_close.powi(2)
        }
    }
}

fn plain_covariance(returns: MatRef<f64>) -> Matrix {
    linalg::cross(returns, returns)
}

/// The plain measure's correlations, with the variance that `variance_of` finds in each asset's returns.
fn rescaled_covariance(returns: MatRef<f64>, variance_of: impl Fn(&[f64]) -> f64) -> Matrix {
    let by_asset = returns.to_owned();
    let variances: Vec<f64> =
        (0..returns.ncols()).map(|asset| variance_of(by_asset.col_as_slice(asset))).collect();
    symmetric::with_variances(&plain_covariance(returns), &variances)
}

/// One asset's open, high, low and close over a period, as log ratios.
#[derive(Clone, Copy)]
pub struct Bar {
    /// ln(high / low).
    pub low_to_high: f64,
    /// ln(close / open), or NaN if the open is unknown.
    pub open_to_close: f64,
}

/// How far a Brownian path's extreme lies beyond the sampled one, in deviations of a step: −ζ(½)/√(2π).
const OVERSHOOT: f64 = 0.5826;

impl Bar {
    /// The bar of a day's log returns, widened by what the price is expected to reach between the samples.
    fn of_path(returns: &[f64]) -> Self {
        let mut level = 0.0;
        let mut low = 0.0_f64;
        let mut high = 0.0_f64;
        for step in returns {
            level += step;
            low = low.min(level);
            high = high.max(level);
        }
        let step_deviation = (linalg::dot(returns, returns) / returns.len() as f64).sqrt();
        Self { low_to_high: high - low + 2.0 * OVERSHOOT * step_deviation, open_to_close: level }
    }
}

#[cfg(test)]
mod tests {
    use approx::assert_abs_diff_eq;

    use super::*;
    use crate::numeric::random::Random;
    use crate::numeric::stats::mean;

    /// The mean measure over days of unit variance, each with a jump of the given size.
    fn average(measure: Measure, steps: usize, jump: f64) -> f64 {
        let mut random = Random::new(4);
        mean((0..1500).map(|_| {
            let mut day = linalg::scaled(random.matrix(steps, 1).as_ref(), (steps as f64).powf(-0.5));
            day[(steps / 2, 0)] += jump;
            measure.covariance(day.as_ref())[(0, 0)]
        }))
    }

    #[test]
    fn every_measure_is_unbiased_for_a_random_walk() {
        for &(name, measure) in Measure::NAMES {
            let tolerance = match measure {
                Measure::Plain
                | Measure::Median
                | Measure::Bipower
                | Measure::Preaveraged
                | Measure::Kernel => 0.03,
                Measure::Range | Measure::Parkinson => 0.04,
                Measure::PreaveragedAsPrinted => continue,
            };
            let found = average(measure, 78, 0.0);
            assert!((found - 1.0).abs() < tolerance, "{name} gives {found}");
        }
    }

    #[test]
    fn the_printed_scale_is_biased_down() {
        assert_abs_diff_eq!(average(Measure::PreaveragedAsPrinted, 78, 0.0), 0.85, epsilon = 0.04);
        assert_abs_diff_eq!(average(Measure::PreaveragedAsPrinted, 390, 0.0), 0.94, epsilon = 0.03);
    }

    /// The mean measure over days of unit variance, whose noise alone would add 3.6 to the plain one.
    fn average_with_noise(measure: Measure) -> f64 {
        let mut random = Random::new(6);
        let mut estimates = Vec::new();
        for _ in 0..200 {
            let noise = random.normals(2001);
            let day = Matrix::from_fn(2000, 1, |t, _| {
                random.normal() / 2000_f64.sqrt() + 0.03 * (noise[t + 1] - noise[t])
            });
            estimates.push(measure.covariance(day.as_ref())[(0, 0)]);
        }
        mean(estimates)
    }

    #[test]
    fn market_noise_is_washed_out() {
        assert_abs_diff_eq!(average_with_noise(Measure::Kernel), 1.0, epsilon = 0.05);
        assert_abs_diff_eq!(average_with_noise(Measure::Preaveraged), 1.0, epsilon = 0.05);
    }

    #[test]
    fn robust_measures_ignore_a_jump() {
        assert!(average(Measure::Plain, 390, 1.0) > 1.9);
        assert!(average(Measure::Median, 390, 1.0) < 1.05);
        assert!(average(Measure::Bipower, 390, 1.0) < 1.2);
        assert!(average(Measure::Preaveraged, 23400, 1.0) < 1.2);
        // A jump of three daily deviations would make the day's variance ten.
        assert!(average(Measure::Preaveraged, 78, 3.0) < 2.0);
        assert!(average(Measure::Preaveraged, 390, 3.0) < 2.0);
    }
}
