use crate::market::Panel;
use crate::numeric::random::Random;
use crate::numeric::regression::Regression;
use crate::numeric::{Matrix, stats};
use crate::simulate::testing::{estimates, fitted, variance_market};
use crate::simulate::vector_har::Bivariate;

fn bivariate(periods: usize) -> Matrix {
    Bivariate::INDEPENDENT.run(periods, &mut Random::new(11))
}

fn next_variances(spec: &str, values: &Matrix, horizon: usize) -> Vec<f64> {
    let market = variance_market(values);
    fitted(spec, &market).forecast(market.whole(), horizon).unwrap().variances()
}

#[test]
fn har_equals_a_regression_written_out_with_the_lognormal_term() {
    let values = bivariate(300);
    let mean = |t: usize, span: usize| stats::mean((t - span..t).map(|row| values[(row, 1)]));
    let row = |t: usize| [1.0, mean(t, 1), mean(t, 5), mean(t, 22)];
    let twin = Regression::fit(
        Matrix::from_fn(278, 4, |t, k| row(t + 22)[k]).as_ref(),
        values.submatrix(22, 1, 278, 1),
    )
    .unwrap();
    let level = crate::numeric::linalg::dot(&row(300), twin.coefficients.col_as_slice(0));
    let expected = 1e-4 * (level + twin.error_covariance()[(0, 0)] / 2.0).exp();
    assert!((next_variances("har", &values, 1)[1] / expected - 1.0).abs() < 1e-9);
}

#[test]
fn the_index_model_at_full_rank_is_the_vector_har() {
    let market = variance_market(&bivariate(3000));
    let [vector, index] =
        ["vhar", "vhari:ranks=2,ridge=0"].map(|spec| estimates(spec, &market).loss.unwrap());
    assert!((index / vector - 1.0).abs() < 1e-4);
}

#[test]
fn the_panel_finds_planted_own_and_market_terms() {
    let (mut random, mut values) = (Random::new(12), Matrix::zeros(4000, 6));
    for t in 1..4000 {
        let (market, common) = (values.row(t - 1).sum() / 6.0, random.normal());
        (0..6).for_each(|i| {
            values[(t, i)] = 0.4 * values[(t - 1, i)] + 0.3 * market + 0.3 * (common + random.normal())
        });
    }
    let found = estimates("panel-har", &variance_market(&values));
    for (name, truth) in [("own.lag1", 0.4), ("market.lag1", 0.3), ("own.lag5", 0.0), ("market.lag22", 0.0)] {
        assert!(
            (found.get(name).value - truth).abs() < 3.0 * found.get(name).standard_error.unwrap(),
            "{name}"
        );
    }
    let richer = estimates("panel-har:ranks=2x2x1", &variance_market(&values));
    assert!(richer.loss < found.loss);
}

#[test]
fn several_days_ahead_match_the_closed_form_of_an_autoregression() {
    let values = bivariate(500).subcols(0, 1).to_owned();
    let found = estimates("har:lags=1", &variance_market(&values));
    let (intercept, slope) = (found.get("A1.intercept").value, found.get("A1.lag1").value);
    let noise = found.loss.unwrap() * 499.0 / 497.0;
    let (mut mean, mut variance) = (values[(499, 0)] + 1e-4_f64.ln(), 0.0);
    let expected = stats::mean((0..5).map(|_| {
        (mean, variance) = (intercept + slope * mean, noise + slope * slope * variance);
        (mean + variance / 2.0).exp()
    }));
    assert!((next_variances("har:lags=1", &values, 5)[0] / expected - 1.0).abs() < 1e-9);
    assert!(
        (estimates("vhar:lags=1", &variance_market(&values)).get("spectral_radius").value - slope).abs()
            < 1e-9
    );
}

#[test]
fn the_lag_search_finds_planted_spans_in_both_of_its_ways() {
    let (mut random, mut values) = (Random::new(13), Matrix::zeros(6000, 1));
    for t in 12..6000 {
        let mean = |span: usize| values.col(0).subrows(t - span, span).sum() / span as f64;
        values[(t, 0)] = 0.3 * mean(1) - 0.6 * mean(4) + 0.9 * mean(12) + 0.3 * random.normal();
    }
    let found = |spec: &str| estimates(spec, &variance_market(&values)).search.unwrap().candidates;
    assert_eq!(found("vhar:lags=auto")[0].orders, [1, 4, 12]);
    let by_error = found("vhar:lags=auto,criterion=mse");
    assert!(by_error[0].criterion() == "MSE" && by_error.is_sorted_by(|a, b| a.loss <= b.loss));
    let stepwise = found("vhar:lags=auto,max-lag=80");
    assert!(stepwise[0].orders == [1, 4, 12] && stepwise.len() < 500);
}

#[test]
fn a_zero_variance_never_reaches_the_logarithm() {
    let mut market = variance_market(&bivariate(100));
    let variances: &mut Panel = market.variances.as_mut().unwrap();
    [0, 50, 99].into_iter().for_each(|row| variances.row_mut(row)[0] = 0.0);
    let forecast = fitted("har", &market).forecast(market.whole(), 1).unwrap();
    assert!((1e-5..1e-2).contains(&forecast.variances()[0]) && forecast.repairs.is_empty());
}

#[test]
fn the_jump_coefficient_is_recovered() {
    let (mut random, mut level) = (Random::new(14), 1.0);
    let jumps = Panel::from_fn(3000, 1, |_, _| if random.uniform() < 0.2 { random.uniform() } else { 0.0 });
    let mut market = variance_market(&Matrix::zeros(3000, 1));
    market.variances = Some(Panel::from_fn(3000, 1, |t, _| {
        level = 0.5 + 0.5 * level + 0.3 * jumps.row(t.max(1) - 1)[0] + 0.05 * random.normal();
        level
    }));
    market.jumps = Some(jumps);
    assert!((estimates("har:jumps=on,transform=none", &market).get("A1.jump").value - 0.3).abs() < 0.02);
}

#[test]
fn an_explosive_fit_stays_within_reach_of_the_record_at_any_horizon() {
    let mut random = Random::new(15);
    let values = Matrix::from_fn(120, 1, |t, _| 4.0 * 1.1_f64.powi(t as i32 - 119) + 0.05 * random.normal());
    let market = variance_market(&values);
    let highest = stats::extent(market.variances.as_ref().unwrap().column(0)).1;
    for horizon in [21, 250, 1000] {
        let forecast = fitted("har", &market).forecast(market.whole(), horizon).unwrap();
        assert!(forecast.variances()[0] < 2.000001 * highest && forecast.repairs[0].contains("held within"));
    }
}
