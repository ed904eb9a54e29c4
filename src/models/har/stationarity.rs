//! Whether a fitted autoregression forgets a disturbance, or blows it up.

use super::autoregression::{Autoregression, Propagation, roll};
use crate::numeric::Matrix;

/// The length of the run. Its first half lets all but the slowest mode die away.
const STEPS: usize = 2000;

/// The spectral radius of the companion matrix; the rule is stationary below 1.
///
/// It is found as the growth rate of a long run without shocks, since the matrix itself has assets × lags rows.
pub fn spectral_radius(rule: &dyn Autoregression) -> f64 {
    let assets = rule.residuals().ncols();
    let propagation = Propagation::of(rule);
    // Any start will do that has a share of every mode.
    let mut state = Matrix::from_fn(rule.lags(), assets, |t, i| 1.5 + ((t * assets + i) as f64).sin());
    let mut log_growth = 0.0;
    for step in 0..STEPS {
        let size = state.norm_l2().max(f64::MIN_POSITIVE);
        let next = propagation.next(&state);
        roll(&mut state, &next);
        for asset in 0..assets {
            for value in state.col_as_slice_mut(asset) {
                *value /= size;
            }
        }
        if step >= STEPS / 2 {
            log_growth += size.ln();
        }
    }
    (log_growth / (STEPS / 2) as f64).exp()
}
