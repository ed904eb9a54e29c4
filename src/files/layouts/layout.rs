//! What a layout says of a table: where each row has its dates, its assets and their values.

use crate::files::cells::cell::Cell;
use crate::files::tables::dating::{DateColumn, DateParts};
use crate::note::Note;

/// Which of an asset's numbers for a period a value is.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Field {
    /// A close, or whatever one number an asset has for a period.
    Value,
    /// A close that is adjusted for splits and dividends.
    Adjusted,
    Open,
    High,
    Low,
}

impl Field {
    pub const ALL: [Self; 5] = [Self::Value, Self::Adjusted, Self::Open, Self::High, Self::Low];
}

/// A column of values.
#[derive(Clone, Debug)]
pub struct Column {
    pub place: usize,
    /// Unused where each row names its asset.
    pub asset: String,
    pub field: Field,
}

/// Where a block's dates are.
#[derive(Clone, Debug)]
pub enum Dates {
    /// There are none, and the rows count the periods.
    Absent,
    /// In a column, perhaps with the time of day in another.
    Column { dates: DateColumn, times: Option<usize> },
    /// In columns for the year, the month and the day.
    Parts { parts: DateParts, times: Option<usize> },
    /// In this heading, for every row.
    Heading(Cell<'static>),
}

/// Columns whose values share a date in each row. Most tables are one block.
#[derive(Clone, Debug)]
pub struct Block {
    pub dates: Dates,
    /// The column that names each row's asset, if the headings do not.
    pub labels: Option<usize>,
    pub columns: Vec<Column>,
}

/// What the headings, or the shape of the numbers, say that the values are.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Contents {
    #[default]
    Unknown,
    Prices,
    /// As research databases give them, with letters and codes for those that are missing.
    Returns,
}

/// How to read a table of market data.
#[derive(Clone, Debug, Default)]
pub struct Layout {
    pub blocks: Vec<Block>,
    pub contents: Contents,
    pub notes: Vec<Note>,
}

impl Layout {
    /// The columns of all blocks.
    pub fn columns(&self) -> impl Iterator<Item = &Column> {
        self.blocks.iter().flat_map(|block| &block.columns)
    }
}
