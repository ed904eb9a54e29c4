//! The command line: arguments become a study, and its results become text, JSON or a file.

mod arguments;
mod catalogue;
mod commands;
mod generate;
mod json;
mod output;
mod watch;

use std::ffi::OsString;
use std::process::ExitCode;

use clap::ArgMatches;

use crate::error::{Error, Result, contain};
use crate::text::printable;

fn dispatch(matches: &ArgMatches) -> Result<()> {
    let Some((name, matches)) = matches.subcommand() else {
        return crate::tui::run(arguments::opening(matches)?);
    };
    let page = match name {
        "completions" => return catalogue::completions(matches),
        "models" => catalogue::models(),
        "sessions" => catalogue::sessions()?,
        "simulate" => watch::watched(|_| generate::simulate(matches))?,
        "study" => watch::watched(|progress| generate::replicate(matches, progress))?,
        _ => watch::watched(|progress| commands::run(name, matches, progress))?,
    };
    page.deliver(matches)
}

/// Runs the `tensorfolio` program with these arguments, the first being its own name.
///
/// The exit code is 0 on success, 1 for bad data or an impossible request, 2 for bad usage, and 130 if it
/// was interrupted.
pub fn run(arguments: impl IntoIterator<Item = impl Into<OsString> + Clone>) -> ExitCode {
    let matches = match arguments::command().try_get_matches_from(arguments) {
        Ok(matches) => matches,
        Err(error) => {
            let _ = error.print();
            return ExitCode::from(error.exit_code() as u8);
        }
    };
    // A panic is reported once, as an error.
    crate::error::silence_panics();
    let Err(error) = contain(|| dispatch(&matches)) else { return ExitCode::SUCCESS };
    output::remark("error", &printable(&error.to_string()));
    ExitCode::from(match error {
        Error::Usage(_) => 2,
        Error::Cancelled => 130,
        _ => 1,
    })
}
