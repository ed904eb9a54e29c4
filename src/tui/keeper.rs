//! The life of a session in the workstation: opening it, saving it, and leaving it as it was on a failure.

use std::path::Path;
use std::time::{Duration, Instant};

use super::app::App;
use super::dialog::Purpose;
use super::editing::History;
use super::evaluation::Results;

use super::navigation::Place;
use super::panes::Pane;
use crate::error::{Result, refused};
use crate::files::session::{Claim, Fingerprint, Listing, Store, Stored, check_name};
use crate::setting::Setting;
use crate::study::Study;
use crate::study::session::{Drift, Session};
use crate::study::settings::Stage;

/// A burst of changes is saved once, this long after the last.
const QUIET: Duration = Duration::from_millis(400);

/// What belongs to one session, apart from its study.
#[derive(Default)]
pub struct Papers {
    pub claim: Option<Claim>,
    /// The session as it was when it was resumed.
    pub resumed: Option<Stored>,
    /// The study's paths, and their fingerprints.
    files: Option<(Vec<String>, Vec<Fingerprint>)>,
    pub warnings: Vec<String>,
    /// The last state that had a result.
    good: Option<(Session, Vec<Fingerprint>)>,
}

/// The session that an opening replaces, kept until the new one has a forecast.
struct Shelved {
    session: Session,
    papers: Papers,
    history: History,
    results: Results,
    place: Place,
}

pub struct Keeper {
    store: Result<Store>,
    pub papers: Papers,
    pub recent: Vec<Listing>,
    /// When the session last changed, if that is not yet saved.
    pub changed: Option<Instant>,
    /// Why the last save failed.
    pub trouble: Option<String>,
    shelved: Option<Shelved>,
}

impl Keeper {
    pub fn new(store: Result<Store>) -> Self {
        let recent = store.as_ref().map(Store::list).unwrap_or_default();
        Self { store, papers: Papers::default(), recent, changed: None, trouble: None, shelved: None }
    }

    pub fn refresh(&mut self) {
        self.recent = self.store.as_ref().map(Store::list).unwrap_or_default();
    }

    pub fn knows_files_of(&self, study: &Study) -> bool {
        self.papers.files.as_ref().is_some_and(|(paths, _)| paths.iter().eq(study.paths()))
    }

    pub fn forget_files(&mut self) {
        self.papers.files = None;
    }

    /// The opening has worked, so there is no going back.
    pub fn settle(&mut self) {
        self.shelved = None;
    }
}

impl App {
    /// Turns to another session.
    pub fn begin(&mut self, session: Session, claim: Option<Claim>, resumed: Option<Stored>) {
        self.save_or_complain();
        let gone = resumed.iter().flat_map(|stored| &stored.files).find(|file| {
            !Path::new(&file.path).exists() && session.study.paths().any(|path| *path == file.path)
        });
        let (gone, is_demo) = (gone.map(|file| file.path.clone()), session.study.paths().next().is_none());
        let pane =
            if resumed.is_some() || is_demo || session.study.value(crate::setting::Setting::Cov).is_some() {
                Pane::Portfolio
            } else {
                Pane::Data
            };
        let current = Shelved {
            session: std::mem::replace(&mut self.session, session),
            papers: std::mem::replace(
                &mut self.keeper.papers,
                Papers { claim, resumed, ..Papers::default() },
            ),
            history: std::mem::take(&mut self.history),
            results: std::mem::take(&mut self.results),
            place: std::mem::replace(&mut self.place, Place::at(pane)),
        };
        // A saved session opens even if it cannot be evaluated, so that it can be mended.
        let can_go_back = self.keeper.papers.resumed.is_none()
            && (current.results.outlook.last().is_some() || current.place.pane == Pane::Start);
        self.keeper.shelved = self.keeper.shelved.take().or(Some(current)).filter(|_| can_go_back);
        self.jobs.abandon();
        // A file may have changed since it was last opened.
        self.pipeline = Default::default();
        self.evaluate();
        if let Some(path) = gone {
            self.ask(
                &format!("{}. Where is it now?", Drift::Gone(path.clone())),
                &path,
                Purpose::Relocate(path.clone()),
            );
        }
    }

    pub fn open_data(&mut self, path: &str) -> Result<()> {
        // Flags given with no data wait for the first that is opened.
        let base = if self.pane() == Pane::Start { self.study().clone() } else { Study::new() };
        self.begin(
            Session {
                study: base.set(crate::setting::Setting::Data, path)?.with_absolute_paths(),
                pins: Vec::new(),
            },
            None,
            None,
        );
        Ok(())
    }

    pub fn open_session(&mut self, name: &str) -> Result<()> {
        self.save_or_complain();
        let (claim, stored) =
            self.keeper.store.clone()?.open(name)?.ok_or_else(|| refused!("the session {name} is gone"))?;
        self.begin(Session::from_stored(&stored)?, Some(claim), Some(stored));
        Ok(())
    }

    /// After a failed opening, goes back to what was there. If the error names a flag that settles how to
    /// read the file, asks for it. False if no opening was under way.
    pub fn abandon_opening(&mut self, error: &str) -> bool {
        let Some(shelved) = self.keeper.shelved.take() else { return false };
        let refused = std::mem::replace(&mut self.session, shelved.session).study;
        (self.keeper.papers, self.history, self.results, self.place) =
            (shelved.papers, shelved.history, shelved.results, shelved.place);
        self.complain(error);
        let settles =
            |name: &str| error.split([' ', ';', ',']).any(|word| word.strip_prefix("--") == Some(name));
        if let Some(setting) = Setting::all().into_iter().find(|setting| {
            setting.definition().stage <= Stage::Select
                && !setting.definition().form.repeats()
                && setting.name() != "styles"
                && settles(setting.name())
        }) {
            self.ask(
                &format!("{}: {}", setting.name(), setting.definition().help),
                "",
                Purpose::Reopen(refused, setting.name()),
            );
        }
        true
    }

    pub fn note_files(&mut self, made_for: &Study, files: Vec<Fingerprint>) {
        if !made_for.paths().eq(self.session.study.paths()) {
            return;
        }
        let papers = &mut self.keeper.papers;
        let changed =
            |old: &&Fingerprint| files.iter().any(|new| new.path == old.path && new.hash != old.hash);
        papers.warnings = papers
            .resumed
            .iter()
            .flat_map(|stored| &stored.files)
            .filter(changed)
            .map(|old| Drift::Changed(old.path.clone()).to_string())
            .collect();
        papers.files = Some((made_for.paths().cloned().collect(), files));
    }

    pub fn relocate(&mut self, old: &str, new: &str) -> Result<()> {
        let new = std::path::absolute(new)
            .ok()
            .filter(|path| path.exists())
            .ok_or_else(|| refused!("there is nothing at {new}"))?
            .to_string_lossy()
            .into_owned();
        let mut resumed = self.keeper.papers.resumed.clone();
        resumed
            .iter_mut()
            .flat_map(|stored| &mut stored.files)
            .filter(|file| file.path == old)
            .for_each(|file| file.path.clone_from(&new));
        self.begin(self.session.clone().relocated(old, &new), self.keeper.papers.claim.clone(), resumed);
        Ok(())
    }

    /// The study as it stands has a result.
    pub fn mark_good(&mut self) {
        let files = self.keeper.papers.files.clone().map(|(_, files)| files).unwrap_or_default();
        (self.keeper.papers.good, self.keeper.changed) =
            (Some((self.session.clone(), files)), Some(Instant::now()));
    }

    /// Only a study that works is saved, so the stored session is always the last good one.
    fn save(&mut self) -> Result<bool> {
        let Some((session, files)) = self.keeper.papers.good.clone() else { return Ok(false) };
        let (store, stored) = (self.keeper.store.clone()?, session.to_stored(files, self.results.solution()));
        let mut claim =
            self.keeper.papers.claim.clone().unwrap_or_else(|| Claim::fresh(&self.session.suggested_name()));
        let (asked, was_saved) = (claim.name.clone(), claim.is_saved());
        store.save(&mut claim, &stored)?;
        if claim.name != asked {
            let why = if was_saved {
                "was changed by another copy of tensorfolio"
            } else {
                "holds earlier work (O opens it)"
            };
            self.say(format!("the session {asked} {why}, so this one is saved as {}", claim.name));
        }
        (self.keeper.papers.claim, self.keeper.changed, self.keeper.trouble) = (Some(claim), None, None);
        Ok(true)
    }

    fn save_or_complain(&mut self) {
        if let Some(Err(error)) = self.keeper.changed.map(|_| self.save()) {
            (self.keeper.changed, self.keeper.trouble) = (None, Some(error.to_string()));
            self.complain(format!("the session is not saved: {error}"));
        }
    }

    /// True if it tried to save.
    pub fn autosave(&mut self) -> bool {
        let due = self.keeper.changed.is_some_and(|changed| changed.elapsed() >= QUIET);
        if due {
            self.save_or_complain();
        }
        due
    }

    pub fn save_now(&mut self, name: Option<&str>) -> Result<()> {
        if let Some(name) = name {
            check_name(name)?;
            self.keeper.papers.claim = Some(Claim::fresh(name));
        }
        if !self.save()? {
            return Err(refused!("there is nothing to save until the study has a result"));
        }
        if self.message.is_none() {
            self.say(format!("saved as {}", self.session_name()));
        }
        Ok(())
    }

    pub fn session_name(&self) -> String {
        self.keeper
            .papers
            .claim
            .as_ref()
            .map_or_else(|| self.session.suggested_name(), |claim| claim.name.clone())
    }

    /// Saves for the last time, and says how to come back.
    pub fn close(&mut self) -> Result<Option<String>> {
        if self.keeper.changed.is_some() || self.keeper.trouble.is_some() {
            self.save().map_err(|error| error.at("the session is not saved"))?;
        }
        let saved = self.keeper.papers.claim.as_ref().filter(|claim| claim.is_saved());
        Ok(saved.map(|claim| format!("Saved. To come back: tensorfolio --session {}", claim.name)))
    }
}
