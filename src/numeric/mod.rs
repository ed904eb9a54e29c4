//! Mathematics that knows nothing of markets.

pub mod cluster;
pub mod lane_inverse;
pub mod lane_products;
pub mod lanes;
pub mod linalg;
mod matrix;
pub mod memory;
pub mod minimize;
pub mod progress;
pub mod random;
pub mod register;
pub mod regression;
pub mod root;
pub mod shrink;
pub mod significance;
pub mod stats;
pub mod sums;
pub mod symmetric;
pub mod tensor;
pub mod transposition;

pub use matrix::{MatRef, Matrix};
pub use progress::Progress;
