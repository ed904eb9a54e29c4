//! The jump-truncated pre-averaging estimator, equation (4.1) of the PT-POET paper.
//!
//! With m returns, K = ⌊√m⌋ and g(x) = min(x, 1 − x), each run of K − 1 returns is averaged with
//! weights g(s/K), which washes out market noise, and the noise that remains is subtracted. A run beyond
//! c·m^(−0.235) holds a jump and is left out; the paper prints that exponent without its sign.

use super::variation::median_variance;
use crate::numeric::{Matrix, linalg, stats};

/// c, in standard deviations of m^¼ times the averaged returns.
const TRUNCATION: f64 = 7.0;
const TRUNCATION_EXPONENT: f64 = 0.235;

/// Which version of the estimator to use.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Formula {
    /// With a scale that is unbiased in small samples, and a threshold that a jump cannot inflate.
    Corrected,
    /// With the scale and the threshold that the paper prints.
    AsPrinted,
}

/// The weights within one run.
struct Window {
    /// K.
    width: usize,
    /// g(s/K), for s from 0 to K.
    weights: Vec<f64>,
    /// The squared steps between those, which weigh the noise.
    noise_weights: Vec<f64>,
}

impl Window {
    fn for_returns(count: usize) -> Self {
        let width = count.isqrt();
        let weights: Vec<f64> = (0..=width).map(|s| s.min(width - s) as f64 / width as f64).collect();
        let noise_weights = weights.windows(2).map(|pair| (pair[1] - pair[0]).powi(2)).collect();
        Self { width, weights, noise_weights }
    }

    /// The weighted sum of each run of returns.
    fn average(&self, returns: &Matrix) -> Matrix {
        let runs = returns.nrows() - self.width + 1;
        Matrix::from_fn(runs, returns.ncols(), |run, asset| {
            (1..self.width).map(|s| self.weights[s] * returns[(run + s, asset)]).sum()
        })
    }

    fn sum_of_squares(&self) -> f64 {
        self.weights.iter().map(|weight| weight.powi(2)).sum()
    }
}

/// The day's covariance, from its log returns with one row a step and one column an asset.
pub fn covariance(returns: &Matrix, formula: Formula) -> Matrix {
    let (count, assets) = returns.shape();
    let window = Window::for_returns(count);
    let mut averaged = window.average(returns);
    let thresholds: Vec<f64> = (0..assets)
        .map(|asset| {
            jump_threshold(returns.col_as_slice(asset), averaged.col_as_slice(asset), &window, formula)
        })
        .collect();

    let noise = cut_jumps_and_sum_noise(returns, &mut averaged, &thresholds, &window);

    // What the sum comes to for a random walk of unit variance: exactly, or in the limit.
    let divisor = match formula {
        Formula::Corrected => {
            let per_run = window.sum_of_squares() - 0.5 * window.noise_weights.iter().sum::<f64>();
            per_run * averaged.nrows() as f64 / count as f64
        }
        Formula::AsPrinted => window.width as f64 / 12.0,
    };
    let mut estimate = linalg::cross(averaged.as_ref(), averaged.as_ref());
    linalg::blend(&mut estimate, divisor.recip(), -0.5 / divisor, &noise);
    // Subtracting the noise can overshoot; such a variance counts as not measured.
    for asset in 0..assets {
        estimate[(asset, asset)] = estimate[(asset, asset)].max(0.0);
    }
    estimate
}

/// Zeroes the `averaged` returns beyond their asset's threshold, and gives the noise term of those that are left.
fn cut_jumps_and_sum_noise(
    returns: &Matrix,
    averaged: &mut Matrix,
    thresholds: &[f64],
    window: &Window,
) -> Matrix {
    let (count, assets) = returns.shape();
    // Runs without a jump share one weighting of the returns; the few others are taken one at a time.
    let mut shared_weights = vec![0.0; count];
    let mut noise = Matrix::zeros(assets, assets);
    for run in 0..averaged.nrows() {
        let is_kept: Vec<bool> =
            (0..assets).map(|asset| averaged[(run, asset)].abs() <= thresholds[asset]).collect();
        if is_kept.contains(&false) {
            let mut kept_returns = returns.subrows(run, window.width).to_owned();
            for asset in (0..assets).filter(|&asset| !is_kept[asset]) {
                kept_returns.col_as_slice_mut(asset).fill(0.0);
                averaged[(run, asset)] = 0.0;
            }
            let run_noise = linalg::weighted_moment(kept_returns.as_ref(), &window.noise_weights);
            linalg::blend(&mut noise, 1.0, 1.0, &run_noise);
        } else {
            for (total, weight) in shared_weights[run..].iter_mut().zip(&window.noise_weights) {
                *total += weight;
            }
        }
    }
    let shared_noise = linalg::weighted_moment(returns.as_ref(), &shared_weights);
    linalg::blend(&mut noise, 1.0, 1.0, &shared_noise);
    noise
}

/// The size beyond which one asset's averaged return holds a jump.
fn jump_threshold(returns: &[f64], averaged: &[f64], window: &Window, formula: Formula) -> f64 {
    let count = returns.len() as f64;
    let mut deviation = stats::deviation(averaged);
    if formula == Formula::Corrected {
        // A jump inflates the day's own deviation so much that, under some 400 returns, none could ever be cut.
        // The median variance ignores jumps but not noise, so the smaller of the two is the nearer.
        let robust = (median_variance(returns) * window.sum_of_squares() / count).sqrt();
        if robust > 0.0 {
            deviation = deviation.min(robust);
        }
    }
    TRUNCATION * deviation * count.powf(0.25 - TRUNCATION_EXPONENT)
}

#[cfg(test)]
mod tests {
    use approx::assert_abs_diff_eq;

    use super::*;
    use crate::numeric::random::Random;

    #[test]
    fn it_equals_the_printed_sum_term_by_term() {
        const M: usize = 10_000;
        const K: usize = 100;
        let mut returns = Random::new(5).matrix(M, 2);
        returns[(4000, 1)] = 900.0;

        let g = |s: usize| (s as f64 / K as f64).min(1.0 - s as f64 / K as f64);
        let average = |run: usize, i: usize| (1..K).map(|s| g(s) * returns[(run + s, i)]).sum::<f64>();
        let averaged = Matrix::from_fn(M - K + 1, 2, average);
        let c = |i: usize| 7.0 * (M as f64).powf(0.25) * stats::deviation(averaged.col_as_slice(i));
        let thresholds = [0, 1].map(|i| c(i) * (M as f64).powf(-0.235));
        let is_kept = |run: usize, i: usize| averaged[(run, i)].abs() <= thresholds[i];
        assert!(!is_kept(4000 - K / 2, 1), "the jump should be cut");

        let twin = Matrix::from_fn(2, 2, |i, j| {
            let mut sum = 0.0;
            for run in (0..=M - K).filter(|&run| is_kept(run, i) && is_kept(run, j)) {
                sum += averaged[(run, i)] * averaged[(run, j)];
                for s in 1..=K {
                    sum -= 0.5
                        * (g(s) - g(s - 1)).powi(2)
                        * returns[(run + s - 1, i)]
                        * returns[(run + s - 1, j)];
                }
            }
            sum * 12.0 / K as f64
        });
        let estimate = covariance(&returns, Formula::AsPrinted);
        assert_abs_diff_eq!(linalg::distance(&estimate, &twin), 0.0, epsilon = 1e-6);
    }
}
