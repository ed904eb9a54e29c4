//! A HAR in the variances themselves, whose errors grow with the variance as those of real measures do.
//!
//! vₜ = μₜ εₜ, where μₜ is affine in the means of v over a day, a week and a month, and εₜ is lognormal with a mean
//! of one.

use super::conventions::{BURN_IN, HAR_SPANS};
use super::markets::variance_market;
use crate::market::Market;
use crate::numeric::random::Random;
use crate::numeric::{Matrix, stats};

/// The weights of the day, the week and the month.
pub const SLOPES: [f64; 3] = [0.35, 0.3, 0.25];
/// The standard deviation of ln εₜ.
const NOISE: f64 = 0.5;

/// Independent assets, each with a mean variance of one percent squared.
pub fn market(assets: usize, days: usize, random: &mut Random) -> Market {
    let [.., longest_span] = HAR_SPANS;
    let intercept = 1.0 - SLOPES.iter().sum::<f64>();
    let mut variances = Matrix::ones(BURN_IN + days, assets);
    for asset in 0..assets {
        let own = variances.col_as_slice_mut(asset);
        for t in longest_span..own.len() {
            let mut expected = intercept;
            for (span, slope) in HAR_SPANS.into_iter().zip(SLOPES) {
                expected += slope * stats::mean(own[t - span..t].iter().copied());
            }
            own[t] = expected * (NOISE * random.normal() - 0.5 * NOISE * NOISE).exp();
        }
    }
    variance_market(&Matrix::from_fn(days, assets, |t, asset| variances[(BURN_IN + t, asset)].ln()))
}
