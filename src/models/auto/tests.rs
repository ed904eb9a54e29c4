//! The default model against slow twins, planted processes and late listings.

use std::ops::Range;

use approx::{assert_abs_diff_eq, assert_relative_eq};

use super::filter::Filter;
use super::learning::{Lesson, scoring_step};
use super::terms::{self, OF_MARKET, OF_RESIDUALS, OF_RETURNS, PerTerm, Prior, TERMS, faded};
use crate::market::{Market, Panel};
use crate::models::baseline::standardiser::Surprises;
use crate::models::{Spec, fit};
use crate::numeric::random::Random;
use crate::numeric::{Matrix, Progress, linalg, stats, symmetric};
use crate::simulate::blank_market;
use crate::simulate::testing::{covariance, estimates, fitted, returns_market, rich_market};

/// The moving average of `values` that starts at `start`, as a weighted sum.
fn average_written_out(values: &[f64], half_life: f64, start: f64) -> f64 {
    let weight = |age: usize| 0.5_f64.powf(age as f64 / half_life);
    let mut total_weight = 5.0 * weight(values.len());
    let mut sum = total_weight * start;
    for (age, value) in values.iter().rev().enumerate() {
        total_weight += weight(age);
        sum += weight(age) * value;
    }
    sum / total_weight
}

#[test]
fn the_terms_of_one_series_equal_the_weighted_sums_written_out() {
    let mut values = Random::new(1).normals(45);
    values[40] = -9.0;
    let mut filter = Filter::new(&[1.0], 1.0);
    for &value in &values {
        filter.add(&Surprises { values: vec![value], variances: vec![1.0], market: value });
    }

    let average = |values: &[f64], half_life: f64| average_written_out(values, half_life, 1.0);
    let squares: Vec<f64> = values.iter().map(|value| value * value).collect();
    let cut: Vec<f64> = squares.iter().map(|square| square.min(16.0)).collect();
    let falls: Vec<f64> = (0..45).map(|t| if values[t] < 0.0 { 2.0 * cut[t] } else { 0.0 }).collect();
    let slow = |t: usize| 0.5 * (average(&cut[..t], 84.0) + average(&squares[..t], 250.0));
    let surges: Vec<f64> = (0..45).map(|t| cut[t] / slow(t)).collect();
    let mut market_falls = vec![0.0; 45];
    for t in (0..45).filter(|&t| values[t] < 0.0) {
        let recent = stats::mean([5.0, 21.0, 84.0].map(|half_life| average(&squares[..t], half_life)));
        let level = stats::mean([84.0, 250.0].map(|half_life| average(&squares[..t], half_life)));
        market_falls[t] = 2.0 * squares[t].min(16.0 * recent) / level;
    }
    let mut twin = Vec::new();
    twin.extend([2.0, 5.0, 21.0, 84.0].map(|half_life| average(&cut, half_life)));
    twin.extend([250.0, 2000.0].map(|half_life| average(&squares, half_life)));
    twin.extend([2.0, 8.0, 40.0].map(|half_life| average(&falls, half_life)));
    twin.extend([1.0, 4.0, 21.0].map(|half_life| slow(45) * average(&surges, half_life)));
    twin.extend([3.0, 15.0].map(|half_life| slow(45) * average(&market_falls, half_life)));
    twin.push(slow(45));
    assert_abs_diff_eq!(filter.terms(0)[..], twin[..], epsilon = 1e-11);
}

#[test]
fn every_prior_sums_to_one_at_every_horizon() {
    assert_eq!(terms::all().count(), TERMS);
    for prior in [OF_RETURNS, OF_RESIDUALS, OF_MARKET] {
        for horizon in [1, 21, 100_000] {
            assert_abs_diff_eq!(faded(&prior.weights, horizon).iter().sum::<f64>(), 1.0, epsilon = 1e-12);
        }
    }
}

#[test]
fn scoring_ends_where_no_small_step_lowers_the_loss_written_out() {
    let mut random = Random::new(2);
    let cases: Vec<PerTerm> = (0..400).map(|_| std::array::from_fn(|_| random.normal().exp())).collect();
    let lessons: Vec<Lesson> = cases
        .iter()
        .map(|terms| Lesson { terms, outcome: (terms[0] + terms[7]) * random.uniform() })
        .collect();
    let prior = Prior { ridge: 0.02, ..OF_RETURNS };
    let loss = |weights: &PerTerm| {
        let qlike = stats::mean(lessons.iter().map(|lesson| {
            let fit = linalg::dot(lesson.terms, weights);
            lesson.outcome / fit + fit.ln()
        }));
        let distance: f64 = weights.iter().zip(prior.weights).map(|(own, prior)| (own - prior).powi(2)).sum();
        qlike + 0.5 * prior.ridge * distance
    };
    let mut weights = prior.weights;
    for _ in 0..30 {
        weights = scoring_step(&lessons, &prior, &weights);
    }
    assert_abs_diff_eq!(weights[0], 0.5, epsilon = 0.1);
    assert_abs_diff_eq!(weights[7], 0.5, epsilon = 0.1);
    for term in 0..TERMS {
        for step in [-1e-3, 1e-3] {
            let mut moved = weights;
            moved[term] = (moved[term] + step).max(0.0);
            assert!(loss(&moved) >= loss(&weights) - 1e-12, "term {term}, step {step}");
        }
    }
}

/// Independent GARCH series, whose variance takes these shares of the square of a rise and of a fall.
fn garch_market(of_rise: f64, of_fall: f64) -> Market {
    const ASSETS: usize = 8;
    let mut random = Random::new(3);
    let mut variances = [1.0_f64; ASSETS];
    let returns = Panel::from_fn(1500, ASSETS, |_, asset| {
        let value = variances[asset].sqrt() * random.normal();
        let share = if value < 0.0 { of_fall } else { of_rise };
        variances[asset] = 0.05 + 0.85 * variances[asset] + share * value * value;
        0.01 * value
    });
    Market { returns: Some(returns), ..blank_market(1500, ASSETS) }
}

fn weight_on_falls(market: &Market) -> f64 {
    let estimates = estimates("auto", market);
    [2, 8, 40].iter().map(|half_life| estimates.get(&format!("returns.falls_{half_life}")).value).sum()
}

#[test]
fn it_learns_that_falls_matter_only_where_they_do() {
    let with_leverage = weight_on_falls(&garch_market(0.0, 0.2));
    let without = weight_on_falls(&garch_market(0.1, 0.1));
    assert!(with_leverage > 0.3, "{with_leverage}");
    assert!(without < 0.5 * with_leverage, "{without} against {with_leverage}");
}

fn amplify(panel: &mut Option<Panel>, rows: Range<usize>, factor: f64) {
    for row in rows {
        for value in panel.as_mut().unwrap().row_mut(row) {
            *value *= factor;
        }
    }
}

fn assert_the_shock_fades(market: &Market) {
    let fit = fitted("auto", market);
    let [day, month, year] =
        [1, 21, 252].map(|horizon| stats::mean(fit.variances(market.whole(), horizon).unwrap()));
    assert!(month < day, "{month} against {day}");
    assert!(year < 0.6 * month, "{year} against {month}");
}

#[test]
fn a_shock_to_returns_fades_with_the_horizon() {
    let mut market = returns_market(700, 6, 4);
    amplify(&mut market.returns, 690..700, 5.0);
    assert_the_shock_fades(&market);
}

#[test]
fn a_shock_to_realized_matrices_fades_with_the_horizon() {
    let mut market = Market { overnight: None, ..rich_market(400, 4) };
    amplify(&mut market.variances, 395..400, 16.0);
    amplify(&mut market.covariances, 395..400, 16.0);
    assert_the_shock_fades(&market);
}

#[test]
fn the_quick_variances_are_the_diagonal_of_the_draft() {
    let market = Market { covariances: None, ..rich_market(150, 5) };
    let fit = fitted("auto", &market);
    let diagonal = symmetric::diagonal(&fit.draft(market.whole(), 5).unwrap().matrix);
    assert_relative_eq!(fit.variances(market.whole(), 5).unwrap()[..], diagonal[..], max_relative = 1e-12);
}

#[test]
fn what_is_learned_does_not_depend_on_when_it_is_first_asked_for() {
    let market = returns_market(260, 5, 6);
    let [asked_early, asked_late] = [true, false].map(|asks_early| {
        let mut fit = fit(&Spec::named("auto"), market.past(0..200), &Progress::default()).unwrap();
        if asks_early {
            fit.draft(market.past(0..200), 21).unwrap();
        }
        for end in 201..=260 {
            fit.observe(market.past(0..end)).unwrap();
        }
        fit.draft(market.whole(), 21).unwrap().matrix
    });
    assert_eq!(asked_early, asked_late);
}

#[test]
fn sixty_rows_serve_any_horizon() {
    let market = returns_market(60, 10, 7);
    let fit = fitted("auto", &market);
    let sample = symmetric::trace(&covariance("sample", &market));
    for horizon in [1, 21, 40, 41, 252, 1_000_000] {
        let forecast = fit.forecast(market.whole(), horizon).unwrap();
        assert!(forecast.repairs.is_empty(), "{horizon}");
        assert_relative_eq!(forecast.variances().iter().sum::<f64>(), sample, max_relative = 0.3);
    }
}

#[test]
fn a_bill_stays_calm_while_stocks_crash() {
    const VOLATILITY: f64 = 1e-4;
    let mut market = returns_market(400, 8, 8);
    amplify(&mut market.returns, 390..400, 6.0);
    let mut random = Random::new(9);
    for t in 0..400 {
        market.returns.as_mut().unwrap().row_mut(t)[0] = 2e-4 + VOLATILITY * random.normal();
    }
    assert_relative_eq!(covariance("auto", &market)[(0, 0)].sqrt(), VOLATILITY, max_relative = 0.3);
}

fn listed_late(market: &Market, assets: Range<usize>, record: usize) -> Market {
    let mut market = market.clone();
    for row in 0..market.periods.len() - record {
        market.returns.as_mut().unwrap().row_mut(row)[assets.clone()].fill(f64::NAN);
    }
    market
}

#[test]
fn the_order_of_the_assets_changes_nothing() {
    let market = listed_late(&returns_market(900, 12, 10), 0..2, 80);
    let reversed = market.select(&Vec::from_iter(0..900), &Vec::from_iter((0..12).rev()));
    let found = covariance("auto", &reversed);
    let turned_back = Matrix::from_fn(12, 12, |i, j| found[(11 - i, 11 - j)]);
    assert!(linalg::distance(&turned_back, &covariance("auto", &market)) < 1e-10);
}

#[test]
fn a_new_asset_looks_riskier_than_with_its_whole_record_and_leaves_the_others_alone() {
    let mut ratios = Vec::new();
    for seed in 0..8 {
        let market = returns_market(500, 10, seed);
        let whole = covariance("auto", &market);
        let late = covariance("auto", &listed_late(&market, 3..4, 60));
        ratios.push(late[(3, 3)] / whole[(3, 3)]);
        assert_relative_eq!(late[(7, 7)], whole[(7, 7)], max_relative = 0.05);
        assert!(late[(3, 7)] > 0.6 * whole[(3, 7)], "seed {seed}");
    }
    assert!((1.05..1.4).contains(&stats::mean(ratios.iter().copied())), "{ratios:?}");
}

#[test]
fn a_new_asset_takes_its_share_of_a_crisis_that_it_missed() {
    let mut market = returns_market(500, 10, 11);
    amplify(&mut market.returns, 380..430, 4.0);
    let whole = covariance("auto", &market)[(3, 3)];
    let late = covariance("auto", &listed_late(&market, 3..4, 60))[(3, 3)];
    assert!(late > 0.9 * whole, "{late} against {whole}");
}

#[test]
fn a_new_copy_of_an_old_asset_is_no_diversifier() {
    let mut market = returns_market(500, 10, 12);
    let mut random = Random::new(13);
    for t in 0..500 {
        let row = market.returns.as_mut().unwrap().row_mut(t);
        row[0] = row[5] + 5e-4 * random.normal();
    }
    let correlation = symmetric::correlation(&covariance("auto", &listed_late(&market, 0..1, 60)));
    assert!(correlation[(0, 5)] > 0.97, "{}", correlation[(0, 5)]);
}

#[test]
fn a_new_bill_keeps_its_own_volatility() {
    const VOLATILITY: f64 = 1e-4;
    let mut market = returns_market(500, 6, 14);
    let mut random = Random::new(15);
    for t in 0..500 {
        market.returns.as_mut().unwrap().row_mut(t)[0] = 2e-4 + VOLATILITY * random.normal();
    }
    let found = covariance("auto", &listed_late(&market, 0..1, 60))[(0, 0)].sqrt();
    assert_relative_eq!(found, VOLATILITY, max_relative = 0.3);
}

#[test]
fn more_new_assets_than_they_have_periods_need_no_repair() {
    let market = listed_late(&returns_market(400, 80, 16), 1..80, 60);
    let fit = fitted("auto", &market);
    assert_eq!(fit.forecast(market.whole(), 1).unwrap().repairs, Vec::<String>::new());
    assert_eq!(fit.exhibits(market.whole()).unwrap().len(), 3);
}
