//! Tests of the whole family, through the specs that a user types.

mod realized;
mod returns;
mod support;
