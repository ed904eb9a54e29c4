//! When models are refitted and portfolios rebalanced, on which rows, and for which assets.

use std::fmt;
use std::ops::Range;

use chrono::Datelike;

use crate::error::{Result, refuse};
use crate::market::Market;
use crate::market::calendar::Span;
use crate::market::coverage::SHORTEST_LISTING;
use crate::note::{Note, assumption, information};
use crate::setting::Setting;
use crate::text::{listed, percent};

/// When a portfolio is traded.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Rebalancing {
    /// After a count of periods, or on the first period of each calendar week, month, quarter or year.
    Each(Span),
    /// Whenever a weight has drifted further than this from where it was set.
    Drift(f64),
}

impl fmt::Display for Rebalancing {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::Each(span) => span.fmt(out),
            Self::Drift(band) => out.write_str(&percent(*band)),
        }
    }
}

/// The timing of a backtest, in periods.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Schedule {
    /// The periods that a fit sees; with `expanding`, the fewest.
    pub window: usize,
    pub expanding: bool,
    pub refit: usize,
    pub rebalance: Rebalancing,
    /// Weights are chosen anew every so many periods. A rebalance in between goes back to the last ones, and
    /// states their risk afresh. Policies that trade from their drifted holdings choose every time.
    pub rechoose: usize,
    /// The periods that each forecast averages over, and is scored on.
    pub horizon: usize,
}

/// The periods forecast from one fit.
#[derive(Clone, Debug)]
pub struct Block {
    /// The first row of the fit's window.
    pub first: usize,
    pub rows: Range<usize>,
    /// Those with enough history.
    pub assets: Vec<usize>,
    /// The same periods for the assets with a full window, if those are fewer and some model needs one.
    pub seasoned: Option<Box<Block>>,
}

impl Block {
    /// The block of a model with this rule.
    pub fn under(&self, admission: Admission) -> &Self {
        match (admission, &self.seasoned) {
            (Admission::FullWindow, Some(seasoned)) => seasoned,
            (Admission::FullWindow, None) | (Admission::ShortRecord, _) => self,
        }
    }

    fn extend_to(&mut self, end: usize) {
        self.rows.end = end;
        if let Some(seasoned) = &mut self.seasoned {
            seasoned.rows.end = end;
        }
    }
}

/// How much history an asset needs to join.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Admission {
    FullWindow,
    /// [`SHORTEST_LISTING`] periods, for a model that takes late listings.
    ShortRecord,
}

/// Fits follow one another, each starting from the last, for about this many periods. The chains do not
/// depend on one another, or on the number of threads.
const CHAIN_PERIODS: usize = 63;

impl Schedule {
    /// Whether a portfolio may be traded before this row. Under a band, its drift decides whether it is.
    pub fn may_rebalance_at(&self, row: usize, market: &Market) -> bool {
        let Rebalancing::Each(span) = self.rebalance else { return true };
        let dates = market.periods[row - 1].date().zip(market.periods[row].date());
        let is_due = match (span, dates) {
            (Span::Periods(_), _) | (_, None) => {
                (row - self.window).is_multiple_of(span.periods(market.periods_per_year))
            }
            (Span::Week, Some((before, now))) => before.iso_week() != now.iso_week(),
            (Span::Month, Some((before, now))) => {
                (before.year(), before.month()) != (now.year(), now.month())
            }
            (Span::Quarter, Some((before, now))) => {
                (before.year(), before.quarter()) != (now.year(), now.quarter())
            }
            (Span::Year, Some((before, now))) => before.year() != now.year(),
        };
        is_due || row == self.window
    }

    /// The block that starts at `row`. `since` holds the row from which each asset's history is unbroken.
    fn block_at(&self, row: usize, since: &[usize], market: &Market, admission: Admission) -> Block {
        let start = row - self.window;
        let needed = match admission {
            Admission::FullWindow => self.window,
            Admission::ShortRecord => self.window.min(SHORTEST_LISTING),
        };
        let assets: Vec<usize> = (0..since.len())
            .filter(|&asset| {
                since[asset] + needed <= row && market.moves(since[asset].max(start)..row, asset)
            })
            .collect();
        let starts = assets.iter().map(|&asset| since[asset]);
        let earliest_usable = match admission {
            Admission::FullWindow => starts.max().unwrap_or(start),
            Admission::ShortRecord => starts.min().unwrap_or(start),
        };
        let first = if self.expanding { earliest_usable } else { earliest_usable.max(start) };
        Block { first, rows: row..row + 1, assets, seasoned: None }
    }

    /// The block that starts at `row`, for models with these rules.
    fn block_for_all(&self, row: usize, since: &[usize], market: &Market, admissions: &[Admission]) -> Block {
        let seasoned = self.block_at(row, since, market, Admission::FullWindow);
        if !admissions.contains(&Admission::ShortRecord) {
            return seasoned;
        }
        let mut block = self.block_at(row, since, market, Admission::ShortRecord);
        let differs = seasoned.assets != block.assets || seasoned.first != block.first;
        if differs && admissions.contains(&Admission::FullWindow) {
            block.seasoned = Some(Box::new(seasoned));
        }
        block
    }

    /// An asset joins at a refit once it has enough history, and forces one on the day after it stops.
    fn blocks(&self, market: &Market, admissions: &[Admission]) -> Vec<Block> {
        let mut since = vec![0; market.assets.len()];
        let mut blocks: Vec<Block> = Vec::new();
        for row in 1..market.periods.len() {
            for (asset, since) in since.iter_mut().enumerate() {
                if !market.observed(row - 1, asset) {
                    *since = row;
                }
            }
            let Some(tested) = row.checked_sub(self.window) else { continue };
            let goes_on = |block: &Block| {
                !tested.is_multiple_of(self.refit) && block.assets.iter().all(|&asset| since[asset] < row)
            };
            match blocks.last_mut() {
                Some(block) if goes_on(block) => block.extend_to(row + 1),
                _ => blocks.push(self.block_for_all(row, &since, market, admissions)),
            }
        }
        blocks
    }

    /// Every block, in runs that can be walked side by side.
    pub(super) fn chains(&self, market: &Market, admissions: &[Admission]) -> Result<Vec<Vec<Block>>> {
        let window = self.window;
        let periods = market.periods.len();
        if window >= periods {
            refuse!(
                "a window of {window} periods leaves none of the {periods} to test on; use a shorter {}",
                Setting::Window
            );
        }
        Ok(self
            .blocks(market, admissions)
            .chunks((CHAIN_PERIODS / self.refit).max(1))
            .map(<[Block]>::to_vec)
            .collect())
    }
}

/// The assets of one block that another lacks, each with a date.
fn only_in(block: &Block, other: &Block, row: usize, market: &Market) -> Vec<String> {
    let assets = block.assets.iter().filter(|asset| other.assets.binary_search(asset).is_err());
    assets.map(|&asset| format!("{} ({})", market.assets[asset], market.periods[row])).collect()
}

/// The assets under a model's rule, anew after each change.
pub fn universes(chains: &[Vec<Block>], admission: Admission) -> Vec<Vec<usize>> {
    let mut universes: Vec<&Vec<usize>> =
        chains.iter().flatten().map(|block| &block.under(admission).assets).collect();
    universes.dedup();
    universes.into_iter().cloned().collect()
}

/// Who joined and who left under the first model's rule, and when.
pub fn membership_notes(market: &Market, chains: &[Vec<Block>], admission: Admission) -> Vec<Note> {
    let blocks: Vec<&Block> = chains.iter().flatten().map(|block| block.under(admission)).collect();
    let mut joined = Vec::new();
    let mut left = Vec::new();
    for (before, after) in blocks.iter().zip(blocks.iter().skip(1)) {
        joined.extend(only_in(after, before, after.rows.start, market));
        left.extend(only_in(before, after, after.rows.start, market));
    }
    let mut notes = Vec::new();
    if !joined.is_empty() {
        let joined = listed(joined);
        notes.push(match admission {
            Admission::FullWindow => information!("joined once they had a full window: {joined}"),
            Admission::ShortRecord => information!(
                "listed late, and joined once they had {SHORTEST_LISTING} periods or a full window: {joined}; while \
                 a record is short, its risk leans on the other assets' and errs high"
            ),
        });
    }
    let has_fewer = |block: &Block| block.under(Admission::FullWindow).assets.len() < block.assets.len();
    if chains.iter().flatten().any(has_fewer) {
        notes.push(assumption!(
            "some models wait for a late listing's full window, so the portfolios are not all of the same assets; \
             the forecasts are scored on those that every model has"
        ));
    }
    if !left.is_empty() {
        notes.push(assumption!(
            "left when their data stopped, as if sold at the last price: {}",
            listed(left)
        ));
    }
    notes
}
