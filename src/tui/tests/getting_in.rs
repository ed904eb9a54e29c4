//! The start screen, opening files, and sessions.

use std::fs;

use super::rig::{MAX_WEIGHT, Rig, assert_lacks, assert_shows, prices};
use crate::setting::Setting;

#[test]
fn one_key_gives_a_demos_weights_and_says_that_it_is_simulated() {
    let screen = Rig::new(&[]).press("Enter");
    assert_shows(&screen, "[5 Portfolio]");
    assert_shows(&screen, "█");
    assert_shows(&screen, "(simulated)");
}

#[test]
fn the_browser_goes_into_folders_previews_a_file_and_opens_it() {
    let mut rig = Rig::with_files(&[], &[("prices/closes.csv", &prices("%F")), ("prices/read me.doc", "")]);
    assert_shows(&rig.press("G"), "read me.doc");
    let screen = rig.press("Enter ↓");
    assert_shows(&screen, "▸closes.csv");
    assert_shows(&screen, "2 assets");
    assert_shows(&screen, "date,日");
    assert_lacks(&screen, "read me.doc");
    assert_shows(&rig.press("Backspace"), "a file in work/");
    assert_shows(&rig.press("G Enter ↓ Enter"), "[1 Data]");
}

#[test]
fn the_latest_session_is_the_first_row_of_the_start_screen() {
    let mut rig = Rig::currencies();
    rig.answer(":", "max-weight 20%");
    assert_shows(&rig.restart(), "▸demo-fx");
    rig.press("Enter");
    assert_eq!(rig.setting(MAX_WEIGHT), Some("20%"));
}

#[test]
fn reopening_a_file_offers_its_session_and_leaves_no_second_one() {
    let mut rig = Rig::new(&[]);
    let path = rig.file("p.csv", &prices("%F"));
    assert_lacks(&rig.answer("o", &path), "y resumes");
    rig.answer(":", "max-weight 60%");
    rig.restart();
    assert_shows(&rig.answer("o", &path), "y resumes your session p");
    assert_eq!(rig.setting(MAX_WEIGHT), None);
    rig.press("y");
    assert_eq!(rig.setting(MAX_WEIGHT), Some("60%"));
    rig.restart();
    assert_eq!(rig.store().list().len(), 1);
}

#[test]
fn a_file_of_sectors_beside_the_data_is_offered_if_it_knows_the_assets() {
    let mut rig = Rig::new(&[]);
    let path = rig.file("p.csv", &prices("%F"));
    rig.file("other-sectors.csv", "asset,sector\nX,Tech\nY,Banks\n");
    assert_lacks(&rig.answer("o", &path), "y takes");
    let sectors = rig.file("sectors.csv", "asset,sector\n日本株,Tech\nB,Banks\n");
    assert_shows(&rig.press("R"), "groups from sectors.csv");
    assert_lacks(&rig.press("y"), "y takes");
    assert_eq!(rig.setting(Setting::Styles), Some(sectors.as_str()));
    assert_shows(&rig.press("u"), "y takes");
    assert_lacks(&rig.press("Esc"), "y takes");
}

#[test]
fn a_bad_file_leaves_the_session_as_it_was() {
    let mut rig = Rig::currencies();
    rig.press("←");
    let study = rig.study().clone();
    let weights = rig.weights();
    for (path, complaint) in [
        (rig.path("absent.csv"), "no such file"),
        (rig.file("empty.csv", ""), "empty"),
        (rig.file("short.csv", "A\n1\n-1\n2\n"), "12 days"),
    ] {
        assert_shows(&rig.answer("Esc o", &path).replace("\n ", " "), complaint);
        assert_eq!(*rig.study(), study);
        assert_eq!(rig.weights(), weights);
    }
}

#[test]
fn an_ambiguous_file_asks_for_the_setting_that_settles_it() {
    let mut rig = Rig::new(&[]);
    let text = prices("%d/%m/%Y");
    let screen = rig.answer("o", &rig.file("p.csv", &text));
    assert_shows(&screen, "The data needs “date-order”");
    assert_shows(&screen, &format!("2 │ {}", &text.lines().nth(1).unwrap()[..10]));
    assert_shows(&rig.answer("", "dmy"), "2 assets");
}

#[test]
fn a_session_whose_data_has_moved_and_changed_opens_and_says_so() {
    let mut rig = Rig::new(&[]);
    rig.answer("o", &rig.file("p.csv", &prices("%F")));
    rig.press("5 ←");
    rig.answer("o", "demo:fx");
    fs::remove_file(rig.path("p.csv")).unwrap();
    assert_shows(&rig.press("O p Enter"), "Where is it now?");
    assert_shows(&rig.answer("", &rig.file("moved.csv", &prices("%F").replace("B\n", "C\n"))), "has changed");
    assert!(rig.setting(MAX_WEIGHT).is_some());
    assert_eq!(rig.weights().len(), 2);
}

#[test]
fn a_file_that_is_read_or_opened_again_shows_nothing_of_its_old_contents() {
    let mut rig = Rig::new(&[]);
    let table = |names: &str| format!("{names}\n{}", "10,20\n11,19\n12,21\n".repeat(30));
    let path = rig.file("p.csv", &table("OLD,B"));
    assert_shows(&rig.answer("o", &path), "OLD");
    rig.driver.send("4 : h o r i z o n Space 2 Enter");
    rig.file("p.csv", &table("NEW,B"));
    let screen = rig.press("R");
    assert_shows(&screen, "NEW");
    assert_lacks(&screen, "OLD");
    rig.file("p.csv", &table("LAST,B"));
    assert_shows(&rig.answer("o", &path), "LAST");
}

#[test]
fn a_folder_that_cannot_be_written_is_reported_and_the_work_goes_on() {
    let mut rig = Rig::currencies();
    rig.file("sessions", "a file stands where the folder should be");
    assert_shows(&rig.press("Ctrl-s"), "cannot save sessions in");
    assert_shows(&rig.press("←"), "at cap");
    assert!(rig.workspace().close().is_err());
}
