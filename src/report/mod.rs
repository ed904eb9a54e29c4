//! A study as one web page, with no scripts or outside links, to hand to a colleague or to print.
//!
//! `layout` holds what a page is made of, and `page.html` turns that into HTML and escapes all text. The sections
//! come from `holdings`, `curves`, `limits`, `risk`, `scenarios` and `backtest`, and their pictures from `charts`.

mod backtest;
mod charts;
mod command;
mod curves;
mod grid;
mod holdings;
mod layout;
mod limits;
mod page;
mod risk;
mod scenarios;
#[cfg(test)]
mod tests;

pub use page::{Report, write};
