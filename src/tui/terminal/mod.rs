//! Owns the terminal, and gives it back however the program ends.

#[cfg(unix)]
mod guardian;
mod main_loop;
#[cfg(unix)]
mod signals;
mod takeover;

pub use main_loop::run;
