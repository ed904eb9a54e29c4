//! How much a moving average still says of periods further ahead.

/// An average keeps half its weight over a horizon of this many half-lives.
const HALF_LIVES_TO_HALVE: f64 = 8.0;

/// The share of its weight for the next period that an average keeps over `horizon` periods: 1/(1 + (h − 1)/8H)
/// at the half-life H. It falls as a power and not exponentially, because volatility has a long memory.
pub fn share_kept(half_life: f64, horizon: usize) -> f64 {
    let further_periods = horizon.saturating_sub(1) as f64;
    (1.0 + further_periods / (HALF_LIVES_TO_HALVE * half_life)).recip()
}
