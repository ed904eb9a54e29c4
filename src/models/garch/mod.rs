//! GARCH(1,1) for one series, optionally with Glosten, Jagannathan and Runkle's asymmetry.
//!
//! With ε = r − μ, the variance is hₜ = ω + (α + γ·1[εₜ₋₁ < 0]) ε²ₜ₋₁ + β hₜ₋₁. Before the sample, both
//! h and ε² stand at the mean squared residual. The series is standardised inside the fit, so the
//! answer does not depend on its units.

mod coordinates;
mod fit;
mod inference;
mod likelihood;
mod process;
#[cfg(test)]
mod tests;

pub use fit::{FALLBACK, GarchFit};
pub use process::{Form, Garch};
