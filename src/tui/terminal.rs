//! Owns the terminal, and gives it back however the program ends.

use std::io::{IsTerminal, stdin, stdout};
use std::sync::mpsc::{Receiver, Sender, channel};
use std::time::{Duration, Instant};

use crossterm::event::{
    DisableBracketedPaste, DisableMouseCapture, EnableBracketedPaste, EnableMouseCapture,
};
use crossterm::terminal::{EnterAlternateScreen, LeaveAlternateScreen, disable_raw_mode, enable_raw_mode};
use crossterm::{cursor, execute};
use ratatui::Terminal;
use ratatui::backend::CrosstermBackend;

use super::app::{App, Event, Wish};
use super::jobs::Lane;
use super::theme::Theme;
use super::{Opening, frame};
use crate::error::{Result, refused, usage};

/// How often the screen is redrawn while work runs, and looked at while none does.
const BUSY_TICK: Duration = Duration::from_millis(60);
const IDLE_TICK: Duration = Duration::from_millis(250);
const LAST_SOLVE: Duration = Duration::from_millis(700);

/// While this lives, the terminal is in the workstation's modes.
struct Takeover;

impl Takeover {
    fn begin(mouse: bool) -> std::io::Result<Self> {
        enable_raw_mode()?;
        let takeover = Self;
        execute!(stdout(), EnterAlternateScreen, EnableBracketedPaste)?;
        capture_mouse(mouse).map(|()| takeover)
    }
}

impl Drop for Takeover {
    fn drop(&mut self) {
        let _ = execute!(
            stdout(),
            DisableMouseCapture,
            DisableBracketedPaste,
            LeaveAlternateScreen,
            cursor::Show
        );
        let _ = disable_raw_mode();
    }
}

fn capture_mouse(on: bool) -> std::io::Result<()> {
    if on { execute!(stdout(), EnableMouseCapture) } else { execute!(stdout(), DisableMouseCapture) }
}

fn listen(events: &Sender<Event>) -> std::io::Result<()> {
    let keys = events.clone();
    std::thread::spawn(move || {
        while crossterm::event::read().is_ok_and(|event| keys.send(Event::Input(event)).is_ok()) {}
        let _ = keys.send(Event::Terminate);
    });
    #[cfg(unix)]
    {
        use signal_hook::consts::{SIGHUP, SIGINT, SIGTERM};
        let (mut signals, events) =
            (signal_hook::iterator::Signals::new([SIGTERM, SIGHUP, SIGINT])?, events.clone());
        std::thread::spawn(move || signals.forever().next().map(|_| events.send(Event::Terminate).is_ok()));
    }
    Ok(())
}

/// An export is seen to its end, and a change made just before quitting gets a moment to be solved and saved.
fn wind_down(app: &mut App, events: &Receiver<Event>) {
    // A backtest may be streaming to a file, which it must close.
    app.jobs.cancel(Lane::Backtest);
    let deadline = Instant::now() + LAST_SOLVE;
    let awaited =
        |app: &App| [Lane::Main, Lane::Backtest].iter().any(|&lane| app.jobs.running(lane).is_some());
    while app.jobs.running(Lane::Export).is_some() || (awaited(app) && Instant::now() < deadline) {
        events
            .recv_timeout(BUSY_TICK)
            .into_iter()
            .filter(|event| !matches!(event, Event::Input(_)))
            .for_each(|event| app.handle(event));
    }
}

fn serve(app: &mut App, events: &Receiver<Event>) -> std::io::Result<()> {
    let screen =
        || Terminal::new(CrosstermBackend::new(std::io::BufWriter::with_capacity(1 << 16, stdout())));
    let mut takeover = Takeover::begin(app.mouse)?;
    let (mut terminal, mut changed) = (screen()?, true);
    loop {
        if changed {
            terminal.draw(|target| frame::draw(app, target))?;
        }
        let busy = app.is_busy();
        let first = events.recv_timeout(if busy { BUSY_TICK } else { IDLE_TICK }).ok();
        changed = busy || first.is_some();
        // Everything that is waiting is taken in before the next frame, so a held key never falls behind.
        first.into_iter().chain(events.try_iter()).for_each(|event| app.handle(event));
        changed |= app.autosave();
        match app.wish.take() {
            Some(Wish::Quit) => {
                wind_down(app, events);
                return Ok(());
            }
            Some(Wish::Mouse) => capture_mouse(app.mouse)?,
            Some(Wish::Suspend) => {
                drop(takeover);
                #[cfg(unix)]
                signal_hook::low_level::raise(signal_hook::consts::SIGTSTP)?;
                takeover = Takeover::begin(app.mouse)?;
                terminal = screen()?;
            }
            None => {}
        }
    }
}

pub fn run(opening: Opening) -> Result<()> {
    if !stdout().is_terminal() || !stdin().is_terminal() {
        return Err(usage!(
            "the workstation needs a terminal. In a script use a command: inspect, realize, select, fit, forecast, portfolio, frontier, backtest, simulate, study, sessions or models"
        ));
    }
    let (sender, events) = channel();
    let mut app = App::new(opening, Theme::of_environment(), sender.clone());
    let served = crate::error::contain(|| {
        listen(&sender)
            .and_then(|()| serve(&mut app, &events))
            .map_err(|error| refused!("the terminal failed: {error}"))
    });
    if let Some(farewell) = app.close()? {
        let _ = std::io::Write::write_all(&mut std::io::stderr(), format!("{farewell}\n").as_bytes());
    }
    served
}
