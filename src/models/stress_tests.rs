//! No model gives an absurd forecast in silence: on crashes, on short windows, and up to a year ahead.
//!
//! The general check in `plausibility` is only the last net. These tests ask more: a forecast stays in range,
//! or the model itself says what is wrong.

use super::plausibility::far_outside_range;
use super::registry::{self, Entry, MODELS};
use super::spec::Spec;
use crate::market::Market;
use crate::numeric::{Progress, stats, symmetric};
use crate::simulate::testing::rich_market;

const DAYS: usize = 260;
const HORIZONS: [usize; 3] = [1, 21, 252];
const CRASH_DAYS: usize = 10;

/// Multiplies an asset's moves on one day, in every measure.
fn amplify(market: &mut Market, day: usize, asset: usize, factor: f64) {
    let assets = market.assets.len();
    market.returns.as_mut().unwrap().row_mut(day)[asset] *= factor;
    market.overnight.as_mut().unwrap().row_mut(day)[asset] *= factor;
    market.variances.as_mut().unwrap().row_mut(day)[asset] *= factor * factor;
    market.jumps.as_mut().unwrap().row_mut(day)[asset] *= factor * factor;
    let packed = market.covariances.as_mut().unwrap().row_mut(day);
    for (entry, (i, j)) in packed.iter_mut().zip(symmetric::pairs(assets)) {
        *entry *= factor.powi(i32::from(i == asset) + i32::from(j == asset));
    }
}

/// A market that grows wilder on each of the last days before `end`, up to seven times its usual moves.
fn crash_until(end: usize) -> Market {
    let mut market = rich_market(DAYS, 11);
    for (age, day) in (end - CRASH_DAYS..end).enumerate() {
        for asset in 0..market.assets.len() {
            amplify(&mut market, day, asset, 2.5 + 0.5 * age as f64);
        }
    }
    market
}

/// The model with its defaults, but for a low ceiling that keeps a search of ranks quick.
fn quick_spec(entry: &Entry) -> Spec {
    let spec = Spec::named(entry.name);
    if entry.searched == Some("ranks") { spec.with("max-rank", "2") } else { spec }
}

/// The horizons at which a model's forecast is out of range without a repair or a caveat of its own.
fn faults(spec: &Spec, market: &Market) -> Vec<String> {
    let past = market.whole();
    let fit = registry::fit(spec, past, &Progress::default()).unwrap();
    let mut faults = Vec::new();
    for horizon in HORIZONS {
        let forecast = fit.forecast(past, horizon).unwrap();
        let is_silent = forecast.repairs.is_empty() && fit.caveats(past, horizon).unwrap().is_empty();
        if is_silent && let Some(warning) = far_outside_range(&forecast.variances(), past, horizon) {
            faults.push(format!("{spec} at horizon {horizon}: {warning}"));
        }
    }
    faults
}

fn assert_every_model_stays_in_range_or_says_why(market: &Market) {
    let faults: Vec<String> = MODELS.iter().flat_map(|entry| faults(&quick_spec(entry), market)).collect();
    assert!(faults.is_empty(), "{faults:#?}");
}

#[test]
fn at_the_peak_of_a_crash_every_model_stays_in_range_or_says_why() {
    assert_every_model_stays_in_range_or_says_why(&crash_until(DAYS));
}

#[test]
fn long_after_a_crash_every_model_stays_in_range_or_says_why() {
    assert_every_model_stays_in_range_or_says_why(&crash_until(DAYS / 2));
}

#[test]
fn after_one_wild_day_of_one_asset_every_model_stays_in_range_or_says_why() {
    let mut market = rich_market(DAYS, 12);
    amplify(&mut market, DAYS - 40, 0, 20.0);
    assert_every_model_stays_in_range_or_says_why(&market);
}

#[test]
fn no_model_calls_calm_at_the_peak_of_a_crash() {
    let market = crash_until(DAYS);
    let mut too_calm = Vec::new();
    for entry in MODELS {
        let spec = quick_spec(entry);
        let [before, peak] = [DAYS - CRASH_DAYS, DAYS].map(|days| market.past(0..days));
        let [fit_before, fit_at_peak] =
            [before, peak].map(|past| registry::fit(&spec, past, &Progress::default()).unwrap());
        let calm = stats::mean(fit_before.forecast(before, 1).unwrap().variances());
        let rise = stats::mean(fit_at_peak.forecast(peak, 1).unwrap().variances()) / calm;
        // A constant model weighs all days alike, and promises no more.
        if rise < 2.0 && !fit_at_peak.is_constant() {
            too_calm.push(format!("{spec}: {rise}"));
        }
    }
    assert!(too_calm.is_empty(), "{too_calm:#?}");
}

#[test]
fn on_the_shortest_window_that_it_takes_every_model_stays_in_range_or_says_why() {
    let whole = rich_market(DAYS, 13);
    let assets = Vec::from_iter(0..whole.assets.len());
    let mut all_faults = Vec::new();
    for entry in MODELS {
        let spec = quick_spec(entry);
        let needed = registry::build(&spec).unwrap().needs(whole.whole().shape()).unwrap();
        let market = whole.select(&Vec::from_iter(0..needed), &assets);
        all_faults.extend(faults(&spec, &market));
    }
    assert!(all_faults.is_empty(), "{all_faults:#?}");
}
