//! What is held, beside what is proposed.

use std::sync::mpsc::channel;

use approx::assert_abs_diff_eq;

use super::rig::{POSITIONS, Rig, assert_lacks, assert_row, assert_shows, closes};
use crate::setting::Setting;
use crate::study::stated_risk::Basis;
use crate::study::views::figures::Assessed;
use crate::study::views::portfolio::risk_in;
use crate::table::Format;
use crate::tui::state::evaluator::Lane;
use crate::tui::state::jobs::JobResult;

#[test]
fn the_first_screen_has_the_holdings_beside_the_proposal_at_either_size() {
    let mut rig = Rig::investor();
    let solution = rig.workspace().results().solution.current().unwrap().clone();
    let held = Format::Percent(2).show(Assessed::held(&solution).unwrap().volatility());
    let proposed = Format::Percent(2).show(Assessed::proposed(&solution).volatility());
    for (width, height) in [(80, 24), (120, 36)] {
        rig.driver.resize(width, height);
        let screen = rig.screen();
        assert_shows(&screen, "FIR carries");
        assert_row(&screen, &format!("volatility a year {held} {proposed}"));
        assert_row(&screen, "asset held risk proposed risk");
        assert_shows(&screen, "in money");
        assert_shows(&screen, "turnover");
        assert_shows(&screen, "◆ held");
        assert_shows(&screen, "the model's volatility");
    }
    assert_shows(&rig.screen(), "Risk is corrected by the last");
}

#[test]
fn every_table_has_both_on_the_smallest_screen_however_long_the_names() {
    let mut rig = Rig::investor();
    let sectors = "asset,sector\nALDER,Information Technology\nBIRCH,Consumer Discretionary\n\
                   CEDAR,Consumer Staples\nELM,Consumer Staples\nFIR,Information Technology\n";
    rig.answer(":", &format!("styles {}", rig.file("sectors.csv", sectors)));
    rig.answer(":", "horizon month");
    assert_row(&rig.turn_to("Groups"), "group held risk proposed risk");
    assert_row(&rig.turn_to("Trades"), "asset shares value trade");
    let tails = rig.turn_to("Tail losses");
    assert_row(&tails, "loss held proposed");
    assert_shows(&tails, "shortfall 95% a day");
    assert_row(&rig.turn_to("Worst falls"), "from to held proposed");
    assert_shows(&rig.turn_to("Risk by trades"), "◆ held");
    assert_shows(&rig.turn_to("Risk by turnover"), "◆ held");
    assert_row(&rig.turn_to("After orders"), "target after orders");

    let text = closes();
    let year = &text.lines().nth(1).unwrap()[..4];
    let screen = rig.answer(":", &format!("replay {year}"));
    assert_row(&screen, "weights calm stress replay fall");
    assert_shows(&screen, "│ holdings ");
}

#[test]
fn the_weights_come_first_and_the_corrected_risk_follows() {
    let mut rig = Rig::investor();
    // While this lane is taken, the correction cannot start.
    let (release, released) = channel::<()>();
    let study = rig.study().clone();
    rig.workspace().evaluator.submit(Lane::Calibration, &study, move |_| {
        let _ = released.recv();
        Ok(())
    });
    rig.driver.send("←");
    rig.driver.await_weights();
    let screen = rig.screen();
    assert_shows(&screen, "at cap");
    assert_shows(&screen, "Portfolio · pending…");

    drop(release);
    rig.driver.settle();
    assert_lacks(&rig.screen(), "pending");
    let basis = &rig.workspace().results().solution.current().unwrap().statement().basis;
    assert!(matches!(basis, Basis::Corrected { .. }), "{basis:?}");
}

#[test]
fn a_first_answer_is_marked_and_not_exported_and_the_extras_follow_the_final_one() {
    let mut rig = Rig::investor();
    let first = rig.workspace().results().solution.current().unwrap().clone();
    let (release, released) = channel::<()>();
    let study = rig.study().clone();
    rig.workspace().evaluator.submit(Lane::Main, &study, move |task| {
        (task.emit)(JobResult::FirstLook(first));
        let _ = released.recv();
        Ok(())
    });
    while !rig.workspace().evaluator.is_improving() {
        rig.workspace().collect();
    }
    assert_shows(&rig.screen(), "being improved");
    rig.driver.send("t");
    rig.enter_text("", &rig.path("trades.csv"));
    rig.driver.send("Enter");
    assert_shows(&rig.screen(), "nothing was written");

    drop(release);
    let screen = rig.answer("Esc :", "max-holdings 2");
    assert_lacks(&screen, "improved");
    assert_lacks(&screen, "outdated");
    assert_lacks(&screen, "pending");
    assert_eq!(rig.weights().iter().filter(|weight| **weight != 0.0).count(), 2);
}

#[test]
fn the_proposal_lies_at_the_foot_of_the_frontier_in_the_objectives_own_measure() {
    let mut rig = Rig::investor();
    rig.answer(":", "calibrate off");
    rig.answer(":", "benchmark equal");
    rig.answer(":", "cap ALDER=10");
    for objective in ["min-variance", "min-tracking-error", "min-cvar"] {
        rig.answer(":", &format!("objective {objective}"));
        let results = rig.workspace().results();
        let solution = results.solution.current().unwrap();
        let frontier = results.frontier.current().unwrap();
        let marked = risk_in(frontier.terms, &solution.books.proposed, solution);
        assert_abs_diff_eq!(marked, frontier.points.as_ref().unwrap()[0].risk, epsilon = 1e-5);
    }
    assert_shows(&rig.screen(), "Return against CVaR");
}

#[test]
fn positions_that_are_opened_before_their_prices_wait_for_them() {
    let mut rig = Rig::with_files(&[], &[("closes.csv", &closes()), ("positions.csv", POSITIONS)]);
    assert_shows(&rig.press("G"), "Enter takes them as your holdings");
    assert_shows(&rig.press("Enter"), "now open their prices");
    assert_shows(&rig.press("↑ Enter"), "of the risk in your holdings");
}

#[test]
fn opening_positions_is_a_change_to_the_session_that_can_be_undone() {
    let mut rig = Rig::investor();
    assert_eq!(rig.setting(Setting::Holdings), Some(rig.path("positions.csv").as_str()));
    assert_lacks(&rig.press("u"), "your holdings");
    assert_eq!(rig.weights().len(), 5);
}

#[test]
fn a_session_is_offered_for_the_same_positions_and_never_for_others() {
    let mut rig = Rig::investor();
    rig.answer(":", "max-weight 40");
    rig.restart();
    rig.answer("o", &rig.path("positions.csv"));
    assert_shows(&rig.answer("o", &rig.path("closes.csv")), "y resumes");
    rig.restart();
    assert_eq!(rig.store().list().len(), 1);

    rig.answer("o", &rig.file("newer.csv", POSITIONS));
    assert_lacks(&rig.answer("o", &rig.path("closes.csv")), "y resumes");
}
