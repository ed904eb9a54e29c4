//! From weights to orders in shares.
//!
//! Each position starts at the lot nearest to its target. Lots are then moved until the cash is enough and the
//! limits hold, and what cash is left is spent where it brings the book nearest to its target.

mod ledger;
mod list;
mod position;
mod search;
#[cfg(test)]
mod tests;

pub use list::TradeList;
pub use position::Lots;
