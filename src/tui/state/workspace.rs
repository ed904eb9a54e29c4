//! All that a pane may know of the open session, and every change that it may make.

use std::path::Path;
use std::sync::Arc;
use std::sync::mpsc::Sender;

use super::changes;
use super::evaluator::{Evaluator, Failure, News};
use super::history::History;
use super::results::Results;
use super::session_manager::SessionManager;
use crate::error::{Error, Result, refuse, refused};
use crate::message::Message;
use crate::models::{self, Spec, registry};
use crate::note::{Note, gravest_first};
use crate::setting::Setting;
use crate::study::session::{Session, describe};
use crate::study::{Plan, Study};
use crate::tui::event::Event;

/// A line for the user, which stays until the next key.
pub enum Feedback {
    Remark(String),
    Complaint(Message),
}

/// Something that was found, and that one key takes.
#[derive(Clone)]
pub enum Offer {
    /// A stored session on the same data.
    Session { name: String, description: String },
    /// The path of a file that puts the assets in groups.
    Styles(String),
}

impl Offer {
    /// What was found, and what taking it does.
    pub fn text(&self, key: &str) -> String {
        match self {
            Self::Session { name, description } => {
                format!("{key} resumes your session {name} on this data: {description}")
            }
            Self::Styles(path) => {
                let file = Path::new(path).file_name().unwrap_or_default().display();
                format!("{key} takes the assets' groups from {file}, found beside the data")
            }
        }
    }
}

/// One open session.
pub struct Workspace {
    pub evaluator: Evaluator,
    pub sessions: SessionManager,
    pub feedback: Option<Feedback>,
    session: Session,
    history: History,
    session_offer: Option<Offer>,
    has_declined_styles: bool,
    events: Sender<Event>,
}

/// The latest stored session that has the same data and any holdings that were given, and holds something more.
fn earlier_session(session: &Session, sessions: &SessionManager) -> Option<Offer> {
    sessions.list().into_iter().find_map(|listing| {
        let earlier = Session::from_stored(listing.stored.as_ref().ok()?).ok()?;
        let has_same_data = earlier.study.inputs().eq(session.study.inputs());
        let holdings = session.study.value(Setting::Holdings);
        let has_other_holdings = holdings.is_some() && earlier.study.value(Setting::Holdings) != holdings;
        let is_worth_it = has_same_data && !has_other_holdings && earlier != *session && !is_bare(&earlier);
        is_worth_it.then(|| Offer::Session { description: describe(&listing), name: listing.name })
    })
}

/// Whether a session names its data and nothing else.
fn is_bare(session: &Session) -> bool {
    let rest = Setting::INPUTS.into_iter().fold(session.study.clone(), Study::without);
    rest == Study::new() && session.pins.is_empty()
}

impl Workspace {
    /// Starts to evaluate the session, if it has data.
    pub fn new(session: Session, sessions: SessionManager, events: &Sender<Event>) -> Self {
        let mut workspace = Self {
            evaluator: Evaluator::new(events),
            sessions,
            feedback: None,
            session,
            history: History::default(),
            session_offer: None,
            has_declined_styles: false,
            events: events.clone(),
        };
        if workspace.has_data() {
            workspace.evaluate();
            if workspace.sessions.state.claim.is_none() {
                workspace.session_offer = earlier_session(&workspace.session, &workspace.sessions);
            }
        }
        workspace
    }

    /// The study with its pinned scenarios.
    pub fn session(&self) -> &Session {
        &self.session
    }

    /// The settings as they stand.
    pub fn study(&self) -> &Study {
        &self.session.study
    }

    /// The settings as types. Each was checked when it was set.
    pub fn plan(&self) -> Plan {
        self.study().plan().unwrap_or_default()
    }

    /// The results on hand.
    pub fn results(&self) -> &Results {
        &self.evaluator.results
    }

    /// Whether the study names any data.
    pub fn has_data(&self) -> bool {
        self.study().inputs().next().is_some()
    }

    /// Refuses a model that this data cannot feed with its default options.
    pub fn admit(&self, model: &str) -> Result<()> {
        let Some(dataset) = self.results().dataset.last() else {
            return Err(refused!("needs market data").at(model));
        };
        let spec = Spec::named(model);
        models::admit(&spec, registry::build(&spec)?.as_ref(), dataset.market.whole().shape())
    }

    /// Every note that holds now, the gravest first.
    pub fn notes(&self) -> Vec<Note> {
        gravest_first(self.sessions.notes().into_iter().chain(self.results().notes()))
    }

    /// Tells the user something.
    pub fn say(&mut self, text: impl Into<String>) {
        self.feedback = Some(Feedback::Remark(text.into()));
    }

    /// Tells the user what went wrong.
    pub fn complain(&mut self, error: &Error) {
        self.feedback = Some(Feedback::Complaint(error.message()));
    }

    /// What is on offer now.
    pub fn offer(&self) -> Option<Offer> {
        if self.session_offer.is_some() || self.has_declined_styles {
            return self.session_offer.clone();
        }
        self.results().styles_nearby.current()?.clone().map(Offer::Styles)
    }

    /// Withdraws what is on offer now.
    pub fn decline_offer(&mut self) {
        if self.session_offer.take().is_none() && self.offer().is_some() {
            self.has_declined_styles = true;
        }
    }

    /// Brings the results up to date. Settings that are made at the start screen wait for data.
    pub fn evaluate(&mut self) {
        if self.has_data() || self.results().forecast.last().is_some() {
            self.evaluator.evaluate(&self.session);
        }
    }

    /// Forgets every result, and reads the files again.
    pub fn reload(&mut self) {
        self.evaluator = Evaluator::new(&self.events);
        self.evaluate();
    }

    /// Makes a change that can be undone.
    pub fn change(&mut self, session: Session) {
        if session != self.session {
            self.history.advance(&mut self.session, session);
            self.session_offer = None;
            self.evaluate();
        }
    }

    /// As [`Self::change`], keeping the pinned scenarios.
    pub fn change_study(&mut self, study: Study) {
        self.change(Session { study: study.with_absolute_paths(), pins: self.session.pins.clone() });
    }

    /// Takes back the last change, and says what it was.
    pub fn undo(&mut self) -> Result<()> {
        let before = self.session.clone();
        self.history.undo(&mut self.session)?;
        self.say(format!("undone: {}", changes::describe(&before, &self.session)));
        self.evaluate();
        Ok(())
    }

    /// Makes the last undone change again, and says what it was.
    pub fn redo(&mut self) -> Result<()> {
        let before = self.session.clone();
        self.history.redo(&mut self.session)?;
        self.say(format!("redone: {}", changes::describe(&before, &self.session)));
        self.evaluate();
        Ok(())
    }

    /// Applies the first of the changes that would make an impossible request possible.
    pub fn mend(&mut self) -> Result<()> {
        let suggested = match &self.evaluator.failure {
            Some(Failure::Conflict(conflict)) => conflict.alternatives.first(),
            Some(Failure::Error(_)) | None => None,
        };
        let Some(suggested) = suggested else { refuse!("there is nothing to mend") };
        let before = self.session.clone();
        self.change_study(self.study().clone().changed(suggested)?);
        self.say(changes::describe(&before, &self.session));
        Ok(())
    }

    /// Takes in whatever the workers have handed in.
    pub fn collect(&mut self) {
        for news in self.evaluator.collect() {
            match news {
                News::Files(files) => self.sessions.note_files(files),
                News::Succeeded => self.mark_good(),
                News::Wrote(path) => self.say(format!("wrote {}", path.display())),
                News::Failed(error) => self.complain(&error),
            }
        }
    }

    fn mark_good(&mut self) {
        let solution = self.evaluator.results.solution.current().map(Arc::as_ref);
        self.sessions.mark_good(&self.session, solution);
        // A mere look at data that has a session already does not leave a second one behind.
        let study = self.study().clone().without(Setting::Holdings);
        let names_files_alone = is_bare(&Session { study, pins: self.session.pins.clone() });
        let is_mere_look = self.session_offer.is_some() && self.history.is_empty() && names_files_alone;
        if !is_mere_look {
            self.sessions.schedule_save();
        }
    }

    /// Saves now, and says so.
    pub fn save(&mut self) -> Result<()> {
        let renaming = self.sessions.save(&self.session)?;
        self.say(renaming.unwrap_or_else(|| format!("saved as {}", self.sessions.name(&self.session))));
        Ok(())
    }

    /// Saves any changes, and says nothing unless something is amiss.
    pub fn save_changes(&mut self) {
        if self.sessions.has_changes() {
            match self.sessions.save(&self.session) {
                Ok(Some(renaming)) => self.say(renaming),
                Ok(None) => {}
                Err(error) => self.complain(&error),
            }
        }
    }

    /// Saves for the last time, and says how to come back.
    pub fn close(&mut self) -> Result<Option<String>> {
        if self.sessions.has_changes() || self.sessions.is_in_trouble() {
            self.sessions.save(&self.session)?;
        }
        if let (Ok(store), Some(name)) = (&self.sessions.store, self.sessions.saved_name()) {
            store.touch(name);
        }
        Ok(self
            .sessions
            .saved_name()
            .map(|name| format!("Saved. To come back: tensorfolio --session {name}")))
    }
}
