//! From the bytes of a file to dated rows of numbers, whatever the dialect.
//!
//! Every format is first turned into lines of text (`source`, `lines`). The start of the text settles
//! the dialect (`dialect`) and what the columns mean (`columns`); then the rows are parsed a block at a
//! time (`rows`), so that no file need fit in memory.

pub mod columns;
pub mod dialect;
pub mod fields;
pub mod headings;
pub mod lines;
pub mod number;
mod outline;
mod parquet;
pub mod rows;
mod shape;
pub mod source;
pub mod stamp;
mod values;
mod workbook;

pub use number::Decimal;
pub use stamp::{DateOrder, parse_period};

/// What the user has said about how to read, where guessing will not do.
#[derive(Clone, Debug, Default)]
pub struct Hints {
    pub date_order: Option<DateOrder>,
    pub decimal: Option<Decimal>,
    /// Which of several tables in a file, counted from one.
    pub table: Option<usize>,
    /// Which column holds the values, where a table has several candidates for one asset.
    pub column: Option<String>,
    /// Which column names the assets of a long table.
    pub asset_column: Option<String>,
}
