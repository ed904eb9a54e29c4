//! Limits on the number and the size of positions and trades, by branch and bound over the convex optimiser.

mod advice;
mod heuristic;
mod node;
mod search;

pub use advice::conflict;
pub use search::{Searched, search};
