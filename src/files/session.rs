//! Sessions: one readable JSON file each, in the user's config folder.
//!
//! Settings are stored under their flags' names and in their spelling, so the format is as stable as the
//! command line. A file that is damaged or of a newer format is reported and never written to.

use std::collections::BTreeMap;
use std::fs::File;
use std::io::{ErrorKind, Read};
use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};

use super::{atomic, io_failure, load, shown};
use crate::error::{Result, refuse, refused, usage};
use crate::text::{excerpt, printable};

pub const FORMAT: u32 = 1;
const LONGEST_NAME: usize = 64;

pub type Settings = BTreeMap<String, Vec<String>>;

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Stored {
    pub format: u32,
    pub settings: Settings,
    pub pins: Vec<StoredPin>,
    pub files: Vec<Fingerprint>,
    /// The last portfolio: each asset held, and its weight.
    pub weights: Vec<(String, f64)>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct StoredPin {
    pub name: String,
    pub settings: Settings,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Fingerprint {
    pub path: String,
    /// XXH3 of the file's bytes, or of those of every table in the folder.
    pub hash: String,
}

impl Fingerprint {
    pub fn of(path: &str) -> Result<Self> {
        let (mut hasher, mut buffer) = (xxhash_rust::xxh3::Xxh3::new(), vec![0; 1 << 20]);
        for file in load::files_at(Path::new(path))? {
            let failed = |error| io_failure("read", &file, &error);
            let mut bytes = File::open(&file).map_err(failed)?;
            while let count @ 1.. = bytes.read(&mut buffer).map_err(failed)? {
                hasher.update(&buffer[..count]);
            }
        }
        Ok(Self { path: path.into(), hash: format!("{:032x}", hasher.digest128()) })
    }
}

impl Stored {
    pub fn parse(bytes: &[u8]) -> Result<Self> {
        #[derive(Deserialize)]
        struct Versioned {
            format: u32,
        }
        let damaged = |error: serde_json::Error| {
            refused!(
                "it is damaged ({}); it was left untouched, so mend it or start another session",
                printable(&error.to_string())
            )
        };
        // Some editors on Windows put a byte-order mark first.
        let bytes = bytes.strip_prefix("\u{feff}".as_bytes()).unwrap_or(bytes);
        let Versioned { format } = serde_json::from_slice(bytes).map_err(damaged)?;
        if format != FORMAT {
            refuse!(
                "it has format {format}, and this tensorfolio reads format {FORMAT}; it was left untouched, so open it with a newer version"
            );
        }
        serde_json::from_slice(bytes).map_err(damaged)
    }
}

fn allowed(c: char) -> bool {
    c.is_alphanumeric() || matches!(c, '-' | '_' | '.')
}

/// A name that can only ever be a file in the store's own folder.
pub fn check_name(name: &str) -> Result<()> {
    if name.is_empty() || name.len() > 2 * LONGEST_NAME || name.starts_with('.') || !name.chars().all(allowed)
    {
        return Err(usage!(
            "{} cannot name a session; use letters, digits, dashes, dots and underscores, and no dot first",
            excerpt(name)
        ));
    }
    Ok(())
}

/// The nearest valid name.
pub fn name_from(text: &str) -> String {
    let name: String = text
        .chars()
        .map(|c| if allowed(c) { c } else { '-' })
        .scan(0, |bytes, c| {
            Some(c).filter(|c| std::mem::replace(bytes, *bytes + c.len_utf8()) < LONGEST_NAME)
        })
        .collect();
    Some(name.trim_start_matches(['.', '-'])).filter(|name| !name.is_empty()).unwrap_or("session").into()
}

#[derive(Clone, Debug)]
pub struct Store {
    folder: PathBuf,
}

/// A session's name, and its file as this program last saw it.
#[derive(Clone, Debug)]
pub struct Claim {
    pub name: String,
    seen: Option<Vec<u8>>,
}

impl Claim {
    /// For a session that has no file yet.
    pub fn fresh(name: &str) -> Self {
        Self { name: name.into(), seen: None }
    }

    pub fn is_saved(&self) -> bool {
        self.seen.is_some()
    }
}

pub struct Listing {
    pub name: String,
    pub saved: std::time::SystemTime,
    pub stored: Result<Stored>,
}

impl Store {
    pub fn at(folder: &Path) -> Self {
        Self { folder: folder.into() }
    }

    pub fn of_user() -> Result<Self> {
        let stated =
            std::env::var_os("XDG_CONFIG_HOME").map(PathBuf::from).filter(|folder| folder.is_absolute());
        let config =
            stated.or_else(|| directories::BaseDirs::new().map(|folders| folders.config_dir().into()));
        Ok(Self::at(
            &config
                .ok_or_else(|| refused!("there is no home folder to keep sessions in; set XDG_CONFIG_HOME"))?
                .join("tensorfolio")
                .join("sessions"),
        ))
    }

    fn path(&self, name: &str) -> Result<PathBuf> {
        check_name(name).map(|()| self.folder.join(format!("{name}.json")))
    }

    fn bytes(&self, name: &str) -> Result<Option<Vec<u8>>> {
        let path = self.path(name)?;
        match std::fs::read(&path) {
            Err(error) if matches!(error.kind(), ErrorKind::NotFound | ErrorKind::NotADirectory) => Ok(None),
            read => read.map(Some).map_err(|error| io_failure("read", &path, &error)),
        }
    }

    /// `None` if there is no session of this name.
    pub fn open(&self, name: &str) -> Result<Option<(Claim, Stored)>> {
        let Some(bytes) = self.bytes(name)? else { return Ok(None) };
        let stored = Stored::parse(&bytes).map_err(|error| {
            error.at(format!("the session {}", shown(&self.folder.join(format!("{name}.json")))))
        })?;
        Ok(Some((Claim { name: name.into(), seen: Some(bytes) }, stored)))
    }

    /// The most recently saved first.
    pub fn list(&self) -> Vec<Listing> {
        let listing = |entry: std::fs::DirEntry| {
            let name = entry
                .file_name()
                .to_str()?
                .strip_suffix(".json")
                .filter(|name| check_name(name).is_ok())?
                .to_string();
            Some(Listing {
                saved: entry.metadata().and_then(|data| data.modified()).ok()?,
                stored: self.open(&name).transpose()?.map(|(_, stored)| stored),
                name,
            })
        };
        let mut listings: Vec<Listing> =
            self.folder.read_dir().into_iter().flatten().flatten().filter_map(listing).collect();
        listings.sort_by(|a, b| b.saved.cmp(&a.saved).then(a.name.cmp(&b.name)));
        listings
    }

    /// Saves under the claim's name if its file is as the claim last saw it. Otherwise that file is someone
    /// else's work: it is left alone, and the claim moves to the first free numbered name.
    pub fn save(&self, claim: &mut Claim, stored: &Stored) -> Result<()> {
        let bytes = serde_json::to_vec_pretty(stored)
            .map_err(|error| crate::error::Error::Internal(error.to_string()))?;
        if claim.seen.as_ref() == Some(&bytes) {
            return Ok(());
        }
        let lock =
            std::fs::create_dir_all(&self.folder).and_then(|()| File::create(self.folder.join(".lock")));
        let _lock = lock
            .and_then(|file| file.lock().map(|()| file))
            .map_err(|error| io_failure("save sessions in", &self.folder, &error))?;
        let (mut name, mut number) = (claim.name.clone(), 1);
        while self
            .bytes(&name)?
            .is_some_and(|present| present != bytes && (number > 1 || Some(&present) != claim.seen.as_ref()))
        {
            number += 1;
            name = format!("{}-{number}", name_from(&claim.name));
        }
        atomic::write(&self.path(&name)?, &bytes)?;
        *claim = Claim { name, seen: Some(bytes) };
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::simulate::testing::seeded;

    fn stored(cap: &str) -> Stored {
        Stored {
            format: FORMAT,
            settings: [("max-weight".into(), vec![cap.into()])].into(),
            ..Stored::default()
        }
    }

    #[test]
    fn two_copies_never_overwrite_each_other() {
        let folder = tempfile::tempdir().unwrap();
        let store = Store::at(folder.path());
        store.save(&mut Claim::fresh("book"), &stored("5%")).unwrap();
        let [mut first, mut second] = [(); 2].map(|()| store.open("book").unwrap().unwrap().0);
        store.save(&mut first, &stored("6%")).unwrap();
        store.save(&mut second, &stored("7%")).unwrap();
        store.save(&mut first, &stored("8%")).unwrap();
        assert_eq!(second.name, "book-2");
        assert_eq!(
            ["book", "book-2"].map(|name| store.open(name).unwrap().unwrap().1),
            [stored("8%"), stored("7%")]
        );
    }

    #[test]
    fn damaged_and_newer_files_are_reported_and_left_alone() {
        let folder = tempfile::tempdir().unwrap();
        let store = Store::at(folder.path());
        for (name, text, complaint) in
            [("cut", "{\"format\": 1, \"sett", "damaged"), ("later", "{\"format\": 2}", "newer version")]
        {
            let path = folder.path().join(format!("{name}.json"));
            std::fs::write(&path, text).unwrap();
            assert!(store.open(name).unwrap_err().to_string().contains(complaint));
            store.save(&mut Claim::fresh(name), &stored("5%")).unwrap();
            assert_eq!(std::fs::read_to_string(path).unwrap(), text);
        }
        assert_eq!(store.list().iter().filter(|listing| listing.stored.is_err()).count(), 2);
    }

    #[test]
    fn a_name_cannot_leave_the_folder() {
        for name in ["../x", "/etc/x", "a/b", "..", "", "a\\b", "a\0"] {
            assert!(
                Store::at(Path::new("unused")).open(name).is_err() && check_name(&name_from(name)).is_ok(),
                "{name}"
            );
        }
    }

    proptest! {
        #![proptest_config(seeded(500))]
        #[test]
        fn any_damage_is_an_error_or_a_session(place in 0..150_usize, bytes in prop::collection::vec(any::<u8>(), 0..6)) {
            let mut text = serde_json::to_vec_pretty(&stored("5%")).unwrap();
            let place = place.min(text.len() - 1);
            text.splice(place..=place, bytes);
            prop_assert!(Stored::parse(&text).map_or_else(|error| error.to_string().contains("left untouched"), |stored| stored.format == FORMAT));
        }
    }
}
