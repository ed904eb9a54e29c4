//! Measures of one asset's day beyond its plain variance. Each takes the day's n log returns rₜ.

use std::f64::consts::{FRAC_PI_2, PI};

use crate::numeric::linalg::{paired_sum, sum_of};

/// Barndorff-Nielsen and Shephard's bipower variation: (π/2) · n/(n − 1) · Σ |rₜ₋₁| |rₜ|.
#[inline(always)]
pub fn bipower_variance(returns: &[f64]) -> f64 {
    let count = returns.len() as f64;
    let later = returns.get(1..).unwrap_or_default();
    let sum = paired_sum(returns, later, |before, after| (before * after).abs());
    FRAC_PI_2 * count / (count - 1.0) * sum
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

/// The jump variation: the part of Σ rₜ² that bipower variation does not explain, and never below zero.
#[inline(always)]
pub fn jump(returns: &[f64]) -> f64 {
    (sum_of(returns, |value| value * value) - bipower_variance(returns)).max(0.0)
}

/// The realized quarticity (n/3) Σ rₜ⁴, which the variance of the error in Σ rₜ² is proportional to.
#[inline(always)]
pub fn quarticity(returns: &[f64]) -> f64 {
    returns.len() as f64 / 3.0 * sum_of(returns, |value| value.powi(4))
}

/// The share of Σ rₜ² that comes from falls: the negative semivariance over the variance. A half on a flat day.
#[inline(always)]
pub fn downside_share(returns: &[f64]) -> f64 {
    let total = sum_of(returns, |value| value * value);
    let downside = sum_of(returns, |value| if value < 0.0 { value * value } else { 0.0 });
    if total > 0.0 { downside / total } else { 0.5 }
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
        assert_eq!(jump(&[0.0, 0.5, 0.0]), 0.25);
        assert_abs_diff_eq!(quarticity(&returns), 98e-8, epsilon = 1e-18);
        assert_abs_diff_eq!(downside_share(&returns), 4.0 / 14.0, epsilon = 1e-15);
        assert_eq!(downside_share(&[0.0, 0.0]), 0.5);
    }
}
