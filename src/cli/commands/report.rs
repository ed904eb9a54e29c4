//! `report`: the portfolio, and all that explains it, as one web page.

use std::path::Path;

use serde_json::{Value, json};

use crate::cli::matches::{path, text};
use crate::cli::output::{Output, Page};
use crate::cli::run::Run;
use crate::error::{Result, usage};
use crate::note::{Note, warning};
use crate::report::Report;
use crate::setting::Setting;
use crate::study::settings::Stage;
use crate::study::views::{portfolio as view, story};
use crate::table::Table;

/// A warning for each flag of a backtest that was given, when none is run.
fn idle_flags(run: &Run) -> Vec<Note> {
    let mut notes = Vec::new();
    for setting in Setting::all() {
        if setting.definition().stage == Stage::Backtest && text(run.matches, setting.name()).is_some() {
            notes.push(warning!("{} has no effect without a backtest; add --backtest", setting));
        }
    }
    notes
}

/// Works out the page, after a backtest if that was asked for.
pub fn report(run: &Run) -> Result<Page> {
    let file =
        path(run.matches, "output").ok_or_else(|| usage!("a report needs a file; add -o page.html"))?;
    Report::check_destination(file, run.session())?;
    // An impossible mandate is refused before the long work.
    run.pipeline.solution(run.study(), run.progress)?.feasible()?;
    let mut backtest = None;
    if run.matches.get_flag("backtest") {
        backtest = Some(run.pipeline.backtest(run.study(), run.pins(), None, run.progress)?);
        run.progress.check()?;
    }
    let idle = if backtest.is_none() { idle_flags(run) } else { Vec::new() };
    let notes = run.session_notes().to_vec();
    let report = Report::compose(file, &run.pipeline, run.session(), backtest.as_ref(), notes, run.progress)?;
    let solution = report.solution.clone();
    let notes = report.notes.clone();
    let mut page = Page::of(report).noting(idle).noting(notes);
    page.solution = Some(solution);
    Ok(page)
}

impl Output for Report {
    fn json(&self) -> Value {
        json!({ "summary": story::sentences(&self.solution) })
    }

    fn table(&self) -> Result<Table> {
        Ok(view::weights(&self.solution))
    }

    fn write(&self, file: &Path) -> Result<()> {
        self.save(file)
    }
}
