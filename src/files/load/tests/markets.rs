//! The returns and variances that come of what was read.

use approx::assert_abs_diff_eq;

use crate::files::load::{Selection, Sources, Units};
use crate::files::testing::{
    assert_holds, daily, lines, load, load_files, load_from, load_with, prices_with, returns, tape,
};
use crate::market::Frequency;
use crate::market::calendar::weekdays;

#[test]
fn a_gap_is_never_a_zero_return() {
    let dataset = load(prices_with(10, "n/a")).unwrap();
    assert_eq!(dataset.market.periods.len(), 38);
    assert_abs_diff_eq!(returns(&dataset.market, 0)[9], 4.0 / 109.0, epsilon = 1e-9);
    assert_holds(&dataset.notes[0], "2022-01-17");
}

#[test]
fn returns_on_a_date_that_is_left_out_are_carried_to_the_next() {
    let text = daily(80, "A,B", |t| {
        let second = if t == 4 { "" } else { ["0.01", "-0.02"][t % 2] };
        format!("{},{second}", [0.1, -0.1][t % 2])
    });
    let market = load(text).unwrap().market;
    assert_eq!(returns(&market, 0)[4], -0.01);
    assert_eq!(returns(&market, 1)[4], -0.02);
}

#[test]
fn returns_are_the_same_in_any_units() {
    for (text, units) in [
        ("A\n0.01\n-0.02\n0.005\n", Units::Decimal),
        ("A\n1\n-2\n0.5\n", Units::Percent),
        ("A\n1%\n-2%\n0.5%\n", Units::Percent),
        ("A\n1,0\n-2,0\n0,5\n", Units::Percent),
    ] {
        let dataset = load(text).unwrap();
        assert_eq!(dataset.units, units, "{text}");
        assert_eq!(returns(&dataset.market, 0), [0.01, -0.02, 0.005], "{text}");
    }
}

#[test]
fn daily_bars_give_a_range_variance_and_a_night() {
    let market = load("2024-01-02,10,11,9,10\n2024-01-03,11,12.1,11,12.1\n").unwrap().market;
    let step = 1.1_f64.ln();
    let garman_klass = (1.5 - 2.0 * 2.0_f64.ln()) * step * step;
    assert_eq!(market.assets, ["own"]);
    assert_abs_diff_eq!(market.variances.unwrap().row(0)[0], garman_klass, epsilon = 1e-12);
    assert_abs_diff_eq!(market.overnight.unwrap().row(0)[0], step, epsilon = 1e-12);
}

#[test]
fn without_the_night_daily_bars_run_from_open_to_close() {
    let bars =
        b"date,open,high,low,close\n2024-01-02,9,11,8,10\n2024-01-03,12,16,11,15\n2024-01-04,10,12,9,11\n";
    let selection = Selection { overnight: Some(false), ..Selection::default() };
    let dataset = load_with(&[("own.csv", bars)], Sources::default(), &selection).unwrap();
    assert_eq!(returns(&dataset.market, 0), [0.25, 0.1]);
}

#[test]
fn closing_times_that_differ_by_asset_do_not_make_daily_data_intraday() {
    let mut text = "time,ticker,close\n".to_string();
    for (day, date) in weekdays(9).into_iter().enumerate() {
        text += &format!("{date} 16:00,A,{}\n{date} 17:30,B,{}\n", 90 + day, 70 - day);
    }
    assert_eq!(load(text).unwrap().kind, "prices");
}

fn wall_clock_tape() -> String {
    tape(|time| time.naive_local().to_string())
}

#[test]
fn the_hours_half_days_and_thin_assets_of_a_tape_are_named() {
    let notes = lines(&load(wall_clock_tape()).unwrap().notes);
    assert_holds(&notes, "09:30-16:00");
    assert_holds(&notes, "half days, kept as they are: 2024-03-13");
    assert_holds(&notes, "THIN");
}

#[test]
fn intraday_days_are_the_same_in_any_clock() {
    let wall = load(wall_clock_tape()).unwrap();
    for text in [
        tape(|time| time.to_rfc3339()),
        tape(|time| time.timestamp_millis().to_string()),
        tape(|time| time.naive_utc().to_string()),
    ] {
        assert_eq!(load(&text).unwrap().market.covariances, wall.market.covariances, "{}", &text[..60]);
    }
}

#[test]
fn a_days_variance_is_the_sum_of_its_squared_log_returns() {
    let text = wall_clock_tape();
    let first_day = text.lines().skip(1).take(14);
    let prices: Vec<f64> = first_day.map(|line| line.split(',').nth(1).unwrap().parse().unwrap()).collect();
    let realized: f64 = prices.windows(2).map(|pair| (pair[1] / pair[0]).ln().powi(2)).sum();
    assert_abs_diff_eq!(load(&text).unwrap().market.variances.unwrap().row(0)[0], realized, epsilon = 1e-15);
}

/// Forty bars whose lows and highs lie `spread` from the close, which is written times `adjustment`.
fn bars(close_heading: &str, spread: f64, adjustment: f64) -> String {
    daily(40, &format!("Open,High,Low,{close_heading}"), |t| {
        let price = (100 + t + t % 3) as f64;
        format!("{price},{},{},{}", price + spread, price - spread, price * adjustment)
    })
}

#[test]
fn a_fund_priced_once_a_day_stays_among_bars() {
    let share = bars("Close", 1.0, 1.0);
    let fund = bars("Close", 0.0, 1.0);
    let files = [("A.csv", share.as_bytes()), ("B.csv", share.as_bytes()), ("FUND.csv", fund.as_bytes())];
    let dataset = load_files(&files).unwrap();
    assert_eq!(dataset.market.assets, ["A", "B", "FUND"]);
    assert!(dataset.market.variances.is_none());
    assert_holds(lines(&dataset.notes), "most bars of FUND give no range");

    for frequency in [None, Some(Frequency::Weekly)] {
        let selection = Selection { exclude: vec!["FUND".into()], frequency, ..Selection::default() };
        assert!(load_with(&files, Sources::default(), &selection).unwrap().market.variances.is_some());
    }
}

#[test]
fn adjusted_closes_are_not_set_in_unadjusted_bars() {
    let dataset = load(bars("Adj Close", 1.0, 0.8)).unwrap();
    assert!(dataset.market.variances.is_none());
    assert_holds(lines(&dataset.notes), "only the closes are used for own (40 bars");
    assert!(load(bars("Adj Close", 1.0, 1.0)).unwrap().market.variances.is_some());
}

#[test]
fn daily_closes_beside_intraday_prices_keep_the_night() {
    let text = wall_clock_tape();
    let mut closes = "date,A,THIN\n".to_string();
    let rows: Vec<&str> = text.lines().skip(1).collect();
    for day in rows.chunk_by(|a, b| a[..10] == b[..10]) {
        let last: f64 = day[day.len() - 1].split(',').nth(1).unwrap().parse().unwrap();
        closes += &format!("{},{},{}\n", &day[0][..10], last / 2.0, last);
    }
    let alone = load(&text).unwrap().market.overnight.unwrap();
    let joined = load_files(&[("tape.csv", text.as_bytes()), ("closes.csv", closes.as_bytes())]).unwrap();
    assert_abs_diff_eq!(joined.market.overnight.unwrap().row(0)[0], alone.row(1)[0], epsilon = 1e-12);
}

#[test]
fn a_time_zone_that_changes_nothing_is_named() {
    let sources = Sources { timezone: Some(chrono_tz::Asia::Tokyo), ..Sources::default() };
    assert_holds(lines(&load_from(wall_clock_tape(), sources).unwrap().notes), "--timezone has no effect");
}

#[test]
fn a_percent_sign_on_a_covariance_is_a_hundredth() {
    let text = daily(30, "A:A,B:A,B:B", |t| format!("0.0{}%,0.005%,0.0{}%", 1 + t % 3, 2 + t % 2));
    let dataset = load(text).unwrap();
    assert_abs_diff_eq!(dataset.market.covariances.unwrap().row(0)[0], 1e-4, epsilon = 1e-15);
    assert_holds(lines(&dataset.notes), "volatility 23.8% a year");
}

#[test]
fn returns_that_never_fall_are_not_taken_for_prices() {
    let text = daily(30, "ticker,return", |t| format!("BILL,0.00{}", 30 + t % 3));
    assert_holds(load(text).unwrap_err(), "otherwise state --returns");
}

#[test]
fn a_few_bars_before_a_split_measure_nothing() {
    let text = daily(60, "Open,High,Low,Adj Close", |t| {
        let close = (100 + t % 3) as f64;
        let open = if t < 5 { 4.0 * close } else { close };
        format!("{open},{},{},{close}", open * 1.01, open * 0.99)
    });
    let dataset = load(text).unwrap();
    assert_holds(lines(&dataset.notes), "own (5 bars from 2022-01-03)");
    assert!(dataset.market.variances.unwrap().column(0).all(|variance| variance < 1e-3));
}
