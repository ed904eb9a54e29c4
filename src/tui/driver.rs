//! Drives the workstation without a terminal, for the tests and the benchmarks.

use std::sync::mpsc::{Receiver, channel};

use crossterm::event::{Event as Input, KeyCode, KeyEvent, KeyModifiers};
use ratatui::Terminal;
use ratatui::backend::TestBackend;
use ratatui::buffer::Buffer;

use super::app::{App, Event};
use super::theme::Theme;
use super::{Opening, actions, frame};
use crate::files::session::Store;
use crate::study::Study;
use crate::study::session::Session;

/// A workstation on a screen in memory.
pub struct Driver {
    pub(super) app: App,
    events: Receiver<Event>,
    terminal: Terminal<TestBackend>,
}

fn key(name: &str) -> KeyEvent {
    use KeyCode::{
        BackTab, Backspace, Char, Delete, Down, Enter, Esc, Left, PageDown, PageUp, Right, Tab, Up,
    };
    let named =
        [BackTab, Backspace, Char(' '), Delete, Down, Enter, Esc, Left, PageDown, PageUp, Right, Tab, Up]
            .map(KeyEvent::from);
    let modifiers = if name.starts_with("Ctrl-") { KeyModifiers::CONTROL } else { KeyModifiers::NONE };
    named
        .into_iter()
        .find(|key| actions::key_name(*key) == name)
        .unwrap_or(KeyEvent::new(Char(name.chars().next_back().unwrap_or(' ')), modifiers))
}

impl Driver {
    /// Opens a study, with its sessions in the given folder, and waits for its results.
    pub fn open(study: Study, sessions: &std::path::Path, size: (u16, u16)) -> Self {
        let (sender, events) = channel();
        let opening = Opening {
            store: Ok(Store::at(sessions)),
            session: Session { study, pins: Vec::new() },
            claim: None,
            stored: None,
            mouse: true,
        };
        let Ok(terminal) = Terminal::new(TestBackend::new(size.0, size.1));
        let mut driver = Self { app: App::new(opening, Theme::TrueColor, sender), events, terminal };
        driver.settle();
        driver
    }

    /// Presses keys, named as in the table of actions and parted by blanks, without waiting for their results.
    pub fn send(&mut self, keys: &str) {
        keys.split_whitespace().for_each(|name| self.app.handle(Event::Input(Input::Key(key(name)))));
    }

    fn wait_while(&mut self, waits: impl Fn(&App) -> bool) {
        while let Some(event) = waits(&self.app).then(|| self.events.recv().ok()).flatten() {
            self.app.handle(event);
        }
    }

    /// Waits until the weights are those of the study as it stands.
    pub fn await_weights(&mut self) {
        self.wait_while(|app| app.is_busy() && app.results.current_solution(app.study()).is_none());
    }

    /// Waits until no work is running.
    pub fn settle(&mut self) {
        self.wait_while(App::is_busy);
    }

    /// Draws one frame.
    pub fn draw(&mut self) -> &Buffer {
        let Ok(_) = self.terminal.draw(|target| frame::draw(&mut self.app, target));
        self.terminal.backend().buffer()
    }

    #[cfg(test)]
    pub(super) fn resize(&mut self, width: u16, height: u16) {
        self.terminal.backend_mut().resize(width, height);
    }
}
