//! The jump-truncated pre-averaging estimator, equation (4.1) of the PT-POET paper.
//!
//! With m returns, K = ⌊√m⌋ and g(x) = min(x, 1 − x), each run of K − 1 returns is averaged with
//! weights g(s/K), which washes out market noise, and the noise that remains is subtracted. A run beyond
//! c·m^(−0.235) holds a jump and is left out; the paper prints that exponent without its sign.

use super::measures::median_variance;
use crate::numeric::{Matrix, linalg, stats};

/// c, in standard deviations of m^¼ times the averaged returns.
const TRUNCATION: f64 = 7.0;

/// Unless `corrected`, the scale and the standard deviation are those printed.
pub fn covariance(returns: &Matrix, corrected: bool) -> Matrix {
    let (count, assets) = returns.shape();
    let width = count.isqrt();
    let runs = count - width + 1;
    let weight = |s: usize| s.min(width - s) as f64 / width as f64;
    let mut averaged =
        Matrix::from_fn(runs, assets, |k, i| (1..width).map(|s| weight(s) * returns[(k + s, i)]).sum());
    let squared_weights: f64 = (1..width).map(|s| weight(s).powi(2)).sum();
    // A jump inflates the day's own deviation so much that, under some 400 returns, none could ever be cut.
    // The median variance ignores jumps but not noise, so the smaller of the two is the nearer.
    let deviation = |i: usize| {
        let own = stats::deviation(averaged.col_as_slice(i));
        let robust = (median_variance(returns.col_as_slice(i)) * squared_weights / count as f64).sqrt();
        if corrected && robust > 0.0 { own.min(robust) } else { own }
    };
    let levels: Vec<f64> =
        (0..assets).map(|i| TRUNCATION * deviation(i) * (count as f64).powf(0.25 - 0.235)).collect();

    // Runs without a jump share one weighting of the returns; the few others are taken one at a time.
    let mut noise_weights = vec![0.0; count];
    let mut noise = Matrix::zeros(assets, assets);
    let step_weights: Vec<f64> = (1..=width).map(|s| (weight(s) - weight(s - 1)).powi(2)).collect();
    for k in 0..runs {
        let kept: Vec<bool> = (0..assets).map(|i| averaged[(k, i)].abs() <= levels[i]).collect();
        if kept.contains(&false) {
            let run = Matrix::from_fn(width, assets, |s, i| if kept[i] { returns[(k + s, i)] } else { 0.0 });
            linalg::blend(&mut noise, 1.0, 1.0, &linalg::weighted_moment(run.as_ref(), &step_weights));
            (0..assets).filter(|&i| !kept[i]).for_each(|i| averaged[(k, i)] = 0.0);
        } else {
            noise_weights[k..].iter_mut().zip(&step_weights).for_each(|(total, weight)| *total += weight);
        }
    }
    linalg::blend(&mut noise, 1.0, 1.0, &linalg::weighted_moment(returns.as_ref(), &noise_weights));

    // What the sum comes to for a random walk of unit variance, against its limit K/12.
    let signal = squared_weights - 0.5 * step_weights.iter().sum::<f64>();
    let divisor = if corrected { signal * runs as f64 / count as f64 } else { width as f64 / 12.0 };
    let mut estimate = linalg::cross(averaged.as_ref(), averaged.as_ref());
    linalg::blend(&mut estimate, divisor.recip(), -0.5 / divisor, &noise);
    // Subtracting the noise can overshoot; such a variance counts as not measured.
    (0..assets).for_each(|i| estimate[(i, i)] = estimate[(i, i)].max(0.0));
    estimate
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::numeric::random::Random;

    #[test]
    fn it_equals_the_printed_sum_term_by_term() {
        let (count, width) = (10_000, 100);
        let mut returns = Random::new(5).matrix(count, 2);
        returns[(4000, 1)] = 900.0;
        let g = |s: usize| (s as f64 / 100.0).min(1.0 - s as f64 / 100.0);
        let bar = |i: usize| -> Vec<f64> {
            (0..=count - width).map(|k| (1..width).map(|s| g(s) * returns[(k + s, i)]).sum()).collect()
        };
        let bars = [bar(0), bar(1)];
        let levels = bars.each_ref().map(|bar| 7.0 * 10.0 * stats::deviation(bar) * 10_000_f64.powf(-0.235));
        assert!(bars[1].iter().any(|value| value.abs() > levels[1]));
        let twin = Matrix::from_fn(2, 2, |i, j| {
            let kept = (0..=count - width)
                .filter(|&k| bars[i][k].abs() <= levels[i] && bars[j][k].abs() <= levels[j]);
            let hat = |k: usize| {
                (1..=width)
                    .map(|s| (g(s) - g(s - 1)).powi(2) * returns[(k + s - 1, i)] * returns[(k + s - 1, j)])
                    .sum::<f64>()
            };
            kept.map(|k| bars[i][k] * bars[j][k] - 0.5 * hat(k)).sum::<f64>() * 12.0 / 100.0
        });
        assert!(linalg::distance(&covariance(&returns, false), &twin) < 1e-6);
    }

    #[test]
    fn market_noise_is_washed_out() {
        let mut random = Random::new(6);
        let estimates = (0..200).map(|_| {
            let noise = random.normals(2001);
            let day = Matrix::from_fn(2000, 1, |t, _| {
                random.normal() / 2000_f64.sqrt() + 0.03 * (noise[t + 1] - noise[t])
            });
            covariance(&day, true)[(0, 0)]
        });
        assert!((stats::mean(estimates) - 1.0).abs() < 0.05);
    }
}
