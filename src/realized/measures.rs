//! Realized measures of one day's log returns, given with one row a step and one column an asset.

use std::f64::consts::{FRAC_PI_2, LN_2, PI};

use super::preaverage;
use crate::numeric::{Matrix, linalg, symmetric};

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
    /// Garman and Klass's estimator from the open, high, low and close.
    Range,
    /// Parkinson's estimator from the high and low.
    Parkinson,
}

impl Measure {
    pub const NAMES: &[(&str, Self)] = &[
        ("rv", Self::Plain),
        ("medrv", Self::Median),
        ("bv", Self::Bipower),
        ("prvm", Self::Preaveraged),
        ("prvm-printed", Self::PreaveragedAsPrinted),
        ("range", Self::Range),
        ("parkinson", Self::Parkinson),
    ];

    /// The fewest returns in a day from which the measure can be had.
    pub fn fewest_returns(self) -> usize {
        match self {
            Self::Plain | Self::Range | Self::Parkinson => 1,
            Self::Median | Self::Bipower => 3,
            Self::Preaveraged | Self::PreaveragedAsPrinted => 16,
        }
    }

    /// The day's matrix. Measures of variance alone take their correlations from the plain one.
    pub fn covariance(self, returns: &Matrix) -> Matrix {
        let plain = || linalg::cross(returns.as_ref(), returns.as_ref());
        let rescaled = |variance: &dyn Fn(&[f64]) -> f64| {
            let variances: Vec<f64> =
                (0..returns.ncols()).map(|i| variance(returns.col_as_slice(i))).collect();
            symmetric::with_variances(&plain(), &variances)
        };
        match self {
            Self::Plain => plain(),
            Self::Median => rescaled(&median_variance),
            Self::Bipower => rescaled(&bipower_variance),
            Self::Preaveraged => preaverage::covariance(returns, true),
            Self::PreaveragedAsPrinted => preaverage::covariance(returns, false),
            Self::Range | Self::Parkinson => rescaled(&|steps| self.of_bar(Bar::of_path(steps))),
        }
    }

    /// The variance that one bar implies.
    pub fn of_bar(self, bar: Bar) -> f64 {
        if self == Self::Parkinson || bar.open_to_close.is_nan() {
            bar.low_to_high.powi(2) / (4.0 * LN_2)
        } else {
            0.5 * bar.low_to_high.powi(2) - (2.0 * LN_2 - 1.0) * bar.open_to_close.powi(2)
        }
    }
}

/// A bar's log ratios.
#[derive(Clone, Copy)]
pub struct Bar {
    pub low_to_high: f64,
    pub open_to_close: f64,
}

/// How far a Brownian path's extreme lies beyond the sampled one, in deviations of a step: −ζ(½)/√(2π).
const OVERSHOOT: f64 = 0.5826;

impl Bar {
    fn of_path(steps: &[f64]) -> Self {
        let walk = |(level, low, high): (f64, f64, f64), step: &f64| {
            (level + step, low.min(level + step), high.max(level + step))
        };
        let (close, low, high) = steps.iter().fold((0.0, 0.0, 0.0), walk);
        let missed = 2.0 * OVERSHOOT * (linalg::dot(steps, steps) / steps.len() as f64).sqrt();
        Self { low_to_high: high - low + missed, open_to_close: close }
    }
}

fn bipower_variance(steps: &[f64]) -> f64 {
    let count = steps.len() as f64;
    FRAC_PI_2 * count / (count - 1.0) * steps.windows(2).map(|pair| (pair[0] * pair[1]).abs()).sum::<f64>()
}

pub(super) fn median_variance(steps: &[f64]) -> f64 {
    let count = steps.len() as f64;
    let middle = |three: &[f64]| {
        three[2].abs().clamp(three[0].abs().min(three[1].abs()), three[0].abs().max(three[1].abs()))
    };
    let sum: f64 = steps.windows(3).map(|three| middle(three).powi(2)).sum();
    PI / (6.0 - 4.0 * 3.0_f64.sqrt() + PI) * count / (count - 2.0) * sum
}

/// The part of the plain variance that bipower variation does not explain.
pub fn jump(steps: &[f64]) -> f64 {
    (linalg::dot(steps, steps) - bipower_variance(steps)).max(0.0)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::numeric::random::Random;
    use crate::numeric::stats::mean;

    /// The mean measure over days of unit variance, each with a jump of the given size.
    fn average(measure: Measure, steps: usize, jump: f64) -> f64 {
        let mut random = Random::new(4);
        mean((0..1500).map(|_| {
            let mut day = linalg::scaled(random.matrix(steps, 1).as_ref(), (steps as f64).powf(-0.5));
            day[(steps / 2, 0)] += jump;
            measure.covariance(&day)[(0, 0)]
        }))
    }

    #[test]
    fn every_measure_is_unbiased_for_a_random_walk() {
        for &(name, measure) in Measure::NAMES.iter().filter(|(name, _)| *name != "prvm-printed") {
            let bound = if matches!(measure, Measure::Range | Measure::Parkinson) { 0.04 } else { 0.03 };
            assert!((average(measure, 78, 0.0) - 1.0).abs() < bound, "{name}");
        }
    }

    #[test]
    fn the_printed_scale_is_biased_down() {
        assert!((average(Measure::PreaveragedAsPrinted, 78, 0.0) - 0.85).abs() < 0.04);
        assert!((average(Measure::PreaveragedAsPrinted, 390, 0.0) - 0.94).abs() < 0.03);
    }

    #[test]
    fn robust_measures_ignore_a_jump() {
        assert!(average(Measure::Plain, 390, 1.0) > 1.9);
        assert!(average(Measure::Median, 390, 1.0) < 1.05);
        assert!(average(Measure::Bipower, 390, 1.0) < 1.2);
        assert!(average(Measure::Preaveraged, 23400, 1.0) < 1.2);
        // A jump of three daily deviations would make the day's variance ten.
        assert!([78, 390].iter().all(|&steps| average(Measure::Preaveraged, steps, 3.0) < 2.0));
    }

    #[test]
    fn small_cases_match_the_formulas() {
        let steps = [0.01, -0.02, 0.03];
        assert!((bipower_variance(&steps) - FRAC_PI_2 * 1.5 * 8e-4).abs() < 1e-15);
        assert!((median_variance(&steps) - 1.419358 * 3.0 * 4e-4).abs() < 1e-9);
        assert_eq!(jump(&[0.0, 0.5, 0.0]), 0.25);
    }
}
