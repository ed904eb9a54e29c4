//! Tables with one row an asset: holdings, styles, expected returns and covariance matrices.

mod bonds;
mod book;
mod holdings;
mod lots;
mod matrix;
mod means;
mod position;
mod positions;
mod recognition;
mod sections;
mod sizes;
mod statement;
mod styles;
mod symbols;
mod table;
#[cfg(test)]
mod tests;
mod totals;
mod valuation;
mod vocabulary;

pub use book::Holdings;
pub use holdings::read_holdings;
pub use matrix::{NamedMatrix, read_matrix};
pub use means::read_means;
pub use recognition::{AssetFile, is_positions_file, lists_positions};
pub use styles::read_styles;
