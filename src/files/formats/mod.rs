//! From a path to sheets of typed rows.
//!
//! A format is one file with a [`sheet::Format`], and one line in [`registry::FORMATS`]. `containers` opens
//! folders, archives and gzip, so every format can be read inside them.

mod arrow;
pub mod containers;
mod decoding;
mod delimited;
mod input;
pub mod members;
mod parquet;
mod partitions;
pub mod records;
mod registry;
pub mod sheet;
mod workbook;
