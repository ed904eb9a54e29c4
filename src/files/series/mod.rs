//! Reads a table of market data through its layout, into chunks of dated numbers.
//!
//! `selection` picks a table among a file's sheets; `plan` settles from its first rows how to read it; `reader`
//! then streams its rows, which `parser` turns into chunks on all cores.

pub mod chunk;
mod parser;
pub mod plan;
pub mod reader;
mod run;
pub mod selection;
