//! How long work says where it is, and learns that it should stop.

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex, PoisonError};

use crate::error::{Error, Result};

/// One model tried by a search over ranks or lags.
#[derive(Clone, Debug, PartialEq)]
pub struct Candidate {
    /// The options that pin it, as a spec writes them.
    pub options: String,
    pub orders: Vec<usize>,
    pub bic: f64,
    pub loss: f64,
    /// The name and value of the criterion that ranks it, where that is not the BIC.
    pub ranked_by: Option<(&'static str, f64)>,
}

impl Candidate {
    pub fn criterion(&self) -> &'static str {
        self.ranked_by.map_or("BIC", |(name, _)| name)
    }

    /// The lowest is best.
    pub fn score(&self) -> f64 {
        self.ranked_by.map_or(self.bic, |(_, score)| score)
    }
}

#[derive(Clone, Debug, Default)]
pub struct Status {
    pub stage: String,
    pub done: usize,
    /// Zero when the number of steps is not known ahead.
    pub total: usize,
    pub losses: Vec<f64>,
    pub candidates: Vec<Candidate>,
}

/// A handle shared by the worker and whoever watches it.
#[derive(Clone, Debug, Default)]
pub struct Progress {
    cancelled: Arc<AtomicBool>,
    status: Option<Arc<Mutex<Status>>>,
}

impl Progress {
    pub fn watched() -> Self {
        Self { status: Some(Arc::default()), ..Self::default() }
    }

    /// A handle for inner work, which stops with this one but reports nothing.
    pub fn quiet(&self) -> Self {
        Self { cancelled: self.cancelled.clone(), status: None }
    }

    pub fn cancel(&self) {
        self.cancelled.store(true, Ordering::Relaxed);
    }

    pub fn check(&self) -> Result<()> {
        if self.cancelled.load(Ordering::Relaxed) { Err(Error::Cancelled) } else { Ok(()) }
    }

    pub fn stage(&self, name: &str, total: usize) {
        self.update(|status| {
            (status.stage, status.done, status.total) = (name.into(), 0, total);
            status.losses.clear();
        });
    }

    pub fn advance(&self, steps: usize) -> Result<()> {
        self.update(|status| status.done += steps);
        self.check()
    }

    /// Records one iteration of a minimisation.
    pub fn iteration(&self, loss: f64) -> Result<()> {
        self.update(|status| status.losses.push(loss));
        self.check()
    }

    pub fn tried(&self, candidate: &Candidate) {
        self.update(|status| status.candidates.push(candidate.clone()));
    }

    pub fn status(&self) -> Status {
        let mut copy = Status::default();
        self.update(|status| copy = status.clone());
        copy
    }

    fn update(&self, change: impl FnOnce(&mut Status)) {
        if let Some(status) = &self.status {
            change(&mut status.lock().unwrap_or_else(PoisonError::into_inner));
        }
    }
}
