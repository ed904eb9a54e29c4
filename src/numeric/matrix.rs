//! The matrix types that the whole crate uses, which are faer's.

pub use faer::MatRef;

/// A dense matrix that owns its entries and stores them column by column. [`MatRef`] is a view of one.
pub type Matrix = faer::Mat<f64>;

/// Each column, to change.
pub fn column_slices(matrix: &mut Matrix) -> Vec<&mut [f64]> {
    let slices = matrix.col_iter_mut().map(|column| match column.try_as_col_major_mut() {
        Some(column) => column.as_slice_mut(),
        None => unreachable!("an owned matrix has each column in one piece"),
    });
    slices.collect()
}
