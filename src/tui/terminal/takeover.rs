//! Puts the terminal in the workstation's modes, and takes it out of them.

use std::io::{self, Write, stdout};

use crossterm::event::{
    DisableBracketedPaste, DisableMouseCapture, EnableBracketedPaste, EnableMouseCapture,
};
use crossterm::terminal::{EnterAlternateScreen, LeaveAlternateScreen, disable_raw_mode, enable_raw_mode};
use crossterm::{cursor, execute};

#[cfg(unix)]
use super::guardian::{self, Guardian};

/// While this lives, the terminal is in the workstation's modes.
pub struct Takeover {
    /// `None` on a system without `sh` and `stty`.
    #[cfg(unix)]
    _guardian: Option<Guardian>,
}

fn leave_screen(out: &mut impl Write) -> io::Result<()> {
    // On Windows this fails if the mouse was never captured, and the screen must be left all the same.
    let _ = execute!(out, DisableMouseCapture);
    execute!(out, DisableBracketedPaste, LeaveAlternateScreen, cursor::Show)
}

impl Takeover {
    /// Makes the terminal raw, and turns to its alternate screen.
    pub fn begin() -> io::Result<Self> {
        let takeover = Self::make_raw()?;
        execute!(stdout(), EnterAlternateScreen, EnableBracketedPaste)?;
        Ok(takeover)
    }

    /// Has the terminal report the mouse.
    pub fn capture_mouse(&self) -> io::Result<()> {
        execute!(stdout(), EnableMouseCapture)
    }

    #[cfg(unix)]
    fn make_raw() -> io::Result<Self> {
        let mut leave = Vec::new();
        leave_screen(&mut leave)?;
        let original = guardian::original_modes();
        enable_raw_mode()?;
        let guardian =
            original.and_then(|modes| Guardian::post(modes, &String::from_utf8_lossy(&leave)).ok());
        Ok(Self { _guardian: guardian })
    }

    #[cfg(not(unix))]
    fn make_raw() -> io::Result<Self> {
        enable_raw_mode()?;
        Ok(Self {})
    }
}

impl Drop for Takeover {
    fn drop(&mut self) {
        // A terminal that has gone away needs no restoring.
        let _ = leave_screen(&mut stdout());
        let _ = disable_raw_mode();
    }
}
