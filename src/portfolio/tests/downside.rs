use approx::{assert_abs_diff_eq, assert_relative_eq};

use super::world::{World, aiming, grid_of_three};
use crate::numeric::{linalg, stats};
use crate::portfolio::measures::tail_mean;
use crate::portfolio::{Mandate, Objective, frontier, outcomes};
use crate::setting::LimitKind;

fn returns(world: &World, weights: &[f64]) -> Vec<f64> {
    linalg::apply(world.outcomes.as_ref(), weights)
}

/// The mean of the six largest of 120 values.
fn worst_twentieth(mut values: Vec<f64>) -> f64 {
    values.sort_by(f64::total_cmp);
    values[114..].iter().sum::<f64>() / 6.0
}

fn slow_cvar(world: &World, weights: &[f64]) -> f64 {
    worst_twentieth(returns(world, weights).iter().map(|earned| -earned).collect())
}

fn slow_semideviation(world: &World, weights: &[f64]) -> f64 {
    let returns = returns(world, weights);
    let mean = stats::mean(returns.clone());
    (252.0 * stats::mean(returns.iter().map(|earned| (earned - mean).min(0.0).powi(2)))).sqrt()
}

fn slow_drawdown(world: &World, weights: &[f64]) -> f64 {
    let returns = returns(world, weights);
    let level = |t: usize| returns[..t].iter().sum::<f64>();
    worst_twentieth(
        (1..=returns.len()).map(|t| (0..=t).map(level).fold(f64::MIN, f64::max) - level(t)).collect(),
    )
}

type SlowRisk = fn(&World, &[f64]) -> f64;

#[test]
fn each_measure_is_least_at_its_optimum() {
    let world = World::new(3, 7);
    let twins: [(Objective, SlowRisk); 3] = [
        (Objective::MinCvar, slow_cvar),
        (Objective::MinSemivariance, slow_semideviation),
        (Objective::MinDrawdown, slow_drawdown),
    ];
    for (objective, risk) in twins {
        let mandate = aiming(objective);
        let weights = world.allocation(&mandate).weights;
        let found = risk(&world, &weights);
        let least = stats::extent(grid_of_three(40).map(|weights| risk(&world, &weights))).0;
        assert!(found <= least + 1e-8, "{objective}: {found} against {least}");
        assert_relative_eq!(
            (objective.definition().risk.of)(&weights, &world.request(&mandate)).unwrap(),
            found,
            max_relative = 1e-9
        );
    }
}

#[test]
fn the_loss_on_the_edge_of_the_tail_counts_in_part() {
    assert_abs_diff_eq!(tail_mean(&[1.0, 4.0, 2.0, 3.0, 0.0], 0.7), (4.0 + 0.5 * 3.0) / 1.5, epsilon = 1e-12);
}

#[test]
fn a_cap_on_cvar_is_reached_and_not_passed() {
    let world = World::new(40, 7);
    let bold = slow_cvar(&world, &world.weights(aiming(Objective::Utility)));
    let cap = 0.5 * (bold + slow_cvar(&world, &world.weights(aiming(Objective::MinCvar))));
    let weights = world.weights(aiming(Objective::Utility).limited(LimitKind::MaxCvar, cap));
    assert_abs_diff_eq!(slow_cvar(&world, &weights), cap, epsilon = 1e-6);
}

#[test]
fn a_cap_on_cvar_that_the_optimum_keeps_anyway_changes_nothing() {
    let world = World::new(40, 7);
    for objective in [Objective::MinVariance, Objective::Utility, Objective::MaxSharpe] {
        let free = world.weights(aiming(objective));
        let cap = 1.01 * slow_cvar(&world, &free);
        assert_eq!(world.weights(aiming(objective).limited(LimitKind::MaxCvar, cap)), free);
    }
}

#[test]
fn the_frontier_is_in_the_objectives_measure() {
    let world = World::new(8, 7);
    let by_cvar = frontier::trace(&world.request(&aiming(Objective::MinCvar)), 5).unwrap();
    assert_abs_diff_eq!(
        by_cvar[0].risk,
        slow_cvar(&world, &world.weights(aiming(Objective::MinCvar))),
        epsilon = 1e-7
    );
    let same_return =
        Mandate { target_return: Some(252.0 * by_cvar[2].mean), ..aiming(Objective::TargetReturn) };
    assert!(by_cvar[2].risk < slow_cvar(&world, &world.weights(same_return)));
}

#[test]
fn rescaled_outcomes_have_the_forecasts_covariance_and_no_mean() {
    let forecast = World::new(6, 1).covariance;
    let outcomes = outcomes::rescaled(World::new(6, 2).outcomes.as_ref(), &forecast).unwrap();
    assert_abs_diff_eq!(
        (linalg::second_moment(outcomes.as_ref()) - &forecast).norm_max(),
        0.0,
        epsilon = 1e-14
    );
    assert_abs_diff_eq!(linalg::column_means(outcomes.as_ref())[..], [0.0; 6][..], epsilon = 1e-14);
}
