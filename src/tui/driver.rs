//! Drives the workstation without a terminal, for the tests and the benchmarks.

use std::path::Path;
use std::sync::mpsc::{Receiver, channel};

use crossterm::event::Event as Input;
use ratatui::Terminal;
use ratatui::backend::TestBackend;
use ratatui::buffer::Buffer;

use super::app::App;
use super::event::Event;
use super::keys;
use super::opening::Opening;
use super::widgets::theme::Theme;
#[cfg(feature = "bench")]
use crate::api;
use crate::files::session::Store;
use crate::study::Study;
use crate::study::session::Session;

/// A workstation on a screen in memory.
pub struct Driver {
    pub(super) app: App,
    events: Receiver<Event>,
    terminal: Terminal<TestBackend>,
}

impl Driver {
    /// Opens a study, with its sessions in the given folder, and waits for its results.
    #[cfg(feature = "bench")]
    pub fn open(study: api::Study, sessions: &Path, size: (u16, u16)) -> Self {
        Self::start(study.choices, sessions, size)
    }

    /// Goes over to another study, as an edit in a form does.
    #[cfg(feature = "bench")]
    pub fn change(&mut self, study: api::Study) {
        self.app.desk_mut().workspace.change_study(study.choices);
    }

    /// Opens the crate's own kind of study. Without data, the start screen browses the folder above `sessions`.
    pub(super) fn start(study: Study, sessions: &Path, (width, height): (u16, u16)) -> Self {
        let (sender, events) = channel();
        let session = Session { study, pins: Vec::new() };
        let opening =
            Opening { store: Ok(Store::at(sessions)), session, claim: None, stored: None, mouse: true };
        let folder = sessions.parent().unwrap_or(sessions).into();
        let Ok(terminal) = Terminal::new(TestBackend::new(width, height));
        let mut driver = Self { app: App::new(opening, Theme::TrueColor, folder, sender), events, terminal };
        driver.settle();
        driver
    }

    /// Presses keys, named as in the manual and parted by blanks, without waiting for their results.
    pub fn send(&mut self, keys: &str) {
        for name in keys.split_whitespace() {
            self.app.handle(Event::Input(Input::Key(keys::press_of(name))));
        }
    }

    fn wait_while(&mut self, waits: impl Fn(&App) -> bool) {
        while waits(&self.app)
            && let Ok(event) = self.events.recv()
        {
            self.app.handle(event);
        }
    }

    /// Waits until the weights are those of the study as it stands.
    pub fn await_weights(&mut self) {
        self.wait_while(|app| app.is_busy() && app.desk().workspace.results().solution.current().is_none());
    }

    /// Waits until no work is running.
    pub fn settle(&mut self) {
        self.wait_while(App::is_busy);
    }

    /// Draws one frame.
    pub fn draw(&mut self) -> &Buffer {
        let Ok(_) = self.terminal.draw(|frame| self.app.draw(frame));
        self.terminal.backend().buffer()
    }

    #[cfg(test)]
    pub(super) fn resize(&mut self, width: u16, height: u16) {
        self.terminal.backend_mut().resize(width, height);
    }
}
