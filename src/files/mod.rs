//! Everything that touches a file: reading the user's data, exports, and the session store.
//!
//! Reading goes through these modules, each of which uses only those before it:
//!
//! | Module | Job |
//! |---|---|
//! | `cells` | One cell: numbers, dates and headings as people write them |
//! | `formats` | From a path to sheets of typed rows: text, Parquet and workbooks, in archives and folders |
//! | `tables` | Finds the tables of a sheet among its titles and footers |
//! | `layouts` | What the columns of market data mean |
//! | `series` | Streams market data through its layout, on all cores |
//! | `assets` | Tables with one row an asset: holdings, styles, means and covariances |
//! | `load` | Joins all inputs into one market, and audits it |

pub mod assets;
pub mod atomic;
mod cells;
pub mod export;
mod formats;
#[cfg(test)]
mod fuzz;
mod hints;
mod layouts;
pub mod load;
mod paths;
pub mod preview;
mod series;
pub mod session;
pub mod size_limits;
mod tables;
#[cfg(test)]
mod testing;

pub use cells::dates::parse_period;
pub use cells::number::Decimal;
pub use cells::stamp::DateOrder;
pub use hints::Hints;
pub use paths::{STANDARD_INPUT, undragged};
