//! The papers' data-generating processes, and the demo market.
//!
//! A seed always gives the same data, so the order in which a process draws its random numbers must not change.

pub mod conventions;
pub mod demo;
pub mod har_ito;
pub mod jump_diffusion;
mod markets;
pub mod multiplicative_har;
mod tape;
pub mod tensor_dcc;
#[cfg(test)]
pub mod testing;
pub mod tucker;
pub mod vector_har;

#[cfg(test)]
pub use markets::blank_market;
pub use markets::variance_market;
pub use tape::Tape;
