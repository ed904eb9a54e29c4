//! The family on returns alone, and on variances that are too low for their returns.

use approx::assert_relative_eq;

use crate::market::{Market, Panel, Past};
use crate::models;
use crate::numeric::random::Random;
use crate::numeric::regression::Regression;
use crate::numeric::{Matrix, Progress, linalg, stats};
use crate::simulate::testing::{covariance, estimates, fitted, returns_market};

const FAMILY: [&str; 7] = ["har", "panel-har", "vhar", "ewhar", "vhari", "mlr-har", "mlr-ft-har"];

fn squares(market: &Market, asset: usize) -> Vec<f64> {
    market.returns.as_ref().unwrap().column(asset).map(|value| value * value).collect()
}

/// The logarithm of the measure at `t`, with the slow mean as one weighted sum.
fn slow_log_measure(squares: &[f64], t: usize) -> f64 {
    let weight = |age: usize| 0.5_f64.powf(age as f64 / 21.0);
    let seed_weight = 5.0 * weight(t + 1);
    let mut sum = seed_weight * stats::mean(squares[..20].iter().copied());
    let mut total_weight = seed_weight;
    for age in 0..=t {
        sum += weight(age) * squares[t - age];
        total_weight += weight(age);
    }
    (squares[t] + 0.1 * sum / total_weight).ln()
}

#[test]
fn har_on_returns_equals_its_recipe_written_out() {
    let market = returns_market(200, 1, 20);
    let squares = squares(&market, 0);
    let logs: Vec<f64> = (0..200).map(|t| slow_log_measure(&squares, t)).collect();
    let design = Matrix::from_fn(199, 2, |t, term| [1.0, logs[t]][term]);
    let twin = Regression::fit(design.as_ref(), linalg::column(&logs[1..])).unwrap();
    let after = |t: usize| linalg::dot(twin.coefficients.col_as_slice(0), &[1.0, logs[t]]).exp();
    let scale = stats::mean((1..200).map(|t| squares[t] / after(t - 1)));
    assert_relative_eq!(covariance("har:lags=1", &market)[(0, 0)], scale * after(199), max_relative = 1e-9);
}

#[test]
fn every_member_finds_the_level_of_returns_at_any_frequency_and_says_what_it_built() {
    for (periods_per_year, period) in [(252.0, "day"), (52.0, "week"), (12.0, "month")] {
        let market = Market { periods_per_year, ..returns_market(500, 3, 21) };
        let level = stats::mean(squares(&market, 0));
        for name in FAMILY {
            let fit = fitted(name, &market);
            for horizon in [1, 60] {
                let variance = fit.forecast(market.whole(), horizon).unwrap().variances()[0];
                assert_relative_eq!(variance, level, max_relative = 0.4);
            }
            let note = fit.caveats(market.whole(), 1).unwrap()[0].to_string();
            assert!(
                note.contains(&format!("each {period}'s measure is its squared return")),
                "{name}: {note}"
            );
            fit.exhibits(market.whole()).unwrap();
        }
    }
}

fn mean_forecast(spec: &str, past: Past) -> f64 {
    let fit = models::fit(&spec.parse().unwrap(), past, &Progress::default()).unwrap();
    stats::mean(fit.forecast(past, 1).unwrap().variances())
}

#[test]
fn a_forecast_from_returns_follows_their_volatility() {
    let mut market = returns_market(600, 4, 22);
    // Calm and wild spells of a hundred days take turns, and the last is wild.
    for t in (0..600).filter(|t| t / 100 % 2 == 1) {
        for value in market.returns.as_mut().unwrap().row_mut(t) {
            *value *= 3.0;
        }
    }
    for name in ["har", "panel-har", "mlr-har:own=on"] {
        assert!(
            mean_forecast(name, market.past(0..600)) > 3.0 * mean_forecast(name, market.past(0..500)),
            "{name}"
        );
    }
}

#[test]
fn the_rank_search_runs_on_short_wide_and_single_histories() {
    for (periods, assets) in [(16, 1), (19, 3), (40, 120), (400, 1)] {
        let search = estimates("mlr-har", &returns_market(periods, assets, 23)).search.unwrap();
        assert!(search.best().bic.is_finite(), "{periods} × {assets}");
    }
}

#[test]
fn stale_prices_give_a_forecast_of_the_right_size() {
    let mut market = returns_market(400, 2, 24);
    for t in (0..30).chain(100..250) {
        market.returns.as_mut().unwrap().row_mut(t)[0] = 0.0;
    }
    let recent = stats::mean(squares(&market, 0)[250..].iter().copied());
    let ratio = covariance("har", &market)[(0, 0)] / recent;
    assert!((0.5..3.0).contains(&ratio), "{ratio}");
}

/// Returns of one percent over the trading day, with variances that are measured a third too low.
fn understated_market() -> Market {
    let mut random = Random::new(25);
    let mut market = returns_market(2000, 1, 25);
    market.returns = Some(Panel::from_fn(2000, 1, |_, _| 0.01 * random.normal()));
    market.variances =
        Some(Panel::from_fn(2000, 1, |_, _| 2e-4 / 3.0 * (0.3 * random.normal() - 0.045).exp()));
    market
}

#[test]
fn variances_that_are_too_low_are_scaled_to_the_returns_unless_told_otherwise() {
    let market = understated_market();
    assert_relative_eq!(covariance("har", &market)[(0, 0)], 1e-4, max_relative = 0.1);
    assert_relative_eq!(covariance("har:scale=none", &market)[(0, 0)], 2e-4 / 3.0, max_relative = 0.1);
}

#[test]
fn a_night_that_is_known_is_counted_once() {
    let mut market = understated_market();
    let night = |t: usize| if t.is_multiple_of(2) { 0.01 } else { -0.01 };
    market.overnight = Some(Panel::from_fn(2000, 1, |t, _| night(t)));
    for t in 0..2000 {
        market.returns.as_mut().unwrap().row_mut(t)[0] += night(t);
    }
    assert_relative_eq!(covariance("har", &market)[(0, 0)], 2e-4, max_relative = 0.1);
}
