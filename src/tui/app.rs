//! The workstation's state, and the way in for every event.

use std::sync::Arc;
use std::sync::mpsc::Sender;

use super::Opening;
use super::dialog::Dialog;
use super::editing::History;
use super::evaluation::{Failure, Outcome, Results};
use super::jobs::{Jobs, LANES, Lane};
use super::keeper::Keeper;
use super::navigation::Place;
use super::panes::Pane;
use super::panes::forecast::Display;
use super::theme::Theme;
use crate::error::Result;
use crate::study::session::Session;
use crate::study::{Pipeline, Study};

pub enum Event {
    Input(crossterm::event::Event),
    /// A result, with the study that it was computed for.
    Outcome(Lane, Study, Outcome),
    Finished(Lane, Result<()>),
    Terminate,
}

/// What only the owner of the terminal can do.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Wish {
    Quit,
    Suspend,
    Mouse,
}

/// A line for the user, which stays until the next key.
pub struct Message {
    pub text: String,
    pub is_error: bool,
}

pub struct App {
    pub session: Session,
    pub history: History,
    pub pipeline: Arc<Pipeline>,
    pub jobs: Jobs,
    pub results: Results,
    /// Why the study as it stands has no result.
    pub failure: Option<Failure>,
    pub keeper: Keeper,
    pub place: Place,
    pub display: Display,
    pub dialog: Option<Dialog>,
    pub message: Option<Message>,
    pub theme: Theme,
    pub mouse: bool,
    pub wish: Option<Wish>,
}

impl App {
    pub fn new(opening: Opening, theme: Theme, events: Sender<Event>) -> Self {
        let mut app = Self {
            session: Session::default(),
            history: History::default(),
            pipeline: Arc::default(),
            jobs: Jobs::new(events),
            results: Results::default(),
            failure: None,
            keeper: Keeper::new(opening.store),
            place: Place::default(),
            display: Display::default(),
            dialog: None,
            message: None,
            theme,
            mouse: opening.mouse,
            wish: None,
        };
        if opening.session.study.inputs().next().is_some() {
            app.begin(opening.session, opening.claim, opening.stored);
        } else {
            app.session = opening.session;
        }
        app
    }

    pub fn study(&self) -> &Study {
        &self.session.study
    }

    pub fn pane(&self) -> Pane {
        self.place.pane
    }

    pub fn is_busy(&self) -> bool {
        LANES.iter().any(|&lane| self.jobs.running(lane).is_some())
    }

    pub fn say(&mut self, text: impl Into<String>) {
        self.message = Some(Message { text: text.into(), is_error: false });
    }

    pub fn complain(&mut self, error: impl ToString) {
        self.message = Some(Message { text: error.to_string(), is_error: true });
    }

    pub fn handle(&mut self, event: Event) {
        match event {
            Event::Input(input) => {
                if let Err(error) = self.receive(input) {
                    self.complain(error);
                }
            }
            Event::Outcome(lane, ..) if self.jobs.is_abandoned(lane) => {}
            Event::Outcome(_, study, outcome) => self.accept(study, outcome),
            Event::Finished(lane, result) => self.finish(lane, result),
            Event::Terminate => self.wish = Some(Wish::Quit),
        }
    }
}
