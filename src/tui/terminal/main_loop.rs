//! Draws, waits for events, and hands them to the workstation, until it quits.

use std::io::{self, BufWriter, IsTerminal, Write, stderr, stdin, stdout};
use std::sync::mpsc::{Receiver, Sender, channel};
use std::time::{Duration, Instant};
use std::{env, thread};

use ratatui::Terminal;
use ratatui::backend::CrosstermBackend;

#[cfg(unix)]
use super::signals;
use super::takeover::Takeover;
use crate::error::{Result, contain, refused, usage};
use crate::tui::app::App;
use crate::tui::event::{Event, TerminalRequest};
use crate::tui::opening::Opening;
use crate::tui::state::evaluator::Lane;
use crate::tui::widgets::theme::Theme;

/// How often the screen is redrawn while work runs, and looked at while none does.
const BUSY_TICK: Duration = Duration::from_millis(60);
const IDLE_TICK: Duration = Duration::from_millis(250);
/// How long quitting waits for the last change to be solved.
const LAST_SOLVE: Duration = Duration::from_millis(700);
/// Enough for most frames to go out in one write.
const OUTPUT_BUFFER: usize = 1 << 16;

fn forward_input(events: Sender<Event>) -> io::Result<()> {
    thread::Builder::new().spawn(move || {
        while let Ok(input) = crossterm::event::read() {
            if events.send(Event::Input(input)).is_err() {
                return;
            }
        }
        let _ = events.send(Event::Terminal(TerminalRequest::Quit));
    })?;
    Ok(())
}

/// An export is seen to its end, and a change made just before quitting gets a moment to be solved and saved.
fn wind_down(app: &mut App, events: &Receiver<Event>) {
    // A backtest may be streaming to a file, which it must close.
    app.workspace().evaluator.cancel(Lane::Backtest);
    let deadline = Instant::now() + LAST_SOLVE;
    loop {
        let evaluator = &app.desk().workspace.evaluator;
        let is_solving = evaluator.running(Lane::Main).or(evaluator.running(Lane::Backtest)).is_some();
        let awaits_solve = is_solving && Instant::now() < deadline;
        if !awaits_solve && !app.exporter.is_busy() {
            return;
        }
        if let Ok(Event::WorkReady) = events.recv_timeout(BUSY_TICK) {
            app.handle(Event::WorkReady);
        }
    }
}

/// Takes the terminal over, until the workstation asks something of it.
fn serve_until_request(app: &mut App, events: &Receiver<Event>) -> io::Result<TerminalRequest> {
    let takeover = Takeover::begin()?;
    if app.has_mouse {
        takeover.capture_mouse()?;
    }
    let mut terminal =
        Terminal::new(CrosstermBackend::new(BufWriter::with_capacity(OUTPUT_BUFFER, stdout())))?;
    let mut has_changed = true;
    loop {
        if has_changed {
            terminal.draw(|frame| app.draw(frame))?;
        }
        has_changed = app.is_busy();
        if let Ok(event) = events.recv_timeout(if has_changed { BUSY_TICK } else { IDLE_TICK }) {
            has_changed = true;
            app.handle(event);
            // Everything that is waiting is taken in before the next frame, so a held key never falls behind.
            for event in events.try_iter() {
                app.handle(event);
            }
        }
        if app.workspace().sessions.is_due() {
            app.workspace().save_changes();
            has_changed = true;
        }
        if let Some(request) = app.terminal_request.take() {
            return Ok(request);
        }
    }
}

fn serve(app: &mut App, sender: &Sender<Event>, events: &Receiver<Event>) -> io::Result<()> {
    #[cfg(unix)]
    signals::forward(sender.clone())?;
    forward_input(sender.clone())?;
    loop {
        match serve_until_request(app, events)? {
            TerminalRequest::Quit => break,
            TerminalRequest::Retake => {}
            TerminalRequest::Suspend => {
                app.workspace().save_changes();
                #[cfg(unix)]
                signals::stop()?;
            }
        }
    }
    wind_down(app, events);
    Ok(())
}

/// Runs the workstation until the user quits, and saves the session.
pub fn run(opening: Opening) -> Result<()> {
    if !stdout().is_terminal() || !stdin().is_terminal() {
        return Err(usage!(
            "the workstation needs a terminal. In a script use a command: inspect, realize, select, fit, forecast, \
             portfolio, frontier, backtest, report, simulate, study, sessions or models"
        ));
    }
    let (sender, events) = channel();
    let folder = env::current_dir().unwrap_or_else(|_| ".".into());
    let mut app = App::new(opening, Theme::of_environment(), folder, sender.clone());
    let served = contain(|| {
        serve(&mut app, &sender, &events).map_err(|error| refused!("the terminal failed: {error}"))
    });
    if let Some(farewell) = app.workspace().close()? {
        // The terminal may be gone, and the session is saved either way.
        let _ = writeln!(stderr(), "{farewell}");
    }
    served
}
