//! What is refused, and what is kept with a warning.

use chrono::NaiveDate;

use crate::files::load::{Kind, Sources, Units};
use crate::files::size_limits;
use crate::files::testing::{assert_holds, daily, lines, load, load_files, load_from, prices, prices_with};

#[test]
fn faults_name_their_place_and_a_way_out() {
    let whole = prices();
    let even_bars = daily(80, "Yüksek,Düşük,Açılış,Şimdi", |t| {
        format!("103,99,{},{}", 100 + t % 2, 101 - t % 2)
    });
    for (text, parts) in [
        (prices_with(3, "0"), ["A has a price of 0 on 2022-01-06", "--exclude A"]),
        (prices_with(3, "1O3"), ["line 5, column 2 (A)", "not a number"]),
        (
            "date,ticker,close\n2020-01-02,A,1\n2020-01-02,B,2\n2020-01-03,A,1\n2020-01-03,B,2x\n".into(),
            ["line 5, column 3 (B)", "not a number"],
        ),
        (prices_with(3, "1,003"), ["line 5 has 4 fields", "separator"]),
        (whole.replace("2022-01-06", "2022-01-05"), ["A has two values for 2022-01-05", "line 5"]),
        (whole.replace("2022-01-06", "2022-13-06"), ["line 5", "not a date"]),
        (whole.replace("2022-01-06", ""), ["line 5", "not a row of the table"]),
        (whole.replace("2022-02-25", "2022-02-30"), ["line 41", "not a date"]),
        (whole.replace("A,B", "A,A"), ["column 3", "repeats"]),
        ("date,A\n01/02/2020,1\n01/03/2020,2\n".into(), ["“01/02/2020”", "--date-order"]),
        ("date,id,x,y\n2020-01-02,A,1,2\n2020-01-02,B,1,2\n".into(), ["x, y", "--column"]),
        ("date,A,B\n2024-01-02,1%,0.02\n".into(), ["percent sign", "line 2, column 3"]),
        ("date,Close,Close\n2024-01-02,1,2\n".into(), ["columns 2 and 3", "its asset"]),
        ("date,Volume,Beta\n2024-01-02,1,2\n".into(), ["fields of one asset", "--column"]),
        (even_bars, ["Yüksek", "--column"]),
        (daily(80, "A", |t| format!("{}", (t as f64 - 20.0) / 100.0)), ["cumulative", "--returns"]),
        (String::new(), ["own.csv", "empty"]),
        ("date,A,B\n".into(), ["own.csv", "no rows"]),
        ("<!DOCTYPE html>\n<p>1,2</p>".into(), ["web page", "CSV"]),
        ("Symbol,Quantity,Price\nA,10,5\nB,20,7\n".into(), ["lists positions", "--holdings"]),
    ] {
        let error = load(&text).unwrap_err();
        for part in parts {
            assert_holds(&error, part);
        }
    }
}

#[test]
fn what_is_past_a_limit_is_refused() {
    let names: Vec<String> = (0..=size_limits::ASSETS).map(|k| format!("S{k}")).collect();
    let too_wide = daily(1, &names.join(","), |_| vec!["1"; names.len()].join(","));
    assert_holds(load(too_wide).unwrap_err(), "more assets than the limit of 5000");
    assert_holds(
        load("1".repeat(size_limits::LINE_BYTES + 2)).unwrap_err(),
        "a line is longer than the limit of 32 MiB",
    );
}

#[test]
fn stale_prices_and_splits_are_named_and_kept() {
    let text = daily(40, "A,B", |t| {
        let split = if t < 20 { 1 } else { 2 };
        format!("{},{}", (200 + t % 3) / split, 50 + t.clamp(0, 9) + t.saturating_sub(16))
    });
    let notes = lines(&load(text).unwrap().notes);
    assert_holds(&notes, "B (7 periods from 2022-01-17)");
    assert_holds(&notes, "if they are one): A on 2022-01-31");
}

#[test]
fn an_indefinite_realized_matrix_is_named_and_kept() {
    let dataset = load("date,A:A,B:A,B:B\n2020-01-02,1,0.5,2\n2020-01-03,1.5,3,1\n").unwrap();
    assert_holds(lines(&dataset.notes), "not positive semidefinite, used as they are: 2020-01-03 (at B)");
}

/// A line whose date is a day earlier.
fn shifted(line: &str) -> String {
    match line.get(..10).and_then(|date| date.parse::<NaiveDate>().ok()?.pred_opt()) {
        Some(date) => format!("{date}{}\n", &line[10..]),
        None => format!("{line}\n"),
    }
}

#[test]
fn odd_moves_and_odd_calendars_are_named() {
    let whole = prices();
    for (text, part) in [
        (prices_with(10, "11000"), "(look for a slip in the digits or the currency unit): A on 2022-01-17"),
        (whole.replace("2022-02", "2022-08"), "2022-01-31 to 2022-08-01"),
        (whole.replace("2022-01-04", "2022-04-01"), "out of order from line 4"),
        (whole.lines().map(shifted).collect(), "not on Fri, Sat"),
    ] {
        assert_holds(lines(&load(text).unwrap().notes), part);
    }
}

#[test]
fn clean_prices_need_no_note() {
    assert_eq!(load(prices()).unwrap().notes, []);
}

#[test]
fn prices_and_returns_are_not_taken_for_each_other() {
    let given_as = |kind| Sources { kind: Some(kind), ..Sources::default() };
    assert_holds(load_from(prices(), given_as(Kind::Returns)).unwrap_err(), "--prices");
    assert_holds(load_from("A\n0.01\n-0.02\n0.005\n", given_as(Kind::Prices)).unwrap_err(), "--returns");
}

#[test]
fn control_characters_do_not_survive() {
    assert_eq!(
        load("date,\x1b[2JA\n2024-01-02,10\n2024-01-03,11\n").unwrap().market.assets,
        ["\u{fffd}[2JA"]
    );
    assert!(!load(prices_with(3, "\x1b]0;x\x07")).unwrap_err().to_string().contains('\x1b'));
}

#[test]
fn a_setting_that_the_file_gives_nothing_to_do_draws_a_warning() {
    let mut in_gbk = Sources::default();
    in_gbk.hints.set_encoding("gbk").unwrap();
    for (sources, warning) in [
        (Sources { units: Some(Units::Percent), ..Sources::default() }, "--units has no effect on prices"),
        (
            Sources { timezone: Some(chrono_tz::Asia::Tokyo), ..Sources::default() },
            "--timezone has no effect",
        ),
        (in_gbk, "--encoding GBK has no effect"),
    ] {
        let dataset = load_from(prices().replace("A,B", "Ä,B"), sources).unwrap();
        assert_holds(lines(&dataset.notes), warning);
    }
}

#[test]
fn files_in_different_units_draw_a_warning() {
    let returns = |name: &str, scale: f64| daily(80, name, |t| (scale * (t as f64).sin()).to_string());
    for (scale, differ) in [(1.0, true), (0.02, false)] {
        let (first, second) = (returns("A", 0.01), returns("B", scale));
        let dataset = load_files(&[("a.csv", first.as_bytes()), ("b.csv", second.as_bytes())]).unwrap();
        assert_eq!(lines(&dataset.notes).contains("look like percent"), differ);
    }
}
