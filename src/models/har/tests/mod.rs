//! Tests of the whole family, through the specs that a user types.

mod extras;
mod fits;
mod guards;
mod measures;
