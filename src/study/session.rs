//! A study with its pinned scenarios, as it is stored and resumed.

use super::Study;
use super::settings::{Form, SETTINGS, Setting};
use super::solution::Solution;
use crate::error::{Error, Result, refused};
use crate::files::load::stem;
use crate::files::session::{FORMAT, Fingerprint, Listing, Settings, Stored, StoredPin, name_from};
use crate::text::{excerpt, listed, printable};

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Pin {
    pub name: String,
    pub study: Study,
}

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Session {
    pub study: Study,
    pub pins: Vec<Pin>,
}

impl Study {
    fn from_stored(settings: &Settings) -> Result<Self> {
        let mut values =
            settings.iter().flat_map(|(name, values)| values.iter().map(move |value| (name, value)));
        values.try_fold(Self::new(), |study, (name, value)| study.with_verbatim(name, value))
    }

    fn is_path(setting: &Setting, value: &str) -> bool {
        let is_choice = matches!(setting.form, Form::Choice(choices) if choices().contains(&value));
        (matches!(setting.form, Form::Path | Form::Paths) || (setting.name == "mean" && !is_choice))
            && !value.starts_with("demo:")
    }

    /// Every file and folder that the study reads.
    pub(crate) fn paths(&self) -> impl Iterator<Item = &String> {
        SETTINGS.iter().flat_map(|setting| {
            self.values(setting.name).iter().filter(|value| Self::is_path(setting, value))
        })
    }

    pub(crate) fn with_paths(mut self, change: impl Fn(&str) -> String) -> Self {
        for setting in SETTINGS {
            let values = self.settings.get_mut(setting.name).into_iter().flatten();
            values.filter(|value| Self::is_path(setting, value)).for_each(|value| *value = change(value));
        }
        self
    }

    /// So that a session opens from any folder.
    pub(crate) fn with_absolute_paths(self) -> Self {
        self.with_paths(|path| {
            std::path::absolute(path).map_or(path.into(), |path| path.to_string_lossy().into())
        })
    }

    /// What the data is called, such as "us64".
    pub(crate) fn title(&self) -> String {
        self.inputs().next().map_or(String::new(), |input| stem(input.as_ref()))
    }

    /// The settings as they would be typed, without the files.
    pub(crate) fn summary(&self) -> String {
        let shown = |setting: &'static Setting| {
            self.values(setting.name)
                .iter()
                .filter(|value| !Self::is_path(setting, value) && setting.name != "data")
                .map(|value| format!("{} {value}", setting.name))
        };
        printable(&SETTINGS.iter().flat_map(shown).collect::<Vec<_>>().join(", "))
    }
}

/// A data file that is not as the session last saw it.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Drift {
    Gone(String),
    Changed(String),
}

impl std::fmt::Display for Drift {
    fn fmt(&self, out: &mut std::fmt::Formatter) -> std::fmt::Result {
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

pub fn drift(seen: &[Fingerprint]) -> Vec<Drift> {
    let check = |old: &Fingerprint| match Fingerprint::of(&old.path) {
        Ok(new) => (new != *old).then(|| Drift::Changed(old.path.clone())),
        Err(_) => Some(Drift::Gone(old.path.clone())),
    };
    seen.iter().filter_map(check).collect()
}

/// A stored session in one line; or what is wrong with it.
pub fn describe(listing: &Listing) -> String {
    let line = |session: Session| {
        [session.study.title(), session.study.summary()].join(", ").trim_end_matches([',', ' ']).into()
    };
    listing
        .stored
        .clone()
        .and_then(|stored| Session::from_stored(&stored))
        .map_or_else(|error| error.to_string(), line)
}

pub fn fingerprints(study: &Study) -> Vec<Fingerprint> {
    study.paths().filter_map(|path| Fingerprint::of(path).ok()).collect()
}

impl Session {
    pub fn from_stored(stored: &Stored) -> Result<Self> {
        let pin = |pin: &StoredPin| {
            Ok(Pin { name: printable(&pin.name), study: Study::from_stored(&pin.settings)? })
        };
        let session = Study::from_stored(&stored.settings)
            .and_then(|study| Ok(Self { study, pins: stored.pins.iter().map(pin).collect::<Result<_>>()? }));
        session.map_err(|error: Error| refused!("the session holds a setting that this tensorfolio cannot use ({error}); it was left untouched"))
    }

    pub fn to_stored(&self, files: Vec<Fingerprint>, solution: Option<&Solution>) -> Stored {
        let held = |solution: &Solution| {
            solution
                .scenario
                .outlook
                .assets
                .iter()
                .cloned()
                .zip(solution.allocation.weights.clone())
                .filter(|(_, weight)| *weight != 0.0)
                .collect()
        };
        Stored {
            format: FORMAT,
            settings: self.study.settings.clone(),
            pins: self
                .pins
                .iter()
                .map(|pin| StoredPin { name: pin.name.clone(), settings: pin.study.settings.clone() })
                .collect(),
            weights: solution.map(held).unwrap_or_default(),
            files,
        }
    }

    pub fn suggested_name(&self) -> String {
        name_from(&self.study.title())
    }

    pub fn pin(&self, name: &str) -> Result<&Pin> {
        let missing = || {
            refused!(
                "the session has no scenario {}; it has {}",
                excerpt(name),
                if self.pins.is_empty() {
                    "none".into()
                } else {
                    listed(self.pins.iter().map(|pin| &pin.name))
                }
            )
        };
        self.pins.iter().find(|pin| pin.name == name).ok_or_else(missing)
    }

    /// Pins the study as it stands, in place of any pin of this name.
    pub fn pinned(mut self, name: &str) -> Self {
        self.pins.retain(|pin| pin.name != name);
        self.pins.push(Pin { name: printable(name), study: self.study.clone() });
        self
    }

    /// With every mention of one file turned to another.
    pub fn relocated(self, old: &str, new: &str) -> Self {
        let moved =
            |study: Study| study.with_paths(|path| if path == old { new.into() } else { path.into() });
        Self {
            study: moved(self.study),
            pins: self.pins.into_iter().map(|pin| Pin { study: moved(pin.study), ..pin }).collect(),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_fixture_of_format_one_opens_whole() {
        let stored = Stored::parse(include_bytes!("../../tests/fixtures/session-format-1.json")).unwrap();
        let session = Session::from_stored(&stored).unwrap();
        assert_eq!(session.study.plan().unwrap().mandate.max_weight, Some(0.2));
        assert_eq!(session.pin("cautious").unwrap().study.value("model"), Some("ewma:half-life=63"));
        assert_eq!(
            session.to_stored(stored.files.clone(), None),
            Stored { weights: Vec::new(), ..stored.clone() }
        );
        assert_eq!(drift(&stored.files), [Drift::Gone("/data/holdings.csv".into())]);
    }
}
