//! Routes events to the dialog or the pane, and what those ask for to whatever carries it out.

use std::path::PathBuf;
use std::sync::mpsc::Sender;

use crossterm::event::{Event as Input, KeyEvent, KeyEventKind, MouseButton, MouseEvent, MouseEventKind};
use ratatui::Frame;
use ratatui::layout::Position;

use super::commands::{BoxCommand, COMMANDS, Command};
use super::desk::Desk;
use super::dialogs::dialog::{Dialog, Reply};
use super::event::{Event, TerminalRequest};
use super::exporter::{self, Exporter};
use super::opening::Opening;
use super::request::{ExportId, Request};
use super::state::editing;
use super::state::session_manager::SessionState;
use super::state::workspace::Workspace;
use super::switcher::Switcher;
use super::widgets::areas::turned;
use super::widgets::canvas::{Canvas, Click, Clickable};
use super::widgets::theme::Theme;
use super::{frame, keys, menus};
use crate::error::{Result, refuse};
use crate::study::session::Session;

/// The workstation, apart from its terminal.
pub struct App {
    pub theme: Theme,
    /// Whether the mouse is the workstation's, and not the terminal's.
    pub has_mouse: bool,
    /// For the owner of the terminal to take.
    pub terminal_request: Option<TerminalRequest>,
    pub exporter: Exporter,
    switcher: Switcher,
    dialog: Option<Box<dyn Dialog<Request>>>,
    /// Those of the last frame.
    clickables: Vec<Clickable>,
}

impl App {
    /// The start screen browses from `folder`. Workers announce their results on `events`.
    pub fn new(opening: Opening, theme: Theme, folder: PathBuf, events: Sender<Event>) -> Self {
        let Opening { store, session, claim, stored, mouse } = opening;
        let has_data = session.study.inputs().next().is_some();
        let settings = if has_data { Session::default() } else { session.clone() };
        let mut app = Self {
            theme,
            has_mouse: mouse,
            terminal_request: None,
            exporter: Exporter::new(&events),
            switcher: Switcher::new(store, settings, folder, events),
            dialog: None,
            clickables: Vec::new(),
        };
        if has_data {
            let request = app.switcher.begin(session, SessionState { claim, resumed: stored });
            let outcome = app.carry_out(request);
            app.conclude(outcome);
        }
        app
    }

    /// The session in use, with its panes.
    pub fn desk(&self) -> &Desk {
        &self.switcher.desk
    }

    /// The same, for a benchmark to change.
    #[cfg(feature = "bench")]
    pub fn desk_mut(&mut self) -> &mut Desk {
        &mut self.switcher.desk
    }

    /// The session in use.
    pub fn workspace(&mut self) -> &mut Workspace {
        &mut self.switcher.desk.workspace
    }

    /// Whether any work is running.
    pub fn is_busy(&self) -> bool {
        self.desk().workspace.evaluator.is_busy() || self.exporter.is_busy()
    }

    /// Draws one frame.
    pub fn draw(&mut self, frame: &mut Frame) {
        let area = frame.area();
        let mut canvas = Canvas { buffer: frame.buffer_mut(), theme: self.theme, clickables: Vec::new() };
        let text_cursor = frame::draw(&self.switcher.desk, self.dialog.as_mut(), &mut canvas, area);
        self.clickables = canvas.clickables;
        if let Some(position) = text_cursor {
            frame.set_cursor_position(position);
        }
    }

    /// The way in for every event.
    pub fn handle(&mut self, event: Event) {
        let outcome = match event {
            Event::Input(Input::Key(key)) if key.kind != KeyEventKind::Release => self.press(key),
            Event::Input(Input::Paste(text)) => self.paste(&text),
            Event::Input(Input::Mouse(mouse)) if self.has_mouse => self.point(mouse),
            Event::Input(_) => Ok(()),
            Event::WorkReady => {
                self.exporter.collect(&mut self.switcher.desk.workspace);
                let request = self.switcher.collect();
                self.carry_out(request)
            }
            Event::Terminal(request) => {
                self.ask_terminal(request);
                Ok(())
            }
        };
        self.conclude(outcome);
    }

    fn conclude(&mut self, outcome: Result<()>) {
        if let Err(error) = outcome {
            self.workspace().complain(&error);
        }
        self.switcher.desk.with_tab(|tab, workspace| tab.on_change(workspace));
    }

    /// Nothing overrules a request to quit.
    fn ask_terminal(&mut self, request: TerminalRequest) {
        if self.terminal_request != Some(TerminalRequest::Quit) {
            self.terminal_request = Some(request);
        }
    }

    fn press(&mut self, key: KeyEvent) -> Result<()> {
        let name = keys::name_of(key);
        let command = keys::bound(COMMANDS, &name);
        // The page of notes shows the last message in full.
        if command != Some(Command::Notes) {
            self.workspace().feedback = None;
        }
        let leaves = matches!(command, Some(Command::Quit | Command::Suspend)) && keys::has_control(key);
        if self.dialog.is_some() && !leaves {
            return self.tell_dialog(|dialog| dialog.press(key));
        }
        // A pane's own keys come before those that work everywhere.
        if let Some(request) = self.switcher.desk.press(&name) {
            return self.carry_out(request?);
        }
        match command {
            Some(command) => self.carry_out(Request::Command(command)),
            None => Ok(()),
        }
    }

    fn paste(&mut self, text: &str) -> Result<()> {
        if self.dialog.is_none() {
            self.workspace().say("pasted text goes into a prompt; o asks for a file");
        }
        self.tell_dialog(|dialog| dialog.paste(text))
    }

    fn tell_dialog(&mut self, tell: impl FnOnce(&mut dyn Dialog<Request>) -> Reply<Request>) -> Result<()> {
        let Some(mut dialog) = self.dialog.take() else { return Ok(()) };
        match tell(dialog.as_mut()) {
            Reply::StayOpen => self.dialog = Some(dialog),
            Reply::Preview(request) => {
                self.dialog = Some(dialog);
                self.carry_out(request)?;
            }
            Reply::Attempt(request) => {
                if let Err(error) = self.carry_out(request) {
                    self.dialog = Some(dialog);
                    return Err(error);
                }
            }
            Reply::Answer(request) => self.carry_out(request)?,
            Reply::Close => {}
        }
        Ok(())
    }

    fn point(&mut self, mouse: MouseEvent) -> Result<()> {
        let position = Position::new(mouse.column, mouse.row);
        let under = self.clickables.iter().filter(|clickable| clickable.area.contains(position));
        let clicks: Vec<Click> = under.map(|clickable| clickable.click).collect();
        match mouse.kind {
            MouseEventKind::Down(MouseButton::Left) => self.click(&clicks),
            MouseEventKind::ScrollDown => self.scroll(&clicks, 1),
            MouseEventKind::ScrollUp => self.scroll(&clicks, -1),
            _ => Ok(()),
        }
    }

    /// A click on the row that is selected already is Enter.
    fn click(&mut self, clicks: &[Click]) -> Result<()> {
        let desk = self.desk();
        let is_on_row = self.dialog.is_none() && matches!(clicks, [Click::Focus(_), Click::Row(_)]);
        if is_on_row && clicks.iter().all(|&click| desk.tab().is_at(click, &desk.workspace)) {
            return self.press(keys::press_of("Enter"));
        }
        for &click in clicks {
            match click {
                Click::Key(key) => self.press(keys::press_of(key))?,
                Click::Row(row) if self.dialog.is_some() => self.tell_dialog(|dialog| dialog.click(row))?,
                Click::Focus(_) | Click::View(_) | Click::Row(_) | Click::Column(_) => {
                    self.switcher.desk.with_tab(|tab, workspace| tab.point(click, workspace));
                }
            }
        }
        Ok(())
    }

    fn scroll(&mut self, clicks: &[Click], rows: i32) -> Result<()> {
        if let Some(dialog) = &mut self.dialog {
            dialog.scroll(rows);
        } else if let Some(&focus @ Click::Focus(_)) = clicks.first() {
            self.switcher.desk.with_tab(|tab, workspace| tab.point(focus, workspace));
            self.carry_out(Request::Command(Command::InBox(BoxCommand::Move(rows))))?;
        }
        Ok(())
    }

    /// Carries out a request, and each that follows from it.
    fn carry_out(&mut self, request: Request) -> Result<()> {
        let desk = &mut self.switcher.desk;
        let mut next = Request::Nothing;
        match request {
            Request::Nothing => return Ok(()),
            Request::Run(work) => next = work(&mut desk.workspace)?,
            Request::Show(dialog) => self.dialog = Some(dialog),
            Request::Command(command) => next = self.perform(command)?,
            Request::Pane { pane, key: None } => desk.show(pane),
            Request::Pane { pane, key: Some(key) } => {
                desk.show(pane);
                next = desk.press(key).unwrap_or(Ok(Request::Nothing))?;
            }
            Request::Open(destination) => next = self.switcher.open(destination)?,
            Request::Export(export) => next = self.exporter.ask_where(&desk.workspace, export)?,
            Request::Write { export, path } => self.exporter.write(desk, export, path)?,
            Request::Filter(text) => desk.with_tab(|tab, _| tab.filter(&text)),
            Request::Select(subject) => desk.with_tab(|tab, workspace| tab.select(&subject, workspace)),
        }
        self.carry_out(next)
    }

    fn perform(&mut self, command: Command) -> Result<Request> {
        let desk = &mut self.switcher.desk;
        if command.needs_data() && !desk.workspace.has_data() {
            refuse!("open some data first: choose a row and press Enter");
        }
        match command {
            Command::InBox(command) => {
                return desk.with_tab(|tab, workspace| tab.perform(command, workspace));
            }
            Command::Filter => return Ok(menus::filter()),
            Command::Palette => return Ok(menus::palette(desk)),
            Command::Help => return Ok(menus::help(desk)),
            Command::Notes => return Ok(menus::notes(&desk.workspace)),
            Command::Open => return Ok(menus::open()),
            Command::Sessions => return Ok(menus::sessions(&desk.workspace)),
            Command::SaveAs => return Ok(menus::save_as(&desk.workspace)),
            Command::TakeOffer => return menus::take_offer(&mut desk.workspace),
            Command::Export => return exporter::on_view(desk),
            Command::ExportAny => return Ok(exporter::list_all(desk)),
            Command::Report => return Ok(Request::Export(ExportId::Report)),
            Command::CyclePane(steps) => desk.show(turned(desk.shown(), steps, desk.tabs.len())),
            Command::Back => desk.go_back(),
            Command::Reload => desk.workspace.reload(),
            Command::CycleModel(steps) => editing::cycle_model(&mut desk.workspace, steps)?,
            Command::Undo => desk.workspace.undo()?,
            Command::Redo => desk.workspace.redo()?,
            Command::Mend => desk.workspace.mend()?,
            Command::Save => desk.workspace.save()?,
            Command::Mouse => self.toggle_mouse(),
            Command::Suspend => self.ask_terminal(TerminalRequest::Suspend),
            Command::Quit => self.ask_terminal(TerminalRequest::Quit),
        }
        Ok(Request::Nothing)
    }

    fn toggle_mouse(&mut self) {
        self.has_mouse = !self.has_mouse;
        let state = if self.has_mouse { "on" } else { "off, so the terminal can select text" };
        self.workspace().say(format!("the mouse is {state}"));
        self.ask_terminal(TerminalRequest::Retake);
    }
}
