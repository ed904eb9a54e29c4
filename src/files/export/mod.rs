//! Writes tables as CSV, or as Parquet where the name ends so. Long ones go out a batch at a time.

mod csv;
mod destination;
mod format;
mod parquet;
mod stream;
mod writer;

pub use csv::write_csv;
pub use destination::{check_destination, check_destinations, check_page_name};
pub use stream::{Stream, pair_names};
pub use writer::write;
