//! The command line: arguments become a study, and its results become text, JSON or a file.

mod arguments;
mod commands;
mod json;
mod matches;
mod opening;
mod output;
mod program;
mod run;
mod watch;

pub use program::run;
