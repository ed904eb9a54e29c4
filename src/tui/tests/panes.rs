//! The keys of the other panes.

use std::collections::HashSet;
use std::thread;

use super::rig::{Rig, assert_lacks, assert_row, assert_shows};
use crate::setting::Setting;
use crate::tui::commands::{COMMANDS, PANE_KEYS};
use crate::tui::keys::Binding;
use crate::tui::panes::start::StartPane;
use crate::tui::panes::tabs;
use crate::tui::state::editing;
use crate::tui::tab::{Tab, tab};

const MANUAL: &str = include_str!("../../../docs/keys.md");
const LONG_SEARCH: &str = "mlr-ft-har:search=grid,max-rank=20";

fn every_tab() -> Vec<Box<dyn Tab>> {
    let mut all = tabs();
    all.push(tab(StartPane::new(".".as_ref())));
    all
}

#[test]
fn the_manual_lists_every_key() {
    for Binding { keys, help, .. } in COMMANDS {
        assert_shows(MANUAL, &format!("| `{}` | {help} |", keys.join("` `")));
    }
    for (tab, key) in tabs().iter().zip(PANE_KEYS) {
        assert_shows(MANUAL, &format!("| `{key}` | Show the {} pane |", tab.title()));
    }
    for tab in every_tab() {
        for Binding { keys, help, .. } in tab.keys() {
            assert_shows(MANUAL, &format!("| {} | `{}` | {help} |", tab.title(), keys.join("` `")));
        }
    }
}

#[test]
fn no_key_is_bound_twice() {
    for tab in every_tab() {
        let mut seen = HashSet::from(PANE_KEYS);
        for binding in tab.keys().into_iter().chain(COMMANDS.iter().map(Binding::described)) {
            for key in binding.keys {
                assert!(seen.insert(key), "{key} in {}", tab.title());
            }
        }
    }
}

#[test]
fn the_data_pane_takes_an_asset_out_and_in() {
    let mut rig = Rig::currencies();
    assert_shows(&rig.press("1 Space"), "excluded");
    assert_eq!(rig.weights().len(), 11);
    rig.press("Enter");
    assert_eq!(rig.weights().len(), 12);
}

#[test]
fn a_filtered_row_is_the_one_that_keys_act_on_and_stays_selected() {
    let mut rig = Rig::currencies();
    rig.press("1 / g b Enter Space");
    assert_eq!(rig.setting(Setting::Exclude), Some("GBP"));
    assert_shows(&rig.press("Esc"), "▸GBP");
}

#[test]
fn the_forecast_pane_answers_its_keys() {
    let mut rig = Rig::currencies();
    assert_shows(&rig.press("4 c s ↓"), "Covariance, %² a year; assets by cluster");
    assert_shows(&rig.press("d e w m a Enter +"), "less that of ewma");
    assert_shows(&rig.press("w →"), "next 5 days");
    assert_lacks(&rig.press("d"), "less that of");
}

#[test]
fn two_volatilities_of_one_asset_say_why_they_differ() {
    let mut rig = Rig::styles();
    assert_shows(&rig.press("1"), "vol/year is the average over these dates");
    assert_shows(&rig.press("4 z"), "The past here is realized; in Data, from returns");
}

#[test]
fn the_model_pane_says_what_the_data_lacks() {
    let screen = Rig::new(&[(Setting::Data, "demo:fx"), (Setting::To, "2016-01-22")]).press("2");
    assert_shows(&screen, "✗ panel-har needs 42 days");
    assert_shows(&screen, "No BIC search here");
}

#[test]
fn the_model_pane_shows_a_search_unasked_and_leaves_the_model_alone() {
    let mut rig = Rig::styles();
    let screen = rig.press("2");
    assert_shows(&screen, "Search of mlr-har");
    assert_shows(&screen, "BIC above the best");
    assert_eq!(rig.setting(Setting::Model), None);
}

#[test]
fn rows_of_the_search_and_of_the_league_can_be_taken_as_the_model() {
    let mut rig = Rig::styles();
    assert_shows(&rig.press("2 s w w ↓ Enter"), "BIC");
    assert!(rig.setting(Setting::Model).unwrap().starts_with("mlr-har:ranks="));
    rig.press("6 / e w m a Enter a");
    assert_eq!(rig.setting(Setting::Model), Some("ewma"));
}

#[test]
fn keys_answer_while_a_fit_runs_and_escape_cancels_it() {
    let mut rig = Rig::styles();
    editing::set(rig.workspace(), Setting::Model, LONG_SEARCH).unwrap();
    rig.driver.send("3");
    assert_shows(&rig.screen(), "Fitting mlr-ft-har");
    assert_shows(&rig.press("Esc"), "cancelled");
    assert_shows(&rig.press("u"), "converged");
}

#[test]
fn a_cancelled_search_keeps_its_rows_and_is_marked_as_partial() {
    let mut rig = Rig::styles();
    editing::set(rig.workspace(), Setting::Model, LONG_SEARCH).unwrap();
    while rig.workspace().evaluator.live_search().is_none() {
        thread::yield_now();
    }
    rig.driver.send("2");
    let screen = rig.press("Esc");
    assert_shows(&screen, "Search of mlr-ft-har");
    assert_shows(&screen, "partial");
    rig.press("w w Enter");
    assert!(rig.setting(Setting::Model).unwrap().contains("ranks="));
}

#[test]
fn the_backtest_takes_a_rival_out_and_says_when_it_is_outdated() {
    let mut rig = Rig::currencies();
    assert_shows(&rig.press("6"), " sample ");
    assert_lacks(&rig.press("c s a m p l e Enter"), " sample ");
    assert_shows(&rig.press("w →"), "outdated; r runs it again");
    assert_lacks(&rig.press("r"), "outdated");
}

#[test]
fn the_league_has_plain_columns_and_rows_for_pins_and_yardsticks_and_follows_the_pins() {
    let mut rig = Rig::investor();
    rig.answer(":", "compare none");
    assert_row(&rig.press("6"), "return volatility Sharpe drawdown turnover");
    rig.answer("5 p", "free");
    assert_shows(&rig.press("6"), "outdated; r runs it again");
    assert_lacks(&rig.press("u"), "outdated");

    let screen = rig.press("Ctrl-r 5 ← 6 r");
    let row = |name: &str| screen.lines().find(|line| line.starts_with(&format!("┃ {name}"))).unwrap();
    assert_shows(row("free"), "pinned");
    assert_shows(row("holdings"), "yardstick");
    assert_shows(&rig.press("↓ a"), "free is a pinned scenario");
}

#[test]
fn the_backtest_has_pages_of_years_scores_and_breaches() {
    let mut rig = Rig::investor();
    rig.press("6");
    assert_row(&rig.turn_to("Returns by year"), "year auto");
    assert_shows(&rig.turn_to("Forecast scores"), "QLIKE");
    assert_row(&rig.turn_to("Breaches"), "VaR 95% due p VaR 99% due p");
}
