//! Summaries of plain samples, and the normal law.

use std::f64::consts::{SQRT_2, TAU};

use statrs::function::erf::{erfc, erfc_inv};

use super::lanes::vectorized;
use super::sums::sum_of;

/// The mean, or NaN if there are no values.
pub fn mean(values: impl IntoIterator<Item = f64>) -> f64 {
    let mut sum = 0.0;
    let mut count = 0.0;
    for value in values {
        sum += value;
        count += 1.0;
    }
    sum / count
}

/// Whether any value passes a `test` that few do. Having no early exit, the search runs in vector instructions.
#[inline(always)]
pub fn any_of(values: &[f64], test: impl Fn(f64) -> bool) -> bool {
    vectorized(
        #[inline(always)]
        || values.iter().fold(false, |found, &value| found | test(value)),
    )
}

/// The variance with divisor n − 1.
pub fn variance(values: &[f64]) -> f64 {
    let count = values.len() as f64;
    let centre = sum_of(values, |value| value) / count;
    sum_of(values, |value| (value - centre).powi(2)) / (count - 1.0)
}

/// The standard deviation with divisor n − 1.
pub fn deviation(values: &[f64]) -> f64 {
    variance(values).sqrt()
}

/// The quantile at a `level` from 0 to 1, interpolated linearly. It skips NaN, and is NaN if nothing is left.
pub fn quantile(values: impl IntoIterator<Item = f64>, level: f64) -> f64 {
    let mut values: Vec<f64> = values.into_iter().filter(|value| !value.is_nan()).collect();
    let Some(last) = values.len().checked_sub(1) else { return f64::NAN };
    let place = level * last as f64;
    let (_, &mut below, rest) = values.select_nth_unstable_by(place as usize, f64::total_cmp);
    let above = rest.iter().copied().reduce(f64::min).unwrap_or(below);
    below + place.fract() * (above - below)
}

/// The median. It skips NaN, and is NaN if nothing is left.
pub fn median(values: impl IntoIterator<Item = f64>) -> f64 {
    quantile(values, 0.5)
}

/// The least and the greatest of the values that are not NaN.
pub fn extent(values: impl IntoIterator<Item = f64>) -> (f64, f64) {
    let mut least = f64::INFINITY;
    let mut greatest = f64::NEG_INFINITY;
    for value in values {
        least = least.min(value);
        greatest = greatest.max(value);
    }
    (least, greatest)
}

/// The indices of `values`, from that of the least to that of the greatest.
pub fn ascending(values: &[f64]) -> Vec<usize> {
    let mut order: Vec<usize> = (0..values.len()).collect();
    order.sort_by(|&a, &b| values[a].total_cmp(&values[b]));
    order
}

/// The factor by which a weight falls each period, for a half-life in periods.
pub fn decay(half_life: f64) -> f64 {
    0.5_f64.powf(half_life.recip())
}

/// The density of the standard normal law.
pub fn normal_density(x: f64) -> f64 {
    (-0.5 * x * x).exp() / TAU.sqrt()
}

/// The probability that a standard normal variable exceeds `x`.
pub fn normal_tail(x: f64) -> f64 {
    0.5 * erfc(x / SQRT_2)
}

/// The value that a standard normal variable stays below with probability `level`.
pub fn normal_quantile(level: f64) -> f64 {
    -SQRT_2 * erfc_inv(2.0 * level)
}

#[cfg(test)]
mod tests {
    use approx::assert_abs_diff_eq;

    use super::*;

    #[test]
    fn quantiles_interpolate_and_skip_gaps() {
        assert_eq!(quantile([4.0, f64::NAN, 1.0, 2.0, 3.0], 0.5), 2.5);
        assert_eq!(quantile([4.0, 1.0], 1.0), 4.0);
    }

    #[test]
    fn the_normal_law_matches_its_tables() {
        assert_abs_diff_eq!(normal_quantile(0.975), 1.959964, epsilon = 1e-6);
        assert_abs_diff_eq!(normal_tail(1.644854), 0.05, epsilon = 1e-6);
    }
}
