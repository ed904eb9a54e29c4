//! The Portfolio pane.

use approx::assert_abs_diff_eq;

use super::rig::{MAX_WEIGHT, Rig, assert_lacks, assert_shows};
use crate::setting::{LimitKind, Setting};
use crate::study::subject;

fn largest(weights: &[f64]) -> f64 {
    weights.iter().copied().fold(0.0, f64::max)
}

#[test]
fn the_weights_follow_the_cap_and_undo_and_redo_retrace_it() {
    let mut rig = Rig::currencies();
    let free = rig.weights();
    rig.press("← ← ←");
    let capped = rig.weights();
    assert_eq!(largest(&capped), rig.cap());
    assert!(largest(&free) > rig.cap() + 0.02);
    rig.press("u u u");
    assert_eq!(rig.weights(), free);
    rig.press("Ctrl-r Ctrl-r Ctrl-r");
    assert_eq!(rig.weights(), capped);
}

#[test]
fn undo_and_redo_say_what_changed() {
    let mut rig = Rig::currencies();
    rig.answer(":", "max-weight 20%");
    assert_shows(&rig.press("u"), "undone: max-weight 20% → none");
    assert_shows(&rig.press("Ctrl-r"), "redone: max-weight none → 20%");
    assert_shows(&rig.press("p Enter u"), "undone: pin1 is no longer pinned");
}

#[test]
fn a_held_key_ends_on_the_weights_of_its_last_value() {
    let mut rig = Rig::currencies();
    rig.driver.send("← ← ← ← ← ←");
    rig.driver.await_weights();
    assert_abs_diff_eq!(largest(&rig.weights()), rig.cap(), epsilon = 1e-15);
}

#[test]
fn an_impossible_limit_keeps_the_last_portfolio_and_the_saved_session_and_can_be_mended() {
    let mut rig = Rig::currencies();
    rig.answer(":", "max-weight 10%");
    let good = rig.weights();
    let screen = rig.answer(":", "max-weight 5%");
    assert_shows(&screen, "60%");
    assert_shows(&screen, "8.34%");
    assert_shows(&screen, "last good");
    assert_eq!(rig.weights(), good);

    rig.press("Ctrl-s");
    assert_eq!(rig.stored("demo-fx").settings["max-weight"], ["10%"]);
    assert_shows(&rig.answer("e", &rig.path("stale.csv")), "nothing was written");
    assert_lacks(&rig.press("Esc f"), "✗");
    assert_eq!(rig.setting(MAX_WEIGHT), Some("8.34%"));
}

#[test]
fn the_echo_of_a_value_does_not_hide_that_it_is_impossible() {
    let screen = Rig::currencies().answer(":", "max-weight 5");
    assert_shows(&screen, "max-weight is 5%");
    assert_shows(&screen, "✗");
}

#[test]
fn every_view_of_an_earlier_portfolio_says_that_it_is_outdated() {
    let mut rig = Rig::styles();
    rig.answer(":", "max-weight 1%");
    rig.press("z");
    for _ in 0..8 {
        assert_shows(&rig.press("v"), "outdated");
    }
}

#[test]
fn a_weight_can_be_locked_overwritten_and_kept_out() {
    let mut rig = Rig::currencies();
    assert_shows(&rig.press("w L"), "locked");
    rig.answer("Enter", "7%");
    let asset = subject(rig.setting(LimitKind::Lock).unwrap()).to_string();
    assert!(rig.weights().contains(&0.07));
    rig.press("→");
    assert_eq!(rig.study().values(LimitKind::Lock), [format!("{asset}=8%")]);
    assert_shows(&rig.press("L x"), " out");
    assert_eq!(rig.study().values(LimitKind::Lock), [format!("{asset}=0%")]);
}

#[test]
fn a_locked_weight_is_kept_out_at_one_stroke_and_let_in_at_the_next() {
    let mut rig = Rig::currencies();
    rig.press("w L x");
    assert!(rig.setting(LimitKind::Lock).unwrap().ends_with("=0%"));
    rig.press("x");
    assert_eq!(rig.setting(LimitKind::Lock), None);
}

#[test]
fn a_pin_lies_on_the_frontier_s_chart_by_the_study_s_forecast() {
    let mut rig = Rig::currencies();
    rig.answer("p", "calm");
    rig.answer(":", "stress-vol 3");
    let curve = rig.workspace().results().frontier.last().unwrap();
    let least_risk = curve.points.as_ref().unwrap()[0].risk;
    assert_abs_diff_eq!(curve.pins[0].1.risk, least_risk, epsilon = 1e-5);
}

#[test]
fn what_ifs_are_added_compared_and_saved() {
    let mut rig = Rig::styles();
    rig.answer("p", "base");
    assert_shows(&rig.answer("a g r o u p - c a p Enter", "Health=5%"), "▸group-cap Health");
    assert_shows(&rig.answer(":", "replay 2022-03..2022-04"), "re-optimised");
    let screen = rig.press("V V z");
    assert_shows(&screen, "Scenarios");
    assert_shows(&screen, "under a stress");
    let row = screen.lines().find(|line| line.contains("group-cap")).unwrap();
    assert_eq!(row.split_whitespace().skip(1).take(2).collect::<Vec<_>>(), ["Health=5%", "none"]);

    rig.press("Ctrl-s");
    assert_eq!(rig.stored("demo-styles").pins[0].name, "base");
    rig.press("P Enter");
    assert_eq!(rig.setting(Setting::Replay), None);
    assert_lacks(&rig.press("D Enter"), "base");
}

#[test]
fn the_horizon_is_the_row_above_the_cap() {
    let mut rig = Rig::currencies();
    assert_shows(&rig.press("↑ →"), "next 5 days");
}

#[test]
fn adding_a_stress_shows_its_table_and_no_other_change_turns_the_view() {
    let mut rig = Rig::currencies();
    assert_shows(&rig.press("v"), "Trades (");
    assert_shows(&rig.answer(":", "stress-vol 2"), "Stress (");
    assert_shows(&rig.press("v v"), "Trades (");
    assert_shows(&rig.press("→"), "Trades (");
    assert_shows(&rig.press("x"), "Trades (");
    assert_eq!(rig.setting(Setting::StressVol), None);
}
