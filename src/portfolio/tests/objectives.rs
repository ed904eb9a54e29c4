use approx::{assert_abs_diff_eq, assert_relative_eq};

use super::world::{World, aiming, assert_proportional, gross};
use crate::numeric::{Matrix, linalg, stats, symmetric};
use crate::portfolio::feasible_set::FeasibleSet;
use crate::portfolio::mandate::{Benchmark, Named, View};
use crate::portfolio::objectives::target_volatility;
use crate::portfolio::problem::{Attempt, Problem};
use crate::portfolio::risk::Breakdown;
use crate::portfolio::{Derived, Mandate, Objective, Request, Status, frontier, stress};
use crate::setting::LimitKind;

fn risk_shares(world: &World, mandate: Mandate) -> Vec<f64> {
    Breakdown::of(&world.allocation(&mandate).weights, &world.request(&mandate)).unwrap().risk_shares
}

#[test]
fn with_short_sales_the_closed_forms_hold() {
    let world = World::new(8, 1);
    let short = |objective| world.weights(aiming(objective).shorting());
    let safe = world.solved(&[1.0; 8]);
    let tangent = world.solved(&world.means);
    let volatilities: Vec<f64> = symmetric::diagonal(&world.covariance).into_iter().map(f64::sqrt).collect();
    assert_proportional(&short(Objective::MinVariance), &safe);
    assert_proportional(&short(Objective::MaxSharpe), &tangent);
    assert_proportional(&short(Objective::MaxDiversification), &world.solved(&volatilities));
    assert_proportional(&short(Objective::MinTrackingError), &world.benchmark);

    let a: f64 = safe.iter().sum();
    let b: f64 = tangent.iter().sum();
    let c = linalg::dot(&tangent, &world.means);
    let mix =
        |tilt: f64| (0..8).map(|i| tilt * tangent[i] + (1.0 - tilt * b) / a * safe[i]).collect::<Vec<f64>>();
    assert_proportional(&short(Objective::Utility), &mix(1.0 / 5.0));
    // The ratio of mean to variance peaks where the mean is √(c/a).
    assert_proportional(
        &short(Objective::MeanOverVariance),
        &mix(((c / a).sqrt() - b / a) / (c - b * b / a)),
    );
}

#[test]
fn targets_are_met_and_lie_on_the_frontier() {
    let world = World::new(40, 2);
    let points = frontier::trace(&world.request(&Mandate::default()), 9).unwrap();
    assert_relative_eq!(points[8].mean, stats::extent(world.means.iter().copied()).1, max_relative = 1e-6);
    let middle = &points[4];
    let by_return = Mandate { target_return: Some(252.0 * middle.mean), ..aiming(Objective::TargetReturn) };
    assert_proportional(&world.weights(by_return), &middle.weights);
    let by_volatility =
        Mandate { target_volatility: Some(middle.risk), ..aiming(Objective::TargetVolatility) };
    assert_proportional(&world.weights(by_volatility), &middle.weights);
    let best = world.allocation(&aiming(Objective::MaxSharpe));
    for point in &points {
        assert!(point.mean / point.variance.sqrt() <= best.mean.unwrap() / best.variance.sqrt() + 1e-9);
    }
}

#[test]
fn a_search_for_a_volatility_that_runs_out_of_steps_is_not_exact() {
    let world = World::new(40, 2);
    let target = frontier::trace(&world.request(&Mandate::default()), 9).unwrap()[4].risk;
    let mandate = Mandate { target_volatility: Some(target), ..aiming(Objective::TargetVolatility) };
    let request = world.request(&mandate);
    let problem = Problem { request: &request, set: &FeasibleSet::of(&request).unwrap() };
    let Attempt::Found(optimum) = target_volatility(&problem, 2).unwrap() else { panic!("no portfolio") };
    assert!(!optimum.exact);
    assert!(world.volatility(&optimum.weights) < target);
}

#[test]
fn risk_parity_shares_the_risk_equally() {
    let shares = risk_shares(&World::new(12, 3), aiming(Objective::RiskParity));
    assert_abs_diff_eq!(shares[..], [1.0 / 12.0; 12][..], epsilon = 1e-6);
}

#[test]
fn a_tiny_weight_that_carries_risk_is_not_rounded_away() {
    let mut world = World::new(4, 3);
    let volatilities: [f64; 4] = [1e-7, 0.01, 0.02, 0.05];
    world.covariance = Matrix::from_fn(4, 4, |i, j| if i == j { volatilities[i].powi(2) } else { 0.0 });
    assert_abs_diff_eq!(
        risk_shares(&world, aiming(Objective::RiskParity))[..],
        [0.25; 4][..],
        epsilon = 0.003
    );
}

#[test]
fn a_target_volatility_is_solved_where_a_curved_limit_shapes_the_top_of_the_frontier() {
    for seed in 0..60 {
        let world = World::new(6, seed);
        let spread = |mandate: Mandate| {
            mandate.limited(LimitKind::MinEffectiveAssets, 5.0).limited_on(LimitKind::Lock, "A3", 0.25)
        };
        let target = 1.01 * world.volatility(&world.weights(spread(Mandate::default())));
        let mandate = Mandate { target_volatility: Some(target), ..aiming(Objective::TargetVolatility) };
        assert!(world.volatility(&world.weights(spread(mandate))) < target * 1.0001, "{seed}");
    }
}

#[test]
fn risk_parity_equalises_the_assets_that_are_not_locked() {
    let world = World::new(12, 3);
    for weight in [0.0, 0.3] {
        let shares =
            risk_shares(&world, aiming(Objective::RiskParity).limited_on(LimitKind::Lock, "A1", weight));
        assert_abs_diff_eq!(shares[1..], [(1.0 - shares[0]) / 11.0; 11][..], epsilon = 1e-6);
    }
}

#[test]
fn risk_budgets_are_met_by_assets_and_by_groups() {
    let budgets = [("A2", 0.2), ("G0", 0.5)].map(|(name, share)| Named { name: name.into(), share });
    let shares = risk_shares(
        &World::new(6, 3),
        Mandate { risk_budgets: budgets.to_vec(), ..aiming(Objective::RiskParity) },
    );
    assert_abs_diff_eq!(shares[..], [0.25, 0.2, 0.1, 0.25, 0.1, 0.1][..], epsilon = 1e-6);
}

#[test]
fn a_risk_budget_for_a_locked_asset_is_refused() {
    let risk_budgets = vec![Named { name: "A1".into(), share: 0.5 }];
    let mandate =
        Mandate { risk_budgets, ..aiming(Objective::RiskParity) }.limited_on(LimitKind::Lock, "A1", 0.1);
    let Err(error) = World::new(6, 3).request(&mandate).solve() else { panic!("it was solved") };
    assert!(error.to_string().contains("A1 is locked"), "{error}");
}

#[test]
fn equal_weights_yield_to_a_lock() {
    let locked =
        World::new(12, 3).allocation(&aiming(Objective::EqualWeight).limited_on(LimitKind::Lock, "A1", 0.45));
    assert_eq!(locked.status, Status::Approximate);
    assert_eq!(locked.weights[..2], [0.45, 0.05]);
}

#[test]
fn hierarchical_risk_parity_matches_pyportfolioopt() {
    let mut world = World::new(5, 1);
    world.covariance =
        symmetric::unpack(5, &[4.0, 0.6, 3.0, 0.2, 1.0, 1.0, 0.9, 0.3, 0.2, 9.0, 0.3, 1.2, 2.25, 2.4, 6.25]);
    // HRPOpt(cov_matrix=…).optimize().
    assert_abs_diff_eq!(
        world.weights(aiming(Objective::Hrp))[..],
        [0.0964021, 0.5635815, 0.0428454, 0.2185081, 0.0786629][..],
        epsilon = 1e-6
    );
}

#[test]
fn assets_of_very_different_volatility_reach_the_true_optimum() {
    let mut world = World::new(40, 4);
    let scale = |asset: usize| if asset < 3 { 1e-4 } else { 1.0 + asset as f64 / 10.0 };
    world.covariance = Matrix::from_fn(40, 40, |i, j| world.covariance[(i, j)] * scale(i) * scale(j));
    let least = (252.0 / world.solved(&[1.0; 40]).iter().sum::<f64>()).sqrt();
    assert_relative_eq!(
        world.volatility(&world.weights(Mandate::default().shorting())),
        least,
        max_relative = 1e-4
    );
}

#[test]
fn costs_hold_back_trades_that_do_not_pay() {
    let world = World::new(10, 8);
    let turnover = |cost: f64| world.turnover(&world.weights(Mandate { cost, ..aiming(Objective::Utility) }));
    assert_abs_diff_eq!(turnover(0.5), 0.0, epsilon = 1e-6);
    assert!(turnover(0.02) < turnover(0.0) - 0.01);
}

#[test]
fn an_assets_own_cost_holds_back_that_asset_alone() {
    let world = World::new(10, 8);
    let asset_costs = vec![Named { name: "A4".into(), share: 0.5 }];
    let weights = world.weights(Mandate { asset_costs, ..aiming(Objective::Utility).shorting() });
    assert_abs_diff_eq!(weights[3], world.held[3], epsilon = 1e-7);
    assert!(world.turnover(&weights) > 0.1);
}

#[test]
fn a_high_borrowing_fee_leaves_the_long_only_portfolio() {
    let world = World::new(10, 8);
    let long_only = world.weights(aiming(Objective::Utility));
    assert!(gross(&world.weights(aiming(Objective::Utility).shorting())) > 1.1);
    assert_proportional(
        &world.weights(Mandate { borrow_fee: 0.9, ..aiming(Objective::Utility).shorting() }),
        &long_only,
    );
}

#[test]
fn a_dollar_neutral_book_has_the_closed_form_and_fills_its_gross() {
    let world = World::new(8, 1);
    let neutral = |objective| aiming(objective).shorting().limited(LimitKind::Budget, 0.0);
    let safe = world.solved(&[1.0; 8]);
    let tangent = world.solved(&world.means);
    let hedge = tangent.iter().sum::<f64>() / safe.iter().sum::<f64>();
    let expected: Vec<f64> = (0..8).map(|i| (tangent[i] - hedge * safe[i]) / 5.0).collect();
    assert_abs_diff_eq!(world.weights(neutral(Objective::Utility))[..], expected[..], epsilon = 1e-5);

    let filled: Vec<f64> = expected.iter().map(|weight| 2.0 * weight / gross(&expected)).collect();
    assert_abs_diff_eq!(
        world.weights(neutral(Objective::MaxSharpe).limited(LimitKind::Gross, 2.0))[..],
        filled[..],
        epsilon = 1e-5
    );
    assert!(world.complaint(neutral(Objective::MaxSharpe)).ends_with("--gross 200%"));
}

#[test]
fn with_a_range_of_budgets_any_objective_is_scaled_to_the_target_by_cash() {
    let world = World::new(9, 5);
    for objective in [Objective::MinVariance, Objective::MaxSharpe, Objective::RiskParity, Objective::MinCvar]
    {
        let invested = world.weights(aiming(objective));
        let target_volatility = Some(0.6 * world.volatility(&invested));
        let scaled =
            world.weights(Mandate { target_volatility, ..aiming(objective).with_budget_range(0.0, 1.0) });
        let expected: Vec<f64> = invested.iter().map(|weight| 0.6 * weight).collect();
        assert_abs_diff_eq!(scaled[..], expected[..], epsilon = 1e-5);
    }
}

#[test]
fn scaling_keeps_a_floor_and_still_meets_the_target() {
    let world = World::new(9, 5);
    let floored = Mandate::default().limited_on(LimitKind::Floor, "A1", 0.3);
    let target = 0.8 * world.volatility(&world.weights(floored.clone()));
    let weights =
        world.weights(Mandate { target_volatility: Some(target), ..floored.with_budget_range(0.0, 1.0) });
    assert!(weights[0] >= 0.3);
    assert_abs_diff_eq!(world.volatility(&weights), target, epsilon = 1e-6);
}

#[test]
fn a_ratio_is_fully_invested_when_it_may_hold_cash() {
    let world = World::new(9, 5);
    let ranged = world.weights(aiming(Objective::MaxSharpe).with_budget_range(0.5, 1.0));
    assert_proportional(&ranged, &world.weights(aiming(Objective::MaxSharpe)));
}

fn means_after(world: &World, subject: &str, yearly_return: f64, confidence: f64) -> Vec<f64> {
    let mandate = Mandate {
        views: vec![View { subject: subject.into(), yearly_return, confidence }],
        ..Mandate::default()
    };
    let derived = Derived::new(&mandate, &world.estimates()).unwrap();
    derived.over(world.estimates()).means.unwrap().to_vec()
}

#[test]
fn a_view_moves_its_subject_by_its_confidence_and_the_others_by_their_betas() {
    let world = World::new(6, 9);
    let means = means_after(&world, "a2", 0.504, 0.25);
    let shift = 0.25 * (0.002 - world.means[1]);
    assert_abs_diff_eq!(means[1], world.means[1] + shift, epsilon = 1e-12);
    let beta = world.covariance[(0, 1)] / world.covariance[(1, 1)];
    assert_abs_diff_eq!(means[0], world.means[0] + shift * beta, epsilon = 1e-12);
}

#[test]
fn a_certain_relative_view_sets_the_gap() {
    let world = World::new(6, 9);
    for subject in ["A1>A2", "A1 - A2"] {
        let means = means_after(&world, subject, 0.03, 1.0);
        assert_abs_diff_eq!(252.0 * (means[0] - means[1]), 0.03, epsilon = 1e-10);
    }
}

#[test]
fn under_equilibrium_returns_the_benchmark_has_the_most_utility() {
    let world = World::new(6, 9);
    let benchmark = Some(Benchmark::Equal);
    let mandate =
        Mandate { benchmark, equilibrium_means: true, risk_free: 0.03, ..aiming(Objective::Utility) };
    let derived = Derived::new(&mandate, &world.estimates()).unwrap();
    let request = Request::new(derived.over(world.estimates()), &mandate, &world.progress);
    assert_proportional(&request.solve().unwrap().found().unwrap().weights, &[1.0; 6]);
}

#[test]
fn a_stress_scales_volatilities_and_moves_correlations_towards_one() {
    let calm = World::new(6, 9).covariance;
    let storm = stress::stressed(&calm, 2.0, 0.5);
    assert_abs_diff_eq!(storm[(3, 3)] / calm[(3, 3)], 4.0, epsilon = 1e-12);
    let halfway = 0.5 * (1.0 + symmetric::correlation(&calm)[(0, 1)]);
    assert_abs_diff_eq!(symmetric::correlation(&storm)[(0, 1)], halfway, epsilon = 1e-12);
}
