//! From a forecast to weights and orders: objectives, limits, what-ifs, and the explanation of the answer.
//!
//! A [`Request`] joins a [`Mandate`] to the [`ReturnEstimates`]. Its limits make a feasible set, its objective
//! writes a program over that set, and clarabel solves it.

pub mod book;
mod conflict;
mod derived;
mod diagnose;
mod discrete;
mod estimates;
mod feasible_set;
pub mod frontier;
mod limit_cost;
pub mod limits;
pub mod mandate;
pub mod measures;
mod needs;
mod objective;
mod objectives;
mod optimise;
pub mod orders;
mod outcomes;
mod problem;
mod program;
mod request;
pub mod risk;
mod rounding;
mod solve;
pub mod stress;
#[cfg(test)]
mod tests;
mod towards;
pub mod trade_curve;
mod views;

pub use conflict::{Conflict, SuggestedChange};
pub use derived::Derived;
pub use estimates::ReturnEstimates;
pub use limit_cost::LimitCost;
pub use mandate::Mandate;
pub use objective::Objective;
pub use request::{Effort, Request};
pub use solve::{Allocation, Answer, Status};
