//! The estimators against slow twins, outside numbers and planted processes.

use approx::{assert_abs_diff_eq, assert_relative_eq};

use crate::market::Panel;
use crate::note::Severity;
use crate::numeric::progress::Candidate;
use crate::numeric::random::Random;
use crate::numeric::regression::Regression;
use crate::numeric::{Matrix, linalg, stats};
use crate::simulate::testing::{estimates, fitted, variance_market};
use crate::simulate::vector_har::Bivariate;

/// The variance that a log variance of zero stands for in `variance_market`.
const SQUARE_PERCENT: f64 = 1e-4;

fn bivariate(periods: usize) -> Matrix {
    Bivariate::INDEPENDENT.run(periods, &mut Random::new(11))
}

fn next_variances(spec: &str, values: &Matrix, horizon: usize) -> Vec<f64> {
    let market = variance_market(values);
    fitted(spec, &market).forecast(market.whole(), horizon).unwrap().variances()
}

/// The mean of an asset's `span` values before row `t`.
fn mean_before(values: &Matrix, asset: usize, t: usize, span: usize) -> f64 {
    stats::mean((t - span..t).map(|row| values[(row, asset)]))
}

/// Corsi's regressors for row `t`, written out.
fn corsi_row(values: &Matrix, asset: usize, t: usize) -> Vec<f64> {
    let mut row = vec![1.0];
    row.extend([1, 5, 22].map(|span| mean_before(values, asset, t, span)));
    row
}

#[test]
fn har_equals_a_regression_written_out_with_the_lognormal_term() {
    let values = bivariate(300);
    let design = Matrix::from_fn(278, 4, |t, term| corsi_row(&values, 1, t + 22)[term]);
    let twin = Regression::fit(design.as_ref(), values.submatrix(22, 1, 278, 1)).unwrap();
    let level = linalg::dot(&corsi_row(&values, 1, 300), twin.coefficients.col_as_slice(0));
    let expected = SQUARE_PERCENT * (level + twin.error_covariance()[(0, 0)] / 2.0).exp();
    assert_relative_eq!(next_variances("har", &values, 1)[1], expected, max_relative = 1e-9);
}

#[test]
fn the_index_model_at_full_rank_is_the_vector_har() {
    let market = variance_market(&bivariate(3000));
    let vector = estimates("vhar", &market).loss.unwrap();
    let index = estimates("vhari:ranks=2,ridge=0", &market).loss.unwrap();
    assert_relative_eq!(index, vector, max_relative = 1e-4);
}

/// Six assets that each follow 0.4 of their own last value and 0.3 of the mean one, with correlated errors.
fn own_and_market_process() -> Matrix {
    let mut random = Random::new(12);
    let mut values = Matrix::zeros(4000, 6);
    for t in 1..4000 {
        let market = values.row(t - 1).sum() / 6.0;
        let common = random.normal();
        for asset in 0..6 {
            values[(t, asset)] =
                0.4 * values[(t - 1, asset)] + 0.3 * market + 0.3 * (common + random.normal());
        }
    }
    values
}

#[test]
fn the_panel_finds_planted_own_and_market_terms() {
    let found = estimates("panel-har", &variance_market(&own_and_market_process()));
    for (name, truth) in [("own.lag1", 0.4), ("market.lag1", 0.3), ("own.lag5", 0.0), ("market.lag22", 0.0)] {
        let parameter = found.get(name);
        assert_abs_diff_eq!(parameter.value, truth, epsilon = 3.0 * parameter.standard_error.unwrap());
    }
}

#[test]
fn a_tucker_term_lowers_the_panels_loss() {
    let market = variance_market(&own_and_market_process());
    assert!(estimates("panel-har:ranks=2x2x1", &market).loss < estimates("panel-har", &market).loss);
}

#[test]
fn several_days_ahead_match_the_closed_form_of_an_autoregression() {
    let values = bivariate(500).subcols(0, 1).to_owned();
    let found = estimates("har:lags=1", &variance_market(&values));
    let intercept = found.get("A1.intercept").value;
    let slope = found.get("A1.lag1").value;
    let noise = found.loss.unwrap() * 499.0 / 497.0;
    let mut mean = values[(499, 0)] + SQUARE_PERCENT.ln();
    let mut variance = 0.0;
    let mut expected = 0.0;
    for _ in 0..5 {
        mean = intercept + slope * mean;
        variance = noise + slope * slope * variance;
        expected += (mean + variance / 2.0).exp() / 5.0;
    }
    assert_relative_eq!(next_variances("har:lags=1", &values, 5)[0], expected, max_relative = 1e-9);
}

#[test]
fn the_spectral_radius_of_one_lag_is_its_slope() {
    let market = variance_market(&bivariate(500).subcols(0, 1).to_owned());
    let slope = estimates("har:lags=1", &market).get("A1.lag1").value;
    assert_abs_diff_eq!(
        estimates("vhar:lags=1", &market).get("spectral_radius").value,
        slope,
        epsilon = 1e-9
    );
}

/// What a spec's search makes of a process with spans of 1, 4 and 12.
fn searched_spans(spec: &str) -> Vec<Candidate> {
    let mut random = Random::new(13);
    let mut values = Matrix::zeros(6000, 1);
    for t in 12..6000 {
        let [day, week, month] = [1, 4, 12].map(|span| mean_before(&values, 0, t, span));
        values[(t, 0)] = 0.3 * day - 0.6 * week + 0.9 * month + 0.3 * random.normal();
    }
    estimates(spec, &variance_market(&values)).search.unwrap().candidates
}

#[test]
fn the_lag_search_finds_planted_spans_in_both_of_its_ways() {
    assert_eq!(searched_spans("vhar:lags=auto")[0].orders, [1, 4, 12]);
    let stepwise = searched_spans("vhar:lags=auto,max-lag=80");
    assert_eq!(stepwise[0].orders, [1, 4, 12]);
    assert!(stepwise.len() < 500);
}

#[test]
fn the_lag_search_ranks_by_the_criterion_asked_for() {
    let by_error = searched_spans("vhar:lags=auto,criterion=mse");
    assert_eq!(by_error[0].criterion(), "MSE");
    assert!(by_error.is_sorted_by(|a, b| a.loss <= b.loss));
}

#[test]
fn a_zero_variance_never_reaches_the_logarithm() {
    let mut market = variance_market(&bivariate(100));
    for row in [0, 50, 99] {
        market.variances.as_mut().unwrap().row_mut(row)[0] = 0.0;
    }
    let forecast = fitted("har", &market).forecast(market.whole(), 1).unwrap();
    assert!((1e-5..1e-2).contains(&forecast.variances()[0]));
    assert!(forecast.repairs.is_empty());
}

#[test]
fn the_jump_coefficient_is_recovered() {
    let mut random = Random::new(14);
    let jumps = Panel::from_fn(3000, 1, |_, _| if random.uniform() < 0.2 { random.uniform() } else { 0.0 });
    let mut variances = Vec::new();
    let mut level = 1.0;
    for t in 0..3000_usize {
        let last_jump = jumps.row(t.saturating_sub(1))[0];
        level = 0.5 + 0.5 * level + 0.3 * last_jump + 0.05 * random.normal();
        variances.push(level);
    }
    let mut market = variance_market(&Matrix::zeros(3000, 1));
    market.variances = Some(Panel::new(1, variances));
    market.jumps = Some(jumps);
    let found = estimates("har:jumps=on,transform=none", &market);
    assert_abs_diff_eq!(found.get("A1.jump").value, 0.3, epsilon = 0.02);
}

/// The expected figures come from statsmodels' least squares with HC3 errors; arch's HARX gives the same slopes.
#[test]
fn robust_errors_and_the_figures_of_fit_match_an_independent_implementation() {
    let values = Matrix::from_fn(200, 1, |t, _| ((t * t) as f64 * 0.1).sin() + (t as f64 * 0.05).sin());
    for (spec, prefix) in [("har", "A1"), ("vhar", "A1.A1")] {
        let found = estimates(spec, &variance_market(&values));
        let week = found.get(&format!("{prefix}.lag5"));
        assert_abs_diff_eq!(week.value, 0.6534255, epsilon = 1e-6);
        assert_abs_diff_eq!(week.standard_error.unwrap(), 0.1633434, epsilon = 1e-6);
        assert_abs_diff_eq!(found.get("A1.r_squared").value, 0.4729691, epsilon = 1e-6);
        assert_abs_diff_eq!(found.get("A1.aic").value, 420.48213, epsilon = 1e-4);
        assert_abs_diff_eq!(found.get("A1.bic").value, 433.20926, epsilon = 1e-4);
    }
}

#[test]
fn the_robust_error_of_the_common_rate_agrees_with_the_papers_under_its_assumptions() {
    let market = variance_market(&Bivariate::EXPONENTIAL.run(5000, &mut Random::new(16)));
    let robust = estimates("ewhar", &market).get("lambda").standard_error.unwrap();
    let classical = estimates("ewhar:errors=correlated", &market).get("lambda").standard_error.unwrap();
    assert_relative_eq!(robust, classical, max_relative = 0.05);
}

#[test]
fn ewhar_forecasts_by_least_squares_at_its_rate() {
    let values = Bivariate::EXPONENTIAL.run(400, &mut Random::new(17));
    let found = estimates("ewhar", &variance_market(&values));
    let rate = found.get("lambda").value;
    let design = Matrix::from_fn(378, 3, |t, term| match term.checked_sub(1) {
        None => 1.0,
        Some(source) => linalg::dot(&corsi_row(&values, source, t + 22), &[0.0, 1.0, rate, rate * rate]),
    });
    let twin = Regression::fit(design.as_ref(), values.subrows(22, 378)).unwrap();
    assert_abs_diff_eq!(found.get("A1.A2.forecast_c").value, twin.coefficients[(2, 0)], epsilon = 1e-9);
}

#[test]
fn own_lags_beside_the_tensor_find_the_own_term_and_leave_the_market_one_rank() {
    let market = variance_market(&own_and_market_process());
    let panel = estimates("panel-har", &market).loss.unwrap();
    for name in ["mlr-har", "mlr-ft-har", "vhari"] {
        let found = estimates(&format!("{name}:own=on,intervals=none"), &market);
        assert_abs_diff_eq!(found.get("own.lag1").value, 0.4, epsilon = 0.02);
        assert_abs_diff_eq!(found.get("A1.persistence").value, 0.7, epsilon = 0.1);
        assert_relative_eq!(found.loss.unwrap(), panel, max_relative = 0.01);
        assert_eq!(found.search.unwrap().best().orders[0], 1, "{name}");
    }
}

#[test]
fn a_search_that_ends_at_its_ceiling_says_so() {
    // Each of the six assets' own persistence takes up a rank.
    let market = variance_market(&own_and_market_process());
    let warnings = |spec: &str| {
        estimates(spec, &market).notes.iter().filter(|note| note.severity == Severity::Warning).count()
    };
    assert_eq!(warnings("mlr-har:max-rank=4"), 1);
    assert_eq!(warnings("mlr-har:max-rank=10"), 0);
}
