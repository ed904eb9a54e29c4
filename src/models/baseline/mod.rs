//! The simple estimators that any model has to beat.

mod ewma;
mod iewma;
mod sample;
mod smoother;

pub use ewma::{EWMA, LAST};
pub use iewma::IEWMA;
pub use sample::SAMPLE;
pub use smoother::Smoother;

const HALF_LIVES: std::ops::RangeInclusive<f64> = 0.1..=100_000.0;
