//! The risk between the close and the next open, which realized measures leave out.
//!
//! It is the exponentially weighted mean of the overnight returns' outer products. With one return a night
//! its correlations are noisy, so they are shrunk to the trading day's by N/(N + n), for N assets and an
//! effective n nights.

use super::forecast::Draft;
use crate::market::Past;
use crate::numeric::{Matrix, linalg, stats, symmetric};

/// In nights.
const HALF_LIFE: f64 = 63.0;
/// Older nights have too little weight to matter.
const NIGHTS_USED: usize = 8 * HALF_LIFE as usize;

/// Extends a forecast of the trading day to the whole day, if the market has overnight returns.
pub fn extend(mut draft: Draft, past: Past) -> Draft {
    let Some(nights) = known_nights(past) else { return draft };
    let weights = fading_weights(nights.nrows());
    let smoothed = linalg::weighted_moment(nights.as_ref(), &weights);

    let assets = nights.ncols() as f64;
    let effective_nights = linalg::dot(&weights, &weights).recip();
    let intensity = assets / (assets + effective_nights);
    let target = symmetric::with_variances(&draft.matrix, &symmetric::diagonal(&smoothed));
    linalg::blend(&mut draft.matrix, 1.0, intensity, &target);
    linalg::blend(&mut draft.matrix, 1.0, 1.0 - intensity, &smoothed);
    draft
}

/// The recent nights on which every asset's return is known, one a row, the latest first.
fn known_nights(past: Past) -> Option<Matrix> {
    let returns = past.latest(NIGHTS_USED).overnight()?;
    let rows: Vec<usize> = (0..returns.nrows()).rev().filter(|&t| returns.row(t).is_all_finite()).collect();
    if rows.is_empty() {
        return None;
    }
    Some(Matrix::from_fn(rows.len(), returns.ncols(), |age, asset| returns[(rows[age], asset)]))
}

/// Weights by age, which sum to one.
fn fading_weights(count: usize) -> Vec<f64> {
    let decay = stats::decay(HALF_LIFE);
    let weights: Vec<f64> = (0..count).map(|age| decay.powi(age as i32)).collect();
    let total: f64 = weights.iter().sum();
    weights.iter().map(|weight| weight / total).collect()
}

#[cfg(test)]
mod tests {
    use approx::assert_abs_diff_eq;

    use super::*;
    use crate::market::Panel;
    use crate::simulate::testing::returns_market;

    #[test]
    fn the_nights_variance_is_added_and_an_unknown_night_is_not_a_calm_one() {
        let mut market = returns_market(50, 2, 1);
        let night = |t: usize, asset: usize| if t.is_multiple_of(7) { f64::NAN } else { [0.1, -0.2][asset] };
        market.overnight = Some(Panel::from_fn(50, 2, night));
        let whole_day = extend(Matrix::identity(2, 2).into(), market.whole()).matrix;
        assert_abs_diff_eq!(whole_day[(0, 0)], 1.01, epsilon = 1e-12);
        assert_abs_diff_eq!(whole_day[(1, 1)], 1.04, epsilon = 1e-12);
        assert_abs_diff_eq!(whole_day[(0, 1)], -0.019, epsilon = 0.001);
    }
}
