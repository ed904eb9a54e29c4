mod conflicts;
mod counts;
mod downside;
mod limits;
mod objectives;
pub mod properties;
pub mod world;
