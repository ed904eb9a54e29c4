//! Mathematics that knows nothing of markets.

pub mod lane_inverse;
pub mod lanes;
pub mod linalg;
pub mod memory;
pub mod minimize;
pub mod progress;
pub mod random;
pub mod regression;
pub mod root;
pub mod shrink;
pub mod stats;
pub mod symmetric;
pub mod tensor;

pub use faer::MatRef;
pub use progress::Progress;

pub type Matrix = faer::Mat<f64>;
