use approx::assert_abs_diff_eq;

use super::world::{World, aiming};
use crate::numeric::linalg;
use crate::portfolio::mandate::CountAndSize;
use crate::portfolio::{Answer, Effort, Mandate, Objective, Request, Status};
use crate::setting::LimitKind;

fn at_most(most: usize) -> CountAndSize {
    CountAndSize { most: Some(most), smallest: None }
}

/// The weights found with every choice of `most` assets left free, and the others locked at their centres.
fn every_choice(world: &World, mandate: &Mandate, most: usize, centres: &[f64]) -> Vec<Vec<f64>> {
    let mut found = Vec::new();
    for chosen in (0..1_u32 << centres.len()).filter(|chosen| chosen.count_ones() as usize == most) {
        let mut locked = mandate.clone();
        for (asset, name) in world.assets.iter().enumerate().filter(|(asset, _)| chosen & (1 << asset) == 0) {
            locked = locked.limited_on(LimitKind::Lock, name, centres[asset]);
        }
        if let Ok(Answer::Found(allocation)) = world.request(&locked).solve() {
            found.push(allocation.weights);
        }
    }
    found
}

fn least(all: &[Vec<f64>], score: impl Fn(&[f64]) -> f64) -> f64 {
    all.iter().map(|weights| score(weights)).fold(f64::INFINITY, f64::min)
}

#[test]
fn a_cap_on_holdings_finds_the_best_of_every_choice() {
    for seed in 0..4 {
        let world = World::new(8, seed);
        let floors = Mandate::default()
            .limited_on(LimitKind::GroupFloor, "G1", 0.2)
            .limited(LimitKind::MaxWeight, 0.5);
        for mandate in [floors, Mandate::default().shorting().limited(LimitKind::Gross, 1.6)] {
            let allocation = world.allocation(&Mandate { positions: at_most(3), ..mandate.clone() });
            assert_eq!(allocation.status, Status::Optimal);
            let best =
                least(&every_choice(&world, &mandate, 3, &[0.0; 8]), |weights| world.volatility(weights));
            assert_abs_diff_eq!(world.volatility(&allocation.weights), best, epsilon = 1e-6);
        }
    }
}

#[test]
fn a_cap_on_holdings_finds_the_best_sharpe_ratio() {
    let world = World::new(8, 5);
    let mandate = aiming(Objective::MaxSharpe).shorting();
    let score = |weights: &[f64]| -252.0 * linalg::dot(weights, &world.means) / world.volatility(weights);
    let weights = world.weights(Mandate { positions: at_most(3), ..mandate.clone() });
    assert_abs_diff_eq!(
        score(&weights),
        least(&every_choice(&world, &mandate, 3, &[0.0; 8]), score),
        epsilon = 1e-5
    );
}

#[test]
fn a_cap_on_trades_finds_the_best_of_every_choice() {
    let world = World::new(8, 6);
    let weights = world.weights(Mandate { trades: at_most(3), ..Mandate::default() });
    assert_eq!(weights.iter().zip(&world.held).filter(|(new, old)| (*new - *old).abs() > 1e-7).count(), 3);
    let best = least(&every_choice(&world, &Mandate::default(), 3, &world.held), |weights| {
        world.volatility(weights)
    });
    assert_abs_diff_eq!(world.volatility(&weights), best, epsilon = 1e-6);
}

#[test]
fn a_smallest_position_finds_the_best_of_every_choice() {
    let world = World::new(7, 7);
    let floored = Mandate::default().limited(LimitKind::MinWeight, 0.22);
    let choices: Vec<Vec<f64>> =
        (1..=4).flat_map(|most| every_choice(&world, &floored, most, &[0.0; 7])).collect();
    let weights = world.weights(Mandate {
        positions: CountAndSize { most: None, smallest: Some(0.22) },
        ..Mandate::default()
    });
    assert_abs_diff_eq!(
        world.volatility(&weights),
        least(&choices, |weights| world.volatility(weights)),
        epsilon = 1e-6
    );
}

#[test]
fn a_search_that_stops_early_says_how_far_the_bound_is() {
    let world = World::new(20, 8);
    let mandate = Mandate { positions: at_most(4), ..Mandate::default().shorting() };
    let quick =
        Request { effort: Effort::Quick, ..world.request(&mandate) }.solve().unwrap().found().unwrap();
    assert_eq!(quick.status, Status::Approximate);
    assert!(quick.notes[0].to_string().contains("a gap of"), "{}", quick.notes[0]);
    let bound = world.volatility(&quick.weights) * (1.0 - quick.gap);
    assert!(bound <= world.volatility(&world.weights(mandate)));
}

#[test]
fn too_few_holdings_for_the_cap_are_proved_impossible_on_many_assets() {
    let mandate = Mandate { positions: at_most(5), ..Mandate::default().limited(LimitKind::MaxWeight, 0.1) };
    assert_eq!(
        World::new(60, 9).complaint(mandate),
        "no portfolio within the other limits has at most 5 positions. To mend it: --max-holdings 10"
    );
}

#[test]
fn the_count_that_is_advised_for_a_cap_on_tracking_error_keeps_it() {
    let world = World::new(120, 2);
    let mandate = Mandate::default().limited(LimitKind::MaxTrackingError, 0.02);
    let conflict = world.conflict(Mandate { positions: at_most(3), ..mandate.clone() });
    let advised: usize = conflict.alternatives[0][0].value.parse().unwrap();
    assert!((4..120).contains(&advised), "{advised}");
    let weights = world.weights(Mandate { positions: at_most(advised), ..mandate });
    assert!(weights.iter().filter(|&&weight| weight > 0.0).count() <= advised);
}

#[test]
fn risk_parity_on_fewer_holdings_says_that_they_were_not_searched_for() {
    let allocation =
        World::new(12, 11).allocation(&Mandate { positions: at_most(5), ..aiming(Objective::RiskParity) });
    assert_eq!(allocation.weights.iter().filter(|weight| **weight != 0.0).count(), 5);
    assert_eq!(allocation.status, Status::Approximate);
    assert!(allocation.notes[0].to_string().contains("no best choice of assets"));
}
