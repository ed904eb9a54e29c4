//! What a key or a dialog asks of the workstation.

use std::path::PathBuf;

use super::boxes::contents::Subject;
use super::commands::Command;
use super::dialogs::dialog::Dialog;
use super::state::workspace::Workspace;
use crate::error::Result;
use crate::study::Study;

type Work = Box<dyn FnOnce(&mut Workspace) -> Result<Request>>;

/// What to turn to in place of the open session.
pub enum Destination {
    /// A file, a folder or a demo.
    Data(String),
    Study(Study),
    /// A stored session, by name.
    Session(String),
    /// The open session, with one of its files at another path.
    Relocated {
        old: String,
        new: String,
    },
}

/// What to write to a file.
#[derive(Clone)]
pub enum ExportId {
    /// One of the exports of the pane that has this title.
    Table {
        pane: &'static str,
        name: String,
    },
    Report,
}

/// Something to carry out. Panes and dialogs return these, and so need not know one another.
pub enum Request {
    Nothing,
    /// Work on the open session, which may lead to a further request.
    Run(Work),
    Show(Box<dyn Dialog<Request>>),
    Command(Command),
    /// Shows a pane, and presses one of its own keys if any is given.
    Pane {
        pane: usize,
        key: Option<&'static str>,
    },
    Open(Destination),
    /// Asks where to write.
    Export(ExportId),
    /// Writes, over whatever is there.
    Write {
        export: ExportId,
        path: PathBuf,
    },
    /// Shows only the rows that hold some text, in the box that has the focus.
    Filter(String),
    /// Puts the cursor of one of the pane's forms on a row, if it has that row.
    Select(Subject),
}

impl Request {
    /// Work on the open session that leads to another request.
    pub fn run(work: impl FnOnce(&mut Workspace) -> Result<Self> + 'static) -> Self {
        Self::Run(Box::new(work))
    }

    /// A change to the open session, and no more.
    pub fn change(work: impl FnOnce(&mut Workspace) -> Result<()> + 'static) -> Self {
        Self::run(|workspace| work(workspace).map(|()| Self::Nothing))
    }

    /// Opens a dialog.
    pub fn show(dialog: impl Dialog<Self> + 'static) -> Self {
        Self::Show(Box::new(dialog))
    }
}
