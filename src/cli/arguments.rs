//! The commands and their flags. Those of a study are made from the table of settings.

use std::ffi::OsString;

use clap::{Arg, ArgAction, Command, value_parser};
use strum::{EnumIter, EnumString, IntoEnumIterator, IntoStaticStr, VariantNames};

use super::commands::simulate::Process;
use crate::replication::PAPERS;
use crate::setting::Setting;
use crate::study::settings::{Form, Stage};

/// What the program can be asked to do, other than to open the workstation.
#[derive(Clone, Copy, EnumIter, EnumString, IntoStaticStr)]
#[strum(serialize_all = "lowercase")]
pub enum Subcommand {
    Inspect,
    Realize,
    Select,
    Fit,
    Forecast,
    Portfolio,
    Frontier,
    Backtest,
    Report,
    Simulate,
    Study,
    Sessions,
    Models,
    Completions,
}

/// Settings whose choices are only suggestions, so that a list of them in the help would mislead.
const OPEN_CHOICES: [Setting; 8] = [
    Setting::Horizon,
    Setting::Rebalance,
    Setting::Calibrate,
    Setting::Model,
    Setting::Sample,
    Setting::Overnight,
    Setting::Mean,
    Setting::PeriodsPerYear,
];

fn option(name: &'static str, placeholder: &'static str, help: &'static str) -> Arg {
    Arg::new(name).long(name).value_name(placeholder).help(help)
}

fn flag(name: &'static str, help: &'static str) -> Arg {
    Arg::new(name).long(name).action(ArgAction::SetTrue).help(help)
}

fn count(name: &'static str, help: &'static str, most: u32) -> Arg {
    option(name, "N", help).value_parser(value_parser!(u32).range(1..=i64::from(most)))
}

fn seed() -> Arg {
    option("seed", "N", "The seed of the random numbers").value_parser(value_parser!(u64)).default_value("1")
}

fn help(setting: Setting) -> String {
    let definition = setting.definition();
    let mut help = definition.help.to_string();
    if let Form::Choice(choices) = definition.form
        && !OPEN_CHOICES.contains(&setting)
    {
        help += &format!(": {}", choices().join(", "));
    }
    if !["none", "off"].contains(&definition.default) {
        help += &format!(" [default: {}]", definition.default);
    }
    help
}

fn argument(setting: Setting) -> Arg {
    let definition = setting.definition();
    let argument = Arg::new(setting.name())
        .value_name(definition.placeholder)
        .help(help(setting))
        .action(ArgAction::Append);
    if setting == Setting::Data {
        return argument.num_args(1..);
    }
    let heading = match definition.stage {
        Stage::Read | Stage::Select => "Data",
        Stage::Model | Stage::Forecast => "Model",
        Stage::Portfolio => "Portfolio",
        Stage::Backtest => "Backtest",
    };
    let argument = argument.long(setting.name()).help_heading(heading);
    if definition.form == Form::Switch {
        return argument.num_args(0..=1).require_equals(true).default_missing_value("on");
    }
    argument.allow_hyphen_values(matches!(definition.form, Form::Dial { .. }))
}

/// Adds the flag of every setting up to a stage.
fn with_settings(command: Command, through: Stage) -> Command {
    let settings = Setting::all().into_iter().filter(|setting| setting.definition().stage <= through);
    command
        .arg(option("session", "NAME", "Start from a saved study; flags override it"))
        .args(settings.map(argument))
}

impl Subcommand {
    /// A command with a result, which `--json` prints and `-o` writes.
    fn reporting(self, about: &'static str, output: &'static str) -> Command {
        Command::new(<&str>::from(self))
            .about(about)
            .arg(flag("json", "Print the result as JSON"))
            .arg(option("output", "FILE", output).short('o'))
    }

    /// A command that evaluates a study up to a stage.
    fn studying(self, through: Stage, about: &'static str, output: &'static str) -> Command {
        let command = self.reporting(about, output).args([
            option("scenario", "NAME", "Start from this pinned scenario of the session").requires("session"),
            option("save", "NAME", "Save the study as a session"),
        ]);
        with_settings(command, through)
    }

    fn command(self) -> Command {
        match self {
            Self::Inspect => self.studying(
                Stage::Select,
                "Show how the data was read",
                "Write the returns as understood (CSV, or .xlsx, .json, .parquet or .gz by its ending)",
            ),
            Self::Realize => {
                self.studying(Stage::Select, "Compute daily realized covariances", "Write the matrices")
            }
            Self::Select => self.studying(Stage::Model, "Search ranks or lags by BIC", "Write the table"),
            Self::Fit => self
                .studying(Stage::Model, "Estimate a model", "Write the estimates")
                .arg(flag("exhibits", "Add the fit's charts and matrices to the JSON"))
                .arg(option(
                    "exhibit",
                    "TITLE",
                    "Give the numbers of one chart or matrix, by its title or number",
                )),
            Self::Forecast => self
                .studying(Stage::Forecast, "Forecast the covariance matrix", "Write the matrix")
                .arg(option("minus", "SPEC", "Give the difference to this model's forecast")),
            Self::Portfolio => self.studying(Stage::Portfolio, "Choose weights", "Write the weights").args([
                option("trades", "FILE", "Write the trade list"),
                option("pin", "NAME", "Pin this study as a scenario of the saved session").requires("save"),
                flag("explain", "Price every binding limit, and compare with the session's pinned scenarios"),
            ]),
            Self::Frontier => self
                .studying(
                    Stage::Portfolio,
                    "Trace the efficient frontier",
                    "Write the points and their weights",
                )
                .arg(count("points", "How many points", 100_000).default_value("20"))
                .arg(
                    option("along", "WHAT", "What rises from one point to the next")
                        .value_parser(["return", "trades", "turnover"])
                        .default_value("return"),
                ),
            Self::Backtest => self
                .studying(
                    Stage::Backtest,
                    "Test models out of sample; --model repeats",
                    "Write the league table",
                )
                .args(backtest_flags()),
            Self::Report => self
                .studying(
                    Stage::Backtest,
                    "Write the portfolio's report as one web page",
                    "The page to write",
                )
                .mut_arg("output", |output| output.required(true))
                .arg(flag("backtest", "Run a backtest, and add it to the page")),
            Self::Simulate => self
                .reporting(
                    "Draw data from a paper's process",
                    "Write the data here, and not to standard output",
                )
                .args(simulation_flags()),
            Self::Study => self
                .reporting("Reproduce the papers' simulation studies", "Write the figures")
                .args(study_flags()),
            Self::Sessions => self.reporting("List the saved sessions", "Write the list"),
            Self::Models => self.reporting("List the models and their options", "Write the list"),
            Self::Completions => Command::new(<&str>::from(self))
                .about("Print shell completions")
                .arg(Arg::new("shell").required(true).value_parser(value_parser!(clap_complete::Shell))),
        }
    }
}

fn backtest_flags() -> [Arg; 3] {
    [
        option("forecasts", "FILE", "Write the first model's forecast for every period tested"),
        option("weights", "FILE", "Write the first model's weights at each rebalance"),
        option("paths", "FILE", "Write every model's return, risk and loss in each period"),
    ]
}

fn study_flags() -> [Arg; 3] {
    let papers = Arg::new("paper").value_name("PAPER").value_parser(PAPERS.map(|paper| paper.name));
    [
        papers.num_args(0..).help("[default: all]"),
        count("replications", "How many samples to draw [default: by study]", 100_000),
        seed(),
    ]
}

fn simulation_flags() -> Vec<Arg> {
    vec![
        Arg::new("process")
            .value_name("PROCESS")
            .value_parser(Process::VARIANTS.to_vec())
            .default_value(Process::VARIANTS[0]),
        seed(),
        count("days", "How many days", 100_000).default_value("500"),
        count("assets", "How many assets", 2000).default_value("10"),
        count("steps", "Intraday returns in a day", 23_400).default_value("78"),
        option("grid", "AxB", "The style grid of tdcc").default_value("10x11x4"),
        option("ranks", "AxBxC", "The ranks of mlr-har and mlr-ft-har [default: all 2]"),
        flag("jumps", "Give har-ito jumps"),
        option("styles", "FILE", "Write the styles of tdcc and demo"),
    ]
}

/// As much of the command line as it takes to read these `arguments`. Most of a short run would go to the rest.
pub fn program_for(arguments: &[OsString]) -> Command {
    match arguments.get(1).and_then(|first| first.to_str()?.parse::<Subcommand>().ok()) {
        Some(subcommand) => bare_program().subcommand(subcommand.command()),
        None => program(),
    }
}

fn bare_program() -> Command {
    Command::new("tensorfolio").max_term_width(110)
}

/// The whole command line. With no command, it takes every setting and opens the workstation.
pub fn program() -> Command {
    let program = bare_program()
        .version(env!("CARGO_PKG_VERSION"))
        .about(
            "A terminal portfolio workstation. With no command it opens the workstation; try \
             `tensorfolio demo:styles`.",
        )
        .args_conflicts_with_subcommands(true)
        .arg(flag("resume", "Open the most recent session").conflicts_with("session"))
        .arg(flag("no-mouse", "Leave the mouse to the terminal"));
    with_settings(program, Stage::Backtest).subcommands(Subcommand::iter().map(Subcommand::command))
}
