//! A study with its pinned scenarios, as it is stored and resumed.

use std::fmt;
use std::path::Path;

use super::choices::{Study, setting_named};
use super::solution::Solution;
use crate::error::{Result, refuse, refused};
use crate::files::STANDARD_INPUT;
use crate::files::load::stem;
use crate::files::session::{FORMAT, Fingerprint, Listing, Settings, Stored, StoredPin, name_from};
use crate::setting::Setting;
use crate::text::{excerpt, listed, printable};

/// A study kept under a name, to compare others with.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Pin {
    pub name: String,
    pub study: Study,
}

/// The study being worked on, and the scenarios pinned beside it.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Session {
    pub study: Study,
    pub pins: Vec<Pin>,
}

impl Study {
    fn from_stored(settings: &Settings) -> Result<Self> {
        let mut study = Self::new();
        for (name, values) in settings {
            for value in values {
                study = study.set_verbatim(setting_named(name)?, value)?;
            }
        }
        Ok(study)
    }

    fn to_stored(&self) -> Settings {
        let mut settings = Settings::new();
        for (setting, value) in self.given() {
            settings.entry(setting.name().into()).or_default().push(value.clone());
        }
        settings
    }

    /// With every path made absolute, so that a session opens from any folder.
    pub fn with_absolute_paths(self) -> Self {
        self.with_paths(|path| match std::path::absolute(path) {
            Ok(absolute) if path != STANDARD_INPUT => absolute.to_string_lossy().into(),
            Ok(_) | Err(_) => path.into(),
        })
    }

    /// What the data is called, such as "us64".
    pub fn title(&self) -> String {
        self.inputs().next().map_or(String::new(), |input| stem(input.as_ref()))
    }

    /// The settings as they would be typed, without the files.
    pub fn summary(&self) -> String {
        let mut parts = Vec::new();
        for (setting, value) in self.given() {
            if setting != Setting::Data && !setting.names_a_path(value) {
                parts.push(format!("{} {value}", setting.name()));
            }
        }
        printable(&parts.join(", "))
    }
}

/// A data file that is not as the session last saw it.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Drift {
    Gone(String),
    Changed(String),
}

impl fmt::Display for Drift {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::Gone(path) => write!(out, "{} is no longer where the session saw it", printable(path)),
            Self::Changed(path) => write!(
                out,
                "{} has changed since the session was saved, so the results may differ",
                printable(path)
            ),
        }
    }
}

/// The files that have gone or changed since they were seen.
pub fn drift(seen: &[Fingerprint]) -> Vec<Drift> {
    let mut changes = Vec::new();
    for old in seen {
        match Fingerprint::of(&old.path) {
            Ok(new) if new == *old => {}
            Ok(_) => changes.push(Drift::Changed(old.path.clone())),
            Err(_) => changes.push(Drift::Gone(old.path.clone())),
        }
    }
    changes
}

/// A stored session in one line; or what is wrong with it.
pub fn describe(listing: &Listing) -> String {
    match listing.stored.clone().and_then(|stored| Session::from_stored(&stored)) {
        Ok(Session { study, .. }) => {
            let line = format!("{}, {}", study.title(), study.summary());
            line.trim_end_matches([',', ' ']).into()
        }
        Err(error) => error.to_string(),
    }
}

/// The hash of each of the study's files that can be read.
pub fn fingerprints(study: &Study) -> Vec<Fingerprint> {
    study.paths().filter_map(|path| Fingerprint::of(path).ok()).collect()
}

impl Session {
    /// Checks every stored setting, so that none is lost in silence.
    pub fn from_stored(stored: &Stored) -> Result<Self> {
        let study = |settings: &Settings| {
            Study::from_stored(settings).map_err(|error| {
                refused!(
                    "the session holds a setting that this tensorfolio cannot use ({error}); it was left untouched"
                )
            })
        };
        let mut session = Self { study: study(&stored.settings)?, pins: Vec::new() };
        for pin in &stored.pins {
            session.pins.push(Pin { name: printable(&pin.name), study: study(&pin.settings)? });
        }
        Ok(session)
    }

    /// As it is written to its file, with the hashes of its data and the last weights.
    pub fn to_stored(&self, files: Vec<Fingerprint>, solution: Option<&Solution>) -> Stored {
        let pins =
            self.pins.iter().map(|pin| StoredPin { name: pin.name.clone(), settings: pin.study.to_stored() });
        let positions = solution.into_iter().flat_map(Solution::positions);
        Stored {
            format: FORMAT,
            settings: self.study.to_stored(),
            pins: pins.collect(),
            weights: positions.map(|(asset, weight)| (asset.clone(), weight)).collect(),
            files,
        }
    }

    /// Every file or folder that the study or a scenario reads.
    pub fn paths(&self) -> Vec<&Path> {
        let studies = self.pins.iter().map(|pin| &pin.study).chain([&self.study]);
        studies.flat_map(Study::paths).map(Path::new).collect()
    }

    /// A name for its file, after its data.
    pub fn suggested_name(&self) -> String {
        name_from(&self.study.title())
    }

    /// The scenario pinned under this name.
    pub fn pin(&self, name: &str) -> Result<&Pin> {
        if let Some(pin) = self.pins.iter().find(|pin| pin.name == name) {
            return Ok(pin);
        }
        let known =
            if self.pins.is_empty() { "none".into() } else { listed(self.pins.iter().map(|pin| &pin.name)) };
        refuse!("the session has no scenario {}; it has {known}", excerpt(name))
    }

    /// Pins the study as it stands, in place of any pin of this name.
    pub fn pinned(mut self, name: &str) -> Self {
        self.pins.retain(|pin| pin.name != name);
        self.pins.push(Pin { name: printable(name), study: self.study.clone() });
        self
    }

    /// With every mention of one file turned to another.
    pub fn relocated(self, old: &str, new: &str) -> Self {
        let moved = |study: Study| study.with_paths(|path| if path == old { new } else { path }.into());
        Self {
            study: moved(self.study),
            pins: self.pins.into_iter().map(|pin| Pin { study: moved(pin.study), ..pin }).collect(),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::setting::LimitKind;

    #[test]
    fn the_fixture_of_format_one_opens_whole() {
        let stored = Stored::parse(include_bytes!("../../tests/fixtures/session-format-1.json")).unwrap();
        let session = Session::from_stored(&stored).unwrap();
        assert_eq!(session.study.value(LimitKind::MaxWeight), Some("20%"));
        assert_eq!(session.pin("cautious").unwrap().study.value(Setting::Model), Some("ewma:half-life=63"));
        assert_eq!(
            session.to_stored(stored.files.clone(), None),
            Stored { weights: Vec::new(), ..stored.clone() }
        );
        assert_eq!(drift(&stored.files), [Drift::Gone("/data/holdings.csv".into())]);
    }
}
