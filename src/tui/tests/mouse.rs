//! What looks clickable is.

use super::rig::{MAX_WEIGHT, Rig, assert_shows};
use crate::setting::Setting;

#[test]
fn the_mouse_picks_tabs_and_rows_unless_it_is_off() {
    let mut rig = Rig::currencies();
    rig.click("Data");
    assert_shows(&rig.click("GBP"), "▸GBP");
    rig.press("Ctrl-t");
    assert_shows(&rig.click("Model"), "[1 Data]");
}

#[test]
fn the_arrows_of_a_form_nudge_it() {
    let mut rig = Rig::currencies();
    rig.answer(":", "max-weight 20%");
    rig.click("◂");
    assert_eq!(rig.setting(MAX_WEIGHT), Some("19%"));
}

#[test]
fn hints_buttons_titles_and_the_count_of_notes_answer_a_click() {
    let mut rig = Rig::currencies();
    assert_shows(&rig.click("Frontier (1/"), "Trades (2/");
    assert_shows(&rig.click("help"), "Everywhere");
    rig.click("close");
    assert_shows(&rig.click("n: "), "↑↓ scroll");
    rig.press("Esc");
    assert_shows(&rig.click("+ add"), "type to filter");
}

#[test]
fn a_second_click_edits_a_row_and_a_click_on_a_suggestion_takes_it() {
    let mut rig = Rig::currencies();
    rig.click("objective");
    rig.click("objective");
    rig.click("risk-parity");
    assert_eq!(rig.setting(Setting::Objective), Some("risk-parity"));
}

#[test]
fn a_click_on_a_row_of_the_matrix_selects_it() {
    let mut rig = Rig::currencies();
    rig.press("4");
    assert_shows(&rig.click("GBP ▀"), "GBP × USD");
}
