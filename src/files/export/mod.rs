//! Writes tables in the format that a name promises, and otherwise as CSV. Long ones go out a batch at a time.

mod csv;
mod destination;
mod format;
mod html;
mod json;
mod parquet;
mod parquet_page;
mod stream;
#[cfg(test)]
mod tests;
mod writer;
mod xlsx;

pub use csv::write_csv;
pub use destination::{check_destination, check_destinations, check_page_name};
pub use stream::{Stream, pair_names};
pub use writer::write;
