//! From the user's files to a market, with a note for every guess and repair on the way.
//!
//! [`observe`] reads the files, which is slow; [`Dataset::new`] picks assets and dates from what was read.

mod assemble;
mod audit;
mod bars;
mod collector;
mod dataset;
mod demo;
mod growing_panel;
mod guess;
mod intake;
mod intraday;
mod join;
mod late_listings;
mod ledger;
mod midnights;
mod names;
mod observed;
mod panels;
mod period_gaps;
mod ragged;
mod reports;
mod resample;
mod selection;
mod sources;
mod suspicions;
#[cfg(test)]
mod tests;
mod timing;
mod year;
mod zoning;

pub use dataset::Dataset;
pub use demo::DEMOS;
pub use join::observe;
pub use observed::Observed;
pub use reports::AssetReport;
pub use selection::Selection;
pub use sources::{Kind, Sources, Units};

pub use super::formats::members::{files_at, stem};
