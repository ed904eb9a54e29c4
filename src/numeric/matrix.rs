//! The matrix types that the whole crate uses, which are faer's.

pub use faer::MatRef;

/// A dense matrix that owns its entries and stores them column by column. [`MatRef`] is a view of one.
pub type Matrix = faer::Mat<f64>;
