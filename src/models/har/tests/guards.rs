//! Fits that would run away.

use crate::market::Market;

use crate::note::Severity;
use crate::numeric::random::Random;
use crate::numeric::{Matrix, stats};
use crate::simulate::testing::{estimates, fitted, variance_market};

fn explosive_market() -> Market {
    let mut random = Random::new(15);
    variance_market(&Matrix::from_fn(120, 1, |t, _| {
        4.0 * 1.1_f64.powi(t as i32 - 119) + 0.05 * random.normal()
    }))
}

#[test]
fn an_explosive_fit_stays_within_reach_of_the_record_at_any_horizon() {
    let market = explosive_market();
    let (_, highest) = stats::extent(market.variances.as_ref().unwrap().column(0));
    for horizon in [21, 250, 1000] {
        let forecast = fitted("har", &market).forecast(market.whole(), horizon).unwrap();
        assert!(forecast.variances()[0] < 2.000001 * highest);
        assert!(forecast.repairs[0].to_string().contains("held within"));
    }
}

#[test]
fn a_fit_that_is_not_stationary_draws_a_warning_on_its_forecast() {
    let market = explosive_market();
    for spec in ["har", "panel-har", "vhar", "vhari:ridge=0"] {
        let caveats = fitted(spec, &market).caveats(market.whole(), 1).unwrap();
        assert_eq!(caveats[0].severity, Severity::Warning, "{spec}");
        assert!(caveats[0].to_string().starts_with("not stationary"), "{spec}");
    }
}

#[test]
fn without_the_guard_an_overflow_is_blamed_on_the_fit() {
    let market = explosive_market();
    let error = fitted("har:guard=off", &market).forecast(market.whole(), 1000).unwrap_err();
    assert!(error.to_string().contains("set guard=on"), "{error}");
}

#[test]
fn a_negative_weight_on_the_month_does_not_call_calm_in_a_crash() {
    const FITTED: usize = 600;
    let mut random = Random::new(18);
    let mut values = Matrix::zeros(FITTED + 22, 1);
    for t in 22..FITTED {
        let month = values.col(0).subrows(t - 22, 22).sum() / 22.0;
        values[(t, 0)] = 0.3 * values[(t - 1, 0)] - 1.5 * month + 0.5 * random.normal();
    }
    // A month of ten times the usual variance, which is one percent squared.
    values.subrows_mut(FITTED, 22).fill(10.0_f64.ln());
    let market = variance_market(&values);
    let calm = market.select(&Vec::from_iter(0..FITTED), &[0]);
    let forecast = |spec: &str| fitted(spec, &calm).forecast(market.whole(), 1).unwrap();
    assert!(forecast("har:guard=off").variances()[0] < 0.2e-4);
    assert!(forecast("har").variances()[0] > 0.5e-4);
    assert!(forecast("har").repairs[0].to_string().contains("held within"));
}

#[test]
fn ewhar_is_stationary_where_its_published_slopes_are_not() {
    // The week weighs as much as the day and the month nothing, so a common rate of one overshoots.
    let mut random = Random::new(19);
    let mut values = Matrix::zeros(3000, 1);
    for t in 5..3000 {
        let week = values.col(0).subrows(t - 5, 5).sum() / 5.0;
        values[(t, 0)] = 0.45 * values[(t - 1, 0)] + 0.45 * week + 0.3 * random.normal();
    }
    let radius = |spec: &str| estimates(spec, &variance_market(&values)).get("spectral_radius").value;
    assert!(radius("ewhar:slopes=published") > 1.0);
    assert!(radius("ewhar") < 1.0);
}
