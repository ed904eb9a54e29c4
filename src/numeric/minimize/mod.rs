//! Minimisation within bounds, by a projected BFGS method from several starts.
//!
//! This does not use argmin. Its gradient solvers take no bounds, and variance models often end on one: a
//! transformed parameter can only creep towards it. Nor can they go back to the objective's own curvature,
//! which saves most iterations here. All that argmin could lend is the loop that counts the iterations.

mod bfgs;
mod differences;
mod multi_start;
mod newton;
mod objective;

#[cfg(test)]
pub use differences::assert_gradient;
pub use differences::hessian;
pub use multi_start::MultiStart;
pub use objective::{Evaluation, Minimum, Objective};
