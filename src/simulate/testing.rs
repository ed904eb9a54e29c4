//! Markets and shortcuts that tests all over the crate share.

use proptest::test_runner::{Config, RngSeed};

use super::blank_market;
pub use super::variance_market;
use crate::market::{Market, Panel};
use crate::models::report::Estimates;
use crate::models::{self, Fitted};
use crate::numeric::random::Random;
use crate::numeric::{Matrix, Progress};

/// Property tests draw the same cases on every run.
pub fn seeded(cases: u32) -> Config {
    Config {
        cases,
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        max_shrink_iters: 200,
        ..Config::default()
    }
}

/// Returns with one common factor, and volatilities that rise with the asset's number.
pub fn returns_market(periods: usize, assets: usize, seed: u64) -> Market {
    let mut random = Random::new(seed);
    let common = random.normals(periods);
    let returns = Panel::from_fn(periods, assets, |t, i| {
        0.006 * (common[t] + (1.0 + i as f64 / assets as f64) * random.normal())
    });
    Market { returns: Some(returns), ..blank_market(periods, assets) }
}

pub fn fitted(spec: &str, market: &Market) -> Box<dyn Fitted> {
    models::fit(&spec.parse().unwrap(), market.whole(), &Progress::default()).unwrap()
}

pub fn estimates(spec: &str, market: &Market) -> Estimates {
    fitted(spec, market).estimates(market.whole()).unwrap()
}

pub fn covariance(spec: &str, market: &Market) -> Matrix {
    fitted(spec, market).forecast(market.whole(), 1).unwrap().covariance().unwrap().clone()
}

/// The demo's process with every kind of observation, small enough to run all the models on.
pub fn rich_market(days: usize, seed: u64) -> Market {
    let (tape, styles) = super::demo::market(&[2, 2, 2], days, seed);
    let at = |day: usize, step: usize, asset: usize| tape.prices.row(day * (tape.steps + 1) + step)[asset];
    let steps =
        |day: usize| Matrix::from_fn(tape.steps, 8, |step, i| (at(day, step + 1, i) / at(day, step, i)).ln());
    let matrices: Vec<Matrix> =
        (0..days).map(|day| crate::realized::Measure::Plain.covariance(&steps(day))).collect();
    let last_close = |day: usize, i: usize| if day == 0 { at(0, 0, i) } else { at(day - 1, tape.steps, i) };
    Market {
        returns: Some(Panel::from_fn(days, 8, |day, i| at(day, tape.steps, i) / last_close(day, i) - 1.0)),
        overnight: Some(Panel::from_fn(days, 8, |day, i| (at(day, 0, i) / last_close(day, i)).ln())),
        jumps: Some(Panel::from_fn(days, 8, |day, i| {
            crate::realized::measures::jump(steps(day).col_as_slice(i))
        })),
        styles,
        ..super::jump_diffusion::market_of(&matrices)
    }
}
