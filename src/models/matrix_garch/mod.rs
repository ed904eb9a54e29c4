//! The matrix GARCH of Yu and others, as (19) to (21) of the tensor DCC paper give it for contrast.
//!
//! With Xₜ the cells' centred returns, their covariance is yₜ times the Kronecker product of each mode's
//! Sₜ/tr(Sₜ). The total variance follows one GARCH, yₜ₊₁ = ω + α‖Xₜ‖² + βyₜ, and each mode a BEKK recursion,
//! Sₜ₊₁ = A₀A₀′ + A₁PₜA₁′ + A₂SₜA₂′, with Pₜ the sum of the outer products of Xₜ's fibres along it. A₀ is lower
//! triangular. A₁ and A₂ are diagonal here, which keeps the parameters few enough to estimate.
//!
//! All parameters are fitted together, by Gaussian quasi-maximum likelihood. The paper's has two modes; this
//! takes any number.

mod fitted;
mod likelihood;
mod model;
mod process;
mod start;
#[cfg(test)]
mod tests;

#[cfg(test)]
pub use fitted::FittedMatrixGarch;
pub use model::MATRIX_GARCH;
