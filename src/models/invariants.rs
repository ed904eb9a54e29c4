//! What must hold for every registered model.

use super::auto::FittedCascade;
use super::blend::FittedBlend;
use super::dcc::Filter;
use super::matrix_garch::FittedMatrixGarch;
use super::model::{Fitted, recall};
use super::registry::{MODELS, fit};
use super::spec::Spec;
use crate::market::Market;
use crate::numeric::linalg::{self, Eigen};
use crate::numeric::random::Random;
use crate::numeric::{Matrix, Progress, stats, symmetric};
use crate::simulate::testing::{covariance, fitted, returns_market, rich_market};

/// The periods fitted, in the tests that take in the rest of a market one by one.
const WINDOW: usize = 100;

/// The covariance of the period after the market's last, as the model drafts it.
fn forecast_of(fit: &dyn Fitted, market: &Market) -> Matrix {
    fit.draft(market.whole(), 1).unwrap().matrix
}

#[test]
fn every_model_forecasts_reports_and_draws_on_the_demo_process() {
    let market = rich_market(150, 1);
    let level = symmetric::trace(&covariance("ewma", &market));
    for entry in MODELS {
        let name = entry.name;
        let fit = fitted(name, &market);
        for horizon in [1, 10] {
            let forecast = fit.forecast(market.whole(), horizon).unwrap();
            let matrix = forecast.covariance().unwrap();
            let least_eigenvalue = Eigen::new(matrix.as_ref()).unwrap().values[7];
            assert!(least_eigenvalue > 0.0, "{name}");
            let ratio = symmetric::trace(matrix) / level;
            assert!((0.4..2.5).contains(&ratio), "{name}: {ratio}");
        }
        for parameter in fit.estimates(market.whole()).unwrap().parameters {
            assert!(parameter.value.is_finite(), "{name}: {parameter:?}");
        }
        fit.exhibits(market.whole()).unwrap();
    }
}

#[test]
fn every_suggested_option_builds_and_fits() {
    let market = rich_market(130, 2);
    for entry in MODELS {
        for option in entry.options {
            for value in &option.values[1..] {
                let mut spec = Spec::named(entry.name).with(option.key, value);
                // A low ceiling keeps the searches quick.
                if entry.searched == Some("ranks") && option.key != "max-rank" {
                    spec = spec.with("max-rank", "2");
                }
                let fit = fit(&spec, market.whole(), &Progress::default());
                let forecast = fit.and_then(|fit| fit.forecast(market.whole(), 2));
                assert!(forecast.is_ok(), "{spec}: {forecast:?}");
            }
        }
    }
}

fn fitted_to_window(spec: &Spec, market: &Market) -> Box<dyn Fitted> {
    fit(spec, market.past(0..WINDOW), &Progress::default()).unwrap()
}

/// The next covariance by the parameters of the window, with the whole market filtered from its start.
fn filtered_from_the_start(spec: &Spec, market: &Market) -> Matrix {
    let of_window = fitted_to_window(spec, market);
    let of_window = of_window.as_ref();
    if of_window.is_constant() {
        return forecast_of(of_window, market);
    }
    if let Some(filter) = recall::<Filter>(Some(of_window)) {
        return filter.covariance_filtered_at_once(market.whole());
    }
    if let Some(filter) = recall::<FittedMatrixGarch>(Some(of_window)) {
        return filter.covariance_filtered_at_once(market.whole());
    }
    if let Some(cascade) = recall::<FittedCascade>(Some(of_window)) {
        return cascade.covariance_filtered_at_once(market.whole());
    }
    if let Some(blend) = recall::<FittedBlend>(Some(of_window)) {
        let mut mean = Matrix::zeros(market.assets.len(), market.assets.len());
        for member in &blend.members {
            linalg::blend(&mut mean, 1.0, member.weight, &filtered_from_the_start(&member.spec, market));
        }
        return mean;
    }
    // No estimate enters the state of any other model, so a fit to the whole market is the same filter.
    let of_whole = forecast_of(fitted(&spec.to_string(), market).as_ref(), market);
    if !spec.name.contains("har") {
        return of_whole;
    }
    // A HAR model's state is its correlations. It reads its lags from the past that it is shown.
    let variances = symmetric::diagonal(&forecast_of(of_window, market));
    symmetric::with_variances(&of_whole, &variances)
}

fn assert_stepping_equals_filtering_from_the_start(spec: &str, market: &Market) {
    let spec: Spec = spec.parse().unwrap();
    let mut stepped = fitted_to_window(&spec, market);
    for end in WINDOW + 1..=market.periods.len() {
        stepped.observe(market.past(0..end)).unwrap();
    }
    let found = forecast_of(stepped.as_ref(), market);
    let gap = linalg::distance(&found, &filtered_from_the_start(&spec, market));
    assert!(gap < 1e-9 * found.norm_max(), "{spec}: {gap}");
}

#[test]
fn taking_in_periods_one_by_one_equals_filtering_from_the_start() {
    let market = Market { overnight: None, ..rich_market(140, 3) };
    for entry in MODELS {
        assert_stepping_equals_filtering_from_the_start(entry.name, &market);
    }
    let of_returns = Market { variances: None, covariances: None, ..market.clone() };
    for spec in [
        "auto",
        "ewma",
        "iewma",
        "dcc:factors=1,gjr=on",
        "dcc:asymmetric=on,dist=t",
        "tdcc:mean=tar",
        "tdcc:factors=0,modes=sector",
    ] {
        assert_stepping_equals_filtering_from_the_start(spec, &of_returns);
    }
    let of_variances = Market { returns: None, covariances: None, ..market };
    assert_stepping_equals_filtering_from_the_start("ewma", &of_variances);

    let with_nights = rich_market(140, 3);
    for spec in ["last", "ewma", "poet", "t-poet", "pt-poet", "fivar"] {
        assert_stepping_equals_filtering_from_the_start(spec, &with_nights);
    }
}

fn forecasts_on_threads(threads: usize) -> Vec<Matrix> {
    let market = rich_market(150, 4);
    let long_enough_to_split = returns_market(2100, 12, 4);
    let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
    pool.install(|| {
        let mut forecasts: Vec<Matrix> = MODELS.iter().map(|entry| covariance(entry.name, &market)).collect();
        forecasts.push(covariance("dcc", &long_enough_to_split));
        forecasts
    })
}

#[test]
fn the_number_of_threads_changes_nothing() {
    assert_eq!(forecasts_on_threads(1), forecasts_on_threads(3));
}

#[test]
fn auto_serves_returns_of_every_size_frequency_and_length() {
    const TRUE_MEAN_VARIANCE: f64 = 1.1e-4;
    for (periods, assets, periods_per_year) in
        [(12, 2, 12.0), (25, 3, 252.0), (40, 120, 52.0), (300, 1, 252.0), (70, 300, 252.0)]
    {
        let market = Market { periods_per_year, ..returns_market(periods, assets, 5) };
        let forecast = fitted("auto", &market).forecast(market.whole(), 1).unwrap();
        assert!(forecast.repairs.is_empty(), "{periods} × {assets}: {:?}", forecast.repairs);
        let ratio = stats::mean(forecast.variances()) / TRUE_MEAN_VARIANCE;
        assert!((0.5..2.0).contains(&ratio), "{periods} × {assets}: {ratio}");
    }
}

#[test]
fn auto_serves_short_histories_of_realized_matrices() {
    for days in [6, 30, 50] {
        let market = rich_market(days, 6);
        let repairs = fitted("auto", &market).forecast(market.whole(), 1).unwrap().repairs;
        assert!(repairs.is_empty(), "{days} days: {repairs:?}");
    }
}

#[test]
fn too_short_a_history_is_refused_with_what_is_needed() {
    let market = rich_market(50, 7);
    let error = fit(&Spec::named("vhar"), market.whole(), &Progress::default()).err().unwrap().to_string();
    assert!(error.starts_with("vhar needs 66 days of history for 8 assets, and has 50"), "{error}");
}

#[test]
fn a_bill_fund_s_interest_is_not_taken_for_risk() {
    const VOLATILITY: f64 = 2e-5;
    let mut market = returns_market(600, 6, 21);
    let mut random = Random::new(22);
    for t in 0..600 {
        market.returns.as_mut().unwrap().row_mut(t)[0] = 2e-4 + VOLATILITY * random.normal();
    }
    for name in ["auto", "iewma", "ewma", "har", "panel-har", "poet", "garch", "dcc"] {
        let ratio = covariance(name, &market)[(0, 0)].sqrt() / VOLATILITY;
        assert!((0.7..1.5).contains(&ratio), "{name}: {ratio}");
    }
}
