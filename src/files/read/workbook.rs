//! A spreadsheet as text: each sheet is a table under its name.

use std::fmt::Write;
use std::io::{Cursor, Read};

use calamine::{Data, Reader};

use super::fields::quoted;
use crate::error::{Result, contain, refused};
use crate::files::limits;

pub fn text(file: impl Read) -> Result<String> {
    let damaged = |error: &dyn std::fmt::Display| {
        refused!("the workbook cannot be read ({error}); save it again as xlsx or CSV")
    };
    let mut bytes = Vec::new();
    file.take(limits::WORKBOOK_BYTES).read_to_end(&mut bytes).map_err(|error| damaged(&error))?;
    let mut text = String::new();
    let mut convert = || {
        let mut workbook =
            calamine::open_workbook_auto_from_rs(Cursor::new(&bytes[..])).map_err(|error| damaged(&error))?;
        for name in workbook.sheet_names() {
            let sheet = workbook.worksheet_range(&name).map_err(|error| damaged(&error))?;
            let _ = writeln!(text, "\n{}", quoted(&format!("sheet {name}"), '\t'));
            for row in sheet.rows() {
                let _ = writeln!(text, "{}", row.iter().map(cell).collect::<Vec<_>>().join("\t"));
            }
        }
        Ok(())
    };
    contain(&mut convert).map_err(|error| {
        if matches!(error, crate::error::Error::Internal(_)) {
            damaged(&"its contents are damaged")
        } else {
            error
        }
    })?;
    Ok(text)
}

fn cell(data: &Data) -> String {
    match data {
        Data::DateTime(moment) => {
            let (year, month, day, hour, minute, second, milli) = moment.to_ymd_hms_milli();
            let time = format!("{hour:02}:{minute:02}:{second:02}.{milli:03}");
            if moment.as_f64() < 1.0 { time } else { format!("{year:04}-{month:02}-{day:02} {time}") }
        }
        Data::Error(_) | Data::Empty => String::new(),
        other => quoted(&other.to_string().replace(['\r', '\n'], " "), '\t'),
    }
}
