mod conflicts;
mod counts;
mod downside;
mod limits;
mod objectives;
mod pivoting;
pub mod properties;
pub mod world;
