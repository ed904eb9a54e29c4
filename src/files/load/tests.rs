use std::io::Write;

use chrono::{Datelike, NaiveDate};

use super::*;
use crate::error::{Error, Result};
use crate::files::export;
use crate::market::calendar::weekdays;
use crate::market::{Market, Period};
use crate::numeric::Progress;
use crate::numeric::random::Random;
use crate::table::{Format, Table};

pub(super) fn load_with(files: &[(&str, &[u8])], sources: Sources, selection: Selection) -> Result<Dataset> {
    let folder = tempfile::tempdir().unwrap();
    files.iter().for_each(|(name, bytes)| std::fs::write(folder.path().join(name), bytes).unwrap());
    let sources = Sources { inputs: vec![(folder.path().to_string_lossy().into(), None)], ..sources };
    Dataset::new(&observe(&sources, &Progress::default())?, &selection)
}

fn load(text: &str) -> Result<Dataset> {
    load_with(&[("own.csv", text.as_bytes())], Sources::default(), Selection::default())
}

fn complaint(text: &str) -> String {
    load(text).unwrap_err().to_string()
}

fn returns(market: &Market, asset: usize) -> Vec<f64> {
    market.returns.as_ref().unwrap().column(asset).map(|value| (value * 1e9).round() / 1e9).collect()
}

/// Two prices that wander, with one cell written as given.
pub(super) fn prices_with(row: usize, cell: &str) -> String {
    let line = |(t, date): (usize, NaiveDate)| {
        format!(
            "{date},{},{}\n",
            if t == row { cell.into() } else { (100 + t + t % 3).to_string() },
            50 + t % 4
        )
    };
    "date,A,B\n".to_string() + &weekdays(40).into_iter().enumerate().map(line).collect::<String>()
}

/// Eighty weekdays, each with the given cells.
fn daily(headings: &str, cells: impl Fn(usize) -> String) -> String {
    let rows = weekdays(80).into_iter().enumerate().map(|(t, date)| format!("{date},{}\n", cells(t)));
    format!("date,{headings}\n{}", rows.collect::<String>())
}

#[test]
fn every_layout_gives_the_same_market() {
    let layouts = [
        "date,A,B\n2024-01-02,10,20\n2024-01-03,11,19\n2024-01-04,12.1,19.95\n",
        "Ticker,Date,Close,Volume\nA,2024-01-02,10,5\nA,2024-01-03,11,5\nA,2024-01-04,12.1,5\nB,2024-01-04,19.95,1\nB,2024-01-02,20,1\nB,2024-01-03,19,1\n",
        "2024-01-02,A,10\n2024-01-02,B,20\n2024-01-03,A,11\n2024-01-03,B,19\n2024-01-04,A,12.1\n2024-01-04,B,19.95\n",
        ",Close,,Volume,\n,A,B,A,B\nDate,,,,\n2024-01-02,10,20,1,1\n2024-01-03,11,19,1,1\n2024-01-04,12.1,19.95,1,1\n",
        "Index A.Close A.Volume B.Close\n2024-01-02 10 7 20\n2024-01-03 11 7 19\n2024-01-04 12.1 7 19.95\n",
        "\"A\",\"B\"\n\"2024-01-02\",10,20\n\"2024-01-03\",11,19\n\"2024-01-04\",12.1,19.95\n",
        ",date,A,B\n0,2024-01-02,10,20\n1,2024-01-03,11,19\n2,2024-01-04,12.1,19.95\n",
        ",date,A,B\n5,2024-01-02,10,20\n9,2024-01-03,11,19\n7,2024-01-04,12.1,19.95\n",
        "date,A,B,__index_level_0__\n2024-01-02,10,20,5\n2024-01-03,11,19,6\n2024-01-04,12.1,19.95,9\n",
        "Date,A,Date,B\n2024-01-02,10,2024-01-02,20\n2024-01-03,11,2024-01-03,19\n2024-01-04,12.1,2024-01-04,19.95\n",
        ",A,B\n,Last Price,Last Price\nDates,PX_LAST,PX_LAST\n2024-01-02,10,20\n2024-01-03,11,19\n2024-01-04,12.1,19.95\n",
        "date,tic,4. close,5. adjusted close\n2024-01-02,A,1,10\n2024-01-03,A,1,11\n2024-01-04,A,1,12.1\n2024-01-02,B,1,20\n2024-01-03,B,1,19\n2024-01-04,B,1,19.95\n",
        "Prices\nfrom,2024\n\ndate,A,B\n,USD,USD\n2024-01-02,10,20\n# a remark\n2024-01-03,11,19\n2024-01-04,12.1,19.95\nMean,11,19.6\n",
    ];
    for text in layouts {
        let market = load(text).unwrap().market;
        assert_eq!(
            (market.assets.join(""), returns(&market, 0), returns(&market, 1)),
            ("AB".into(), vec![0.1, 0.1], vec![-0.05, 0.05]),
            "{text}"
        );
    }
}

fn zipped(members: &[(&str, &str)]) -> Vec<u8> {
    let mut archive = zip::ZipWriter::new(std::io::Cursor::new(Vec::new()));
    for (name, text) in members {
        archive.start_file(*name, zip::write::SimpleFileOptions::default()).unwrap();
        archive.write_all(text.as_bytes()).unwrap();
    }
    archive.finish().unwrap().into_inner()
}

pub(super) fn workbook() -> Vec<u8> {
    let row = |number: usize, serial: u32, price: f64| {
        format!(
            r#"<row r="{number}"><c r="A{number}"><v>{serial}</v></c><c r="B{number}"><v>{price}</v></c></row>"#
        )
    };
    let heading = r#"<row r="1"><c r="A1" t="inlineStr"><is><t>Date</t></is></c><c r="B1" t="inlineStr"><is><t>A</t></is></c></row>"#;
    let relation = |kind: &str, target: &str| {
        format!(
            r#"<Relationships><Relationship Id="r1" Type="http://schemas.openxmlformats.org/officeDocument/2006/relationships/{kind}" Target="{target}"/></Relationships>"#
        )
    };
    zipped(&[
        ("_rels/.rels", &relation("officeDocument", "xl/workbook.xml")),
        (
            "xl/workbook.xml",
            r#"<workbook xmlns:r="http://schemas.openxmlformats.org/officeDocument/2006/relationships"><sheets><sheet name="S" sheetId="1" r:id="r1"/></sheets></workbook>"#,
        ),
        ("xl/_rels/workbook.xml.rels", &relation("worksheet", "worksheets/sheet1.xml")),
        (
            "xl/worksheets/sheet1.xml",
            &format!(
                "<worksheet><sheetData>{heading}{}{}</sheetData></worksheet>",
                row(2, 45293, 10.0),
                row(3, 45294, 11.0)
            ),
        ),
    ])
}

#[test]
fn every_container_gives_the_same_market() {
    let text = "date,close\n2024-01-02,10\n2024-01-03,11\n";
    let mut packed = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::fast());
    packed.write_all(text.as_bytes()).unwrap();
    let folder = tempfile::tempdir().unwrap();
    let dates = [2, 3].map(|day| Period::Day(NaiveDate::from_ymd_opt(2024, 1, day).unwrap()));
    export::write(
        &folder.path().join("t.parquet"),
        Table::dated(&dates).numbers("A", Format::Significant, [10.0, 11.0]),
    )
    .unwrap();
    let parquet = std::fs::read(folder.path().join("t.parquet")).unwrap();
    for (name, bytes) in [
        ("A.csv.gz", packed.finish().unwrap()),
        ("x.zip", zipped(&[("in/A.csv", text), ("notes.md", "")])),
        ("x.xlsx", workbook()),
        ("x.parquet", parquet),
    ] {
        let market = load_with(&[(name, &bytes)], Sources::default(), Selection::default()).unwrap().market;
        assert_eq!(
            (market.assets.join(""), &market.periods[..], returns(&market, 0)),
            ("A".into(), &dates[1..], vec![0.1]),
            "{name}"
        );
        let cut = load_with(&[(name, &bytes[..bytes.len() - 12])], Sources::default(), Selection::default());
        assert!(matches!(cut, Err(Error::Refused(_))), "{name}");
    }
}

#[test]
fn a_later_table_can_be_chosen() {
    let text = "First\n,A\n202001,1.5\n202002,-2.5\n\nSecond\n,A\n2020,-13.5\n2021,24.5\n";
    assert!(load(text).unwrap().notes[0].contains("2 “Second”"));
    let sources = Sources { hints: Hints { table: Some(2), ..Hints::default() }, ..Sources::default() };
    let market = load_with(&[("t.csv", text.as_bytes())], sources, Selection::default()).unwrap().market;
    assert_eq!((returns(&market, 0), market.periods_per_year), (vec![-0.135, 0.245], 1.0));
}

#[test]
fn a_gap_is_never_a_zero_return() {
    let dataset = load(&prices_with(10, "n/a")).unwrap();
    assert!(
        dataset.market.periods.len() == 38 && (returns(&dataset.market, 0)[9] - 4.0 / 109.0).abs() < 1e-9
    );
    assert!(dataset.notes[0].contains("2022-01-17"), "{:?}", dataset.notes);
}

#[test]
fn faults_name_their_place_and_a_way_out() {
    let whole = prices_with(99, "");
    for (text, parts) in [
        (prices_with(3, "0"), ["A has a price of 0 on 2022-01-06", "--exclude A"]),
        (prices_with(3, "1O3"), ["line 5, column 2 (A)", "not a number"]),
        (prices_with(3, "1,003"), ["line 5 has 4 fields", "separator"]),
        (whole.replace("2022-01-06", "2022-01-05"), ["A has two values for 2022-01-05", "line 5"]),
        (whole.replace("2022-01-06", "2022-13-06"), ["line 5", "not a date"]),
        (whole.replace("2022-02-25", "2022-02-30"), ["line 41", "not a date"]),
        (whole.replace("A,B", "A,A"), ["column 3", "repeats"]),
        ("date,A\n01/02/2020,1\n01/03/2020,2\n".into(), ["“01/02/2020”", "--date-order"]),
        ("date,id,x,y\n2020-01-02,A,1,2\n2020-01-02,B,1,2\n".into(), ["x, y", "--column"]),
        ("Date,A,Date,B\n2024-01-02,10,2024-01-03,20\n".into(), ["line 2", "one column of dates"]),
        ("date,A,B\n2024-01-02,1%,0.02\n".into(), ["percent sign", "line 2, column 3"]),
        ("date,Close,Close\n2024-01-02,1,2\n".into(), ["columns 2 and 3", "its asset"]),
        (",2024-01-02,2024-01-03,2024-01-04\nA,1,2,3\nB,4,5,6\n".into(), ["across the top", "transpose"]),
        (
            daily("Hoch,Tief,Eröffnung,Schluss", |t| format!("103,99,{},{}", 100 + t % 2, 101 - t % 2)),
            ["Hoch", "--column"],
        ),
        (daily("A", |t| format!("{}", (t as f64 - 20.0) / 100.0)), ["cumulative", "--returns"]),
        (String::new(), ["own.csv", "empty"]),
        ("date,A,B\n".into(), ["own.csv", "no rows"]),
        (
            format!(
                "date,{}\n2020-01-02{}\n",
                (0..5001).map(|k| format!("S{k}")).collect::<Vec<_>>().join(","),
                ",1".repeat(5001)
            ),
            ["more assets", "5000"],
        ),
        ("1".repeat(crate::files::limits::LINE_BYTES + 2), ["a line is longer", "MiB"]),
    ] {
        let complaint = complaint(&text);
        assert!(parts.iter().all(|part| complaint.contains(part)), "{complaint}");
    }
}

#[test]
fn suspect_data_is_named_and_kept() {
    let line = |(t, date): (usize, NaiveDate)| {
        format!(
            "{date},{},{}\n",
            (200 + t % 3) / if t < 20 { 1 } else { 2 },
            50 + t.clamp(0, 9) + t.saturating_sub(16)
        )
    };
    let notes = load(
        &("date,A,B\n".to_string() + &weekdays(40).into_iter().enumerate().map(line).collect::<String>()),
    )
    .unwrap()
    .notes
    .join("\n");
    assert!(
        notes.contains("B (7 periods from 2022-01-17)")
            && notes.contains("split")
            && notes.contains("A on 2022-01-31"),
        "{notes}"
    );
    let notes = load("date,A:A,B:A,B:B\n2020-01-02,1,0.5,2\n2020-01-03,1.5,3,1\n").unwrap().notes.join("\n");
    assert!(notes.contains("not positive semidefinite") && notes.contains("2020-01-03 (at B)"), "{notes}");
}

#[test]
fn odd_moves_and_odd_calendars_are_named() {
    let whole = prices_with(99, "");
    let shifted = |line: &str| {
        let date = line.get(..10).and_then(|date| date.parse::<NaiveDate>().ok()?.pred_opt());
        date.map_or(format!("{line}\n"), |date| format!("{date}{}\n", &line[10..]))
    };
    for (text, part) in [
        (
            prices_with(10, "11000"),
            "extreme moves, kept as they are (look for a slip in the digits or the currency unit): A on 2022-01-17",
        ),
        (whole.replace("2022-02", "2022-08"), "2022-01-31 to 2022-08-01"),
        (whole.replace("2022-01-04", "2022-04-01"), "out of order from line 4"),
        (whole.lines().map(shifted).collect(), "not on Fri, Sat"),
    ] {
        let notes = load(&text).unwrap().notes.join("\n");
        assert!(notes.contains(part), "{notes}");
    }
    assert_eq!(load(&whole).unwrap().notes, [""; 0]);
}

#[test]
fn a_heading_settles_only_what_it_can() {
    let assets = |text: &str, sources| {
        load_with(&[("t.csv", text.as_bytes())], sources, Selection::default()).unwrap().market.assets
    };
    let firms = prices_with(99, "").replace("A,B", "Close Brothers,HSBC");
    assert_eq!(assets(&firms, Sources::default()), ["Close Brothers", "HSBC"]);
    let hints = Hints { asset_column: Some("root".into()), ..Hints::default() };
    let trades = daily("venue,root,price", |t| format!("{},IBM,{}", ["N", "P"][t % 2], 100 + t % 5));
    assert_eq!(assets(&trades, Sources { hints, ..Sources::default() }), ["IBM"]);
    let calm = daily("A (%)", |t| ["0.02", "-0.01", "-0.015"][t % 3].into());
    assert_eq!(load(&calm).unwrap().units, Units::Percent);
}

#[test]
fn returns_on_a_date_that_is_left_out_are_carried_to_the_next() {
    let text = daily("A,B", |t| {
        format!("{},{}", [0.1, -0.1][t % 2], if t == 4 { "" } else { ["0.01", "-0.02"][t % 2] })
    });
    let market = load(&text).unwrap().market;
    assert_eq!((returns(&market, 0)[4], returns(&market, 1)[4]), (-0.01, -0.02));
}

#[test]
fn prices_and_returns_are_not_taken_for_each_other() {
    let stated = |text: &str, kind| {
        load_with(
            &[("t.csv", text.as_bytes())],
            Sources { kind: Some(kind), ..Sources::default() },
            Selection::default(),
        )
    };
    assert!(stated(&prices_with(99, ""), Kind::Returns).unwrap_err().to_string().contains("--prices"));
    assert!(stated("A\n0.01\n-0.02\n0.005\n", Kind::Prices).unwrap_err().to_string().contains("--returns"));
    for (text, units) in [
        ("A\n0.01\n-0.02\n0.005\n", Units::Decimal),
        ("A\n1\n-2\n0.5\n", Units::Percent),
        ("A\n1%\n-2%\n0.5%\n", Units::Percent),
        ("A\n1,0\n-2,0\n0,5\n", Units::Percent),
    ] {
        let dataset = load(text).unwrap();
        assert_eq!((dataset.units, returns(&dataset.market, 0)), (units, vec![0.01, -0.02, 0.005]));
    }
}

#[test]
fn daily_bars_give_a_range_variance_and_a_night() {
    let market = load("2024-01-02,10,11,9,10\n2024-01-03,11,12.1,11,12.1\n").unwrap().market;
    let step = 1.1_f64.ln();
    assert!((market.variances.unwrap().row(0)[0] - (1.5 - 2.0 * 2.0_f64.ln()) * step * step).abs() < 1e-12);
    assert!((market.overnight.unwrap().row(0)[0] - step).abs() < 1e-12 && market.assets == ["own"]);
}

#[test]
fn without_the_night_daily_bars_run_from_open_to_close() {
    let bars =
        b"date,open,high,low,close\n2024-01-02,9,11,8,10\n2024-01-03,12,16,11,15\n2024-01-04,10,12,9,11\n";
    let selection = Selection { overnight: Some(false), ..Selection::default() };
    let dataset = load_with(&[("own.csv", bars)], Sources::default(), selection).unwrap();
    assert_eq!(returns(&dataset.market, 0), [0.25, 0.1]);
}

#[test]
fn closing_times_that_differ_by_asset_do_not_make_daily_data_intraday() {
    let rows = |(day, date): (usize, NaiveDate)| {
        format!("{date} 16:00,A,{}\n{date} 17:30,B,{}\n", 90 + day, 70 - day)
    };
    let text = "time,ticker,close\n".to_string()
        + &weekdays(9).into_iter().enumerate().map(rows).collect::<String>();
    assert_eq!(load(&text).unwrap().kind, "prices");
}

#[test]
fn a_table_can_be_read_from_inside_the_thread_pool() {
    let pool = rayon::ThreadPoolBuilder::new().num_threads(1).build().unwrap();
    assert_eq!(pool.install(|| load(&prices_with(0, "100"))).unwrap().market.periods.len(), 39);
}

#[test]
fn control_characters_do_not_survive() {
    assert_eq!(
        load("date,\x1b[2JA\n2024-01-02,10\n2024-01-03,11\n").unwrap().market.assets,
        ["\u{fffd}[2JA"]
    );
    assert!(!complaint(&prices_with(3, "\x1b]0;x\x07")).contains('\x1b'));
}

/// Half-hourly New York prices over the clock change of March 2024, with a half day, a few early bars and a thin asset.
pub(super) fn tape(stamp: impl Fn(chrono::DateTime<chrono_tz::Tz>) -> String) -> String {
    let (mut random, mut text) = (Random::new(1), "time,A,THIN\n".to_string());
    for date in NaiveDate::from_ymd_opt(2024, 3, 4)
        .unwrap()
        .iter_days()
        .take(12)
        .filter(|date| date.weekday().number_from_monday() < 6)
    {
        for slot in if date.day() == 5 { 16 } else { 19 }..=if date.day() == 13 { 26 } else { 32 } {
            let time = date
                .and_hms_opt(slot / 2, slot % 2 * 30, 0)
                .unwrap()
                .and_local_timezone(chrono_tz::America::New_York)
                .unwrap();
            let [price, thin] = [100.0, 50.0].map(|level| format!("{:.3}", level + random.normal()));
            text += &format!(
                "{},{price},{}\n",
                stamp(time),
                if slot % 3 == 1 || slot == 32 { &thin } else { "" }
            );
        }
    }
    text
}

#[test]
fn intraday_days_are_the_same_in_any_clock() {
    let wall = load(&tape(|time| time.naive_local().to_string())).unwrap();
    let notes = wall.notes.join("\n");
    assert!(
        notes.contains("09:30-16:00")
            && notes.contains("half days, kept as they are: 2024-03-13")
            && notes.contains("THIN"),
        "{notes}"
    );
    for text in [
        tape(|time| time.to_rfc3339()),
        tape(|time| time.timestamp_millis().to_string()),
        tape(|time| time.naive_utc().to_string()),
    ] {
        assert_eq!(load(&text).unwrap().market.covariances, wall.market.covariances, "{}", &text[..60]);
    }
    let prices: Vec<f64> = tape(|_| String::new())
        .lines()
        .skip(1)
        .take(14)
        .map(|line| line.split(',').nth(1).unwrap().parse().unwrap())
        .collect();
    let realized: f64 = prices.windows(2).map(|pair| (pair[1] / pair[0]).ln().powi(2)).sum();
    assert!((wall.market.variances.unwrap().row(0)[0] - realized).abs() < 1e-15);
}
