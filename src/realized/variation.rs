//! Measures of one asset's day beyond its plain variance. Each takes the day's n log returns rₜ.

use std::f64::consts::{FRAC_PI_2, PI};

use crate::market::Panel;
use crate::numeric::sums::paired_sum;

/// Barndorff-Nielsen and Shephard's bipower variation: (π/2) · n/(n − 1) · Σ |rₜ₋₁| |rₜ|.
pub fn bipower_variance(returns: &[f64]) -> f64 {
    let later = returns.get(1..).unwrap_or_default();
    let sum = paired_sum(returns, later, |before, after| (before * after).abs());
    bipower_scale(returns.len()) * sum
}

fn bipower_scale(count: usize) -> f64 {
    FRAC_PI_2 * count as f64 / (count as f64 - 1.0)
}

/// Andersen, Dobrev and Schaumburg's MedRV: π/(6 − 4√3 + π) · n/(n − 2) · Σ median(|rₜ₋₁|, |rₜ|, |rₜ₊₁|)².
pub fn median_variance(returns: &[f64]) -> f64 {
    let count = returns.len() as f64;
    let medians = returns.windows(3).map(|three| median_of(three[0].abs(), three[1].abs(), three[2].abs()));
    let sum: f64 = medians.map(|median| median.powi(2)).sum();
    PI / (6.0 - 4.0 * 3.0_f64.sqrt() + PI) * count / (count - 2.0) * sum
}

fn median_of(first: f64, second: f64, third: f64) -> f64 {
    third.clamp(first.min(second), first.max(second))
}

/// What one asset's day shows beside its variance.
#[derive(Clone, Copy, Debug)]
pub struct Variation {
    /// The part of Σ rₜ² that bipower variation does not explain, and never below zero.
    pub jump: f64,
    /// (n/3) Σ rₜ⁴, which the variance of the error in Σ rₜ² is proportional to.
    pub quarticity: f64,
    /// The share of Σ rₜ² that comes from falls: the negative semivariance over the variance. A half on a flat day.
    pub downside_share: f64,
}

impl Variation {
    /// That of each column of a day's `returns`.
    pub fn of_columns(returns: &Panel) -> Vec<Self> {
        let [squares, fourths, falls, products, _] = returns.fold_columns(
            #[inline(always)]
            |[squares, fourths, falls, products, last], earned| {
                let square = earned * earned;
                let fall = if earned < 0.0 { square } else { 0.0 };
                [
                    squares + square,
                    fourths + square * square,
                    falls + fall,
                    products + (last * earned).abs(),
                    earned,
                ]
            },
        );
        let count = returns.height();
        let of_column = |k: usize| Self {
            jump: (squares[k] - bipower_scale(count) * products[k]).max(0.0),
            quarticity: count as f64 / 3.0 * fourths[k],
            downside_share: if squares[k] > 0.0 { falls[k] / squares[k] } else { 0.5 },
        };
        (0..returns.width()).map(of_column).collect()
    }
}

#[cfg(test)]
mod tests {
    use approx::assert_abs_diff_eq;

    use super::*;

    #[test]
    fn small_cases_match_the_formulas() {
        let returns = [0.01, -0.02, 0.03];
        assert_abs_diff_eq!(bipower_variance(&returns), FRAC_PI_2 * 1.5 * 8e-4, epsilon = 1e-15);
        assert_abs_diff_eq!(median_variance(&returns), 1.419358 * 3.0 * 4e-4, epsilon = 1e-9);
        let day = Panel::from_columns(3, &[returns, [0.0, 0.5, 0.0], [0.01, -0.5, 0.02], [0.0; 3]]);
        let [usual, leaping, falling, flat] = Variation::of_columns(&day).try_into().unwrap();
        assert_eq!(usual.jump, 0.0);
        assert_abs_diff_eq!(usual.quarticity, 98e-8, epsilon = 1e-18);
        assert_abs_diff_eq!(usual.downside_share, 4.0 / 14.0, epsilon = 1e-15);
        assert_eq!(leaping.jump, 0.25);
        assert_abs_diff_eq!(falling.jump, 0.2505 - FRAC_PI_2 * 1.5 * 0.015, epsilon = 1e-15);
        assert_eq!(flat.downside_share, 0.5);
    }
}
