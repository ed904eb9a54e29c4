//! What a page is made of: sections of blocks, each with a table or a chart. All of it is plain text but the SVG.

use chrono::NaiveDate;
use serde::Serialize;

use super::charts::Chart;
use crate::error::{Error, Result};
use crate::message::Face;
use crate::table::{Column, Table, Values};

/// A longer table shows only so many rows in its section, and all of them in the appendix.
const MOST_ROWS: usize = 25;
/// A table of more columns takes the whole width of the page.
const MOST_COLUMNS_IN_HALF: usize = 5;

#[derive(Clone, Serialize)]
struct Cell {
    text: String,
    /// The length of its bar, in percent of the longest.
    bar: Option<u8>,
    /// Its classes in the style sheet.
    class: &'static str,
}

/// A table with its cells written out.
#[derive(Clone, Serialize)]
struct Grid {
    headings: Vec<Cell>,
    rows: Vec<Vec<Cell>>,
}

/// With commas between the thousands of a large amount: "-12345.60" is "-12,345.60".
pub fn grouped(number: &str) -> String {
    const FEWEST_DIGITS: usize = 4;
    let start = usize::from(number.starts_with('-'));
    let digits = number[start..].bytes().take_while(u8::is_ascii_digit).count();
    let mut text = number.to_string();
    if digits >= FEWEST_DIGITS {
        for group in 1..=(digits - 1) / 3 {
            text.insert(start + digits - 3 * group, ',');
        }
    }
    text
}

fn cell(column: &Column, row: usize) -> Cell {
    let text = column.shown(row);
    if column.is_numeric() {
        return Cell { text: grouped(&text), bar: None, class: "number" };
    }
    let class = if text.starts_with("  ") {
        "detail"
    } else if text.parse::<NaiveDate>().is_ok() {
        "date"
    } else {
        "text"
    };
    Cell { text, bar: None, class }
}

impl Grid {
    fn of(table: &Table) -> Self {
        let headings = table.columns.iter().map(|column| {
            let class = if column.is_numeric() { "number" } else { "text" };
            Cell { text: column.name.clone(), bar: None, class }
        });
        let rows =
            (0..table.height()).map(|row| table.columns.iter().map(|column| cell(column, row)).collect());
        Self { headings: headings.collect(), rows: rows.collect() }
    }

    /// Gives every number a bar, all on one scale.
    fn add_bars(&mut self, table: &Table) {
        let mut longest = f64::MIN_POSITIVE;
        for column in &table.columns {
            if let Values::Numbers(numbers, _) = &column.values {
                longest = numbers.iter().map(|number| number.abs()).fold(longest, f64::max);
            }
        }
        for (place, column) in table.columns.iter().enumerate() {
            let Values::Numbers(numbers, _) = &column.values else { continue };
            let positive = if column.name.starts_with("held") { "barred held" } else { "barred proposed" };
            self.headings[place].class = "over-bars";
            for (row, number) in self.rows.iter_mut().zip(numbers) {
                row[place].bar = Some((100.0 * number.abs() / longest).round() as u8);
                row[place].class = if *number < 0.0 { "barred negative" } else { positive };
            }
        }
    }
}

/// A table, a chart or only some words, under a heading.
#[derive(Clone, Default, Serialize)]
pub struct Block {
    heading: String,
    caption: String,
    grid: Option<Grid>,
    chart: Option<Chart>,
    /// A line for a shell.
    code: String,
    /// Whether it takes the whole width of the page, and not half.
    is_wide: bool,
    /// Whether it may run over the end of a printed page.
    is_long: bool,
}

impl Block {
    /// Words alone.
    pub fn text(heading: &str, text: impl Into<String>) -> Self {
        Self { heading: heading.into(), caption: text.into(), ..Self::default() }
    }

    /// A table. One with no rows is left off the page.
    pub fn table(heading: &str, table: &Table) -> Self {
        let is_wide = table.columns.len() > MOST_COLUMNS_IN_HALF;
        Self { heading: heading.into(), grid: Some(Grid::of(table)), is_wide, ..Self::default() }
    }

    /// A table of shares, each with a bar. The columns whose names begin with "held" take the holdings' colour.
    pub fn bars(heading: &str, table: &Table) -> Self {
        let mut grid = Grid::of(table);
        grid.add_bars(table);
        Self { heading: heading.into(), grid: Some(grid), is_wide: true, ..Self::default() }
    }

    /// A chart.
    pub fn chart(heading: &str, chart: Chart) -> Self {
        Self { heading: heading.into(), chart: Some(chart), ..Self::default() }
    }

    /// A line for a shell.
    pub fn code(heading: &str, code: String) -> Self {
        Self { heading: heading.into(), code, is_wide: true, ..Self::default() }
    }

    /// The block; or, if the study does not allow it, the reason in its place.
    pub fn or_reason(heading: &str, attempt: Result<Self>) -> Result<Self> {
        match attempt {
            Ok(block) => Ok(block),
            Err(error @ (Error::Refused(_) | Error::Usage(_))) => {
                Ok(Self::text(heading, format!("Not shown: {}.", error.cause().text(Face::CommandLine))))
            }
            Err(error @ (Error::Cancelled | Error::Internal(_))) => Err(error),
        }
    }

    /// With words on how to read it.
    pub fn captioned(self, caption: impl Into<String>) -> Self {
        Self { caption: caption.into(), ..self }
    }

    /// Across the whole page.
    pub fn wide(self) -> Self {
        Self { is_wide: true, ..self }
    }

    /// Cuts a long table short, and gives the whole of it.
    fn shorten(&mut self) -> Option<Self> {
        let rows = self.grid.as_ref()?.rows.len();
        // An appendix for the last few rows would be more trouble than they are.
        if rows <= MOST_ROWS + MOST_ROWS / 2 {
            return None;
        }
        let whole = Self { is_wide: true, is_long: true, ..self.clone() };
        self.grid.as_mut()?.rows.truncate(MOST_ROWS);
        self.caption +=
            &format!(" These are the first {MOST_ROWS} of {rows} rows; the appendix has them all.");
        Some(whole)
    }
}

/// Blocks under a title. One with none is left off the page.
#[derive(Serialize)]
pub struct Section {
    title: &'static str,
    blocks: Vec<Block>,
}

impl Section {
    /// Leaves out the tables that have no rows.
    pub fn new(title: &'static str, mut blocks: Vec<Block>) -> Self {
        blocks.retain(|block| block.grid.as_ref().is_none_or(|grid| !grid.rows.is_empty()));
        Self { title, blocks }
    }
}

/// The sections that have anything to show, with their long tables moved to an appendix.
pub fn with_appendix(mut sections: Vec<Section>) -> Vec<Section> {
    let mut whole_tables = Vec::new();
    for block in sections.iter_mut().flat_map(|section| &mut section.blocks) {
        whole_tables.extend(block.shorten());
    }
    sections.push(Section::new("Appendix", whole_tables));
    sections.retain(|section| !section.blocks.is_empty());
    sections
}
