//! Finds the tables of a sheet among its titles, headings and footers.
//!
//! Every kind of file is read through an [`outline::Outline`]. Only the rule that tells a row of data from
//! other rows differs: `dating` has that of market data, and `assets::sections` that of tables of assets.

pub mod dating;
pub mod marks;
pub mod outline;
pub mod stream;
