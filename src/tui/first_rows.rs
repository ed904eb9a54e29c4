//! The top of a table as lines of text, from which a user settles how it is to be read.

use std::path::Path;

use unicode_width::UnicodeWidthStr;

use super::state::peek;
use super::widgets::names::{clipped, widest};
use crate::files::preview::Preview;
use crate::study::Study;

const ROWS: usize = 6;
const WIDEST_CELL: usize = 20;

/// The title, then each row after its line's number, with the cells in columns.
fn lines(preview: &Preview) -> Vec<String> {
    let mut lines: Vec<String> = preview.rows.iter().map(|row| format!("{:>3} │", row.line)).collect();
    let columns = preview.rows.iter().map(|row| row.cells.len()).max().unwrap_or(0);
    for column in 0..columns {
        let cells = preview.rows.iter().map(|row| row.cells.get(column).map_or("", String::as_str));
        let cells: Vec<String> = cells.map(|cell| clipped(cell, WIDEST_CELL)).collect();
        let width = widest(&cells);
        for (line, cell) in lines.iter_mut().zip(&cells) {
            *line += &format!(" {cell}{} ", " ".repeat(width - cell.width()));
        }
    }
    lines.insert(0, format!("{} begins:", preview.title));
    lines
}

/// The first rows of a study's data. None if it has several inputs, or if a look would be slow or fails.
pub fn of(study: &Study) -> Vec<String> {
    let inputs: Vec<&String> = study.inputs().collect();
    let ([input], Ok(plan)) = (inputs.as_slice(), study.plan()) else { return Vec::new() };
    let path = Path::new(input);
    let is_quick = path.is_dir() || peek::can_preview(path);
    if !is_quick {
        return Vec::new();
    }
    // The error that asks for the setting is on the screen already.
    Preview::of(path, &plan.sources.hints, ROWS).map(|preview| lines(&preview)).unwrap_or_default()
}
