//! The multivariate HAR(p, q) of Hong, Lee and Hwang, and its exponentially weighted form.
//!
//! yₜ₊₁ = b₀ + Σₖ Bₖ ȳₜ(hₖ) + εₜ₊₁: every asset's cascade predicts every asset, by ordinary least squares.
//! In the exponentially weighted form Bₖ = λᵏ⁻¹C, where C is the first span's matrix, and λ the ratio of the
//! sum of the second span's coefficients to that of the first's.

mod design;
mod entries;
mod errors;
mod fitted;
mod lag_search;

pub use entries::{EWHAR, VHAR};
pub use errors::Errors;
pub use fitted::{FittedVector, Form};
