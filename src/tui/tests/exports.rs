//! Writing results to files.

use std::fs;

use super::rig::{POSITIONS, Rig, assert_lacks, assert_shows};

/// Exports with `e` after some keys, and returns the file.
fn exported(rig: &mut Rig, keys: &str, name: &str) -> String {
    assert_shows(&rig.press(&format!("{keys} e")), &format!("Export {name} "));
    let path = rig.path(&format!("{name}.csv"));
    assert_shows(&rig.answer("", &path), "wrote");
    fs::read_to_string(path).unwrap()
}

#[test]
fn an_export_asks_before_it_overwrites() {
    let mut rig = Rig::currencies();
    let path = rig.file("weights.csv", "precious");
    assert_shows(&rig.answer("e", &path), "Overwrite");
    rig.press("n");
    assert_eq!(fs::read_to_string(&path).unwrap(), "precious");
    rig.answer("e", &path);
    assert_shows(&rig.press("y"), "wrote");
    assert!(fs::read_to_string(&path).unwrap().starts_with("asset,weight,"));
}

#[test]
fn e_exports_what_the_user_last_turned_to() {
    let mut rig = Rig::currencies();
    assert_shows(&exported(&mut rig, "v", "trades"), "asset,held,target,trade");
    assert_shows(&exported(&mut rig, "w", "weights"), "asset,weight,");
    assert_shows(&exported(&mut rig, "V", "frontier"), "mean,variance,");
    assert_shows(&exported(&mut rig, "4", "correlation"), "USD,1");
    assert_eq!(exported(&mut rig, "c", "covariance").lines().count(), 13);
}

#[test]
fn from_a_box_without_numbers_e_exports_the_main_result() {
    assert_shows(&exported(&mut Rig::styles(), "2", "search"), "mlr-har:ranks=");
}

#[test]
fn a_chart_is_exported_as_numbers() {
    let file = exported(&mut Rig::currencies(), "4 v v v", "eigenvalues");
    let shares = file.lines().skip(1).map(|line| line.split(',').nth(1).unwrap().parse::<f64>().unwrap());
    approx::assert_abs_diff_eq!(shares.sum::<f64>(), 100.0, epsilon = 1e-9);
}

#[test]
fn everything_on_the_list_of_exports_can_be_written() {
    let mut rig = Rig::styles();
    for order in ["max-weight 10", "stress-vol 2", "gross-curve on", "compare ewma"] {
        rig.answer(":", order);
    }
    rig.press("p Enter 2 4 d e w m a Enter 6");
    let desk = rig.driver.app.desk();
    let names: Vec<String> =
        desk.tabs.iter().flat_map(|tab| tab.exports(&desk.workspace)).map(|export| export.name).collect();
    for expected in
        ["assets", "search-map", "volatilities", "stress", "groups", "scenarios", "limits", "wealth"]
    {
        assert!(names.iter().any(|name| name == expected), "{expected} is not among {names:?}");
    }
    for (number, name) in names.iter().enumerate() {
        let path = rig.path(&format!("{number}.csv"));
        rig.answer("E", name);
        assert_shows(&rig.answer("", &path), "wrote");
        assert!(fs::read_to_string(path).unwrap().lines().count() > 1, "{name}");
    }
}

#[test]
fn no_export_is_written_over_an_input() {
    let mut rig = Rig::investor();
    let path = rig.path("positions.csv");
    let screen = rig.answer("t", &path);
    assert_shows(&screen, "✗");
    assert_lacks(&screen, "Overwrite");
    assert_eq!(fs::read_to_string(path).unwrap(), POSITIONS);
}

#[test]
fn the_report_is_written_under_a_name_for_a_web_page_alone() {
    let mut rig = Rig::investor();
    assert_shows(&rig.answer("W", &rig.path("report.csv")), "✗");
    assert_shows(&rig.answer("Esc W", &rig.path("report.html")), "wrote");
    assert_shows(&fs::read_to_string(rig.path("report.html")).unwrap(), "of the risk in your holdings");
}

#[test]
fn a_table_that_is_arranged_for_the_screen_keeps_the_columns_of_its_file() {
    let mut rig = Rig::investor();
    rig.answer(":", "stress-vol 2");
    assert_shows(&exported(&mut rig, "v V", "stress"), "weights,calm vol,stress vol");
    rig.turn_to("Risk by trades");
    assert_shows(&exported(&mut rig, "", "risk-by-trades"), "trades,turnover,");
}
