use approx::assert_abs_diff_eq;

use super::world::{World, aiming, assert_proportional, grid_of_three, group_total};
use crate::market::styles::Characteristic;
use crate::numeric::{linalg, stats};
use crate::portfolio::trade_curve::{self, TradingCap};
use crate::portfolio::{LimitCost, Mandate, Objective, Request};
use crate::setting::LimitKind;

/// The optimum keeps to `holds`, and no portfolio on a fine grid that does so has less volatility.
#[track_caller]
fn assert_best_on_grid(world: &World, mandate: Mandate, holds: impl Fn(&[f64], f64) -> bool) {
    assert!(!holds(&world.weights(Mandate::default()), 1e-4), "the limit does not bind");
    let weights = world.weights(mandate);
    assert!(holds(&weights, 1e-5), "{weights:?}");
    let allowed = grid_of_three(400).filter(|weights| holds(weights, 0.0));
    let least = stats::extent(allowed.map(|weights| world.volatility(&weights))).0;
    assert_abs_diff_eq!(world.volatility(&weights), least - 2.5e-4, epsilon = 2.51e-4);
}

#[test]
fn a_cap_on_tracking_error_gives_the_best_portfolio_within_it() {
    let world = World::new(3, 2);
    let error = |weights: &[f64]| world.estimates().yearly_tracking_error(weights, &world.benchmark);
    let cap = 0.5 * error(&world.weights(Mandate::default()));
    assert_best_on_grid(
        &world,
        Mandate::default().limited(LimitKind::MaxTrackingError, cap),
        |weights, room| error(weights) <= cap + room,
    );
}

#[test]
fn a_cap_on_active_weights_gives_the_best_portfolio_within_it() {
    let world = World::new(3, 2);
    let holds = |weights: &[f64], room: f64| {
        weights.iter().zip(&world.benchmark).all(|(own, other)| (own - other).abs() <= 0.05 + room)
    };
    assert_best_on_grid(&world, Mandate::default().limited(LimitKind::MaxActive, 0.05), holds);
}

#[test]
fn a_floor_under_effective_assets_gives_the_best_portfolio_within_it() {
    let holds = |weights: &[f64], room: f64| linalg::dot(weights, weights).recip() >= 2.99 - room;
    assert_best_on_grid(
        &World::new(3, 2),
        Mandate::default().limited(LimitKind::MinEffectiveAssets, 2.99),
        holds,
    );
}

#[test]
fn a_floor_under_an_exposure_gives_the_best_portfolio_within_it() {
    let holds = |weights: &[f64], room: f64| weights[1] + 2.0 * weights[2] >= 1.7 - room;
    assert_best_on_grid(
        &World::new(3, 2),
        Mandate::default().limited_on(LimitKind::ExposureFloor, "score", 1.7),
        holds,
    );
}

#[test]
fn a_floor_under_beta_gives_the_best_portfolio_within_it() {
    let world = World::new(3, 2);
    let covariances = linalg::apply(world.covariance.as_ref(), &world.benchmark);
    let beta =
        |weights: &[f64]| linalg::dot(weights, &covariances) / linalg::dot(&world.benchmark, &covariances);
    assert_best_on_grid(
        &world,
        Mandate::default().limited_on(LimitKind::ExposureFloor, "beta", 1.0),
        |weights, room| beta(weights) >= 1.0 - room,
    );
}

#[test]
fn a_groups_active_weight_is_capped() {
    let world = World::new(12, 3);
    let weights = world.weights(Mandate::default().limited_on(LimitKind::MaxActive, "group", 0.01));
    for level in 0..3 {
        assert_abs_diff_eq!(
            group_total(&weights, level),
            group_total(&world.benchmark, level),
            epsilon = 0.010001
        );
    }
}

#[test]
fn a_cap_on_a_characteristic_caps_every_level_and_the_unlabelled() {
    let mut world = World::new(12, 3);
    let labels: Vec<&str> = (0..12).map(|asset| ["Energy", "Banks", ""][asset % 3]).collect();
    world.styles.characteristics = vec![Characteristic::from_labels("sector", &labels)];
    let mandate = aiming(Objective::Utility).limited_on(LimitKind::GroupCap, "sector", 0.25).limited_on(
        LimitKind::GroupCap,
        "Banks",
        0.5,
    );
    let weights = world.weights(mandate);
    assert_abs_diff_eq!(
        [0, 1, 2].map(|level| group_total(&weights, level))[..],
        [0.25, 0.5, 0.25][..],
        epsilon = 1e-6
    );
}

#[test]
fn without_sales_only_the_new_money_is_placed() {
    let mut world = World::new(8, 4);
    for weight in &mut world.held {
        *weight *= 0.8;
    }
    let weights = world.weights(Mandate::default().limited(LimitKind::NoSales, 0.0));
    assert_abs_diff_eq!(world.turnover(&weights), 0.2, epsilon = 1e-6);
}

#[test]
fn without_sales_or_new_money_the_book_stays_as_it_is() {
    for seed in 0..40 {
        let mut world = World::new(6, seed);
        // Drifted weights add up to one only nearly.
        world.held[0] += 1e-9 * (seed as f64 - 20.0);
        let weights = world.weights(Mandate::default().limited(LimitKind::NoSales, 0.0));
        assert!(world.turnover(&weights) < 1e-6, "{seed}");
    }
}

#[test]
fn positions_with_no_data_use_up_the_budget() {
    let world = World::new(8, 4);
    let mandate = Mandate::default();
    let weights =
        Request { unmodelled: 0.1, ..world.request(&mandate) }.solve().unwrap().found().unwrap().weights;
    assert_proportional(
        &weights.iter().map(|weight| weight / 0.9).collect::<Vec<f64>>(),
        &world.weights(mandate),
    );
}

fn cost_of_last(world: &World, mandate: &Mandate) -> LimitCost {
    let allocation = world.allocation(mandate);
    world.request(mandate).cost_of(allocation.binding.last().unwrap(), &allocation).unwrap()
}

#[test]
fn a_binding_cap_is_priced_by_lifting_it() {
    let world = World::new(10, 7);
    let free = Mandate::default().shorting().limited(LimitKind::Gross, 3.0);
    let capped = free.clone().limited(LimitKind::MaxWeight, 0.12);
    let cost = cost_of_last(&world, &capped);
    assert_eq!(cost.limit, "max-weight 12%");
    let expected = world.volatility(&world.weights(capped)) - world.volatility(&world.weights(free));
    assert_abs_diff_eq!(cost.cost, expected, epsilon = 1e-7);
}

#[test]
fn a_limit_is_priced_in_the_objectives_own_terms() {
    let world = World::new(10, 7);
    let sharpe = |mandate: Mandate| {
        let weights = world.weights(mandate);
        252.0 * linalg::dot(&weights, &world.means) / world.volatility(&weights)
    };
    let capped = aiming(Objective::MaxSharpe).limited(LimitKind::MaxWeight, 0.12);
    let cost = cost_of_last(&world, &capped);
    assert_eq!(cost.terms.name, "Sharpe ratio");
    assert_abs_diff_eq!(cost.cost, sharpe(aiming(Objective::MaxSharpe)) - sharpe(capped), epsilon = 1e-6);
}

#[test]
fn a_lifted_limit_gives_way_to_the_common_bound_and_not_to_short_sales() {
    let world = World::new(30, 10);
    let free = world.weights(Mandate::default());
    let unwanted = &world.assets[free.iter().position(|weight| *weight == 0.0).unwrap()];
    for mandate in [
        Mandate::default().limited_on(LimitKind::Lock, unwanted, 0.0),
        Mandate::default().limited(LimitKind::MinWeight, 0.01),
    ] {
        let expected = world.volatility(&world.allocation(&mandate).weights) - world.volatility(&free);
        assert_abs_diff_eq!(cost_of_last(&world, &mandate).cost, expected, epsilon = 1e-7);
    }
}

#[test]
fn a_negative_lock_needs_short_sales() {
    let sneaked = Mandate::default().limited_on(LimitKind::Lock, "A1", -0.1);
    let error = World::new(5, 10).request(&sneaked).solve().err().unwrap();
    assert!(error.to_string().ends_with("add --short"), "{error}");
}

#[test]
fn more_trading_never_adds_risk_and_ends_at_the_optimum() {
    let world = World::new(9, 6);
    let mandate = Mandate::default();
    for cap in [TradingCap::Trades, TradingCap::Turnover] {
        let curve = trade_curve::trace(&world.request(&mandate), cap, 8).unwrap();
        assert_eq!(curve[0].risk, world.volatility(&world.held));
        assert!(curve.is_sorted_by(|earlier, later| later.risk <= earlier.risk + 1e-7), "{curve:?}");
        assert_abs_diff_eq!(
            curve[curve.len() - 1].risk,
            world.volatility(&world.weights(mandate.clone())),
            epsilon = 1e-7
        );
    }
}

#[test]
fn a_turnover_cap_that_cannot_reach_a_limit_is_spent_on_the_way_to_it() {
    let mut world = World::new(5, 6);
    world.held = vec![0.6, 0.1, 0.1, 0.1, 0.1];
    let mandate = Mandate::default().limited(LimitKind::MaxWeight, 0.25).limited(LimitKind::Turnover, 0.1);
    let step = world.request(&mandate).step_towards_limits().unwrap().unwrap();
    assert_abs_diff_eq!(step[0], 0.55, epsilon = 1e-4);
    assert_abs_diff_eq!(world.turnover(&step), 0.1, epsilon = 1e-9);
    assert_abs_diff_eq!(step.iter().sum::<f64>(), 1.0, epsilon = 1e-7);
}

#[test]
fn rounding_hundreds_of_untraded_holdings_does_not_fail_the_turnover() {
    const SIZE: usize = 600;
    let world = World::new(SIZE, 2);
    let held = vec![1.0 / SIZE as f64; SIZE];
    let mandate = Mandate::default().limited(LimitKind::Turnover, 0.1);
    let request = Request { held: Some(&held), ..world.request(&mandate) };
    let weights = request.solve().unwrap().found().unwrap().weights;
    let turnover: f64 = weights.iter().zip(&held).map(|(weight, held)| (weight - held).abs()).sum();
    approx::assert_abs_diff_eq!(turnover, 0.1, epsilon = 1e-4);
}
