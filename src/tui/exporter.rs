//! Asks where to write the report or one of the panes' exports, and writes it off the drawing thread.

use std::path::PathBuf;
use std::sync::mpsc::Sender;

use super::boxes::export::Source;
use super::desk::Desk;
use super::dialogs::picker::{Item, Picker};
use super::dialogs::prompt::Prompt;
use super::dialogs::question::Question;
use super::event::Event;
use super::pane::Pane;
use super::panes::portfolio::PortfolioPane;
use super::request::{ExportId, Request};
use super::state::paths;
use super::state::worker::{Delivery, Worker};
use super::state::workspace::Workspace;
use crate::error::{Result, refuse};
use crate::files::export;
use crate::report;

/// Outlives any one session, so that a file is finished whatever is opened meanwhile.
pub struct Exporter {
    worker: Worker<PathBuf>,
}

/// The export of what the user last turned to.
pub fn on_view(desk: &Desk) -> Result<Request> {
    let Some(name) = desk.tab().export_on_view(&desk.workspace) else {
        refuse!("this pane has nothing to export")
    };
    Ok(Request::Export(ExportId::Table { pane: desk.tab().title(), name }))
}

/// A list of every export, those of the pane on show first.
pub fn list_all(desk: &Desk) -> Request {
    let mut panes = Vec::from_iter(0..desk.tabs.len());
    panes.sort_by_key(|&pane| pane != desk.shown());
    let mut items = Vec::new();
    for pane in panes {
        for export in desk.tabs[pane].exports(&desk.workspace) {
            let request =
                Request::Export(ExportId::Table { pane: desk.tabs[pane].title(), name: export.name.clone() });
            items.push(Item::new(&export.name, &export.about, request));
        }
    }
    Request::show(Picker::new("Export any table or chart", items))
}

/// Writes to the typed path, after asking if something is there. No file that the session reads is written over.
fn write_or_ask(workspace: &Workspace, export: ExportId, typed: &str) -> Result<Request> {
    if typed.is_empty() {
        refuse!("the file needs a name");
    }
    let path = PathBuf::from(paths::expanded(typed));
    export::check_destination(&path, &workspace.session().paths())?;
    if let ExportId::Report = export {
        export::check_page_name(&path)?;
    }
    if !path.is_file() {
        return Ok(Request::Write { export, path });
    }
    let declined = Request::change(|workspace| {
        workspace.say("nothing was written");
        Ok(())
    });
    let text = format!("{} exists.", path.display());
    let if_yes = Some(Request::Write { export, path });
    Ok(Request::show(Question { title: "Overwrite the file?", text, if_yes, if_no: Some(declined) }))
}

/// What the report will hold.
fn report_contents(workspace: &Workspace) -> &'static str {
    match workspace.evaluator.current_backtest() {
        Some(_) => {
            "One web page to keep, send or print: the portfolio, its trades, its risk and the backtest"
        }
        None => {
            "One web page to keep, send or print: the portfolio, its trades and its risk. A backtest of these \
             settings would be in it too, had one been run"
        }
    }
}

impl Exporter {
    /// With nothing to write.
    pub fn new(events: &Sender<Event>) -> Self {
        Self { worker: Worker::new(events) }
    }

    /// Whether a file is being written.
    pub fn is_busy(&self) -> bool {
        self.worker.running().is_some()
    }

    /// Asks for a path.
    pub fn ask_where(&self, workspace: &Workspace, export: ExportId) -> Result<Request> {
        if self.is_busy() {
            refuse!("an export is still being written; try again in a moment");
        }
        let (title, explanation, proposed) = match &export {
            ExportId::Table { name, .. } => (
                format!("Export {name}"),
                "The file to write. Its ending chooses the format: .csv, .xlsx, .json or .parquet",
                format!("{name}.csv"),
            ),
            ExportId::Report => ("Write the report".into(), report_contents(workspace), "report.html".into()),
        };
        let answer = move |typed: &str| {
            let export = export.clone();
            let typed = typed.to_string();
            Request::run(move |workspace| write_or_ask(workspace, export, &typed))
        };
        let suggest = |typed: &str| if typed.is_empty() { Vec::new() } else { paths::completions(typed) };
        Ok(Request::show(Prompt::new(&title, explanation, answer).suggesting(suggest).with_text(&proposed)))
    }

    /// Starts to write.
    pub fn write(&mut self, desk: &mut Desk, export: ExportId, path: PathBuf) -> Result<()> {
        match export {
            ExportId::Table { pane, name } => return self.write_table(desk, pane, &name, path),
            ExportId::Report => self.write_report(&mut desk.workspace, path),
        }
        Ok(())
    }

    /// The report works out whatever is still missing, so it need not wait for the screen.
    fn write_report(&mut self, workspace: &mut Workspace, path: PathBuf) {
        let pipeline = workspace.evaluator.pipeline();
        let backtest = workspace.evaluator.current_backtest().cloned();
        let session = workspace.session().clone();
        workspace.say(format!("writing {}…", path.display()));
        self.worker.submit(workspace.study(), move |_, progress, emit| {
            report::write(&path, &pipeline, &session, backtest.as_deref(), progress)?;
            emit(path);
            Ok(())
        });
    }

    fn write_table(&mut self, desk: &mut Desk, pane: &str, name: &str, path: PathBuf) -> Result<()> {
        if pane == PortfolioPane::TITLE && desk.workspace.evaluator.is_improving() {
            refuse!("nothing was written: the weights are still being improved");
        }
        let found = desk.tabs[desk.place_of(pane)]
            .exports(&desk.workspace)
            .into_iter()
            .find(|export| export.name == name);
        // The export borrows the session, so a job can start only once this match has let go of it.
        let mut job = None;
        let mut table = None;
        match found.map(|export| export.source) {
            Some(Source::Job(start)) => job = Some(start),
            Some(Source::Table(make)) => table = make()?,
            None => {}
        }
        if let Some(start) = job {
            start(&mut desk.workspace, path);
            return Ok(());
        }
        let Some(table) = table else {
            if desk.workspace.evaluator.is_busy() {
                refuse!("nothing was written: “{name}” is still being worked out; try again in a moment");
            }
            refuse!("nothing was written: there is no result for “{name}” under the settings as they stand");
        };
        self.worker.submit(desk.workspace.study(), move |_, _, emit| {
            export::write(&path, table)?;
            emit(path);
            Ok(())
        });
        Ok(())
    }

    /// Says how writing has ended, if it has.
    pub fn collect(&mut self, workspace: &mut Workspace) {
        while let Some(delivery) = self.worker.take_delivery() {
            match delivery {
                Delivery::Part { part: path, .. } => workspace.say(format!("wrote {}", path.display())),
                Delivery::Finished { outcome: Err(error), .. } => workspace.complain(&error),
                Delivery::Finished { outcome: Ok(()), .. } => {}
            }
        }
    }
}
