use approx::assert_abs_diff_eq;

use super::world::{World, aiming};
use crate::message::Face;
use crate::numeric::{linalg, stats};
use crate::portfolio::mandate::CountAndSize;
use crate::portfolio::measures::tail_mean;
use crate::portfolio::{Mandate, Objective, SuggestedChange};
use crate::setting::{LimitKind, Setting};
use crate::text::percent;

#[test]
fn a_cap_that_is_too_low_says_what_it_adds_up_to_and_what_is_needed() {
    assert_eq!(
        World::new(20, 4).complaint(Mandate::default().limited(LimitKind::MaxWeight, 0.04)),
        "these limits cannot all hold: max-weight 4% (on 20 assets, which add up to 80%), budget 100%. \
         To mend it: --max-weight 5%, or --budget 80%"
    );
}

#[test]
fn only_the_limits_in_conflict_are_named() {
    let mandate = Mandate::default()
        .limited_on(LimitKind::GroupFloor, "G1", 0.95)
        .limited(LimitKind::Turnover, 0.1)
        .limited(LimitKind::MaxWeight, 0.9)
        .limited(LimitKind::Gross, 1.5);
    let reason = World::new(12, 5).conflict(mandate).reason;
    assert_eq!(
        reason.text(Face::CommandLine),
        "these limits cannot all hold: turnover 10%, group-floor G1=95%"
    );
}

#[test]
fn allowing_short_sales_is_the_last_advice() {
    let mandate = Mandate::default()
        .limited_on(LimitKind::Lock, "A1", 0.2)
        .limited_on(LimitKind::Lock, "A4", 0.0)
        .limited_on(LimitKind::GroupCap, "G0", 0.15);
    let alternatives = World::new(9, 5).conflict(mandate).alternatives;
    let allows_shorts = |changes: &Vec<SuggestedChange>| changes[0].setting == Setting::Short;
    assert_eq!(alternatives.iter().map(allows_shorts).collect::<Vec<bool>>(), [false, false, true, true]);
}

#[test]
fn a_cap_on_risk_takes_part_in_a_conflict() {
    let world = World::new(9, 5);
    let least = world.estimates().yearly_tracking_error(
        &world.weights(aiming(Objective::MinTrackingError).limited_on(LimitKind::Lock, "A1", 0.9)),
        &world.benchmark,
    );
    let mandate =
        Mandate::default().limited_on(LimitKind::Lock, "A1", 0.9).limited(LimitKind::MaxTrackingError, 0.01);
    let complaint = world.complaint(mandate);
    assert!(
        complaint.contains(&format!("--max-tracking-error {}", percent((1e4 * least).ceil() / 1e4))),
        "{complaint}"
    );
}

#[test]
fn a_sharpe_ratio_needs_a_return_above_cash() {
    let complaint = World::new(6, 6).complaint(Mandate { risk_free: 0.5, ..aiming(Objective::MaxSharpe) });
    assert!(complaint.contains("above the risk-free rate of 50%"), "{complaint}");
    assert!(complaint.ends_with("--objective min-variance"), "{complaint}");
}

#[test]
fn a_target_out_of_reach_says_what_can_be_reached() {
    let world = World::new(6, 6);
    let best = percent(252.0 * stats::extent(world.means.iter().copied()).1);
    let too_high = world.complaint(Mandate { target_return: Some(0.9), ..aiming(Objective::TargetReturn) });
    assert!(too_high.contains(&format!(" to {best}")), "{too_high}");
    let too_low =
        world.complaint(Mandate { target_volatility: Some(0.01), ..aiming(Objective::TargetVolatility) });
    assert!(too_low.contains("the limits allow from"), "{too_low}");
}

#[test]
fn advice_on_a_limit_also_mends_the_count_that_it_would_run_into() {
    let positions = CountAndSize { most: Some(4), smallest: None };
    let mandate = Mandate { positions, ..Mandate::default().limited(LimitKind::MaxWeight, 0.1) };
    let complaint = World::new(8, 4).complaint(mandate);
    assert!(complaint.contains("--max-weight 12.5% --max-holdings 8"), "{complaint}");
}

#[test]
fn a_cap_on_cvar_that_many_assets_cannot_meet_is_mended_by_the_least_cvar() {
    let world = World::new(120, 2);
    let conflict = world.conflict(Mandate::default().limited(LimitKind::MaxCvar, 1e-4));
    let suggested: f64 = conflict.alternatives[0][0].value.trim_end_matches('%').parse().unwrap();
    let safest = world.weights(aiming(Objective::MinCvar));
    let losses: Vec<f64> =
        linalg::apply(world.outcomes.as_ref(), &safest).iter().map(|earned| -earned).collect();
    assert_abs_diff_eq!(suggested / 100.0, tail_mean(&losses, 0.95), epsilon = 1e-4);
}
