//! Convex programs over the weights, and their solution by clarabel.

mod ball;
mod conic;
mod expression;
mod guess;
mod pivoting;
mod solver;
mod statement;
mod subspace;
mod working_set;

pub use conic::Ending;
pub use expression::Expression;
pub use solver::Point;
pub use statement::{Metric, Program};
pub use working_set::minimise;
#[cfg(test)]
pub use {pivoting::minimise as minimise_by_pivoting, working_set::minimise_at_once};
