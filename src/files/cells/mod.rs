//! One cell of a table: its type, and the ways in which people write numbers, dates and headings.

pub mod cell;
pub mod dates;
pub mod headings;
mod months;
pub mod number;
pub mod plain;
pub mod stamp;
pub mod times;
pub mod words;
