//! Undo and redo, as stacks of sessions.

use std::mem;

use crate::error::{Result, refuse};
use crate::study::session::Session;

/// The sessions before and after the one in use.
#[derive(Default)]
pub struct History {
    earlier: Vec<Session>,
    later: Vec<Session>,
}

impl History {
    /// Whether nothing was ever changed.
    pub fn is_empty(&self) -> bool {
        self.earlier.is_empty() && self.later.is_empty()
    }

    /// Puts `changed` in the place of `session`.
    pub fn advance(&mut self, session: &mut Session, changed: Session) {
        self.earlier.push(mem::replace(session, changed));
        self.later.clear();
    }

    /// Takes `session` one step back.
    pub fn undo(&mut self, session: &mut Session) -> Result<()> {
        let Some(earlier) = self.earlier.pop() else { refuse!("there is nothing to undo") };
        self.later.push(mem::replace(session, earlier));
        Ok(())
    }

    /// Takes `session` one step forward again.
    pub fn redo(&mut self, session: &mut Session) -> Result<()> {
        let Some(later) = self.later.pop() else { refuse!("there is nothing to redo") };
        self.earlier.push(mem::replace(session, later));
        Ok(())
    }
}
