//! The matrix types that the whole crate uses, which are faer's.

pub use faer::MatRef;

/// A dense matrix that owns its entries and stores them column by column. [`MatRef`] is a view of one.
pub type Matrix = faer::Mat<f64>;

/// Each column, to change.
pub fn column_slices(matrix: &mut Matrix) -> Vec<&mut [f64]> {
    // An owned matrix has each column in one piece.
    matrix.col_iter_mut().filter_map(|column| Some(column.try_as_col_major_mut()?.as_slice_mut())).collect()
}
