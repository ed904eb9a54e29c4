//! A study as one web page, with no scripts or outside links, to hand to a colleague or to print.

mod page;

pub use page::write;
