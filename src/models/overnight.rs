//! The risk between the close and the next open, which realized measures leave out.
//!
//! It is the exponentially weighted mean of the overnight returns' outer products. With one return a night
//! its correlations are noisy, so they are shrunk to the trading day's by N/(N + n), for N assets and an
//! effective n nights.

use super::Draft;
use crate::market::Past;
use crate::numeric::{Matrix, linalg, stats, symmetric};

const HALF_LIFE: f64 = 63.0;
const NIGHTS: usize = 8 * HALF_LIFE as usize;

/// Extends a forecast of the trading day to the whole day, if the market has overnight returns.
pub fn extend(mut draft: Draft, past: Past) -> Draft {
    let Some(returns) = past.latest(NIGHTS).overnight() else { return draft };
    let known: Vec<usize> = (0..returns.nrows()).rev().filter(|&t| returns.row(t).is_all_finite()).collect();
    if known.is_empty() {
        return draft;
    }
    let nights = Matrix::from_fn(known.len(), returns.ncols(), |age, i| returns[(known[age], i)]);
    let mut weights: Vec<f64> =
        (0..known.len()).map(|age| stats::decay(HALF_LIFE).powi(age as i32)).collect();
    let total: f64 = weights.iter().sum();
    weights.iter_mut().for_each(|weight| *weight /= total);
    let smoothed = linalg::weighted_moment(nights.as_ref(), &weights);
    let assets = returns.ncols() as f64;
    let intensity = assets / (assets + linalg::dot(&weights, &weights).recip());
    let target = symmetric::with_variances(&draft.matrix, &symmetric::diagonal(&smoothed));
    linalg::blend(&mut draft.matrix, 1.0, intensity, &target);
    linalg::blend(&mut draft.matrix, 1.0, 1.0 - intensity, &smoothed);
    draft
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::market::Panel;
    use crate::simulate::testing::returns_market;

    #[test]
    fn the_nights_variance_is_added_and_an_unknown_night_is_not_a_calm_one() {
        let mut market = returns_market(50, 2, 1);
        market.overnight =
            Some(Panel::from_fn(50, 2, |t, i| if t % 7 == 0 { f64::NAN } else { [0.1, -0.2][i] }));
        let whole = extend(Matrix::identity(2, 2).into(), market.whole()).matrix;
        assert!((whole[(0, 0)] - 1.01).abs() < 1e-12 && (whole[(1, 1)] - 1.04).abs() < 1e-12);
        assert!((-0.02..-0.018).contains(&whole[(0, 1)]));
    }
}
