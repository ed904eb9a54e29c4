//! What a portfolio's past shocks say of its risk. A shock is a return over the volatility that was stated for it.
//!
//! An optimiser leans on the forecast's errors, so its portfolio is riskier than stated; and real tails are fatter
//! than normal ones. The shocks show both.

use crate::numeric::random::Random;
use crate::numeric::stats;
use crate::portfolio::measures::tail_mean;

/// The levels at which value at risk is stated.
pub const LEVELS: [f64; 2] = [0.95, 0.99];
/// With fewer shocks than this, risk is stated as the model gives it, with normal tails.
pub const FEWEST_SHOCKS: usize = 50;
/// Tails come from this many of the latest shocks.
pub const TAIL_SHOCKS: usize = 1000;
/// The factor on volatility comes from this many.
const FACTOR_SHOCKS: usize = 500;
/// No one shock counts for more than this in the factor.
const LARGEST_SHOCK: f64 = 6.0;
/// The factor is pulled towards one as if by this many shocks of that size.
const PRIOR_SHOCKS: f64 = 50.0;
/// With fewer shocks beyond a level than this, its figures are no lower than normal ones.
const FEWEST_IN_TAIL: f64 = 5.0;
const PATHS: usize = 10_000;
/// Paths are drawn in runs of this many shocks, so that bad periods cluster as they did.
const RUN: usize = 5;

/// The losses at one level over one span, as shares of the book.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Tail {
    pub level: f64,
    pub periods: usize,
    /// The loss that is passed with a probability of `1 − level`.
    pub value_at_risk: f64,
    /// The mean loss when it is.
    pub expected_shortfall: f64,
}

impl Tail {
    fn normal(level: f64, periods: usize, volatility: f64) -> Self {
        let deviation = volatility * (periods as f64).sqrt();
        let quantile = stats::normal_quantile(level);
        let shortfall = stats::normal_density(quantile) / (1.0 - level);
        Self {
            level,
            periods,
            value_at_risk: quantile * deviation,
            expected_shortfall: shortfall * deviation,
        }
    }
}

/// A portfolio's latest shocks, the oldest first.
#[derive(Clone, Debug, Default)]
pub struct Shocks {
    values: Vec<f64>,
}

impl Shocks {
    /// Keeps the latest that exist; or none, if those are too few to go by.
    pub fn latest(all: &[f64]) -> Self {
        let mut values: Vec<f64> =
            all.iter().rev().copied().filter(|shock| shock.is_finite()).take(TAIL_SHOCKS).collect();
        values.reverse();
        if values.len() < FEWEST_SHOCKS {
            values.clear();
        }
        Self { values }
    }

    /// How many there are.
    pub fn count(&self) -> usize {
        self.values.len()
    }

    /// What the stated volatility has to be multiplied by: the shocks' root mean square, pulled towards one.
    pub fn factor(&self) -> f64 {
        let recent = &self.values[self.count().saturating_sub(FACTOR_SHOCKS)..];
        let squares: f64 = recent.iter().map(|shock| shock.abs().min(LARGEST_SHOCK).powi(2)).sum();
        ((squares + PRIOR_SHOCKS) / (recent.len() as f64 + PRIOR_SHOCKS)).sqrt()
    }

    /// Losses over `periods` at this volatility per period. Past gains are not counted on, so the mean is taken out.
    fn losses(&self, periods: usize, volatility: f64) -> Vec<f64> {
        let mean = stats::mean(self.values.iter().copied());
        let returns: Vec<f64> = self.values.iter().map(|shock| volatility * (shock - mean)).collect();
        if periods == 1 {
            return returns.iter().map(|earned| -earned).collect();
        }
        let mut random = Random::new(0);
        let mut losses = Vec::with_capacity(PATHS);
        for _ in 0..PATHS {
            let mut wealth = 1.0;
            let mut place = 0;
            for period in 0..periods {
                place = if period.is_multiple_of(RUN) {
                    random.below(returns.len())
                } else {
                    (place + 1) % returns.len()
                };
                wealth *= (1.0 + returns[place]).max(0.0);
            }
            losses.push(1.0 - wealth);
        }
        losses
    }

    /// The tail at each of the [`LEVELS`] over `periods`, for the model's volatility per period.
    pub fn tails(&self, periods: usize, volatility: f64) -> [Tail; LEVELS.len()] {
        let normal = LEVELS.map(|level| Tail::normal(level, periods, self.factor() * volatility));
        if self.values.is_empty() {
            return normal;
        }
        let losses = self.losses(periods, volatility);
        normal.map(|normal| {
            let mut tail = Tail {
                value_at_risk: stats::quantile(losses.iter().copied(), normal.level),
                expected_shortfall: tail_mean(&losses, normal.level),
                ..normal
            };
            if periods == 1 && (1.0 - normal.level) * (self.count() as f64) < FEWEST_IN_TAIL {
                tail.value_at_risk = tail.value_at_risk.max(normal.value_at_risk);
                tail.expected_shortfall = tail.expected_shortfall.max(normal.expected_shortfall);
            }
            tail
        })
    }
}

#[cfg(test)]
mod tests {
    use approx::{assert_abs_diff_eq, assert_relative_eq};

    use super::*;

    fn normal_shocks(size: f64) -> Shocks {
        let mut random = Random::new(4);
        Shocks::latest(&(0..1000).map(|_| size * random.normal()).collect::<Vec<f64>>())
    }

    #[test]
    fn too_few_shocks_leave_the_normal_figures() {
        let shocks = Shocks::latest(&[3.0; FEWEST_SHOCKS - 1]);
        let [tail, _] = shocks.tails(4, 0.01);
        assert_eq!(shocks.factor(), 1.0);
        assert_abs_diff_eq!(tail.value_at_risk, 0.02 * 1.6449, epsilon = 1e-5);
        assert_abs_diff_eq!(tail.expected_shortfall, 0.02 * 2.0627, epsilon = 1e-5);
    }

    #[test]
    fn the_factor_cuts_outliers_and_leans_towards_one() {
        let mut values = vec![2.0; 99];
        values.push(-40.0);
        assert_relative_eq!(
            Shocks::latest(&values).factor(),
            ((99.0 * 4.0 + 36.0 + 50.0) / 150.0_f64).sqrt()
        );
    }

    #[test]
    fn shocks_twice_as_large_double_the_tail() {
        let [tail, _] = normal_shocks(2.0).tails(1, 0.01);
        assert_relative_eq!(tail.value_at_risk, 0.02 * 1.6449, max_relative = 0.08);
    }

    #[test]
    fn a_fat_tail_thins_over_a_month() {
        let values: Vec<f64> =
            (0..1000).map(|t| if t % 50 == 0 { -5.0 } else { 0.7 * f64::from(t % 2 * 2 - 1) }).collect();
        let shocks = Shocks::latest(&values);
        let [_, day] = shocks.tails(1, 0.01);
        let [_, month] = shocks.tails(21, 0.01);
        assert!(month.value_at_risk > day.value_at_risk);
        assert!(month.value_at_risk < 0.7 * 21_f64.sqrt() * day.value_at_risk, "{month:?}");
    }
}
