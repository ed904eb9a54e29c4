//! What the panes look like.

use ratatui::style::Color;

use super::rig::{Rig, assert_lacks, assert_shows, prices};
use crate::setting::Setting;
use crate::tui::widgets::theme::Theme;

#[test]
fn every_pane_looks_as_it_should() {
    let mut start = Rig::with_files(&[], &[("closes.csv", &prices("%F")), ("old/a.csv", "")]);
    insta::assert_snapshot!("start", start.press("↓ ↓ ↓ ↓"));

    let mut rig = Rig::styles();
    rig.driver.app.theme = Theme::Plain;
    for (name, keys) in [
        ("portfolio", "← ← p Enter ← ←"),
        ("data", "1 ↓ v"),
        ("model", "2 s"),
        ("fit", "3 v"),
        ("forecast", "4 ↓ → →"),
        ("backtest", "6"),
        ("help", "?"),
    ] {
        insta::assert_snapshot!(name, rig.press(keys));
    }
}

#[test]
fn the_investors_screen_looks_as_it_should() {
    let mut rig = Rig::investor();
    rig.driver.app.theme = Theme::Plain;
    insta::assert_snapshot!("investor", rig.press("← ← ← ↑ → →"));
}

#[test]
fn without_colour_there_is_none() {
    let mut rig = Rig::styles();
    rig.driver.app.theme = Theme::Plain;
    for keys in ["1", "2 s", "3", "4", "+", "5", "6", ":"] {
        rig.press(keys);
        for cell in &rig.driver.draw().content {
            assert_eq!(cell.fg, Color::Reset, "{keys}");
            assert_eq!(cell.bg, Color::Reset, "{keys}");
        }
    }
}

#[test]
fn no_title_is_cut_on_the_smallest_screen() {
    let mut rig = Rig::styles();
    rig.answer(":", "cost 0.125");
    rig.answer(":", "expanding on");
    rig.answer(":", "stress-vol 2");
    rig.press("p Enter 6");
    // An impossible limit leaves every result of the portfolio outdated, which lengthens the titles.
    for order in ["max-weight 20", "max-weight 1"] {
        rig.answer(":", order);
        for pane in ["1", "2", "3", "4", "5", "6"] {
            rig.press(pane);
            for _ in 0..9 {
                for border in rig.press("v").lines().filter(|line| line.contains(['┌', '┏'])) {
                    let titles =
                        border.split(['┌', '┏']).skip(1).filter_map(|rest| rest.split(['┐', '┓']).next());
                    assert_lacks(&titles.collect::<String>(), "…");
                }
            }
        }
    }
}

#[test]
fn the_cost_of_a_limit_shows_beside_a_long_name() {
    let mut rig = Rig::styles();
    rig.driver.resize(120, 36);
    rig.answer(":", "max-weight 8");
    let screen = rig.answer(":", "group-cap Health=5");
    assert_shows(&screen, "binding limit");
    assert_shows(&screen, "Limits: cost in volatility");
}

#[test]
fn long_names_that_begin_alike_are_told_apart() {
    let names = "Harbour Global Equity Index Fund Class Alpha,Harbour Global Equity Index Fund Class Omega";
    let mut rig = Rig::new(&[]);
    rig.answer("o", &rig.file("p.csv", &prices("%F").replace("日本株,B", names)));
    for pane in ["1", "4", "5"] {
        let screen = rig.press(pane);
        assert_shows(&screen, "Alpha");
        assert_shows(&screen, "Omega");
    }
}

#[test]
fn a_warning_comes_first_and_is_marked_and_counted() {
    let mut rig = Rig::new(&[]);
    let path = rig.file("p.csv", &prices("%F"));
    rig.answer("o", &path);
    rig.press("5 ← Ctrl-s");
    rig.file("p.csv", &prices("%F").replace("B\n", "C\n"));
    rig.driver.resize(200, 24);
    let screen = rig.press("O Enter");
    assert_shows(&screen, &format!("! {path} has changed"));
    assert_shows(&screen, " warning");
    let page = rig.press("n");
    let first_note = page.lines().skip_while(|line| !line.contains(" warning")).nth(1).unwrap();
    assert_shows(first_note, &format!("!  {path}"));
}

#[test]
fn a_message_names_a_setting_as_the_screen_does() {
    let screen = Rig::new(&[(Setting::Data, "demo:fx")]).answer(":", "horizon soon");
    assert_shows(&screen, "“horizon”");
    assert_lacks(&screen, "--horizon");
}
