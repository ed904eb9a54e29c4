//! The multivariate realized kernel of Barndorff-Nielsen, Hansen, Lunde and Shephard (2011).
//!
//! K = Σₕ k(|h|/(H + 1)) Γₕ, where Γₕ = Σₜ rₜ r′ₜ₋ₕ and k is Parzen's weight. Market noise makes neighbouring returns
//! cancel, and the autocovariances take that out again. These weights keep K positive semidefinite.
//! The day's first and last prices are taken as they are, without the authors' averaging.

use crate::numeric::{Matrix, linalg, stats, symmetric};

/// c* of the best bandwidth for Parzen's weight.
const BANDWIDTH_SCALE: f64 = 3.5134;
/// The returns a day that are taken to be free of noise: every twenty minutes of a US trading day.
const SPARSE_RETURNS: usize = 20;

/// Parzen's weight, for x from 0 to 1.
fn parzen(x: f64) -> f64 {
    if x <= 0.5 { 1.0 - 6.0 * x * x + 6.0 * x.powi(3) } else { 2.0 * (1.0 - x).powi(3) }
}

/// The day's variance from sparse returns, averaged over every way to lay their grid.
fn sparse_variance(returns: &[f64]) -> f64 {
    let stride = (returns.len() / SPARSE_RETURNS).max(1);
    let squares = returns.windows(stride).map(|run| run.iter().sum::<f64>().powi(2));
    stats::mean(squares) * returns.len() as f64 / stride as f64
}

/// H: the assets' mean of c* ξ^(4/5) n^(3/5), for n returns. ξ² is the noise's variance, Σ r²/2n, over the day's.
fn bandwidth(returns: &Matrix) -> usize {
    let count = returns.nrows() as f64;
    let mut bandwidths = Vec::new();
    for asset in 0..returns.ncols() {
        let own = returns.col_as_slice(asset);
        let variance = sparse_variance(own);
        if variance > 0.0 {
            let noise = linalg::dot(own, own) / (2.0 * count);
            bandwidths.push(BANDWIDTH_SCALE * (noise / variance).powf(0.4) * count.powf(0.6));
        }
    }
    if bandwidths.is_empty() {
        return 0;
    }
    (stats::mean(bandwidths).ceil() as usize).min(returns.nrows() - 1)
}

/// The day's matrix, from its log returns with one row a step.
pub fn covariance(returns: &Matrix) -> Matrix {
    let lags = bandwidth(returns);
    // K = R′WR for the banded matrix W of the weights, so each return is first smoothed with its neighbours.
    let mut smoothed = returns.clone();
    for asset in 0..returns.ncols() {
        let own = returns.col_as_slice(asset);
        let sums = smoothed.col_as_slice_mut(asset);
        for lag in 1..=lags {
            let weight = parzen(lag as f64 / (lags + 1) as f64);
            for (sum, earlier) in sums[lag..].iter_mut().zip(own) {
                *sum += weight * earlier;
            }
            for (sum, later) in sums.iter_mut().zip(&own[lag..]) {
                *sum += weight * later;
            }
        }
    }
    let mut kernel = linalg::cross(returns.as_ref(), smoothed.as_ref());
    symmetric::mirror(&mut kernel);
    kernel
}

#[cfg(test)]
mod tests {
    use approx::assert_abs_diff_eq;

    use super::*;
    use crate::numeric::linalg::Eigen;
    use crate::numeric::random::Random;

    #[test]
    fn it_equals_the_weighted_autocovariances_summed_one_by_one() {
        let returns = Random::new(7).matrix(90, 3);
        let lags = bandwidth(&returns);
        let twin = Matrix::from_fn(3, 3, |i, j| {
            let mut sum = 0.0;
            for t in 0..90_usize {
                for s in (0..90).filter(|&s| t.abs_diff(s) <= lags) {
                    sum +=
                        parzen(t.abs_diff(s) as f64 / (lags + 1) as f64) * returns[(t, i)] * returns[(s, j)];
                }
            }
            sum
        });
        assert!(linalg::distance(&covariance(&returns), &twin) < 1e-10);
    }

    /// The expected weights come from `arch.covariance.kernel.Parzen` at a bandwidth of 4.
    #[test]
    fn the_weights_match_an_independent_implementation() {
        for (lag, expected) in [1.0, 0.808, 0.424, 0.128, 0.016].into_iter().enumerate() {
            assert_abs_diff_eq!(parzen(lag as f64 / 5.0), expected, epsilon = 1e-12);
        }
    }

    #[test]
    fn it_is_semidefinite_with_more_assets_than_returns() {
        let eigenvalues = Eigen::new(covariance(&Random::new(8).matrix(20, 30)).as_ref()).unwrap().values;
        assert!(eigenvalues[29] > -1e-10 * eigenvalues[0]);
    }
}
