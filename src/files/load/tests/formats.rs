//! Formats, containers and encodings.

use chrono::NaiveDate;
use encoding_rs::{BIG5, EUC_KR, GBK, SHIFT_JIS, WINDOWS_1251};

use crate::error::Error;
use crate::files::hints::Hints;
use crate::files::load::{Sources, Units};
use crate::files::preview::Preview;
use crate::files::testing::{
    assert_holds, daily, folder_with, gzipped, lines, load, load_files, load_from, parquet, prices, returns,
    workbook, zipped,
};
use crate::market::Period;
use crate::table::{Format, Table};

const CLOSES: &str = "date,close\n2024-01-02,10\n2024-01-03,11\n";

fn dates() -> [Period; 2] {
    [2, 3].map(|day| Period::Day(NaiveDate::from_ymd_opt(2024, 1, day).unwrap()))
}

fn closes_as_parquet(heading: &str) -> Vec<u8> {
    parquet(Table::dated(&dates()).numbers(heading, Format::Significant, [10.0, 11.0]))
}

/// One asset called A, in each format and in each container.
fn packings() -> Vec<(&'static str, Vec<u8>)> {
    let sheet = workbook(&[("S", "Date,A\n45293,10\n45294,11")]);
    vec![
        ("A.csv.gz", gzipped(CLOSES.as_bytes())),
        ("x.zip", zipped(&[("in/A.csv", CLOSES.as_bytes()), ("notes.md", b"")])),
        ("x.parquet", closes_as_parquet("A")),
        ("x.parquet.gz", gzipped(&closes_as_parquet("A"))),
        ("x.zip", zipped(&[("A.parquet", &closes_as_parquet("close"))])),
        ("x.zip", zipped(&[("x.xlsx", &sheet), ("README.txt", b"Prices of 2024")])),
        ("x.xlsx", sheet),
    ]
}

#[test]
fn every_container_gives_the_same_market() {
    for (name, bytes) in packings() {
        let market = load_files(&[(name, &bytes)]).unwrap().market;
        assert_eq!(market.assets, ["A"], "{name}");
        assert_eq!(market.periods, dates()[1..], "{name}");
        assert_eq!(returns(&market, 0), [0.1], "{name}");
    }
}

#[test]
fn a_container_that_is_cut_short_is_refused() {
    for (name, bytes) in packings() {
        let loaded = load_files(&[(name, &bytes[..bytes.len() - 12])]);
        assert!(matches!(loaded, Err(Error::Refused(_))), "{name}");
    }
}

#[test]
fn whatever_a_folder_holds_beside_its_data_is_named() {
    let files: [(&str, &[u8]); 5] = [
        ("A.csv", CLOSES.as_bytes()),
        ("B.json", b"{}"),
        ("old/C.csv", CLOSES.as_bytes()),
        ("sectors.csv", b"asset,sector\nA,Energy\n"),
        (".DS_Store", b""),
    ];
    let dataset = load_files(&files).unwrap();
    assert_eq!(dataset.market.assets, ["A"]);
    assert_holds(lines(&dataset.notes), "other formats: B.json, old");
    assert_holds(lines(&dataset.notes), "sectors was skipped");
}

#[test]
fn the_folders_of_a_hive_name_its_assets() {
    let part = closes_as_parquet("close");
    let files: [(&str, &[u8]); 3] = [
        ("ticker=%5EA/bucket=1/part-0.parquet", &part),
        ("ticker=B/bucket=2/part-0.parquet", &part),
        ("_SUCCESS", b""),
    ];
    assert_eq!(load_files(&files).unwrap().market.assets, ["^A", "B"]);
    assert_eq!(load_files(&[("hive.zip", &zipped(&files))]).unwrap().market.assets, ["^A", "B"]);
}

#[test]
fn the_parts_of_a_spark_table_are_named_by_their_folder() {
    let part = closes_as_parquet("close");
    let files: [(&str, &[u8]); 2] =
        [("A.parquet/part-00000.snappy.parquet", &part), ("B.parquet/part-00000.parquet", &part)];
    assert_eq!(load_files(&files).unwrap().market.assets, ["A", "B"]);
}

#[test]
fn the_sheet_that_holds_the_data_is_read() {
    let summary = ",A,B\ncount,40,40\n25%,110,50\nmax,140,53";
    let bytes = workbook(&[("Cover", "Prices\nMade by hand"), ("Summary", summary), ("Prices", &prices())]);
    let dataset = load_files(&[("x.xlsx", &bytes)]).unwrap();
    assert_eq!(dataset.market.periods.len(), 39);
    assert_holds(lines(&dataset.notes), "sheet “Prices”, was read");
}

#[test]
fn sheets_of_bars_under_the_same_headings_are_an_asset_each() {
    let bytes = workbook(&[("A", CLOSES), ("B", CLOSES)]);
    assert_eq!(load_files(&[("x.xlsx", &bytes)]).unwrap().market.assets, ["A", "B"]);
}

#[test]
fn stray_cells_of_a_workbook_are_named_and_left_out() {
    let sheet = prices().replace("2022-01-06,103,53", "2022-01-06,103,53,,,7")
        + &"\n".repeat(1_000_000)
        + ",,,,,,,,x";
    let dataset = load_files(&[("x.xlsx", &workbook(&[("S", &sheet)]))]).unwrap();
    assert_eq!(dataset.market.assets, ["A", "B"]);
    assert_holds(lines(&dataset.notes), "first cell F5");
    assert_holds(lines(&dataset.notes), "row 1000042");
}

#[test]
fn cells_that_show_as_percentages_are_fractions() {
    let sheet = daily(3, "A %", |t| ["2%", "-1%", "0.5%"][t].into());
    let dataset = load_files(&[("x.xlsx", &workbook(&[("S", &sheet)]))]).unwrap();
    assert_eq!(dataset.units, Units::Decimal);
    assert_eq!(returns(&dataset.market, 0), [0.02, -0.01, 0.005]);
}

#[test]
fn a_heading_may_hold_a_quoted_line_break() {
    assert_eq!(load(prices().replace("A,B", "\"A\r\nInc\",B")).unwrap().market.assets, ["A Inc", "B"]);
}

#[test]
fn records_with_line_breaks_survive_the_cuts_between_pieces() {
    let remark = format!("\"{}\n2020-01-01,x,1\n\"", "long ".repeat(60));
    let text = daily(5_000, "remark,A,B", |t| format!("{remark},{},{}", 100 + t % 7, 50 + t % 3));
    assert_eq!(load(text).unwrap().market.periods.len(), 4_999);
}

#[test]
fn an_asian_encoding_is_detected() {
    for (encoding, headings) in [
        (GBK, "日期,开盘,收盘"),
        (BIG5, "日期,開盤價,收盤價"),
        (SHIFT_JIS, "日付,始値,終値"),
        (EUC_KR, "일자,시가,종가"),
    ] {
        let text = prices().replace("date,A,B", headings);
        let dataset = load(encoding.encode(&text).0).unwrap();
        assert_eq!(dataset.reports[0].last_price, 53.0, "{headings}");
        assert_holds(lines(&dataset.notes), encoding.name());
    }
}

#[test]
fn a_stated_encoding_overrules_the_guess() {
    let mut hints = Hints::default();
    hints.set_encoding("cp1251").unwrap();
    let text = prices().replace("A,B", "Я,B");
    let dataset = load_from(WINDOWS_1251.encode(&text).0, Sources { hints, ..Sources::default() }).unwrap();
    assert_eq!(dataset.market.assets, ["Я", "B"]);
}

#[test]
fn a_table_too_unclear_to_read_can_be_previewed() {
    let folder = folder_with(&[("own.csv", b"Title\n\ndate;A\n01/02/2020;1,234\n01/03/2020;1,235\n")]);
    let preview = Preview::of(&folder.path().join("own.csv"), &Hints::default(), 3).unwrap();
    assert_eq!(preview.title, "own");
    assert_eq!(Vec::from_iter(preview.rows.iter().map(|row| row.line)), [1, 3, 4]);
    assert_eq!(preview.rows[2].cells, ["01/02/2020", "1,234"]);
}

#[test]
fn a_table_can_be_read_from_inside_the_thread_pool() {
    let pool = rayon::ThreadPoolBuilder::new().num_threads(1).build().unwrap();
    assert_eq!(pool.install(|| load(prices())).unwrap().market.periods.len(), 39);
}
