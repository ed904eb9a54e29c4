//! What a page is made of: sections of blocks, each with a table or a chart. All of it is plain text but the SVG.

use serde::Serialize;

use super::charts::Chart;
use super::grid::Grid;
use crate::error::{Error, Result};
use crate::message::Face;
use crate::table::Table;

/// A longer table shows only so many rows in its section, and all of them in the appendix.
const MOST_ROWS: usize = 25;
/// A table of more columns takes the whole width of the page.
const MOST_COLUMNS_IN_HALF: usize = 5;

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
        let rows = self.grid.as_ref()?.height();
        // An appendix for the last few rows would be more trouble than they are.
        if rows <= MOST_ROWS + MOST_ROWS / 2 {
            return None;
        }
        let whole = Self { is_wide: true, is_long: true, ..self.clone() };
        self.grid.as_mut()?.truncate(MOST_ROWS);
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
        blocks.retain(|block| block.grid.as_ref().is_none_or(|grid| grid.height() > 0));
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
