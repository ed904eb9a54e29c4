//! The last few results of a stage, each under the settings that made it.

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use super::Study;
use crate::error::Result;

pub struct Cache<T> {
    /// The most recently used last.
    entries: Mutex<Vec<(Study, Arc<T>)>>,
    capacity: usize,
}

impl<T> Cache<T> {
    pub fn holding(capacity: usize) -> Self {
        Self { entries: Mutex::default(), capacity }
    }

    fn entries(&self) -> MutexGuard<'_, Vec<(Study, Arc<T>)>> {
        self.entries.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub fn latest(&self) -> Option<Arc<T>> {
        self.entries().last().map(|(_, value)| value.clone())
    }

    fn keep(&self, key: Study, value: Arc<T>) -> Arc<T> {
        let mut entries = self.entries();
        entries.retain(|(other, _)| *other != key);
        if entries.len() == self.capacity {
            entries.remove(0);
        }
        entries.push((key, value.clone()));
        value
    }

    /// The lock is not held while computing, so that a slow stage never blocks a look at a finished one.
    pub fn get(&self, key: Study, compute: impl FnOnce() -> Result<T>) -> Result<Arc<T>> {
        let known = self.entries().iter().find(|(other, _)| *other == key).map(|(_, value)| value.clone());
        let value = known.map_or_else(|| compute().map(Arc::new), Ok)?;
        Ok(self.keep(key, value))
    }
}
