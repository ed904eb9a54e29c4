//! The folder of sessions, which several running copies of the program may share.

use std::fs::{self, DirEntry, File};
use std::io::{self, ErrorKind};
use std::path::{Path, PathBuf};
use std::time::SystemTime;

use directories::BaseDirs;

use super::names::{check_name, name_from};
use super::stored::Stored;
use crate::error::{Error, Result, refuse};
use crate::files::atomic;
use crate::files::paths::{io_failure, shown};

/// A folder with a file for each session.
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

    /// Whether the session has a file.
    pub fn is_saved(&self) -> bool {
        self.seen.is_some()
    }
}

/// One session of a store, as a list shows it.
pub struct Listing {
    pub name: String,
    pub saved: SystemTime,
    /// An error if its file cannot be read.
    pub stored: Result<Stored>,
}

impl Store {
    /// The store in this folder, which is made when the first session is saved.
    pub fn at(folder: &Path) -> Self {
        Self { folder: folder.into() }
    }

    /// Where its files are.
    pub fn folder(&self) -> &Path {
        &self.folder
    }

    /// The store in the user's config folder.
    pub fn of_user() -> Result<Self> {
        let stated =
            std::env::var_os("XDG_CONFIG_HOME").map(PathBuf::from).filter(|folder| folder.is_absolute());
        let Some(config) = stated.or_else(|| Some(BaseDirs::new()?.config_dir().into())) else {
            refuse!("there is no home folder to keep sessions in; set XDG_CONFIG_HOME");
        };
        Ok(Self::at(&config.join("tensorfolio").join("sessions")))
    }

    fn path(&self, name: &str) -> Result<PathBuf> {
        check_name(name)?;
        Ok(self.folder.join(format!("{name}.json")))
    }

    fn bytes(&self, name: &str) -> Result<Option<Vec<u8>>> {
        let path = self.path(name)?;
        match fs::read(&path) {
            Ok(bytes) => Ok(Some(bytes)),
            Err(error) if matches!(error.kind(), ErrorKind::NotFound | ErrorKind::NotADirectory) => Ok(None),
            Err(error) => Err(io_failure("read", &path, &error)),
        }
    }

    /// Reads a session. `None` if there is none of this name.
    pub fn open(&self, name: &str) -> Result<Option<(Claim, Stored)>> {
        let Some(bytes) = self.bytes(name)? else { return Ok(None) };
        let place = format!("the session {}", shown(&self.path(name)?));
        let stored = Stored::parse(&bytes).map_err(|error| error.at(place))?;
        Ok(Some((Claim { name: name.into(), seen: Some(bytes) }, stored)))
    }

    fn listing(&self, entry: &DirEntry) -> Option<Listing> {
        let name = entry.file_name().to_str()?.strip_suffix(".json")?.to_string();
        check_name(&name).ok()?;
        let saved = entry.metadata().and_then(|metadata| metadata.modified()).ok()?;
        let stored = self.open(&name).transpose()?.map(|(_, stored)| stored);
        Some(Listing { name, saved, stored })
    }

    /// Every session, the most recently saved or closed first.
    pub fn list(&self) -> Vec<Listing> {
        let Ok(entries) = self.folder.read_dir() else { return Vec::new() };
        let mut listings: Vec<Listing> = entries.filter_map(|entry| self.listing(&entry.ok()?)).collect();
        listings.sort_by(|a, b| b.saved.cmp(&a.saved).then(a.name.cmp(&b.name)));
        listings
    }

    /// Makes a session the most recent one, and leaves its contents alone.
    pub fn touch(&self, name: &str) {
        // A session that cannot be written merely keeps its place in the list.
        if let Ok(path) = self.path(name) {
            let _ =
                File::options().write(true).open(path).and_then(|file| file.set_modified(SystemTime::now()));
        }
    }

    /// Waits until no other copy of the program is saving. The lock lasts as long as the file is open.
    fn lock(&self) -> io::Result<File> {
        fs::create_dir_all(&self.folder)?;
        let file = File::create(self.folder.join(".lock"))?;
        file.lock()?;
        Ok(file)
    }

    /// The claim's own name if nobody else has changed its file, and otherwise the first free numbered one. A file
    /// that already holds `bytes` counts as free.
    fn free_name(&self, claim: &Claim, bytes: &[u8]) -> Result<String> {
        let present = self.bytes(&claim.name)?;
        if present == claim.seen || present.is_none_or(|present| present == bytes) {
            return Ok(claim.name.clone());
        }
        let mut number = 2;
        loop {
            let name = format!("{}-{number}", name_from(&claim.name));
            if self.bytes(&name)?.is_none_or(|present| present == bytes) {
                return Ok(name);
            }
            number += 1;
        }
    }

    /// Saves under the claim's name if its file is as the claim last saw it. Otherwise that file is someone
    /// else's work: it is left alone, and the claim moves to the first free numbered name.
    pub fn save(&self, claim: &mut Claim, stored: &Stored) -> Result<()> {
        let bytes = serde_json::to_vec_pretty(stored).map_err(|error| Error::Internal(error.to_string()))?;
        if claim.seen.as_ref() == Some(&bytes) {
            return Ok(());
        }
        let _lock = self.lock().map_err(|error| io_failure("save sessions in", &self.folder, &error))?;
        let name = self.free_name(claim, &bytes)?;
        atomic::write(&self.path(&name)?, &bytes)?;
        *claim = Claim { name, seen: Some(bytes) };
        Ok(())
    }
}
