//! Saves a session. Only a study that works is saved, so the stored session is always the last good one.

use std::time::{Duration, Instant};

use crate::error::{Error, Result, refuse};
use crate::files::session::{Claim, Fingerprint, Listing, Store, Stored, check_name};
use crate::note::{Note, warning};
use crate::study::session::{Drift, Session};
use crate::study::solution::Solution;

/// A burst of changes is saved once, this long after the last.
const QUIET: Duration = Duration::from_millis(400);

/// What belongs to one session, apart from its study.
#[derive(Clone, Default)]
pub struct SessionState {
    /// The name that it is saved under.
    pub claim: Option<Claim>,
    /// The session as it was when it was resumed.
    pub resumed: Option<Stored>,
}

/// Keeps one session in the store.
pub struct SessionManager {
    /// Or why sessions cannot be kept.
    pub store: Result<Store>,
    pub state: SessionState,
    files: Vec<Fingerprint>,
    /// The last state that had a result.
    good: Option<Stored>,
    /// When the session last changed, if that is not yet saved.
    changed: Option<Instant>,
    /// Why the last save failed.
    trouble: Option<Error>,
}

impl SessionManager {
    /// With nothing to save yet.
    pub fn new(store: Result<Store>, state: SessionState) -> Self {
        Self { store, state, files: Vec::new(), good: None, changed: None, trouble: None }
    }

    /// The stored sessions, the most recent first.
    pub fn list(&self) -> Vec<Listing> {
        self.store.as_ref().map(Store::list).unwrap_or_default()
    }

    /// What the session is, or would be, saved as.
    pub fn name(&self, session: &Session) -> String {
        self.state.claim.as_ref().map_or_else(|| session.suggested_name(), |claim| claim.name.clone())
    }

    /// The name that brings it back, once it is saved.
    pub fn saved_name(&self) -> Option<&str> {
        self.state.claim.as_ref().filter(|claim| claim.is_saved()).map(|claim| claim.name.as_str())
    }

    /// Whether there are changes that no save was tried for.
    pub fn has_changes(&self) -> bool {
        self.changed.is_some()
    }

    /// Whether there are such changes, and they have paused.
    pub fn is_due(&self) -> bool {
        self.changed.is_some_and(|changed| changed.elapsed() >= QUIET)
    }

    /// Whether the last save failed.
    pub fn is_in_trouble(&self) -> bool {
        self.trouble.is_some()
    }

    /// Takes in the fingerprints of the study's files.
    pub fn note_files(&mut self, files: Vec<Fingerprint>) {
        self.files = files;
    }

    /// A failed save, and each file that has changed since the session was stored.
    pub fn notes(&self) -> Vec<Note> {
        let mut notes = Vec::new();
        if let Some(error) = &self.trouble {
            notes.push(warning!("the session is not saved: {}", error.message()));
        }
        for old in self.state.resumed.iter().flat_map(|stored| &stored.files) {
            if self.files.iter().any(|new| new.path == old.path && new.hash != old.hash) {
                notes.push(warning!("{}", Drift::Changed(old.path.clone())));
            }
        }
        notes
    }

    /// Remembers a session that has a result, to be saved on request.
    pub fn mark_good(&mut self, session: &Session, solution: Option<&Solution>) {
        self.good = Some(session.to_stored(self.files.clone(), solution));
    }

    /// Has the last good session saved soon, and on leaving.
    pub fn schedule_save(&mut self) {
        self.changed = Some(Instant::now());
    }

    /// Has the next save make a session of this name.
    pub fn rename(&mut self, name: &str) -> Result<()> {
        check_name(name)?;
        self.state.claim = Some(Claim::fresh(name));
        Ok(())
    }

    /// Saves the last good session. If that had to be under another name, returns a sentence that says so.
    pub fn save(&mut self, session: &Session) -> Result<Option<String>> {
        let Some(stored) = &self.good else {
            refuse!("there is nothing to save until the study has a result")
        };
        let asked = self.state.claim.clone().unwrap_or_else(|| Claim::fresh(&session.suggested_name()));
        let mut claim = asked.clone();
        let saved = self.store.clone().and_then(|store| store.save(&mut claim, stored));
        self.changed = None;
        self.trouble = saved.clone().err();
        saved.map_err(|error| error.at("the session is not saved"))?;

        let why = if asked.is_saved() {
            "was changed by another copy of tensorfolio"
        } else {
            "holds earlier work (O opens it)"
        };
        let renaming = format!("the session {} {why}, so this one is saved as {}", asked.name, claim.name);
        let was_renamed = claim.name != asked.name;
        self.state.claim = Some(claim);
        Ok(was_renamed.then_some(renaming))
    }
}
