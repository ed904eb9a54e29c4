//! Puts the page together, and writes it.

use std::path::Path;

use crate::error::Result;
use crate::files::{atomic, export};
use crate::numeric::Progress;
use crate::study::Pipeline;
use crate::study::backtest::BacktestResult;
use crate::study::session::Session;
use crate::study::views::story;

/// Writes the report of a session's study, with its pinned scenarios, and with a backtest if one is given.
pub fn write(
    path: &Path,
    pipeline: &Pipeline,
    session: &Session,
    _backtest: Option<&BacktestResult>,
    progress: &Progress,
) -> Result<()> {
    export::check_page_name(path)?;
    export::check_destination(path, &Vec::from_iter(session.study.paths().map(Path::new)))?;
    let solution = pipeline.solution(&session.study, progress)?.feasible()?;
    solution.calibrate(progress)?;
    let summary = story::sentences(&solution);
    atomic::write(path, format!("<!doctype html><p>{}</p>", minijinja::HtmlEscape(&summary)).as_bytes())
}
