//! Asks where to write one of the panes' exports, and writes it off the drawing thread.

use std::path::PathBuf;
use std::sync::mpsc::Sender;

use super::boxes::export::Source;
use super::desk::Desk;
use super::dialogs::picker::{Item, Picker};
use super::dialogs::prompt::Prompt;
use super::dialogs::question::Question;
use super::event::Event;
use super::request::{ExportId, Request};
use super::state::paths;
use super::state::worker::{Delivery, Worker};
use super::state::workspace::Workspace;
use crate::error::{Result, refuse};
use crate::files::export;

/// Outlives any one session, so that a file is finished whatever is opened meanwhile.
pub struct Exporter {
    worker: Worker<PathBuf>,
}

/// The export of what the user last turned to.
pub fn on_view(desk: &Desk) -> Result<Request> {
    let Some(name) = desk.tab().export_on_view(&desk.workspace) else {
        refuse!("this pane has nothing to export")
    };
    Ok(Request::Export(ExportId { pane: desk.shown(), name }))
}

/// A list of every export, those of the pane on show first.
pub fn list_all(desk: &Desk) -> Request {
    let mut panes = Vec::from_iter(0..desk.tabs.len());
    panes.sort_by_key(|&pane| pane != desk.shown());
    let mut items = Vec::new();
    for pane in panes {
        for export in desk.tabs[pane].exports(&desk.workspace) {
            let request = Request::Export(ExportId { pane, name: export.name.clone() });
            items.push(Item::new(&export.name, &export.about, request));
        }
    }
    Request::show(Picker::new("Export any table or chart", items))
}

/// Writes to the typed path, after asking if something is there.
fn write_or_ask(export: ExportId, typed: &str) -> Request {
    if typed.is_empty() {
        return Request::change(|_| refuse!("the file needs a name"));
    }
    let path = PathBuf::from(paths::expanded(typed));
    if !path.is_file() {
        return Request::Write { export, path };
    }
    let declined = Request::change(|workspace| {
        workspace.say("nothing was written");
        Ok(())
    });
    let text = format!("{} exists.", path.display());
    let if_yes = Some(Request::Write { export, path });
    Request::show(Question { title: "Overwrite the file?", text, if_yes, if_no: Some(declined) })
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
    pub fn ask_where(&self, export: ExportId) -> Result<Request> {
        if self.is_busy() {
            refuse!("an export is still being written; try again in a moment");
        }
        let name = export.name.clone();
        let explanation = "The file to write. Its ending chooses the format, such as .csv or .parquet";
        let prompt = Prompt::new(&format!("Export {name}"), explanation, move |typed| {
            write_or_ask(export.clone(), typed)
        });
        let suggest = |typed: &str| if typed.is_empty() { Vec::new() } else { paths::completions(typed) };
        Ok(Request::show(prompt.suggesting(suggest).with_text(&format!("{name}.csv"))))
    }

    /// Starts to write.
    pub fn write(&mut self, desk: &mut Desk, ExportId { pane, name }: ExportId, path: PathBuf) -> Result<()> {
        let found = desk.tabs[pane].exports(&desk.workspace).into_iter().find(|export| export.name == name);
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
