//! The family on returns alone.

use approx::assert_relative_eq;

use super::support::{leading, soft_thresholded};
use crate::market::{Market, Panel};
use crate::models;
use crate::models::poet::matrices::factor_part;
use crate::numeric::{Matrix, Progress, linalg, symmetric};
use crate::simulate::testing::{covariance, fitted, returns_market};

const FAMILY: [&str; 4] = ["poet", "t-poet", "pt-poet", "fivar"];

fn moment_of_last(market: &Market, count: usize) -> Matrix {
    linalg::second_moment(market.whole().latest(count).returns().unwrap())
}

#[test]
fn poet_on_returns_thresholds_what_the_factors_leave_of_their_second_moment() {
    let market = returns_market(100, 6, 29);
    let moment = moment_of_last(&market, 63);
    let factors = factor_part(&leading(&moment, 2));
    let expected = &factors + soft_thresholded(&(&moment - &factors), 0.3);
    assert!(linalg::distance(&covariance("poet:rank=2,level=0.3,guard=off", &market), &expected) < 1e-15);
}

#[test]
fn the_factor_part_is_that_of_realized_matrices_made_from_each_week() {
    // The weeks end with the last day, so the first three days belong to none.
    let market = returns_market(3 + 5 * 50, 6, 30);
    let mut packed = Vec::new();
    for week in 0..50 {
        let returns = market.past(3 + 5 * week..8 + 5 * week).returns().unwrap();
        packed.extend(symmetric::pack(&linalg::second_moment(returns)));
    }
    let weekly =
        Market { returns: None, covariances: Some(Panel::new(21, packed)), ..returns_market(50, 6, 0) };
    for name in ["t-poet:rest=daily,", "pt-poet:rest=daily,", "fivar:"] {
        // At a level of one the rest is diagonal, so all else is the factor part.
        let spec = format!("{name}rank=2,level=1,guard=off");
        let from_returns = fitted(&spec, &market).draft(market.whole(), 1).unwrap().matrix;
        let from_matrices = fitted(&spec, &weekly).draft(weekly.whole(), 1).unwrap().matrix;
        assert_relative_eq!(from_returns[(4, 1)], from_matrices[(4, 1)], max_relative = 1e-6);
    }
}

#[test]
fn every_member_runs_at_any_frequency_and_says_what_it_built() {
    for (periods_per_year, assets) in [(252.0, 1), (252.0, 12), (52.0, 2), (12.0, 12)] {
        let market = Market { periods_per_year, ..returns_market(300, assets, 31) };
        let level = symmetric::trace(&moment_of_last(&market, 300));
        for name in FAMILY {
            let fit = fitted(name, &market);
            let ratio = symmetric::trace(&covariance(name, &market)) / level;
            assert!((0.3..3.0).contains(&ratio), "{name}: {ratio}");
            let note = fit.caveats(market.whole(), 1).unwrap()[0].to_string();
            assert!(note.contains("each matrix is made from the returns"), "{name}: {note}");
            fit.estimates(market.whole()).unwrap();
            fit.exhibits(market.whole()).unwrap();
        }
    }
}

#[test]
fn too_few_returns_are_refused_with_what_is_needed() {
    let market = returns_market(100, 5, 32);
    let error = models::fit(&"pt-poet".parse().unwrap(), market.whole(), &Progress::default()).err().unwrap();
    assert!(error.to_string().starts_with("pt-poet needs 210 days"), "{error}");
}
