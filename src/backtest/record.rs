//! What a backtest leaves behind.

use super::account::Account;
use super::loss::Losses;
use crate::market::Period;
use crate::message::Message;
use crate::note::Note;

/// What a track stands for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    /// A model, run under the study's mandate.
    Model,
    /// A pinned scenario, with its own model and mandate.
    Scenario,
    EqualWeight,
    Holdings,
    Benchmark,
}

/// A period on which a model gave no forecast, or no portfolio.
#[derive(Clone, Debug, PartialEq)]
pub struct Failure {
    pub period: Period,
    pub reason: Message,
}

/// The record of one model, scenario or yardstick.
#[derive(Clone, Debug)]
pub struct Track {
    pub name: String,
    pub role: Role,
    /// By period, NaN where there is none; empty unless its forecasts were scored.
    pub losses: Vec<Losses>,
    /// One for each policy.
    pub accounts: Vec<Account>,
    pub failures: Vec<Failure>,
    /// The number of forecasts that needed a repair.
    pub repaired: usize,
    /// What the first of them needed.
    pub first_repair: Option<String>,
}

impl Track {
    /// A track that has not started.
    pub fn new(name: String, role: Role, accounts: Vec<Account>) -> Self {
        Self {
            name,
            role,
            losses: Vec::new(),
            accounts,
            failures: Vec::new(),
            repaired: 0,
            first_repair: None,
        }
    }

    /// Whether it has a loss on any period.
    pub fn is_scored(&self) -> bool {
        self.losses.iter().any(|losses| losses.qlike.is_finite())
    }
}

/// Every track over the same periods.
#[derive(Clone, Debug, Default)]
pub struct Record {
    /// The periods tested.
    pub periods: Vec<Period>,
    /// The models first.
    pub tracks: Vec<Track>,
    /// True if the run was stopped, and these are the periods that every model had finished.
    pub cancelled: bool,
    /// The assets that the first model could hold, anew after each change.
    pub universes: Vec<Vec<usize>>,
    pub notes: Vec<Note>,
}

impl Record {
    /// The first period in which every track that ever invests has done so.
    pub fn first_invested(&self) -> usize {
        let accounts = self.tracks.iter().filter_map(|track| track.accounts.first());
        accounts
            .filter(|account| !account.rebalances.is_empty())
            .map(|account| account.idle)
            .max()
            .unwrap_or(0)
    }

    /// The periods on which every scored track has a loss.
    pub fn scored_periods(&self) -> Vec<usize> {
        let scored: Vec<&Track> = self.tracks.iter().filter(|track| track.is_scored()).collect();
        (0..self.periods.len())
            .filter(|&t| scored.iter().all(|track| track.losses[t].qlike.is_finite()))
            .collect()
    }
}
