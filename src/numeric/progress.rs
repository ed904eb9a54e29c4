//! How long work says where it is, and learns that it should stop.

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use crate::error::{Error, Result};

/// One model tried by a search over ranks or lags.
#[derive(Clone, Debug, PartialEq)]
pub struct Candidate {
    /// The options that pin it, as a spec writes them.
    pub options: String,
    /// Its ranks, or the spans of its lags.
    pub orders: Vec<usize>,
    pub bic: f64,
    pub loss: f64,
    /// The score that ranks it, where that is not the BIC.
    pub ranked_by: Option<Score>,
}

/// A candidate's value by a criterion other than the BIC.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Score {
    /// Such as "AIC".
    pub criterion: &'static str,
    pub value: f64,
}

impl Candidate {
    /// The name of the criterion that ranks it.
    pub fn criterion(&self) -> &'static str {
        self.ranked_by.map_or("BIC", |score| score.criterion)
    }

    /// Its value by that criterion. The lowest is best.
    pub fn score(&self) -> f64 {
        self.ranked_by.map_or(self.bic, |score| score.value)
    }
}

/// How far some work has come.
#[derive(Clone, Debug, Default)]
pub struct Status {
    /// What is being done now.
    pub stage: String,
    /// The steps of this stage that are finished.
    pub done: usize,
    /// The steps of this stage, or zero if their number is not known ahead.
    pub total: usize,
    /// The loss at each iteration of this stage's minimisations.
    pub losses: Vec<f64>,
    /// The models that searches have tried so far.
    pub candidates: Vec<Candidate>,
}

/// A handle shared by the worker and whoever watches it. The default one can be cancelled, but records nothing.
#[derive(Clone, Debug, Default)]
pub struct Progress {
    cancelled: Arc<AtomicBool>,
    status: Option<Arc<Mutex<Status>>>,
}

impl Progress {
    /// A handle that records its [`Status`].
    pub fn watched() -> Self {
        Self { status: Some(Arc::default()), ..Self::default() }
    }

    /// A handle for inner work, which stops with this one but reports nothing.
    pub fn quiet(&self) -> Self {
        Self { cancelled: self.cancelled.clone(), status: None }
    }

    /// Asks the work to stop at its next check.
    pub fn cancel(&self) {
        self.cancelled.store(true, Ordering::Relaxed);
    }

    /// Gives [`Error::Cancelled`] if the work should stop.
    pub fn check(&self) -> Result<()> {
        if self.cancelled.load(Ordering::Relaxed) { Err(Error::Cancelled) } else { Ok(()) }
    }

    /// Begins a stage of `total` steps; zero if their number is not known.
    pub fn stage(&self, name: &str, total: usize) {
        self.update(|status| {
            status.stage = name.into();
            status.done = 0;
            status.total = total;
            status.losses.clear();
        });
    }

    /// Records finished steps, and checks for cancellation.
    pub fn advance(&self, steps: usize) -> Result<()> {
        self.update(|status| status.done += steps);
        self.check()
    }

    /// Records one iteration of a minimisation, and checks for cancellation.
    pub fn iteration(&self, loss: f64) -> Result<()> {
        self.update(|status| status.losses.push(loss));
        self.check()
    }

    /// Records a model that a search has tried.
    pub fn tried(&self, candidate: &Candidate) {
        self.update(|status| status.candidates.push(candidate.clone()));
    }

    /// A copy of the status as it is now.
    pub fn status(&self) -> Status {
        self.lock_status().map(|status| status.clone()).unwrap_or_default()
    }

    fn update(&self, change: impl FnOnce(&mut Status)) {
        if let Some(mut status) = self.lock_status() {
            change(&mut status);
        }
    }

    /// `None` if nobody watches. A worker's panic leaves the status fit to show, so poisoning is ignored.
    fn lock_status(&self) -> Option<MutexGuard<'_, Status>> {
        let status = self.status.as_ref()?;
        Some(status.lock().unwrap_or_else(PoisonError::into_inner))
    }
}
