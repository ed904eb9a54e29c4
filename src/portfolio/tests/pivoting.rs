//! Pivoting against clarabel on the whole program.

use super::world::{World, aiming};
use crate::portfolio::feasible_set::FeasibleSet;
use crate::portfolio::program::{self, Expression, Metric, Program};
use crate::portfolio::{Mandate, Objective};
use crate::setting::LimitKind::{
    Gross, GroupCap, Lock, MaxActive, MaxTrackingError, MaxWeight, MinEffectiveAssets, Turnover,
};

const ASSETS: usize = 60;

fn mandates() -> Vec<Mandate> {
    let plain = || aiming(Objective::MinVariance);
    vec![
        plain().limited(MaxWeight, 0.02),
        plain().limited(MaxWeight, 0.04).limited_on(GroupCap, "G1", 0.1).limited_on(Lock, "A1", 0.1),
        plain().limited(MaxActive, 0.01),
        plain().limited(MaxTrackingError, 0.01),
        plain().limited(MinEffectiveAssets, 45.0),
        plain().limited(Turnover, 0.03),
        plain().limited(Turnover, 1.0).limited(MaxWeight, 0.05),
        plain().shorting(),
        plain().shorting().limited(Gross, 1.3).limited(Turnover, 1.5),
    ]
}

/// The least variance of the weights, or of their multiple with an expected return of one.
fn statements(mandate: &Mandate, world: &World) -> [Program; 2] {
    let request = world.request(mandate);
    let mut plain = FeasibleSet::of(&request).unwrap().program(&request).unwrap();
    plain.quadratic = Some(Metric::Risk);
    let mut ratio = plain.clone();
    ratio.make_homogeneous();
    ratio.require_zero(Expression::weighted(world.means.iter().map(|mean| mean / 3e-4)).less(1.0));
    [plain, ratio]
}

#[test]
fn it_reaches_the_optimum_of_the_whole_program_from_any_start() {
    let world = World::new(ASSETS, 3);
    for (number, mandate) in mandates().iter().enumerate() {
        let request = world.request(mandate);
        for statement in statements(mandate, &world) {
            let whole = program::minimise_at_once(&statement, &request).unwrap();
            assert!(whole.is_solved(), "mandate {number}");
            for start in [&world.held, &world.benchmark] {
                let found = program::minimise_by_pivoting(&statement, start, &request).unwrap();
                let found = found.unwrap_or_else(|| panic!("mandate {number} was given up"));
                for (own, expected) in found.values.iter().zip(&whole.values).take(ASSETS) {
                    assert!((own - expected).abs() < 1e-5, "mandate {number}: {own} against {expected}");
                }
            }
        }
    }
}

#[test]
fn it_leaves_an_impossible_program_to_the_working_sets() {
    let world = World::new(ASSETS, 3);
    let mandate = Mandate::default().limited(MaxWeight, 0.01);
    let [statement, _] = statements(&mandate, &world);
    assert!(
        program::minimise_by_pivoting(&statement, &world.held, &world.request(&mandate)).unwrap().is_none()
    );
}
