//! What the columns of a table of market data mean.
//!
//! A layout is one file with a function that looks at a table's [`head::Head`] and, if it knows such tables,
//! says where their assets, dates and values are; and one line in `registry::LAYOUTS`.

mod across;
mod bars;
mod columns;
mod fields;
pub mod head;
pub mod layout;
mod long;
pub mod registry;
mod shape;
pub mod wide;
