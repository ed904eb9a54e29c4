//! The flags of each command, made from the table of settings, and the study that they describe.

use clap::{Arg, ArgAction, ArgMatches, Command, value_parser};

use super::generate;
use super::output::remark;
use crate::error::{Result, refuse, refused};
use crate::files::session::{Claim, Store, check_name};
use crate::replication::PAPERS;
use crate::study::Study;
use crate::study::session::{Drift, Session, drift};
use crate::study::settings::{Form, INPUTS, SETTINGS, Setting, Stage};
use crate::tui::Opening;

fn option(name: &'static str, placeholder: &'static str, help: &'static str) -> Arg {
    Arg::new(name).long(name).value_name(placeholder).help(help)
}

fn flag(name: &'static str, help: &'static str) -> Arg {
    Arg::new(name).long(name).action(ArgAction::SetTrue).help(help)
}

fn count(name: &'static str, help: &'static str, most: u32) -> Arg {
    option(name, "N", help).value_parser(value_parser!(u32).range(1..=i64::from(most)))
}

fn argument(setting: &Setting) -> Arg {
    let choices = if let (Form::Choice(choices), true) = (
        setting.form,
        setting.placeholder.len() > 3
            && !["SPEC", "SPAN", "on|off", "MODEL|FILE"].contains(&setting.placeholder),
    ) {
        format!(": {}", choices().join(", "))
    } else {
        String::new()
    };
    let default = if setting.default == "none" || setting.form == Form::Switch {
        String::new()
    } else {
        format!(" [default: {}]", setting.default)
    };
    let heading = match setting.stage {
        Stage::Read | Stage::Select => "Data",
        Stage::Model | Stage::Forecast => "Model",
        Stage::Portfolio => "Portfolio",
        Stage::Backtest => "Backtest",
    };
    let argument = Arg::new(setting.name)
        .value_name(setting.placeholder)
        .help(format!("{}{choices}{default}", setting.help))
        .action(ArgAction::Append);
    match setting.form {
        _ if setting.name == "data" => argument.num_args(1..),
        Form::Switch => argument
            .long(setting.name)
            .help_heading(heading)
            .num_args(0..=1)
            .require_equals(true)
            .default_missing_value("on"),
        form => argument
            .long(setting.name)
            .help_heading(heading)
            .allow_hyphen_values(matches!(form, Form::Dial { .. })),
    }
}

fn with_settings(command: Command, through: Stage) -> Command {
    command
        .arg(option("session", "NAME", "Start from a saved study; flags override it"))
        .args(SETTINGS.iter().filter(|setting| setting.stage <= through).map(argument))
}

fn reporting(name: &'static str, about: &'static str, output: &'static str) -> Command {
    Command::new(name)
        .about(about)
        .arg(flag("json", "Print the result as JSON"))
        .arg(option("output", "FILE", output).short('o'))
}

fn studying(name: &'static str, about: &'static str, output: &'static str, through: Stage) -> Command {
    let sessions = [
        option("scenario", "NAME", "Start from this pinned scenario of the session").requires("session"),
        option("save", "NAME", "Save the study as a session"),
    ];
    with_settings(reporting(name, about, output).args(sessions), through)
}

pub fn command() -> Command {
    let seed = option("seed", "N", "The seed of the random numbers")
        .value_parser(value_parser!(u64))
        .default_value("1");
    let subcommands = [
        studying(
            "inspect",
            "Show how the data was read",
            "Write the returns as understood (CSV, or Parquet by its ending)",
            Stage::Select,
        ),
        studying("realize", "Compute daily realized covariances", "Write the matrices", Stage::Select),
        studying("select", "Search ranks or lags by BIC", "Write the table", Stage::Model),
        studying("fit", "Estimate a model", "Write the estimates", Stage::Model)
            .arg(flag("exhibits", "Add the fit's charts and matrices to the JSON")),
        studying("forecast", "Forecast the covariance matrix", "Write the matrix", Stage::Forecast)
            .arg(option("minus", "SPEC", "Give the difference to this model's forecast")),
        studying("portfolio", "Choose weights", "Write the weights", Stage::Portfolio).args([
            option("trades", "FILE", "Write the trade list"),
            option("pin", "NAME", "Pin this study as a scenario of the saved session").requires("save"),
            flag("explain", "Price every binding limit, and compare with the session's pinned scenarios"),
        ]),
        studying(
            "frontier",
            "Trace the efficient frontier",
            "Write the points and their weights",
            Stage::Portfolio,
        )
        .arg(count("points", "How many points", 100_000).default_value("20")),
        studying(
            "backtest",
            "Test models out of sample; --model repeats",
            "Write the league table",
            Stage::Backtest,
        )
        .args([
            option("forecasts", "FILE", "Write the first model's forecast for every period tested"),
            option("weights", "FILE", "Write the first model's weights at each rebalance"),
            option("paths", "FILE", "Write every model's return, risk and loss in each period"),
        ]),
        reporting(
            "simulate",
            "Draw data from a paper's process",
            "Write the data here, and not to standard output",
        )
        .args([
            Arg::new("process")
                .value_name("PROCESS")
                .value_parser(generate::PROCESSES)
                .default_value(generate::PROCESSES[0]),
            seed.clone(),
            count("days", "How many days", 100_000).default_value("500"),
            count("assets", "How many assets", 2000).default_value("10"),
            count("steps", "Intraday returns in a day", 23_400).default_value("78"),
            option("grid", "AxB", "The style grid of tdcc").default_value("10x11x4"),
            option("ranks", "AxBxC", "The ranks of mlr-har and mlr-ft-har [default: all 2]"),
            flag("jumps", "Give har-ito jumps"),
            option("styles", "FILE", "Write the styles of tdcc and demo"),
        ]),
        reporting("study", "Reproduce the papers' simulation studies", "Write the figures").args([
            Arg::new("paper")
                .value_name("PAPER")
                .value_parser(PAPERS.map(|paper| paper.name))
                .num_args(0..)
                .help("[default: all]"),
            count("replications", "How many samples to draw [default: by study]", 100_000),
            seed,
        ]),
        reporting("sessions", "List the saved sessions", "Write the list"),
        reporting("models", "List the models and their options", "Write the list"),
        Command::new("completions")
            .about("Print shell completions")
            .arg(Arg::new("shell").required(true).value_parser(value_parser!(clap_complete::Shell))),
    ];
    let program = Command::new("tensorfolio")
        .version(env!("CARGO_PKG_VERSION"))
        .about("A terminal portfolio workstation. With no command it opens the workstation; try `tensorfolio demo:styles`.")
        .args_conflicts_with_subcommands(true)
        .max_term_width(110)
        .args([flag("resume", "Open the most recent session").conflicts_with("session"), flag("no-mouse", "Leave the mouse to the terminal")]);
    with_settings(program, Stage::Backtest).subcommands(subcommands)
}

pub fn text<'a>(matches: &'a ArgMatches, name: &str) -> Option<&'a str> {
    matches.try_get_one::<String>(name).ok().flatten().map(String::as_str)
}

/// The flags laid over a study. Any flag for data replaces all of the study's data.
fn overlay(mut study: Study, matches: &ArgMatches) -> Result<Study> {
    let given = |name: &str| {
        matches
            .try_get_many::<String>(name)
            .ok()
            .flatten()
            .map(Iterator::collect::<Vec<&String>>)
            .unwrap_or_default()
    };
    if INPUTS.iter().any(|name| !given(name).is_empty()) {
        study = INPUTS.iter().fold(study, |study, name| study.without(name));
    }
    for setting in SETTINGS.iter().filter(|setting| !given(setting.name).is_empty()) {
        if !matches!(setting.form, Form::Named { .. }) {
            study = study.without(setting.name);
        }
        let mut values = given(setting.name);
        // The first --model is the study's, and the others are its rivals in a backtest.
        let rivals = if setting.name == "model" { values.split_off(1) } else { Vec::new() };
        study = values.into_iter().try_fold(study, |study, value| study.with(setting.name, value))?;
        if !rivals.is_empty() {
            if matches.try_contains_id("compare").is_err() {
                return Err(crate::error::usage!("--model repeats only in a backtest; give one"));
            }
            study = rivals
                .into_iter()
                .try_fold(study.without("compare"), |study, rival| study.with("compare", rival))?;
        }
    }
    // A target that comes alone states its objective too.
    let target = ["target-return", "target-volatility"]
        .into_iter()
        .find(|name| !given(name).is_empty() && given("objective").is_empty());
    target.map_or(Ok(study.clone()), |objective| study.with("objective", objective))
}

/// The session that a command works on, and its claim if it came from the store.
pub fn session(matches: &ArgMatches) -> Result<(Session, Option<Claim>)> {
    let Some(name) = text(matches, "session") else {
        return Ok((Session { study: overlay(Study::new(), matches)?, pins: Vec::new() }, None));
    };
    let (claim, stored) = Store::of_user()?
        .open(name)?
        .ok_or_else(|| refused!("there is no session {name}; `tensorfolio sessions` lists them"))?;
    let saved = Session::from_stored(&stored)?;
    let study = overlay(
        text(matches, "scenario")
            .map_or(Ok(&saved.study), |name| saved.pin(name).map(|pin| &pin.study))?
            .clone(),
        matches,
    )?;
    for change in drift(&stored.files) {
        match &change {
            Drift::Gone(path) if study.paths().any(|used| used == path) => {
                refuse!("{change}; name its new place on the command line, with --save {name} to keep it")
            }
            Drift::Changed(path) if study.paths().any(|used| used == path) => {
                remark("note", &change.to_string())
            }
            _ => {}
        }
    }
    Ok((Session { study, ..saved }, Some(claim)))
}

/// What the workstation opens with.
pub fn opening(matches: &ArgMatches) -> Result<Opening> {
    let store = Store::of_user();
    let latest = || {
        store
            .as_ref()
            .ok()?
            .list()
            .into_iter()
            .find(|listing| listing.stored.is_ok())
            .map(|listing| listing.name)
    };
    let name = if matches.get_flag("resume") {
        Some(latest().ok_or_else(|| refused!("there is no session to resume; open some data first"))?)
    } else {
        text(matches, "session").map(String::from)
    };
    name.as_deref().map_or(Ok(()), check_name)?;
    let (claim, stored) = match &name {
        Some(name) => store
            .clone()?
            .open(name)?
            .map_or((Some(Claim::fresh(name)), None), |(claim, stored)| (Some(claim), Some(stored))),
        None => (None, None),
    };
    let saved = stored.as_ref().map(Session::from_stored).transpose()?.unwrap_or_default();
    let study = overlay(saved.study, matches)?.with_absolute_paths();
    if let (Some(name), None) = (name, study.inputs().next()) {
        refuse!(
            "there is no session {name}; `tensorfolio sessions` lists them, and with data this starts it"
        );
    }

    Ok(Opening {
        store,
        session: Session { study, pins: saved.pins },
        claim,
        stored,
        mouse: !matches.get_flag("no-mouse"),
    })
}
