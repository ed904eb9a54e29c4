//! GARCH(1,1) for one series, optionally with Glosten, Jagannathan and Runkle's asymmetry.
//!
//! With ε = r − μ, the variance is hₜ = ω + (α + γ·1[εₜ₋₁ < 0]) ε²ₜ₋₁ + β hₜ₋₁. Before the sample, both
//! h and ε² stand at the mean squared residual. The series is standardised inside the fit, so the
//! answer does not depend on its units. The shocks ε/√h are normal, or have Student's t distribution.

mod coordinates;
#[cfg(test)]
mod coverage;
mod fit;
mod inference;
mod likelihood;
mod long_run;
mod process;
mod recursion;
mod scores;
mod search;
mod stretches;
#[cfg(test)]
mod tests;

pub use coordinates::Coordinates;
pub use fit::{FALLBACK, GarchFit};
pub use inference::coverage_caveat;
pub use long_run::{GUARD, strays};
pub use process::{Form, Garch};
