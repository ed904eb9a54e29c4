use approx::{assert_abs_diff_eq, assert_relative_eq};

use super::coordinates::Coordinates;
use super::fit::GarchFit;
use super::likelihood::Likelihood;
use super::process::{Form, Garch};
use crate::numeric::minimize::{Objective, assert_gradient};
use crate::numeric::random::Random;
use crate::numeric::{Progress, stats};

const TRUTH: Garch = Garch { mu: 0.05, omega: 0.05, alpha: 0.04, gamma: 0.12, beta: 0.85 };
const FULL: Form = Form { with_mean: true, asymmetric: true };

/// A series of the true process, with normal shocks.
fn draw(periods: usize) -> Vec<f64> {
    let mut random = Random::new(7);
    let mut variance: f64 = 1.0;
    let mut series = Vec::new();
    for _ in 0..periods {
        let observed = TRUTH.mu + variance.sqrt() * random.normal();
        variance = TRUTH.next(variance, observed);
        series.push(observed);
    }
    series
}

fn fit(series: &[f64], form: Form) -> GarchFit {
    GarchFit::new(series, form, None, &Progress::default()).unwrap()
}

#[test]
fn the_fast_likelihood_equals_the_plain_recursion_and_has_its_gradient() {
    let series = draw(301);
    let squares: Vec<f64> = series.iter().map(|value| (value - TRUTH.mu).powi(2)).collect();
    let variances = TRUTH.variances(stats::mean(squares.iter().copied()), &series);
    let terms = squares.iter().zip(variances).map(|(square, variance)| variance.ln() + square / variance);

    let mut likelihood = Likelihood::new(&series, FULL);
    let point = Coordinates { form: FULL }.point(TRUTH);
    assert_abs_diff_eq!(likelihood.evaluate(&point, false).value, stats::mean(terms), epsilon = 1e-12);
    assert_gradient(&mut likelihood, &point);
}

#[test]
fn planted_parameters_are_found_within_their_errors() {
    let series = draw(20_000);
    let estimates = fit(&series, FULL).estimates(&series);
    for (found, truth) in estimates.parameters.iter().zip(TRUTH.to_array()) {
        assert_abs_diff_eq!(found.value, truth, epsilon = 3.0 * found.standard_error.unwrap());
    }
}

#[test]
fn the_fit_does_not_depend_on_the_units() {
    let percent = draw(20_000);
    let decimal: Vec<f64> = percent.iter().map(|value| value / 100.0).collect();
    let of_percent = fit(&percent, FULL).garch;
    let of_decimal = fit(&decimal, FULL).garch;
    assert_abs_diff_eq!(of_decimal.beta, of_percent.beta, epsilon = 1e-8);
    assert_relative_eq!(1e4 * of_decimal.omega, of_percent.omega, max_relative = 1e-6);
}
