use approx::{assert_abs_diff_eq, assert_relative_eq};
use statrs::distribution::{Continuous, StudentsT};

use super::coordinates::Coordinates;
use super::fit::GarchFit;
use super::likelihood::Likelihood;
use super::process::{Form, Garch};
use super::scores::StudentLikelihood;
use crate::models::guard::Guard;
use crate::models::student::Distribution;
use crate::numeric::minimize::{Objective, assert_gradient};
use crate::numeric::random::Random;
use crate::numeric::{Progress, stats};

const TRUTH: Garch = Garch { mu: 0.05, omega: 0.05, alpha: 0.04, gamma: 0.12, beta: 0.85 };
const FULL: Form = Form { with_mean: true, asymmetric: true, distribution: Distribution::Normal };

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

/// Each period's deviance under the normal, by the plain recursion.
fn plain_deviances(series: &[f64], garch: Garch) -> Vec<f64> {
    let squares: Vec<f64> = series.iter().map(|value| (value - garch.mu).powi(2)).collect();
    let variances = garch.variances(stats::mean(squares.iter().copied()), series);
    squares.iter().zip(variances).map(|(square, variance)| variance.ln() + square / variance).collect()
}

/// Each form that has a loop of its own, with a process of that form.
const FORMS: [(Form, Garch); 2] = [(FULL, TRUTH), (Form::PLAIN, Garch { mu: 0.0, gamma: 0.0, ..TRUTH })];

#[test]
fn the_fast_likelihood_equals_the_plain_recursion_and_has_its_gradient_at_any_length() {
    for (form, garch) in FORMS {
        for periods in (2..50).chain([301, 320, 657]) {
            let series = draw(periods);
            let mut likelihood = Likelihood::new(&series, form);
            let point = Coordinates { form }.point(garch);
            let expected = stats::mean(plain_deviances(&series, garch));
            assert_abs_diff_eq!(likelihood.evaluate(&point, false).value, expected, epsilon = 1e-12);
            assert_gradient(&mut likelihood, &point);
        }
    }
}

#[test]
fn the_edges_of_the_box_are_exactly_those_of_the_process() {
    let coordinates = Coordinates { form: Form::PLAIN };
    assert_eq!(coordinates.garch(&[0.3, 0.2, 0.0]).alpha, 0.0);
    assert_eq!(coordinates.garch(&[0.3, 0.2, 1.0]).beta, 0.0);
    assert_eq!(coordinates.garch(&[0.3, 1.0, 0.5]).persistence(), 0.0);
}

#[test]
fn without_clustering_the_fit_is_as_likely_as_any_reacting_process_on_a_grid() {
    for seed in 0..20 {
        let mut random = Random::new(seed);
        let series: Vec<f64> = (0..250).map(|_| random.normal()).collect();
        let found = fit(&series, Form::PLAIN);
        let least = stats::mean(plain_deviances(&series, found.garch));
        for alpha in [0.01, 0.05, 0.15] {
            for beta in [0.0, 0.5, 0.8, 0.9, 0.98].into_iter().filter(|beta| alpha + beta < 1.0) {
                for level in [0.5, 0.9, 1.0, 1.1, 2.0] {
                    let omega = level * found.sample_variance() * (1.0 - alpha - beta);
                    let other = Garch { omega, alpha, beta, ..Garch::default() };
                    assert!(
                        least < stats::mean(plain_deviances(&series, other)) + 1e-9,
                        "seed {seed}: {other:?}"
                    );
                }
            }
        }
    }
}

#[test]
fn a_fit_that_ignores_news_is_as_likely_as_any_drifting_variance_on_a_grid() {
    let mut checked = 0;
    for seed in 0..40 {
        let mut random = Random::new(seed);
        let series: Vec<f64> = (0..250).map(|_| random.normal()).collect();
        let found = fit(&series, Form::PLAIN);
        if found.garch.alpha > 0.0 {
            continue;
        }
        checked += 1;
        let least = stats::mean(plain_deviances(&series, found.garch));
        for beta in [0.9, 0.99, 0.999, 0.9999] {
            for level in [0.1, 0.5, 0.9, 1.0, 1.1, 2.0, 10.0] {
                let other =
                    Garch { omega: level * found.sample_variance() * (1.0 - beta), beta, ..Garch::default() };
                assert!(
                    least < stats::mean(plain_deviances(&series, other)) + 1e-9,
                    "seed {seed}: {other:?}"
                );
            }
        }
    }
    assert!(checked >= 10, "only {checked} fits ignore news");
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

#[test]
fn the_products_of_the_scores_are_those_of_the_periods_differences() {
    const STEP: f64 = 1e-6;
    let series = draw(301);
    for (form, garch) in FORMS {
        let moved = |parameter: usize, by: f64| {
            let mut parameters = garch.to_array();
            parameters[parameter] += by;
            plain_deviances(&series, Garch::from_array(parameters))
        };
        let scores = |parameter: usize| {
            let pairs = moved(parameter, STEP).into_iter().zip(moved(parameter, -STEP));
            pairs.map(|(above, below)| (above - below) / (2.0 * STEP))
        };
        let products = Likelihood::new(&series, form).score_products(garch);
        for i in form.estimated() {
            for j in form.estimated() {
                let expected = stats::mean(scores(i).zip(scores(j)).map(|(left, right)| left * right));
                assert_relative_eq!(products[i][j], expected, max_relative = 1e-5);
            }
        }
    }
}

#[test]
fn the_likelihood_under_students_t_equals_the_textbook_density_and_has_its_gradient() {
    const DEGREES: f64 = 5.0;
    let series = draw(301);
    let presample = stats::mean(series.iter().map(|value| (value - TRUTH.mu).powi(2)));
    let mut deviances = Vec::new();
    for (&observed, variance) in series.iter().zip(TRUTH.variances(presample, &series)) {
        let scale = (variance * (DEGREES - 2.0) / DEGREES).sqrt();
        let log_density = StudentsT::new(TRUTH.mu, scale, DEGREES).unwrap().ln_pdf(observed);
        deviances.push(-2.0 * log_density - std::f64::consts::TAU.ln());
    }

    let form = Form { distribution: Distribution::StudentT, ..FULL };
    let mut point = Coordinates { form }.point(TRUTH);
    point.push(DEGREES.recip());
    let mut likelihood = StudentLikelihood { series, form };
    assert_abs_diff_eq!(likelihood.evaluate(&point, false).value, stats::mean(deviances), epsilon = 1e-12);
    assert_gradient(&mut likelihood, &point);
}

/// A series that any language can rebuild: the true process without its mean, with logistic shocks at the
/// fractional parts of t² times the golden section.
fn portable_series() -> Vec<f64> {
    let process = Garch { mu: 0.0, ..TRUTH };
    let mut variance: f64 = 1.0;
    let mut series = Vec::new();
    for t in 1..=2000 {
        let uniform = (f64::from(t * t) * (5.0_f64.sqrt() - 1.0) / 2.0).fract();
        let shock = (uniform / (1.0 - uniform)).ln() * 3.0_f64.sqrt() / std::f64::consts::PI;
        let observed = variance.sqrt() * shock;
        variance = process.next(variance, observed);
        series.push(observed);
    }
    series
}

/// What Python's arch 9.0.0 gives for [`portable_series`], by `arch_model(x, mean="Zero", o=1, dist=…)` with
/// the mean square as its backcast. The parameters are ω, α, γ, β and any ν.
struct OutsideAnswer {
    distribution: Distribution,
    log_likelihood: f64,
    parameters: &'static [f64],
    sandwich_errors: &'static [f64],
    hessian_errors: &'static [f64],
}

const ARCH_ANSWERS: [OutsideAnswer; 2] = [
    OutsideAnswer {
        distribution: Distribution::Normal,
        log_likelihood: -2589.214141,
        parameters: &[0.054641, 0.037934, 0.142010, 0.831733],
        sandwich_errors: &[0.013068, 0.016587, 0.028799, 0.027372],
        hessian_errors: &[0.011107, 0.014643, 0.024294, 0.023498],
    },
    OutsideAnswer {
        distribution: Distribution::StudentT,
        log_likelihood: -2568.559226,
        parameters: &[0.058068, 0.040012, 0.133996, 0.830269, 7.87858],
        sandwich_errors: &[0.015563, 0.016444, 0.028149, 0.029518, 1.259216],
        hessian_errors: &[0.014401, 0.016932, 0.028868, 0.028218, 1.432276],
    },
];

#[test]
fn the_fit_and_both_kinds_of_error_agree_with_arch() {
    let series = portable_series();
    for answer in ARCH_ANSWERS {
        let fit =
            fit(&series, Form { with_mean: false, asymmetric: true, distribution: answer.distribution });
        assert_abs_diff_eq!(fit.log_likelihood, answer.log_likelihood, epsilon = 1e-5);
        let found = fit.estimates(&series).parameters;
        assert_eq!(found.len(), answer.parameters.len());
        for (place, parameter) in found.iter().enumerate() {
            assert_relative_eq!(parameter.value, answer.parameters[place], max_relative = 1e-4);
            assert_relative_eq!(
                parameter.standard_error.unwrap(),
                answer.sandwich_errors[place],
                max_relative = 2e-3
            );
            assert_relative_eq!(
                parameter.hessian_error.unwrap(),
                answer.hessian_errors[place],
                max_relative = 2e-3
            );
        }
    }
}

#[test]
fn the_guard_leaves_a_believable_process_alone_and_takes_any_other_to_the_sample_variance() {
    let long_run = |garch: Garch| garch.omega / (1.0 - garch.persistence());
    assert_eq!(Guard::On.applied_to(TRUTH, 1.0), TRUTH);
    for sample_variance in [0.01, 0.3, 10.0] {
        assert_eq!(Guard::Off.applied_to(TRUTH, sample_variance), TRUTH);
        let guarded = Guard::On.applied_to(TRUTH, sample_variance);
        assert_relative_eq!(long_run(guarded), sample_variance, max_relative = 1e-12);
        assert!((0.0..=TRUTH.persistence()).contains(&guarded.persistence()), "{guarded:?}");
    }
}
