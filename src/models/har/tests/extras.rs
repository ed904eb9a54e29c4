//! HARQ and the semivariance HAR, against their published regressions.

use approx::assert_relative_eq;

use crate::market::Market;
use crate::models;
use crate::models::report::numbered;
use crate::numeric::regression::Regression;
use crate::numeric::{Matrix, Progress, linalg, stats};
use crate::simulate::testing::{covariance, estimates, returns_market, rich_market};

const DAYS: usize = 150;

fn trading_days() -> Market {
    Market { assets: numbered("A", 8), overnight: None, ..rich_market(DAYS, 33) }
}

/// The first asset's regression on an intercept, its week, its month and two regressors of the last day.
struct Twin {
    coefficients: Vec<f64>,
    next: f64,
}

impl Twin {
    fn new(series: &[f64], of_day: impl Fn(usize) -> [f64; 2]) -> Self {
        let row = |t: usize| {
            let [first, second] = of_day(t - 1);
            let [week, month] = [5, 22].map(|span| stats::mean(series[t - span..t].iter().copied()));
            [first, second, week, month, 1.0]
        };
        let design = Matrix::from_fn(DAYS - 22, 5, |t, term| row(t + 22)[term]);
        let fit = Regression::fit(design.as_ref(), linalg::column(&series[22..])).unwrap();
        let coefficients = fit.coefficients.col_as_slice(0).to_vec();
        Self { next: linalg::dot(&coefficients, &row(DAYS)), coefficients }
    }
}

fn variances(market: &Market) -> Vec<f64> {
    market.variances.as_ref().unwrap().column(0).collect()
}

fn quarticity_roots(market: &Market) -> Vec<f64> {
    market.quarticities.as_ref().unwrap().column(0).map(f64::sqrt).collect()
}

#[test]
fn harq_equals_the_regression_with_a_slope_that_follows_the_quarticity() {
    let market = trading_days();
    let variances = variances(&market);
    let roots = quarticity_roots(&market);
    let twin = Twin::new(&variances, |day| [variances[day], roots[day] * variances[day]]);
    let spec = "har:quarticity=on,transform=none,guard=off";
    assert_relative_eq!(
        estimates(spec, &market).get("A1.quarticity").value,
        twin.coefficients[1],
        max_relative = 1e-6
    );
    assert_relative_eq!(covariance(spec, &market)[(0, 0)], twin.next, max_relative = 1e-8);
}

#[test]
fn in_logarithms_harq_weighs_the_day_by_its_relative_error() {
    let market = trading_days();
    let variances = variances(&market);
    let logs: Vec<f64> = variances.iter().map(|variance| variance.ln()).collect();
    let errors: Vec<f64> =
        quarticity_roots(&market).iter().zip(&variances).map(|(root, variance)| root / variance).collect();
    let mean_log = stats::mean(logs[21..DAYS - 1].iter().copied());
    let twin = Twin::new(&logs, |day| [logs[day], errors[day] * (logs[day] - mean_log)]);
    let found = estimates("har:quarticity=on", &market);
    assert_relative_eq!(found.get("A1.quarticity").value, twin.coefficients[1], max_relative = 1e-6);
}

#[test]
fn the_semivariance_har_equals_the_regression_on_the_two_semivariances() {
    let market = trading_days();
    let variances = variances(&market);
    let shares: Vec<f64> = market.downside_shares.as_ref().unwrap().column(0).collect();
    let twin =
        Twin::new(&variances, |day| [shares[day] * variances[day], (1.0 - shares[day]) * variances[day]]);
    let spec = "har:semivariance=on,transform=none,guard=off";
    let found = estimates(spec, &market);
    let of_falls = found.get("A1.lag1").value + found.get("A1.downside").value;
    assert_relative_eq!(of_falls, twin.coefficients[0], max_relative = 1e-6);
    assert_relative_eq!(covariance(spec, &market)[(0, 0)], twin.next, max_relative = 1e-8);
}

#[test]
fn without_intraday_prices_each_extra_is_refused_by_name() {
    let market = returns_market(100, 2, 34);
    for option in ["jumps", "quarticity", "semivariance"] {
        let spec = format!("har:{option}=on").parse().unwrap();
        let error = models::fit(&spec, market.whole(), &Progress::default()).err().unwrap();
        assert!(error.to_string().contains(&format!("{option}=on needs intraday prices")), "{error}");
    }
}
