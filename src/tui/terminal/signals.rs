//! Signals from outside, as events.

use std::io;
use std::sync::mpsc::Sender;
use std::thread;

use signal_hook::consts::{SIGCONT, SIGHUP, SIGINT, SIGQUIT, SIGTERM, SIGTSTP, SIGTTIN};
use signal_hook::iterator::Signals;
use signal_hook::low_level::raise;

use crate::tui::event::{Event, TerminalRequest};

/// Sends each signal that ends, stops or continues the program to `events`.
pub fn forward(events: Sender<Event>) -> io::Result<()> {
    let mut signals = Signals::new([SIGTERM, SIGHUP, SIGINT, SIGQUIT, SIGTSTP, SIGCONT])?;
    thread::Builder::new().spawn(move || {
        for signal in &mut signals {
            let request = match signal {
                SIGTSTP => TerminalRequest::Suspend,
                // SIGSTOP cannot be caught, and the shell may have changed the terminal since.
                SIGCONT => TerminalRequest::Retake,
                _ => TerminalRequest::Quit,
            };
            if events.send(Event::Terminal(request)).is_err() {
                return;
            }
        }
    })?;
    Ok(())
}

/// Stops the program until the shell continues it.
///
/// SIGTSTP is caught, so it no longer stops. SIGTTIN does, and unlike SIGSTOP it is ignored where there is no
/// shell to continue the program.
pub fn stop() -> io::Result<()> {
    raise(SIGTTIN)
}
