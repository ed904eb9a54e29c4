//! What every command that evaluates a study has to hand, and what each does last.

use clap::ArgMatches;

use super::matches::text;
use super::opening::{self, Opened};
use super::output::{Page, check_outputs};
use crate::error::Result;
use crate::files::load::Dataset;
use crate::files::session::{Claim, Store, check_name};
use crate::note::{Note, warning};
use crate::numeric::Progress;
use crate::study::session::{Pin, Session, fingerprints};
use crate::study::{Pipeline, Situation, Study, Task};

/// One command's study, and the means to evaluate it.
pub struct Run<'a> {
    pub pipeline: Pipeline,
    pub matches: &'a ArgMatches,
    pub progress: &'a Progress,
    opened: Opened,
}

impl<'a> Run<'a> {
    /// Refuses at once whatever would fail only after the work.
    pub fn new(matches: &'a ArgMatches, progress: &'a Progress) -> Result<Self> {
        let opened = opening::command(matches)?;
        if let Some(name) = text(matches, "save") {
            check_name(name)?;
        }
        check_outputs(matches, &opened.session.paths())?;
        Ok(Self { pipeline: Pipeline::default(), matches, progress, opened })
    }

    /// The flags, over the session if there is one.
    pub fn study(&self) -> &Study {
        &self.opened.session.study
    }

    /// The study with its pinned scenarios.
    pub fn session(&self) -> &Session {
        &self.opened.session
    }

    /// The notes on the files that have changed since the session was saved.
    pub fn session_notes(&self) -> &[Note] {
        &self.opened.notes
    }

    /// The scenarios of the session.
    pub fn pins(&self) -> &[Pin] {
        &self.opened.session.pins
    }

    /// The notes on the data, and on the settings that it gives no effect.
    pub fn notes_on(&self, dataset: &Dataset) -> Result<Vec<Note>> {
        let plan = self.study().plan()?;
        let mut notes =
            Situation { plan: &plan, task: Task::Forecast, market: Some(&dataset.market) }.idle_settings();
        notes.extend(dataset.notes.iter().cloned());
        Ok(notes)
    }

    /// Saves the study if that was asked for, and adds the session's notes to the page.
    pub fn finish(self, mut page: Page) -> Result<Page> {
        if let Some(name) = text(self.matches, "save") {
            let renamed = self.save(name, &page)?;
            page.notes.extend(renamed);
        }
        Ok(page.noting(self.opened.notes))
    }

    /// Gives a note if the session had to take another name.
    fn save(&self, name: &str, page: &Page) -> Result<Option<Note>> {
        let mut session =
            Session { study: self.study().clone().with_absolute_paths(), pins: self.pins().to_vec() };
        if let Some(pin) = text(self.matches, "pin") {
            session = session.pinned(pin);
        }
        let stored = session.to_stored(fingerprints(&session.study), page.solution.as_deref());
        let mut claim = match &self.opened.claim {
            Some(claim) if claim.name == name => claim.clone(),
            _ => Claim::fresh(name),
        };
        Store::of_user()?.save(&mut claim, &stored)?;
        if claim.name == name {
            return Ok(None);
        }
        Ok(Some(warning!("the session {name} holds other work, so this one was saved as {}", claim.name)))
    }
}
