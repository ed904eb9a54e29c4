//! From the bytes of files to holdings, styles, means and matrices.

mod holdings;
mod others;
