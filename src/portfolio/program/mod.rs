//! Convex programs over the weights, and their solution by clarabel.

mod ball;
mod expression;
mod solver;
mod statement;
mod working_set;

pub use expression::Expression;
pub use solver::{Ending, Point};
pub use statement::{Metric, Program};
pub use working_set::minimise;
#[cfg(test)]
pub use working_set::minimise_at_once;
