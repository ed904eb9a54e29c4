//! Makes the files that the tests read.

use std::io::{Cursor, Write};

use chrono::{DateTime, Datelike, NaiveDate};
use chrono_tz::America::New_York;
use chrono_tz::Tz;
use tempfile::TempDir;
use zip::ZipWriter;
use zip::write::SimpleFileOptions;

use super::export;
use super::load::{Dataset, Selection, Sources, observe};
use crate::error::Result;
use crate::market::Market;
use crate::market::calendar::weekdays;
use crate::note::Note;
use crate::numeric::Progress;
use crate::numeric::random::Random;
use crate::table::Table;

/// A folder with these files, whose names may lead into further folders.
pub fn folder_with(files: &[(&str, &[u8])]) -> TempDir {
    let folder = tempfile::tempdir().unwrap();
    for (name, bytes) in files {
        let path = folder.path().join(name);
        std::fs::create_dir_all(path.parent().unwrap()).unwrap();
        std::fs::write(path, bytes).unwrap();
    }
    folder
}

/// Loads one file by its name, or several as a folder.
pub fn load_with(files: &[(&str, &[u8])], sources: Sources, selection: &Selection) -> Result<Dataset> {
    let folder = folder_with(files);
    let path = if let [(name, _)] = files { folder.path().join(name) } else { folder.path().into() };
    let sources = Sources { inputs: vec![(path.to_string_lossy().into(), None)], ..sources };
    Dataset::new(&observe(&sources, &Progress::default())?, selection)
}

/// Loads files with no setting.
pub fn load_files(files: &[(&str, &[u8])]) -> Result<Dataset> {
    load_with(files, Sources::default(), &Selection::default())
}

/// Loads a file called own.csv.
pub fn load(text: impl AsRef<[u8]>) -> Result<Dataset> {
    load_files(&[("own.csv", text.as_ref())])
}

/// Loads a file called own.csv with these settings.
pub fn load_from(text: impl AsRef<[u8]>, sources: Sources) -> Result<Dataset> {
    load_with(&[("own.csv", text.as_ref())], sources, &Selection::default())
}

/// Checks that some text holds a part.
#[track_caller]
pub fn assert_holds(text: impl ToString, part: &str) {
    let text = text.to_string();
    assert!(text.contains(part), "{part:?} is not in:\n{text}");
}

/// The notes, one on each line.
pub fn lines(notes: &[Note]) -> String {
    Vec::from_iter(notes.iter().map(Note::to_string)).join("\n")
}

/// An asset's returns, to nine decimals.
pub fn returns(market: &Market, asset: usize) -> Vec<f64> {
    market.returns.as_ref().unwrap().column(asset).map(|value| (value * 1e9).round() / 1e9).collect()
}

/// So many weekdays, each with the given cells.
pub fn daily(count: usize, headings: &str, mut cells: impl FnMut(usize) -> String) -> String {
    let rows = weekdays(count).into_iter().enumerate().map(|(t, date)| format!("{date},{}\n", cells(t)));
    format!("date,{headings}\n{}", rows.collect::<String>())
}

/// Two prices that wander over forty days, with one cell written as given.
pub fn prices_with(row: usize, cell: &str) -> String {
    daily(40, "A,B", |t| {
        let first = if t == row { cell.into() } else { (100 + t + t % 3).to_string() };
        format!("{first},{}", 50 + t % 4)
    })
}

/// Two prices that wander over forty days.
pub fn prices() -> String {
    prices_with(usize::MAX, "")
}

/// Half-hourly New York prices over the clock change of March 2024, with a half day, a few early bars and a
/// thin asset.
pub fn tape(stamp: impl Fn(DateTime<Tz>) -> String) -> String {
    let mut random = Random::new(1);
    let mut text = "time,A,THIN\n".to_string();
    let days = NaiveDate::from_ymd_opt(2024, 3, 4).unwrap().iter_days().take(12);
    for date in days.filter(|date| date.weekday().number_from_monday() < 6) {
        let first_slot = if date.day() == 5 { 16 } else { 19 };
        let last_slot = if date.day() == 13 { 26 } else { 32 };
        for slot in first_slot..=last_slot {
            let time =
                date.and_hms_opt(slot / 2, slot % 2 * 30, 0).unwrap().and_local_timezone(New_York).unwrap();
            let [price, thin] = [100.0, 50.0].map(|level| format!("{:.3}", level + random.normal()));
            let thin = if slot % 3 == 1 || slot == 32 { &thin } else { "" };
            text += &format!("{},{price},{thin}\n", stamp(time));
        }
    }
    text
}

pub fn gzipped(bytes: &[u8]) -> Vec<u8> {
    let mut packed = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::fast());
    packed.write_all(bytes).unwrap();
    packed.finish().unwrap()
}

pub fn zipped(members: &[(&str, &[u8])]) -> Vec<u8> {
    let mut archive = ZipWriter::new(Cursor::new(Vec::new()));
    for (name, bytes) in members {
        archive.start_file(*name, SimpleFileOptions::default()).unwrap();
        archive.write_all(bytes).unwrap();
    }
    archive.finish().unwrap().into_inner()
}

pub fn parquet(table: Table) -> Vec<u8> {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("t.parquet");
    export::write(&path, table).unwrap();
    std::fs::read(path).unwrap()
}

/// A cell of a worksheet. "5%" is a fraction that shows as a percentage, and "=…" a formula without a value.
fn workbook_cell(address: &str, text: &str) -> String {
    if let Some(formula) = text.strip_prefix('=') {
        format!(r#"<c r="{address}"><f>{formula}</f><v></v></c>"#)
    } else if let Some(Ok(percent)) = text.strip_suffix('%').map(str::parse::<f64>) {
        format!(r#"<c r="{address}" s="1"><v>{}</v></c>"#, percent / 100.0)
    } else if text.parse::<f64>().is_ok() {
        format!(r#"<c r="{address}"><v>{text}</v></c>"#)
    } else {
        format!(r#"<c r="{address}" t="inlineStr"><is><t>{text}</t></is></c>"#)
    }
}

fn worksheet(text: &str) -> String {
    let mut rows = String::new();
    for (number, line) in (1..).zip(text.lines()).filter(|(_, line)| !line.is_empty()) {
        let cells = ('A'..='Z').zip(line.split(',')).filter(|(_, text)| !text.is_empty());
        let cells: String =
            cells.map(|(letter, text)| workbook_cell(&format!("{letter}{number}"), text)).collect();
        rows += &format!(r#"<row r="{number}">{cells}</row>"#);
    }
    format!("<worksheet><sheetData>{rows}</sheetData></worksheet>")
}

/// An xlsx file whose sheets have these names, and these lines of cells parted by commas.
pub fn workbook(sheets: &[(&str, &str)]) -> Vec<u8> {
    const SCHEMA: &str = "http://schemas.openxmlformats.org/officeDocument/2006/relationships";
    const STYLES: &str =
        r#"<styleSheet><cellXfs><xf numFmtId="0"/><xf numFmtId="10"/></cellXfs></styleSheet>"#;
    let relation = |id: usize, kind: &str, target: &str| {
        format!(r#"<Relationship Id="r{id}" Type="{SCHEMA}/{kind}" Target="{target}"/>"#)
    };
    let mut list = String::new();
    let mut relations = String::new();
    let mut parts = Vec::new();
    for (id, (name, text)) in (1..).zip(sheets) {
        list += &format!(r#"<sheet name="{name}" sheetId="{id}" r:id="r{id}"/>"#);
        relations += &relation(id, "worksheet", &format!("worksheets/sheet{id}.xml"));
        parts.push((format!("xl/worksheets/sheet{id}.xml"), worksheet(text)));
    }
    let root = relation(1, "officeDocument", "xl/workbook.xml");
    parts.extend([
        ("_rels/.rels".into(), format!("<Relationships>{root}</Relationships>")),
        (
            "xl/workbook.xml".into(),
            format!(r#"<workbook xmlns:r="{SCHEMA}"><sheets>{list}</sheets></workbook>"#),
        ),
        ("xl/_rels/workbook.xml.rels".into(), format!("<Relationships>{relations}</Relationships>")),
        ("xl/styles.xml".into(), STYLES.into()),
    ]);
    zipped(&Vec::from_iter(parts.iter().map(|(name, text)| (name.as_str(), text.as_bytes()))))
}
