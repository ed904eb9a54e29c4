use std::fs;
use std::io::Read;
use std::path::Path;

use calamine::{Data, Reader, Xlsx, open_workbook};
use chrono::NaiveDate;
use serde_json::{Value, json};

use super::destination::{check_destination, check_destinations};
use super::writer::{Writer, write};
use crate::market::Period;
use crate::table::{Format, Table};

fn sample() -> Table {
    let days = [1, 2].map(|day| Period::Day(NaiveDate::from_ymd_opt(2024, 2, day).unwrap()));
    Table::dated(&days).text("asset", ["=1<2", "0700"]).numbers("w", Format::Percent(1), [0.12345, f64::NAN])
}

/// Writes the sample twice, as two batches.
fn write_twice(path: &Path) {
    let mut writer = Writer::create(path).unwrap();
    writer.append(sample()).unwrap();
    writer.append(sample()).unwrap();
    writer.finish().unwrap();
}

fn bytes_of(name: &str) -> Vec<u8> {
    let folder = tempfile::tempdir().unwrap();
    write_twice(&folder.path().join(name));
    fs::read(folder.path().join(name)).unwrap()
}

fn text_of(name: &str) -> String {
    String::from_utf8(bytes_of(name)).unwrap()
}

fn refusal(path: &Path, inputs: &[&Path]) -> String {
    check_destination(path, inputs).unwrap_err().to_string()
}

#[test]
fn a_name_that_promises_nothing_gets_csv() {
    let rows = "2024-02-01,'=1<2,0.12345\n2024-02-02,0700,\n";
    for name in ["w.csv", "w", "w.txt", "w.2024"] {
        assert_eq!(text_of(name), format!("date,asset,w\n{rows}{rows}"));
    }
    assert_eq!(text_of("w.tsv"), text_of("w.csv").replace(',', "\t"));
}

#[test]
fn json_is_an_array_of_rows() {
    let first = json!({ "date": "2024-02-01", "asset": "=1<2", "w": 0.12345 });
    let second = json!({ "date": "2024-02-02", "asset": "0700", "w": null });
    let read: Value = serde_json::from_slice(&bytes_of("w.JSON")).unwrap();
    assert_eq!(read, json!([first, second, first, second]));
}

#[test]
fn json_refuses_columns_of_one_name_and_leaves_no_file() {
    let folder = tempfile::tempdir().unwrap();
    let error = write(&folder.path().join("w.json"), sample().text("w", ["a", "b"])).unwrap_err();
    assert!(error.to_string().contains("two columns"), "{error}");
    assert_eq!(folder.path().read_dir().unwrap().count(), 0);
}

#[test]
fn gzip_holds_what_the_rest_of_the_name_promises() {
    for name in ["w", "w.csv", "w.json"] {
        let mut unpacked = String::new();
        flate2::read::GzDecoder::new(&bytes_of(&format!("{name}.gz"))[..])
            .read_to_string(&mut unpacked)
            .unwrap();
        assert_eq!(unpacked, text_of(name));
    }
}

#[test]
fn html_is_an_escaped_table() {
    let page = text_of("w.html");
    assert_eq!(page.matches("<th>asset</th>").count(), 1);
    assert_eq!(page.matches("<td>=1&lt;2</td><td>12.3%</td>").count(), 2);
}

#[test]
fn a_workbook_keeps_names_as_text_and_numbers_whole() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("w.xlsx");
    write_twice(&path);
    let mut workbook: Xlsx<_> = open_workbook(&path).unwrap();
    let cells = workbook.worksheet_range_at(0).unwrap().unwrap();
    assert_eq!(cells.get_size(), (5, 3));
    assert_eq!(cells[(0, 1)], Data::String("asset".into()));
    assert_eq!(cells[(1, 1)], Data::String("=1<2".into()));
    assert_eq!(cells[(4, 1)], Data::String("0700".into()));
    assert_eq!(cells[(3, 2)], Data::Float(0.12345));
    assert_eq!(cells[(4, 2)], Data::Empty);
    assert!(matches!(cells[(1, 0)], Data::DateTime(date) if date.as_f64() == 45323.0));
}

#[test]
fn figures_that_are_written_out_are_numbers_in_a_workbook() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("figures.xlsx");
    write(&path, Table::default().aligned("held", ["12.5%", "-3", "–"].map(String::from))).unwrap();
    let mut workbook: Xlsx<_> = open_workbook(&path).unwrap();
    let cells = workbook.worksheet_range_at(0).unwrap().unwrap();
    assert_eq!(cells[(1, 0)], Data::Float(0.125));
    assert_eq!(cells[(2, 0)], Data::Float(-3.0));
    assert_eq!(cells[(3, 0)], Data::String("–".into()));
}

#[test]
fn a_table_too_wide_for_a_workbook_is_refused() {
    let folder = tempfile::tempdir().unwrap();
    let table = sample().grid(&vec!["x".into(); 20_000], Format::Significant, |_, _| 0.0);
    let error = write(&folder.path().join("w.xlsx"), table).unwrap_err();
    assert!(error.to_string().contains("too many for a workbook"), "{error}");
}

#[test]
fn a_format_that_is_not_written_is_refused() {
    let folder = tempfile::tempdir().unwrap();
    for name in ["w.xls", "w.ODS", "w.zip", "w.pdf", "w.csv.bz2", "w.tar.gz", "w.xlsx.gz"] {
        assert!(check_destination(&folder.path().join(name), &[]).is_err(), "{name}");
        assert!(write(&folder.path().join(name), sample()).is_err(), "{name}");
    }
    assert_eq!(folder.path().read_dir().unwrap().count(), 0);
}

#[test]
fn a_read_only_file_is_kept() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("w.csv");
    fs::write(&path, "old").unwrap();
    let mut permissions = path.metadata().unwrap().permissions();
    permissions.set_readonly(true);
    fs::set_permissions(&path, permissions).unwrap();
    assert!(refusal(&path, &[]).contains("read-only"));
    assert!(write(&path, sample()).is_err());
    assert_eq!(fs::read_to_string(&path).unwrap(), "old");
}

#[test]
fn a_folder_and_a_place_in_no_folder_are_refused() {
    let folder = tempfile::tempdir().unwrap();
    assert!(refusal(folder.path(), &[]).contains("is a folder"));
    assert!(refusal(&folder.path().join("none/w.csv"), &[]).contains("no such"));
}

#[test]
fn nothing_is_written_where_an_input_folder_is_read() {
    let folder = tempfile::tempdir().unwrap();
    let inside = |name: &str| folder.path().join(name);
    fs::create_dir(inside("ticker=A")).unwrap();
    fs::create_dir(inside("out")).unwrap();
    fs::write(inside("ticker=A/part-0.csv"), "").unwrap();
    for name in ["new.csv", "ticker=A/part-0.csv", "out/../new.csv"] {
        assert!(refusal(&inside(name), &[folder.path()]).contains("an input"), "{name}");
    }
    assert_eq!(check_destination(&inside("out/w.csv"), &[folder.path()]), Ok(()));
}

#[test]
fn two_outputs_do_not_share_a_file() {
    let folder = tempfile::tempdir().unwrap();
    fs::create_dir(folder.path().join("sub")).unwrap();
    let paths = ["w.csv", "sub/../w.csv", "other.csv"].map(|name| folder.path().join(name));
    assert!(check_destinations(&[&paths[0], &paths[1]], &[]).is_err());
    assert_eq!(check_destinations(&[&paths[0], &paths[2]], &[]), Ok(()));
}

#[cfg(unix)]
#[test]
fn an_input_is_known_through_any_link() {
    let folder = tempfile::tempdir().unwrap();
    let [input, soft, hard] = ["in.csv", "soft.csv", "hard.csv"].map(|name| folder.path().join(name));
    fs::write(&input, "").unwrap();
    std::os::unix::fs::symlink("in.csv", &soft).unwrap();
    fs::hard_link(&input, &hard).unwrap();
    for path in [&input, &soft, &hard] {
        assert!(refusal(path, &[&input]).contains("an input"), "{path:?}");
        assert!(refusal(&input, &[path]).contains("an input"), "{path:?}");
    }
}

#[cfg(unix)]
#[test]
fn a_link_to_a_file_that_does_not_exist_yet_stays_a_link() {
    let folder = tempfile::tempdir().unwrap();
    let link = folder.path().join("latest.csv");
    std::os::unix::fs::symlink("w.csv", &link).unwrap();
    write(&link, sample()).unwrap();
    assert!(link.is_symlink());
    assert!(folder.path().join("w.csv").is_file());
}

#[cfg(unix)]
#[test]
fn a_file_that_is_open_as_a_descriptor_is_added_to() {
    use std::os::fd::AsRawFd;
    let folder = tempfile::tempdir().unwrap();
    let log = folder.path().join("log");
    fs::write(&log, "earlier\n").unwrap();
    let open = fs::OpenOptions::new().append(true).open(&log).unwrap();
    write_twice(Path::new(&format!("/dev/fd/{}", open.as_raw_fd())));
    assert_eq!(fs::read_to_string(&log).unwrap(), format!("earlier\n{}", text_of("w.csv")));
}

#[cfg(target_os = "linux")]
#[test]
fn a_full_disk_is_reported() {
    let error = write(Path::new("/dev/full"), sample()).unwrap_err();
    assert!(error.to_string().contains("the disk is full"), "{error}");
}
