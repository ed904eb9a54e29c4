//! Puts the page together, and writes it.

use std::path::Path;
use std::sync::Arc;

use minijinja::value::{Serde, Value};
use minijinja::{Environment, UndefinedBehavior};
use serde::Serialize;

use super::holdings::{self, Card};
use super::layout::{Block, Section, with_appendix};
use super::{backtest, command, curves, limits, risk, scenarios};
use crate::error::{Error, Result};
use crate::files::{atomic, export};
use crate::note::{Note, Severity, gravest_first};
use crate::numeric::Progress;
use crate::portfolio::Status;
use crate::study::backtest::BacktestResult;
use crate::study::session::Session;
use crate::study::settings::Stage;
use crate::study::solution::Solution;
use crate::study::views::{GLOSSARY, data, forecast, story};
use crate::study::{Pipeline, Scenario, Study};
use crate::table::Table;
use crate::text::counted;

const TERMS: [&str; 7] =
    ["volatility", "past errors", "risk share", "effective assets", "Sharpe ratio", "turnover", "drawdown"];
const BACKTEST_TERMS: [&str; 5] = ["Kupiec p", "QLIKE", "DM p", "MCS", "pred/real"];

/// What the template is filled with.
#[derive(Serialize)]
struct Page {
    title: String,
    facts: Vec<String>,
    summary: String,
    cards: Vec<Card>,
    warnings: Vec<String>,
    sections: Vec<Section>,
    version: &'static str,
}

impl Page {
    fn render(&self) -> Result<String> {
        let mut templates = Environment::new();
        templates.set_undefined_behavior(UndefinedBehavior::Strict);
        templates.add_filter("svg", Value::from_safe_string);
        // The name's ending is what has every value escaped.
        let html = templates.render_named_str("page.html", include_str!("page.html"), Serde(self));
        html.map_err(|error| Error::Internal(format!("the report's template failed: {error}")))
    }
}

/// What the figures rest on, a few words each.
fn facts(solution: &Solution) -> Vec<String> {
    let assets = &solution.what_if.forecast;
    let mut facts = match &assets.fit {
        Some(fit) => vec![
            data::headline(&fit.dataset),
            format!("model {}", fit.spec),
            format!("for the {}", forecast::headline(assets)),
        ],
        None => vec![format!("a ready matrix of {}", counted(assets.assets.len(), "asset"))],
    };
    if solution.is_stressed() {
        facts.push("weights and risk under a stress".into());
    }
    if solution.allocation.status == Status::Approximate {
        facts.push("not proved optimal".into());
    }
    facts
}

/// The notes other than warnings, which stand at the head of the page.
fn lesser_notes(notes: &[Note]) -> Block {
    let mut kinds = Vec::new();
    let mut texts = Vec::new();
    for note in notes {
        match note.severity {
            Severity::Warning => continue,
            Severity::Assumption => kinds.push("assumption"),
            Severity::Information => kinds.push("note"),
        }
        texts.push(note);
    }
    Block::table("Assumptions and notes", &Table::default().text("", kinds).text("", texts)).wide()
}

fn glossary(terms: &[&str]) -> Block {
    let (names, meanings): (Vec<&str>, Vec<&str>) =
        GLOSSARY.iter().copied().filter(|(term, _)| terms.contains(term)).unzip();
    let table = Table::default().text("", names).text("", meanings);
    Block::table("Terms", &table).wide()
}

/// The commands that give this page and each scenario in it.
fn commands(
    path: &Path,
    study: &Study,
    backtest: Option<&BacktestResult>,
    scenarios: &[Scenario],
) -> Vec<Block> {
    let own = match backtest {
        Some(_) => command::line("report", study) + " --backtest",
        None => command::line("report", &study.through(Stage::Portfolio)),
    };
    let line = format!("{own} -o {}", command::path_word(&path.to_string_lossy()));
    let mut blocks = vec![Block::code("The command", line)];
    for Scenario { name, study, .. } in scenarios {
        let line = command::line("portfolio", &study.through(Stage::Portfolio));
        blocks.push(Block::code(&format!("The scenario {name}"), line));
    }
    blocks
}

/// A finished page, with what went into it.
pub struct Report {
    html: String,
    pub solution: Arc<Solution>,
    /// All that the page has, the gravest first.
    pub notes: Vec<Note>,
}

impl Report {
    /// Refuses a destination that is no name for a web page, or at which something would be lost.
    pub fn check_destination(path: &Path, session: &Session) -> Result<()> {
        export::check_page_name(path)?;
        export::check_destination(path, &session.paths())
    }

    /// Works out the page that is to go to `path`. It shows `notes` among its own.
    pub fn compose(
        path: &Path,
        pipeline: &Pipeline,
        session: &Session,
        backtest: Option<&BacktestResult>,
        mut notes: Vec<Note>,
        progress: &Progress,
    ) -> Result<Self> {
        let study = &session.study;
        let solution = pipeline.calibrated(study, progress)?;
        notes.extend(solution.notes_with_data());
        let scenarios = pipeline.scenarios(&session.pins, &mut notes, progress)?;

        let mut trades = holdings::trades(&solution);
        trades.extend(curves::trade_curve(&solution, progress)?);
        let mut sections = vec![
            holdings::comparison(&solution, curves::frontier(&solution, &scenarios, progress)?),
            Section::new("Trades", trades),
            limits::section(study, &solution, progress)?,
            risk::tails(study, &solution),
            risk::correlations(&solution.what_if.forecast)?,
            scenarios::section(study, &solution, &scenarios),
        ];
        let mut terms = TERMS.to_vec();
        if let Some(result) = backtest {
            sections.push(backtest::section(result)?);
            terms.extend(BACKTEST_TERMS);
            notes.extend(backtest_notes(result, &notes));
        }
        let notes = gravest_first(notes);
        let mut method = vec![lesser_notes(&notes)];
        method.extend(commands(path, study, backtest, &scenarios));
        method.push(glossary(&terms));
        sections.push(Section::new("How this was made", method));

        let warnings = notes.iter().filter(|note| note.severity == Severity::Warning);
        let page = Page {
            title: study.title(),
            facts: facts(&solution),
            summary: story::sentences(&solution),
            cards: holdings::cards(&solution),
            warnings: warnings.map(ToString::to_string).collect(),
            sections: with_appendix(sections),
            version: env!("CARGO_PKG_VERSION"),
        };
        Ok(Self { html: page.render()?, solution, notes })
    }

    /// Writes the page.
    pub fn save(&self, path: &Path) -> Result<()> {
        atomic::write(path, self.html.as_bytes())
    }
}

/// The backtest's notes that are not `known` already, each saying that it is the backtest's.
fn backtest_notes(result: &BacktestResult, known: &[Note]) -> Vec<Note> {
    let notes = result.notes();
    notes.into_iter().filter(|note| !known.contains(note)).map(|note| note.at("backtest")).collect()
}

/// Writes the report of a session's study, with its pinned scenarios, and with a backtest if one is given.
pub fn write(
    path: &Path,
    pipeline: &Pipeline,
    session: &Session,
    backtest: Option<&BacktestResult>,
    progress: &Progress,
) -> Result<()> {
    Report::check_destination(path, session)?;
    Report::compose(path, pipeline, session, backtest, Vec::new(), progress)?.save(path)
}
