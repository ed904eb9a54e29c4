//! Whether a fitted autoregression forgets a disturbance, or blows it up.

use super::autoregression::Autoregression;
use super::propagation::{Propagation, roll};
use crate::numeric::{Matrix, linalg, stats};

/// The length of the run. Its first half lets all but the slowest mode die away.
const STEPS: usize = 2000;
/// The run is scaled back to unit size at least this often, so that it cannot overflow.
const LONGEST_ROUND: usize = 25;

/// The spectral radius of the companion matrix; the rule is stationary below 1.
///
/// It is found as the growth rate of a long run without shocks, since the matrix itself has assets × lags rows.
pub fn spectral_radius(rule: &dyn Autoregression) -> f64 {
    let assets = rule.residuals().ncols();
    let propagation = Propagation::of(rule);
    // Any start will do that has a share of every mode.
    let mut state = Matrix::from_fn(rule.lags(), assets, |t, i| 1.5 + ((t * assets + i) as f64).sin());
    let round_length = rule.lags().min(LONGEST_ROUND);
    let rounds = STEPS / round_length;
    let mut log_growths = Vec::with_capacity(rounds);
    for _ in 0..rounds {
        for _ in 0..round_length {
            let next = propagation.next(&state);
            roll(&mut state, &next);
        }
        let size = state.norm_l2().max(f64::MIN_POSITIVE);
        state = linalg::scaled(state.as_ref(), size.recip());
        log_growths.push(size.ln() / round_length as f64);
    }
    stats::mean(log_growths.split_off(rounds / 2)).exp()
}
