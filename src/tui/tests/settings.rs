//! Each form of setting, as it is found, typed and nudged.

use super::rig::{Rig, assert_lacks, assert_row, assert_shows, closes};
use crate::setting::{LimitKind, Setting};
use crate::study::Study;
use crate::tui::state::editing;
use crate::tui::state::field::Field;

/// Without the correction of the risk, which these tests would only wait for.
fn investor() -> Rig {
    let mut rig = Rig::investor();
    rig.answer(":", "calibrate off");
    rig
}

#[test]
fn a_budget_may_be_a_range_and_has_a_row_only_once_it_is_set() {
    let mut rig = investor();
    assert_lacks(&rig.screen(), "budget");
    assert_row(&rig.answer("a b u d g e t Enter", "90..100"), "budget 90%..100%");
    rig.press("Enter Enter");
    assert_eq!(rig.setting(LimitKind::Budget), Some("90%..100%"));
}

#[test]
fn a_benchmark_is_picked_from_a_list_and_active_weights_are_capped_with_a_name_or_without() {
    let mut rig = investor();
    assert_shows(&rig.press("a b e n c h m a r k Enter"), "  ALDER");
    assert_row(&rig.press("e q Tab Enter"), "proposed risk active");
    assert_eq!(rig.setting(Setting::Benchmark), Some("equal"));

    rig.answer(":", "max-active 5");
    rig.press("→");
    rig.answer(":", "max-active FIR=2");
    assert_eq!(rig.study().values(LimitKind::MaxActive), ["6%", "FIR=2%"]);
    rig.press("↑ x");
    assert_eq!(rig.study().values(LimitKind::MaxActive), ["FIR=2%"]);
}

#[test]
fn an_exposure_is_a_plain_number_when_typed_and_when_nudged() {
    let mut rig = investor();
    rig.answer(":", "benchmark equal");
    assert_shows(&rig.answer("a", "exposure-cap"), "  beta=");
    rig.press("↓ Enter 0 . 9 Enter →");
    assert_eq!(rig.setting(LimitKind::ExposureCap), Some("beta=1.0"));
}

#[test]
fn choosing_a_switch_turns_it_on_and_then_off() {
    let mut rig = investor();
    for setting in [Setting::Fractional, LimitKind::NoSales.into()] {
        rig.answer(":", setting.name());
        assert_eq!(rig.setting(setting), Some("on"));
        rig.answer(":", setting.name());
        assert_eq!(rig.setting(setting), Some("off"));
    }
}

#[test]
fn spans_are_words_or_numbers_and_a_number_is_nudged_by_one() {
    let mut rig = investor();
    assert_shows(&rig.answer(":", "horizon quarter"), "next 63 days");
    rig.answer(":", "horizon 10");
    assert_shows(&rig.press("→"), "next 11 days");
    rig.answer(":", "rebalance month");
    assert_row(&rig.press("6"), "rebalance month");
}

#[test]
fn clearing_the_row_of_one_file_keeps_the_others() {
    let mut rig = Rig::currencies();
    let first = rig.file("first.csv", &closes());
    let second = rig.file("second.csv", &closes());
    let study = Study::new().set(Setting::Prices, &first).unwrap().set(Setting::Prices, &second).unwrap();
    rig.workspace().change_study(study);
    editing::reset(rig.workspace(), &Field::of(Setting::Prices, Some(&first))).unwrap();
    assert_eq!(rig.study().values(Setting::Prices), [second]);
}
