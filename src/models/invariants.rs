//! What must hold for every registered model.

use super::registry::MODELS;
use super::{Spec, fit};
use crate::market::Market;
use crate::numeric::linalg::{self, Eigen};
use crate::numeric::{Matrix, Progress};
use crate::simulate::testing::{covariance, fitted, returns_market, rich_market};

#[test]
fn every_model_forecasts_reports_and_draws_on_the_demo_process() {
    let market = rich_market(150, 1);
    let level = crate::numeric::symmetric::trace(&covariance("ewma", &market));
    for entry in MODELS {
        let fit = fitted(entry.name, &market);
        for horizon in [1, 10] {
            let matrix = fit.forecast(market.whole(), horizon).unwrap().covariance().unwrap().clone();
            assert!(Eigen::new(matrix.as_ref()).unwrap().values[7] > 0.0, "{}", entry.name);
            assert!(
                (0.4..2.5).contains(&(crate::numeric::symmetric::trace(&matrix) / level)),
                "{}",
                entry.name
            );
        }
        assert!(
            fit.estimates(market.whole()).unwrap().parameters.iter().all(|one| one.value.is_finite()),
            "{}",
            entry.name
        );
        fit.exhibits(market.whole()).unwrap();
    }
}

#[test]
fn every_suggested_option_builds_and_fits_or_refuses_with_a_reason() {
    let market = rich_market(130, 2);
    for entry in MODELS {
        for (option, value) in entry
            .options
            .iter()
            .flat_map(|option| option.values[1..].iter().map(move |value| (option, value)))
        {
            let spec = Spec::named(entry.name).with(option.key, value);
            let spec = if entry.searched == Some("ranks") && option.key != "max-rank" {
                spec.with("max-rank", "2")
            } else {
                spec
            };
            let outcome = fit(&spec, market.whole(), &Progress::default())
                .and_then(|fit| fit.forecast(market.whole(), 2));
            assert!(outcome.is_ok(), "{spec}: {outcome:?}");
        }
    }
}

#[test]
fn filtering_day_by_day_equals_filtering_at_once() {
    let market = rich_market(140, 3);
    let returns_only = Market { variances: None, covariances: None, overnight: None, ..market.clone() };
    // These have no estimated parameters, so a fit to the longer history is the same filter run at once.
    let realized = ["last", "ewma", "poet", "t-poet", "pt-poet", "fivar"].map(|name| (name, &market));
    for (name, market) in realized.into_iter().chain([("ewma", &returns_only), ("iewma", &returns_only)]) {
        let mut stepped = fit(&Spec::named(name), market.past(0..100), &Progress::default()).unwrap();
        (101..=140).for_each(|end| stepped.observe(market.past(0..end)).unwrap());
        let found = stepped.forecast(market.whole(), 1).unwrap().covariance().unwrap().clone();
        assert!(linalg::distance(&found, &covariance(name, market)) < 1e-9 * found.norm_max(), "{name}");
    }
}

#[test]
fn the_number_of_threads_changes_nothing() {
    let market = rich_market(150, 4);
    let long = returns_market(2100, 12, 4);
    let all = |threads: usize| -> Vec<Matrix> {
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
        pool.install(|| {
            MODELS
                .iter()
                .map(|entry| covariance(entry.name, &market))
                .chain([covariance("dcc", &long)])
                .collect()
        })
    };
    assert!(all(1) == all(3));
}

#[test]
fn auto_serves_every_size_frequency_and_length() {
    for (periods, assets, periods_per_year) in
        [(12, 2, 12.0), (25, 3, 252.0), (40, 120, 52.0), (300, 1, 252.0), (70, 300, 252.0)]
    {
        let market = Market { periods_per_year, ..returns_market(periods, assets, 5) };
        let forecast = fitted("auto", &market).forecast(market.whole(), 1).unwrap();
        assert!(forecast.repairs.is_empty(), "{periods} × {assets}: {:?}", forecast.repairs);
        assert!(
            (0.5..2.0).contains(&(crate::numeric::stats::mean(forecast.variances()) / 1.1e-4)),
            "{periods} × {assets}"
        );
    }
    for days in [6, 30, 50] {
        let market = rich_market(days, 6);
        assert!(fitted("auto", &market).forecast(market.whole(), 1).unwrap().repairs.is_empty());
    }
}

#[test]
fn too_short_a_history_is_refused_with_what_is_needed() {
    let market = rich_market(50, 7);
    let error = fit(&Spec::named("vhar"), market.whole(), &Progress::default()).err().unwrap();
    assert!(
        error.to_string().starts_with("vhar needs 66 days of history for 8 assets, and has 50"),
        "{error}"
    );
}
