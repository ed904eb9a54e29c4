//! The program from its arguments to its exit code.

use std::ffi::OsString;
use std::process::ExitCode;

use clap::ArgMatches;

use super::arguments::{self, Subcommand};
use super::commands::{
    backtest, catalogue, data, forecast, frontier, model, portfolio, replicate, report, simulate,
};
use super::matches::texts;
use super::opening;
use super::output::{Page, check_outputs, print, remark};
use super::run::Run;
use super::watch::{INTERRUPTED, watched};
use crate::error::{Error, Result, contain, silence_panics};
use crate::note::{Note, warning};
use crate::setting::Setting;
use crate::tui;

fn completions(matches: &ArgMatches) -> Result<()> {
    let mut script = Vec::new();
    if let Some(&shell) = matches.get_one::<clap_complete::Shell>("shell") {
        clap_complete::generate(shell, &mut arguments::program(), "tensorfolio", &mut script);
    }
    print(|out| out.write_all(&script))
}

/// Runs a command that evaluates a study, and saves the study if that was asked for.
fn evaluate(matches: &ArgMatches, command: fn(&Run) -> Result<Page>) -> Result<Page> {
    watched(|progress| {
        let run = Run::new(matches, progress)?;
        let page = command(&run)?;
        run.finish(page)
    })
}

fn dispatch(matches: &ArgMatches) -> Result<()> {
    let Some((name, matches)) = matches.subcommand() else {
        return tui::run(opening::workstation(matches)?);
    };
    let subcommand = name.parse().map_err(|_| Error::Internal(format!("the command {name} is unknown")))?;
    // A command with a study checks again, once it knows its inputs.
    check_outputs(matches, &[])?;
    let page = match subcommand {
        Subcommand::Inspect => evaluate(matches, data::inspect)?,
        Subcommand::Realize => evaluate(matches, data::realize)?,
        Subcommand::Select => evaluate(matches, model::select)?,
        Subcommand::Fit => evaluate(matches, model::fit)?,
        Subcommand::Forecast => evaluate(matches, forecast::forecast)?,
        Subcommand::Portfolio => evaluate(matches, portfolio::portfolio)?,
        Subcommand::Frontier => evaluate(matches, frontier::frontier)?,
        Subcommand::Backtest => evaluate(matches, backtest::backtest)?,
        Subcommand::Report => evaluate(matches, report::report)?,
        Subcommand::Simulate => watched(|progress| simulate::simulate(matches, progress))?,
        Subcommand::Study => watched(|progress| replicate::replicate(matches, progress))?,
        Subcommand::Sessions => catalogue::sessions()?,
        Subcommand::Models => catalogue::models(),
        Subcommand::Completions => return completions(matches),
    };
    page.noting(unused_models(subcommand, matches)).deliver(matches)
}

/// Every `--model` after the first is a rival, which only a backtest runs.
fn unused_models(subcommand: Subcommand, matches: &ArgMatches) -> Option<Note> {
    let tests_models = match subcommand {
        Subcommand::Report => matches.get_flag("backtest"),
        other => matches!(other, Subcommand::Backtest),
    };
    let has_rivals = texts(matches, Setting::Model.name()).len() > 1;
    (has_rivals && !tests_models)
        .then(|| warning!("a second {} has no effect outside a backtest", Setting::Model))
}

/// Runs the `tensorfolio` program with these arguments, the first being its own name.
///
/// The exit code is 0 on success, 1 for bad data or an impossible request, 2 for bad usage, and 130 if it
/// was interrupted. A command makes the calling thread one of a pool of rayon's, which lasts until the program ends.
pub fn run(arguments: impl IntoIterator<Item = impl Into<OsString> + Clone>) -> ExitCode {
    let arguments: Vec<OsString> = arguments.into_iter().map(Into::into).collect();
    let matches = match arguments::program_for(&arguments).try_get_matches_from(arguments) {
        Ok(matches) => matches,
        Err(error) => {
            let _ = error.print();
            return ExitCode::from(error.exit_code() as u8);
        }
    };
    // A panic is reported once, as an error.
    silence_panics();
    let Err(error) = contain(|| dispatch(&matches)) else { return ExitCode::SUCCESS };
    remark("error", &error.to_string());
    ExitCode::from(match error {
        Error::Refused(_) | Error::Internal(_) => 1,
        Error::Usage(_) => 2,
        Error::Cancelled => INTERRUPTED,
    })
}
