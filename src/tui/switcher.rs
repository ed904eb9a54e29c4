//! Turns from one session to another, and back again if the new one cannot be opened.

use std::mem;
use std::path::{self, Path, PathBuf};
use std::sync::mpsc::Sender;

use super::desk::Desk;
use super::dialogs::prompt::Prompt;
use super::event::Event;
use super::first_rows;
use super::pane::Pane;
use super::panes::portfolio::PortfolioPane;
use super::request::{Destination, Request};
use super::setting_dialogs::setting_prompt;
use super::state::evaluator::Failure;
use super::state::session_manager::{SessionManager, SessionState};
use super::state::workspace::Workspace;
use super::state::{editing, paths, peek, typing};
use crate::error::{Error, Result, refuse};
use crate::files::load::stem;
use crate::files::session::Store;
use crate::setting::Setting;
use crate::study::Study;
use crate::study::session::{Drift, Session};
use crate::study::settings::Stage;

/// The desk in use, and the way to another.
pub struct Switcher {
    pub desk: Desk,
    /// The desk that an opening replaces, kept until the new one has a forecast.
    previous: Option<Desk>,
    /// Where the start screen browses from.
    folder: PathBuf,
    events: Sender<Event>,
}

/// The setting that would settle how to read the data, if the error names one that a single answer sets.
fn reading_setting(error: &Error) -> Option<Setting> {
    error.resolving_settings().iter().copied().find(|&setting| {
        let definition = setting.definition();
        definition.stage <= Stage::Select && !definition.form.repeats() && setting != Setting::Styles
    })
}

fn ask_to_reopen(workspace: &Workspace, refused: Study, setting: Setting) -> Request {
    let rows = first_rows::of(&refused);
    let reopen = move |typed: &str| {
        let study = refused.clone().set(setting, &typing::understood(setting, typed));
        Request::run(|_| Ok(Request::Open(Destination::Study(study?))))
    };
    let title = format!("The data needs “{}”", setting.name());
    Request::show(setting_prompt(workspace, setting, &title, reopen).showing(rows))
}

/// Asks for the first of a resumed session's files that is gone, if any is.
fn ask_for_missing_file(workspace: &Workspace) -> Request {
    let mut files = workspace.sessions.state.resumed.iter().flat_map(|stored| &stored.files);
    let is_gone =
        |path: &String| !Path::new(path).exists() && workspace.study().paths().any(|used| used == path);
    let Some(gone) = files.find(|file| is_gone(&file.path)) else { return Request::Nothing };
    let old = gone.path.clone();
    let relocate = move |new: &str| {
        Request::Open(Destination::Relocated { old: old.clone(), new: paths::expanded(new) })
    };
    let prompt = Prompt::new("Where is it now?", &Drift::Gone(gone.path.clone()).to_string(), relocate);
    Request::show(prompt.suggesting(paths::completions).with_text(&gone.path))
}

impl Switcher {
    /// At the start screen. `settings` wait for the first data that is opened.
    pub fn new(store: Result<Store>, settings: Session, folder: PathBuf, events: Sender<Event>) -> Self {
        let sessions = SessionManager::new(store, SessionState::default());
        let desk = Desk::new(Workspace::new(settings, sessions, &events), &folder);
        Self { desk, previous: None, folder, events }
    }

    /// Turns to another session.
    pub fn begin(&mut self, session: Session, state: SessionState) -> Request {
        let leaving = &mut self.desk.workspace;
        leaving.save_changes();
        // A saved session opens even if it cannot be evaluated, so that it can be mended.
        let may_go_back = state.resumed.is_none();
        let is_worth_keeping = leaving.results().forecast.last().is_some() || !leaving.has_data();

        let sessions = SessionManager::new(leaving.sessions.store.clone(), state);
        let mut workspace = Workspace::new(session, sessions, &self.events);
        workspace.feedback = leaving.feedback.take();
        let left = mem::replace(&mut self.desk, Desk::new(workspace, &self.folder));
        if !may_go_back {
            self.previous = None;
        } else if self.previous.is_none() && is_worth_keeping {
            self.previous = Some(left);
        }
        ask_for_missing_file(&self.desk.workspace)
    }

    /// Turns to what the user chose.
    pub fn open(&mut self, destination: Destination) -> Result<Request> {
        match destination {
            Destination::Data(path)
                if peek::lists_positions(Path::new(&path), self.desk.workspace.study()) =>
            {
                self.take_as_holdings(&path)
            }
            Destination::Data(path) => {
                let workspace = &self.desk.workspace;
                let settings = if workspace.has_data() { Study::new() } else { workspace.study().clone() };
                self.open(Destination::Study(settings.set(Setting::Data, &path)?))
            }
            Destination::Study(study) => {
                let session = Session { study: study.with_absolute_paths(), pins: Vec::new() };
                Ok(self.begin(session, SessionState::default()))
            }
            Destination::Session(name) => self.resume(&name),
            Destination::Relocated { old, new } => self.relocate(&old, &new),
        }
    }

    /// Takes a positions file for the holdings of the open session, or of the data that is opened next.
    fn take_as_holdings(&mut self, path: &str) -> Result<Request> {
        let workspace = &mut self.desk.workspace;
        editing::set(workspace, Setting::Holdings, path)?;
        let name = stem(Path::new(path));
        if !workspace.has_data() {
            workspace.say(format!("the holdings are those in {name}; now open their prices"));
            return Ok(Request::Nothing);
        }
        workspace.say(format!("the holdings are those in {name}"));
        Ok(Request::Pane { pane: self.desk.place_of(PortfolioPane::TITLE), key: None })
    }

    fn resume(&mut self, name: &str) -> Result<Request> {
        let workspace = &mut self.desk.workspace;
        workspace.save_changes();
        let Some((claim, stored)) = workspace.sessions.store.clone()?.open(name)? else {
            refuse!("the session {name} is gone");
        };
        let session = Session::from_stored(&stored)?;
        Ok(self.begin(session, SessionState { claim: Some(claim), resumed: Some(stored) }))
    }

    fn relocate(&mut self, old: &str, new: &str) -> Result<Request> {
        let new = match path::absolute(new) {
            Ok(path) if path.exists() => path.to_string_lossy().into_owned(),
            Ok(_) | Err(_) => refuse!("there is nothing at {new}"),
        };
        let workspace = &self.desk.workspace;
        let mut state = workspace.sessions.state.clone();
        for file in state.resumed.iter_mut().flat_map(|stored| &mut stored.files) {
            if file.path == old {
                file.path.clone_from(&new);
            }
        }
        Ok(self.begin(workspace.session().clone().relocated(old, &new), state))
    }

    /// Takes in finished work. If an opening has failed, goes back, and asks for any setting that would settle it.
    pub fn collect(&mut self) -> Request {
        let workspace = &mut self.desk.workspace;
        workspace.collect();
        if workspace.results().forecast.last().is_some() {
            self.previous = None;
        }
        let Some(Failure::Error(error)) = &workspace.evaluator.failure else { return Request::Nothing };
        let error = error.clone();
        let Some(previous) = self.previous.take() else { return Request::Nothing };

        let failed = mem::replace(&mut self.desk, previous).workspace;
        let workspace = &mut self.desk.workspace;
        workspace.collect();
        workspace.complain(&error);
        match reading_setting(&error) {
            Some(setting) => ask_to_reopen(workspace, failed.study().clone(), setting),
            None => Request::Nothing,
        }
    }
}
