//! Markets and shortcuts that tests all over the crate share.

use proptest::test_runner::{Config, RngSeed};

use super::demo;
pub use super::markets::variance_market;
use super::markets::{blank_market, covariance_market};
use super::tape::Tape;
use crate::market::{Market, Panel};
use crate::models::report::Estimates;
use crate::models::{self, Fitted};
use crate::numeric::random::Random;
use crate::numeric::{Matrix, Progress};
use crate::realized::Measure;
use crate::realized::variation::Variation;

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
    let returns = Panel::from_fn(periods, assets, |t, asset| {
        let own_volatility = 1.0 + asset as f64 / assets as f64;
        0.006 * (common[t] + own_volatility * random.normal())
    });
    Market { returns: Some(returns), ..blank_market(periods, assets) }
}

/// The model of this spec, fitted to the whole market.
pub fn fitted(spec: &str, market: &Market) -> Box<dyn Fitted> {
    models::fit(&spec.parse().unwrap(), market.whole(), &Progress::default()).unwrap()
}

/// What that fit reports.
pub fn estimates(spec: &str, market: &Market) -> Estimates {
    fitted(spec, market).estimates(market.whole()).unwrap()
}

/// That fit's forecast for the next period.
pub fn covariance(spec: &str, market: &Market) -> Matrix {
    fitted(spec, market).forecast(market.whole(), 1).unwrap().covariance().unwrap().clone()
}

/// The demo's process with every kind of observation, small enough to run all the models on.
pub fn rich_market(days: usize, seed: u64) -> Market {
    let (tape, styles) = demo::market(&[2, 2, 2], days, seed);
    let assets = tape.assets.len();
    let intraday: Vec<Panel> = (0..days).map(|day| intraday_returns(&tape, day)).collect();
    let covariances: Vec<Matrix> =
        intraday.iter().map(|returns| Measure::Plain.covariance(returns.view(0..tape.steps))).collect();

    let open = |day: usize, asset: usize| prices_at(&tape, day, 0)[asset];
    let close = |day: usize, asset: usize| prices_at(&tape, day, tape.steps)[asset];
    let last_close = |day: usize, asset: usize| if day == 0 { open(0, asset) } else { close(day - 1, asset) };
    let returns = Panel::from_fn(days, assets, |day, asset| close(day, asset) / last_close(day, asset) - 1.0);
    let overnight =
        Panel::from_fn(days, assets, |day, asset| (open(day, asset) / last_close(day, asset)).ln());
    let variations: Vec<Vec<Variation>> = intraday.iter().map(Variation::of_columns).collect();
    let daily = |figure: fn(&Variation) -> f64| {
        Panel::from_fn(days, assets, |day, asset| figure(&variations[day][asset]))
    };
    Market {
        returns: Some(returns),
        overnight: Some(overnight),
        jumps: Some(daily(|day| day.jump)),
        quarticities: Some(daily(|day| day.quarticity)),
        downside_shares: Some(daily(|day| day.downside_share)),
        styles,
        ..covariance_market(&covariances)
    }
}

fn prices_at(tape: &Tape, day: usize, step: usize) -> &[f64] {
    tape.prices.row(day * (tape.steps + 1) + step)
}

fn intraday_returns(tape: &Tape, day: usize) -> Panel {
    Panel::from_fn(tape.steps, tape.assets.len(), |step, asset| {
        (prices_at(tape, day, step + 1)[asset] / prices_at(tape, day, step)[asset]).ln()
    })
}
