//! Prompts, lists and the arrows.

use super::rig::{MAX_WEIGHT, Rig, assert_lacks, assert_shows};
use crate::setting::{LimitKind, Setting};

#[test]
fn a_bare_number_in_a_prompt_for_a_percentage_is_one_and_is_echoed_so() {
    let mut rig = Rig::currencies();
    assert_shows(&rig.enter_text("Enter", "20"), "= 20%");
    assert_shows(&rig.press("Enter"), "max-weight is 20%");
    assert_eq!(rig.setting(MAX_WEIGHT), Some("20%"));
    assert_shows(&rig.enter_text(":", "max-weight 30"), "set max-weight to 30%");
}

#[test]
fn accepting_a_share_that_a_flag_gave_leaves_its_size() {
    let mut rig = Rig::new(&[(Setting::Data, "demo:fx"), (MAX_WEIGHT, "0.2")]);
    rig.press("Enter Enter");
    assert_eq!(rig.setting(MAX_WEIGHT), Some("20%"));
}

#[test]
fn none_clears_a_setting_or_one_of_its_values() {
    let mut rig = Rig::currencies();
    rig.press("←");
    rig.answer("Enter", "none");
    assert_eq!(rig.setting(MAX_WEIGHT), None);
    for order in ["cap USD=5", "cap GBP=6", "cap USD=none"] {
        rig.answer(":", order);
    }
    rig.press(": c a p Enter Enter");
    assert_eq!(rig.study().values(LimitKind::Cap), ["GBP=6%"]);
}

#[test]
fn after_a_mistake_the_prompt_stays_with_what_was_typed() {
    let screen = Rig::currencies().answer("Enter", "lots");
    assert_shows(&screen, "> lots");
    assert_shows(&screen, "✗");
}

#[test]
fn suggestions_are_picked_with_the_arrows() {
    let mut rig = Rig::styles();
    assert_shows(&rig.press("g Enter"), "┏ objective ━");
    rig.press("↓ ↓ Enter");
    assert_eq!(rig.setting(Setting::Objective), Setting::Objective.nudged(None, 1).as_deref());

    assert_shows(&rig.press("a g r o u p - c a p Enter h ↓ Enter"), "> Health=");
    rig.press("9 Enter");
    assert_eq!(rig.setting(LimitKind::GroupCap), Some("Health=9%"));
}

#[test]
fn a_word_of_the_only_suggestion_takes_it() {
    let mut rig = Rig::styles();
    assert_shows(&rig.press("g Enter c v a r"), "▸ min-cvar");
    rig.press("Enter");
    assert_eq!(rig.setting(Setting::Objective), Some("min-cvar"));
}

#[test]
fn a_held_arrow_stops_at_the_end_of_the_range() {
    let mut rig = Rig::currencies();
    let screen = rig.press("↑ → ← ← ←");
    assert_shows(&screen, "horizon is at the end of its range");
    assert_lacks(&screen, "✗");
    assert_eq!(rig.setting(Setting::Horizon), Some("1"));
    rig.press("↑ → →");
    assert_eq!(rig.setting(Setting::Short), Some("on"));
}

#[test]
fn the_palette_knows_synonyms() {
    let mut rig = Rig::currencies();
    for (word, setting) in [
        ("sector", "group-cap"),
        ("cvar", "objective"),
        ("quarter", "horizon"),
        ("leverage", "gross"),
        ("index", "benchmark"),
        ("esg", "exposure-floor"),
        ("overweight", "max-active"),
        ("buy only", "no-sales"),
        ("shortfall", "max-cvar"),
        ("drift", "rebalance"),
    ] {
        let screen = rig.enter_text(":", word);
        let list: Vec<&str> =
            screen.lines().skip_while(|line| !line.contains(&format!("> {word}"))).collect();
        assert_shows(&list[..6].join("\n"), setting);
        rig.press("Esc");
    }
}

#[test]
fn the_palette_reaches_the_keys_of_another_pane() {
    let screen = Rig::currencies().answer(":", "covariances or correlations");
    assert_shows(&screen, "Covariance, %² a year");
}

#[test]
fn a_choice_is_found_by_any_of_its_words() {
    let mut rig = Rig::currencies();
    assert_shows(&rig.enter_text("g Enter", "cvar"), "min-cvar");
    rig.press("Tab Enter");
    assert_eq!(rig.setting(Setting::Objective), Some("min-cvar"));
}

#[test]
fn a_bare_number_on_the_row_of_an_asset_is_for_that_asset() {
    let mut rig = Rig::currencies();
    rig.answer(":", "cap USD=5");
    rig.answer("Enter", "7");
    assert_eq!(rig.study().values(LimitKind::Cap), ["USD=7%"]);
}
