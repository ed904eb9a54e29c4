//! Exchanges with different days and hours, and series of different frequencies.

use approx::assert_abs_diff_eq;
use chrono::{Datelike, NaiveDate, NaiveTime, Weekday};
use chrono_tz::{America, Asia, Europe, Tz};

use crate::error::Result;
use crate::files::load::{Dataset, Selection, Sources};
use crate::files::testing::{assert_holds, daily, lines, load, load_with, returns, tape};
use crate::market::calendar::weekdays;
use crate::market::coverage::Missing;
use crate::market::{Frequency, Period};
use crate::numeric::random::Random;

/// The prices of a random walk.
fn walk(count: usize, seed: u64) -> Vec<f64> {
    let mut random = Random::new(seed);
    let mut prices = vec![100.0];
    for t in 1..count {
        prices.push(prices[t - 1] * (0.01 * random.normal()).exp());
    }
    prices
}

/// Two years of prices of A and B, each on the dates that it trades.
fn two_assets(a_trades: impl Fn(NaiveDate) -> bool, b_trades: impl Fn(NaiveDate) -> bool) -> String {
    const DAYS: usize = 726;
    let [a, b] = [1, 2].map(|seed| walk(DAYS, seed));
    let cell = |trades: bool, price: f64| if trades { price.to_string() } else { String::new() };
    let mut text = "date,A,B\n".to_string();
    for (t, date) in weekdays(1)[0].iter_days().take(DAYS).enumerate() {
        if a_trades(date) || b_trades(date) {
            text += &format!("{date},{},{}\n", cell(a_trades(date), a[t]), cell(b_trades(date), b[t]));
        }
    }
    text
}

fn is_weekday(date: NaiveDate) -> bool {
    date.weekday().number_from_monday() <= 5
}

fn is_month_end(date: NaiveDate) -> bool {
    date.succ_opt().unwrap().day() == 1
}

fn select(text: &str, selection: Selection) -> Result<Dataset> {
    load_with(&[("own.csv", text.as_bytes())], Sources::default(), &selection)
}

fn at(frequency: Frequency) -> Selection {
    Selection { frequency: Some(frequency), ..Selection::default() }
}

fn by(missing: Missing) -> Selection {
    Selection { missing, ..Selection::default() }
}

#[test]
fn ordinary_calendars_keep_the_usual_year() {
    type Trades = fn(NaiveDate) -> bool;
    let calendars: [(Trades, f64); 5] = [
        (is_weekday, 252.0),
        (|date| is_weekday(date) && date.ordinal() % 15 != 0, 252.0),
        (|_| true, 365.0),
        (|date| date.weekday() == Weekday::Fri, 52.0),
        (is_month_end, 12.0),
    ];
    for (trades, expected) in calendars {
        assert_eq!(load(two_assets(trades, trades)).unwrap().market.periods_per_year, expected);
    }
}

#[test]
fn a_year_has_the_dates_that_are_left() {
    let sunday_to_thursday = |date: NaiveDate| is_weekday(date.succ_opt().unwrap());
    let four_days = load(two_assets(is_weekday, sunday_to_thursday)).unwrap();
    assert_eq!(four_days.market.periods_per_year, 209.0);
    assert_holds(lines(&four_days.notes), "209 periods a year");

    let with_a_coin = select(&two_assets(is_weekday, |_| true), by(Missing::Shorten)).unwrap();
    assert_eq!(with_a_coin.market.periods_per_year, 261.0);
}

#[test]
fn dates_before_a_late_listing_do_not_count_towards_the_year() {
    let text = two_assets(|date| date.year() > 2022 && is_weekday(date), |_| true);
    let market = select(&text, by(Missing::Shorten)).unwrap().market;
    assert_abs_diff_eq!(market.periods_per_year, 261.0, epsilon = 9.0);
}

#[test]
fn daily_variances_stay_daily_however_many_dates_are_missing() {
    let mut text = "date,A:A\n".to_string();
    for (t, date) in weekdays(300).into_iter().enumerate().filter(|(t, _)| t % 5 != 2) {
        text += &format!("{date},0.000{}\n", 1 + t % 7);
    }
    assert_eq!(load(text).unwrap().market.periods_per_year, 252.0);
}

/// A row in UTC for each exchange and weekday, at this hour on the exchange's clock.
fn stamped_in_utc(zones: [Tz; 3], hour: u32, prices: &[Vec<f64>; 3]) -> String {
    let mut rows = Vec::new();
    for (t, date) in weekdays(prices[0].len()).into_iter().enumerate() {
        for (asset, zone) in zones.into_iter().enumerate() {
            let local = date.and_time(NaiveTime::from_hms_opt(hour, 0, 0).unwrap());
            let mut cells = [const { String::new() }; 3];
            cells[asset] = prices[asset][t].to_string();
            let time = local.and_local_timezone(zone).unwrap().to_utc().to_rfc3339();
            rows.push(format!("{time},{}\n", cells.join(",")));
        }
    }
    rows.sort();
    format!("date,A,B,C\n{}", rows.concat())
}

#[test]
fn closes_of_several_exchanges_in_utc_land_on_their_own_dates() {
    let prices = [1, 2, 3].map(|seed| walk(120, seed));
    let dates: Vec<Period> = weekdays(120).into_iter().skip(1).map(Period::Day).collect();
    for zones in [[Asia::Tokyo, Europe::London, America::New_York], [Asia::Kolkata, Europe::Berlin, Tz::UTC]]
    {
        for hour in [0, 16] {
            let market = load(stamped_in_utc(zones, hour, &prices)).unwrap().market;
            assert_eq!(market.periods, dates, "{zones:?} at {hour}");
            for (asset, prices) in prices.iter().enumerate() {
                assert_eq!(Vec::from_iter(market.prices.as_ref().unwrap().column(asset)), prices[1..]);
            }
        }
    }
}

#[test]
fn a_monthly_fund_among_daily_assets_is_kept_by_the_advice() {
    let text = two_assets(is_weekday, is_month_end);
    for missing in [Missing::Auto, Missing::Drop, Missing::Shorten] {
        let notes = lines(&select(&text, by(missing)).unwrap().notes);
        assert_holds(notes, "left out (monthly data): B; --frequency monthly keeps them");
    }
    let market = select(&text, at(Frequency::Monthly)).unwrap().market;
    assert_eq!(market.assets, ["A", "B"]);
    assert_eq!(market.periods_per_year, 12.0);
    let fund = walk(726, 2);
    assert_abs_diff_eq!(returns(&market, 1)[0], fund[56] / fund[28] - 1.0, epsilon = 1e-9);
}

#[test]
fn closes_a_day_apart_are_named_until_the_data_is_weekly() {
    let [world, own] = [1, 2].map(|seed| walk(601, seed));
    let text = daily(600, "US,JP", |t| format!("{},{}", world[t + 1], world[t] * own[t].sqrt()));
    let notes = lines(&load(&text).unwrap().notes);
    assert_holds(&notes, "not to be simultaneous, which makes correlations look too low: JP has");
    assert_holds(&notes, "use --frequency weekly");
    assert_eq!(select(&text, at(Frequency::Weekly)).unwrap().notes, []);
}

#[test]
fn a_weekly_price_that_is_repeated_daily_is_named_until_the_data_is_weekly() {
    let [stock, fund] = [1, 2].map(|seed| walk(301, seed));
    let text = daily(300, "A,FUND", |t| format!("{},{}", stock[t], fund[(t + 1) / 5 * 5]));
    assert_holds(lines(&load(&text).unwrap().notes), "look too low: FUND; use --frequency weekly");
    assert_eq!(select(&text, at(Frequency::Weekly)).unwrap().notes, []);
}

#[test]
fn returns_compound_over_a_week() {
    let text = daily(20, "A", |t| ["0.01", "-0.02"][t % 2].into());
    let market = select(&text, at(Frequency::Weekly)).unwrap().market;
    assert_eq!(market.periods[0].to_string(), "2022-01-07");
    assert_abs_diff_eq!(returns(&market, 0)[0], 1.01_f64.powi(3) * 0.98_f64.powi(2) - 1.0, epsilon = 1e-9);
}

#[test]
fn realized_measures_and_nights_add_up_over_a_week() {
    let text = tape(|time| time.naive_local().to_string());
    let days = load(&text).unwrap().market;
    let weeks = select(&text, at(Frequency::Weekly)).unwrap().market;
    for (daily, weekly) in [(days.covariances, weeks.covariances), (days.overnight, weeks.overnight)] {
        let second_week: f64 = daily.unwrap().column(0).skip(5).sum();
        assert_abs_diff_eq!(weekly.unwrap().row(1)[0], second_week, epsilon = 1e-12);
    }
    assert_eq!(weeks.prices.unwrap().row(1), days.prices.unwrap().row(9));
}

#[test]
fn the_variance_of_an_incomplete_week_is_scaled_up_to_a_whole_one() {
    let text = daily(22, "A:A", |t| format!("0.000{}", 1 + t / 5));
    let dataset = select(&text, at(Frequency::Weekly)).unwrap();
    assert_abs_diff_eq!(dataset.market.variances.unwrap().row(4)[0], 5.0 * 0.0005, epsilon = 1e-12);
    assert_holds(lines(&dataset.notes), "2022-02-01 has 2 of the usual 5 dates");
}

#[test]
fn a_frequency_that_the_dates_cannot_give_is_refused() {
    let monthly = two_assets(is_month_end, is_month_end);
    assert_holds(select(&monthly, at(Frequency::Weekly)).unwrap_err(), "too far for --frequency weekly");
    assert_holds(select("A\n0.01\n-0.02\n0.005\n", at(Frequency::Weekly)).unwrap_err(), "column of dates");
}

#[test]
fn shortening_is_advised_only_where_it_keeps_the_asset() {
    let delisted = two_assets(is_weekday, |date| is_weekday(date) && date.year() == 2022);
    assert_holds(lines(&load(&delisted).unwrap().notes), "B; --missing shorten keeps them");
    assert_eq!(select(&delisted, by(Missing::Shorten)).unwrap().market.assets, ["A", "B"]);

    let one_after_the_other = two_assets(|date| date.year() > 2022, |date| date.year() == 2022);
    assert_holds(lines(&load(one_after_the_other).unwrap().notes), "B; too few dates have data for all");
}

#[test]
fn a_constant_column_points_to_the_budget() {
    let prices = walk(40, 1);
    let dataset = load(daily(40, "A,CASH", |t| format!("{},1", prices[t]))).unwrap();
    assert_eq!(dataset.reports[1].omitted.unwrap().name(), "never moves");
    assert_holds(
        lines(&dataset.notes),
        "CASH; cash needs no column, and is what a --budget below 100% leaves",
    );
}

#[test]
fn a_price_from_the_middle_of_each_month_is_named() {
    let dataset = select(&two_assets(is_weekday, |date| date.day() == 15), at(Frequency::Monthly)).unwrap();
    assert_holds(lines(&dataset.notes), "unless they hold its close: B");
}

#[test]
fn an_asset_that_is_listed_after_the_chosen_dates_has_no_data() {
    let text = two_assets(is_weekday, |date| is_weekday(date) && date.year() > 2022);
    let selection = Selection { to: Some(Period::Day(weekdays(100)[99])), ..Selection::default() };
    assert_eq!(lines(&select(&text, selection).unwrap().notes), "left out (no data on these dates): B");
}

#[test]
fn weekly_history_before_daily_draws_a_warning() {
    let trades = |date: NaiveDate| is_weekday(date) && (date.year() > 2022 || date.weekday() == Weekday::Fri);
    assert_holds(lines(&load(two_assets(trades, trades)).unwrap().notes), "the dates change their spacing");
}

#[test]
fn a_month_whose_last_prices_are_missing_draws_a_warning() {
    let trades = |date: NaiveDate| {
        is_weekday(date) && (date.year(), date.month(), date.day() > 10) != (2022, 10, true)
    };
    let monthly = select(&two_assets(trades, is_weekday), at(Frequency::Monthly)).unwrap();
    assert_holds(lines(&monthly.notes), "as if nothing had moved: A up to 2022-10-31");
}

/// Two years of daily returns of A and B. B's cell is empty where it `lacks` the row's number.
fn returns_with_gaps(lacks: impl Fn(usize) -> bool, has_row: impl Fn(usize) -> bool) -> String {
    let mut random = Random::new(5);
    let mut text = "date,A,B\n".to_string();
    for (t, date) in weekdays(520).into_iter().enumerate().filter(|(t, _)| has_row(*t)) {
        let [a, b] = [0.01 * random.normal(), 0.01 * random.normal()];
        text += &format!("{date},{a},{}\n", if lacks(t) { String::new() } else { b.to_string() });
    }
    text
}

#[test]
fn gathering_tells_of_every_return_that_is_missing() {
    type Rows = fn(usize) -> bool;
    let cases: [(Rows, Rows, &str); 4] = [
        (|t| t == 100, |_| true, "taken for holidays, on which nothing moved: B (1 date)"),
        (|t| (100..114).contains(&t), |_| true, "periods with many dates missing"),
        (|t| t % 2 == 1, |_| true, "make them look safer: B (49."),
        (|_| false, |t| !(100..300).contains(&t), "long steps between dates"),
    ];
    for (lacks, has_row, expected) in cases {
        for frequency in Frequency::ALL {
            let dataset = select(&returns_with_gaps(lacks, has_row), at(frequency)).unwrap();
            assert_holds(lines(&dataset.notes), expected);
        }
    }
}

#[test]
fn a_day_of_the_week_on_which_an_asset_never_trades_is_no_gap() {
    for lacks in [|t| t % 5 == 4, |t| t % 5 != 4] as [fn(usize) -> bool; 2] {
        let dataset = select(&returns_with_gaps(lacks, |_| true), at(Frequency::Monthly)).unwrap();
        assert!(!lines(&dataset.notes).contains("moved"), "{}", lines(&dataset.notes));
    }
}

#[test]
fn months_that_end_on_other_dates_are_kept_by_gathering() {
    let is_last_weekday = |date: NaiveDate| {
        let mut rest = date.iter_days().skip(1).take_while(|later| later.month() == date.month());
        is_weekday(date) && !rest.any(is_weekday)
    };
    let text = two_assets(is_month_end, is_last_weekday).replace("date,A,B", "date,A,B,C");
    let with_third: Vec<String> = text
        .lines()
        .map(|line| {
            if line.starts_with("date") {
                line.into()
            } else {
                format!("{line},{}", line.split(',').nth(1).unwrap())
            }
        })
        .collect();
    let text = with_third.join("\n");
    assert_holds(lines(&load(&text).unwrap().notes), "B; --frequency monthly keeps them");
    assert_eq!(select(&text, at(Frequency::Monthly)).unwrap().market.assets.len(), 3);
}

#[test]
fn given_returns_have_the_year_of_their_own_spacing_whatever_rows_are_lost() {
    let start = weekdays(1)[0];
    let cases: [(Vec<NaiveDate>, f64); 7] = [
        (weekdays(3000).into_iter().step_by(3).collect(), 87.0),
        (
            start
                .iter_days()
                .filter(|date| [10, 20].contains(&date.day()) || is_month_end(*date))
                .take(360)
                .collect(),
            36.0,
        ),
        (start.iter_days().filter(|date| [1, 15].contains(&date.day())).take(240).collect(), 24.0),
        (start.iter_weeks().step_by(3).take(200).collect(), 17.0),
        (start.iter_weeks().step_by(4).take(200).collect(), 13.0),
        (start.iter_weeks().take(300).filter(|date| date.day() > 5).collect(), 52.0),
        (start.iter_days().filter(|date| is_month_end(*date) && date.month() != 8).take(90).collect(), 12.0),
    ];
    let mut random = Random::new(3);
    for (dates, expected) in cases {
        let mut row =
            |date: &NaiveDate| format!("{date},{},{}\n", 0.03 * random.normal(), 0.03 * random.normal());
        let text = "date,A,B\n".to_string() + &dates.iter().map(&mut row).collect::<String>();
        assert_eq!(load(&text).unwrap().market.periods_per_year, expected);
    }
}
