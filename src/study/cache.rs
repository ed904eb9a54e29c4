//! The last few results of a stage, each under the settings that made it.

use std::sync::{Mutex, MutexGuard, PoisonError};

use super::choices::Study;
use crate::error::Result;

struct Entry<T> {
    settings: Study,
    result: T,
}

/// Results that are cheap to clone, such as `Arc`s. The one used longest ago makes room.
pub struct Cache<T> {
    /// The most recently used last.
    entries: Mutex<Vec<Entry<T>>>,
    capacity: usize,
}

impl<T: Clone> Cache<T> {
    /// An empty cache with room for this many results.
    pub fn holding(capacity: usize) -> Self {
        Self { entries: Mutex::default(), capacity }
    }

    fn entries(&self) -> MutexGuard<'_, Vec<Entry<T>>> {
        self.entries.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// The result that was used last.
    pub fn latest(&self) -> Option<T> {
        self.entries().last().map(|entry| entry.result.clone())
    }

    /// Whether there is a result for these settings.
    pub fn knows(&self, settings: &Study) -> bool {
        self.entries().iter().any(|entry| entry.settings == *settings)
    }

    /// The result for these settings, computed if it is not known.
    pub fn get(&self, settings: Study, compute: impl FnOnce() -> Result<T>) -> Result<T> {
        let known =
            self.entries().iter().find(|entry| entry.settings == settings).map(|entry| entry.result.clone());
        // The lock is not held while computing, so that a slow stage never blocks a look at a finished one.
        let result = match known {
            Some(result) => result,
            None => compute()?,
        };
        let mut entries = self.entries();
        entries.retain(|entry| entry.settings != settings);
        if entries.len() == self.capacity {
            entries.remove(0);
        }
        entries.push(Entry { settings, result: result.clone() });
        Ok(result)
    }
}
