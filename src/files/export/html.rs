//! A table as a plain web page, with its numbers as a screen shows them.

use std::io::{Result, Write};

use minijinja::HtmlEscape;

use crate::table::Table;

pub const START: &str = "<!doctype html>\n<meta charset=\"utf-8\">\n<title>tensorfolio</title>\n\
    <style>table{font:14px sans-serif;border-collapse:collapse}\
    th,td{padding:3px 10px;text-align:right;border-bottom:1px solid #ddd}\
    th:first-child,td:first-child{text-align:left}</style>\n<table>\n";
pub const END: &str = "</table>\n";

/// Writes the row of headings.
pub fn write_headings(out: &mut dyn Write, table: &Table) -> Result<()> {
    write!(out, "<tr>")?;
    for column in &table.columns {
        write!(out, "<th>{}</th>", HtmlEscape(&column.name))?;
    }
    writeln!(out, "</tr>")
}

/// Writes the rows under the headings.
pub fn write_rows(out: &mut dyn Write, table: &Table) -> Result<()> {
    for row in 0..table.height() {
        write!(out, "<tr>")?;
        for column in &table.columns {
            write!(out, "<td>{}</td>", HtmlEscape(&column.shown(row)))?;
        }
        writeln!(out, "</tr>")?;
    }
    Ok(())
}
