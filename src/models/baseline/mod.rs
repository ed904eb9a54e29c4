//! The simple estimators that any model has to beat.

mod ewma;
mod iewma;
mod sample;
mod smoother;
mod standardiser;

pub use ewma::{EWMA, LAST};
pub use iewma::IEWMA;
pub use sample::SAMPLE;
pub use smoother::Smoother;
