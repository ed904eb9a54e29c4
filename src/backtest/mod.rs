//! The walk-forward backtest: each period is forecast, and traded, from the periods before it alone.

mod account;
pub mod league;
pub mod loss;
mod schedule;
mod significance;
#[cfg(test)]
mod tests;
mod walk;

use rayon::prelude::*;

pub use account::Account;
use schedule::Block;
pub use schedule::Schedule;
use walk::{Step, Walker};

use crate::error::{Error, Result};
use crate::market::{Market, Period};
use crate::models::mean::MeanModel;
use crate::models::{self, Forecast, Spec, registry};
use crate::numeric::{Progress, memory};
use crate::portfolio::Mandate;
use crate::portfolio::mandate::Objective;

pub struct Backtest<'a> {
    pub market: &'a Market,
    pub schedule: Schedule,
    pub models: &'a [Spec],
    /// Each model runs one portfolio for each; the first is the study's own. None without correlations.
    pub mandates: &'a [Mandate],
    pub means: MeanModel,
}

/// Takes the first model's forecasts in time order: the period, the assets covered, and none on a failed day.
pub type Sink<'a> = &'a mut dyn FnMut(Period, &[usize], Option<&Forecast>) -> Result<()>;

/// One model's record; or that of the equal-weight yardstick, which forecasts nothing.
#[derive(Clone, Debug)]
pub struct Track {
    pub name: String,
    /// By period; NaN on a failed day.
    pub losses: Vec<loss::Losses>,
    pub accounts: Vec<Account>,
    pub failures: Vec<(Period, String)>,
    /// The number of forecasts that needed a repair.
    pub repaired: usize,
}

#[derive(Clone, Debug)]
pub struct Record {
    /// The periods tested.
    pub periods: Vec<Period>,
    pub tracks: Vec<Track>,
    /// True if the run was stopped, and these are the periods that every model had finished.
    pub cancelled: bool,
    pub notes: Vec<String>,
}

pub const YARDSTICK: &str = "equal weight";

impl Backtest<'_> {
    pub fn run(&self, mut sink: Option<Sink>, progress: &Progress) -> Result<Record> {
        let chains = self.schedule.chains(self.market)?;
        let fewest = chains.iter().flatten().map(|block| block.assets.len()).min().unwrap_or(0);
        let shape = crate::market::Shape {
            assets: fewest,
            periods: self.schedule.window,
            ..self.market.whole().shape()
        };
        let mut walkers = Vec::new();
        for (place, spec) in self.models.iter().enumerate() {
            let model = registry::build(spec)?;
            models::admit(spec, model.as_ref(), shape)
                .map_err(|error| error.at(format!("with --window {}", shape.periods)))?;
            walkers.push(Walker { backtest: self, model, keeps_forecasts: place == 0 && sink.is_some() });
        }
        let track = |name: String, accounts: usize| Track {
            name,
            losses: Vec::new(),
            accounts: vec![Account::new(self.market.assets.len()); accounts],
            failures: Vec::new(),
            repaired: 0,
        };
        let mut tracks: Vec<Track> =
            self.models.iter().map(|spec| track(spec.to_string(), self.mandates.len())).collect();
        let mut record =
            Record { periods: Vec::new(), tracks: Vec::new(), cancelled: false, notes: Vec::new() };
        let mut yardstick = self.mandates.first().map(|_| track(YARDSTICK.into(), 1));
        progress.stage("backtest", (self.market.periods.len() - self.schedule.window) * self.models.len());

        // A wave of chains runs side by side, and is booked before the next starts, which bounds the memory.
        let solves_in_turn = self.mandates.iter().any(Mandate::looks_at_holdings);
        for wave in chains.chunks(self.chains_in_a_wave(&chains, sink.is_some(), solves_in_turn)?) {
            let walk = |chain: &Vec<Block>| {
                walkers.par_iter().map(|walker| walker.chain(chain, progress)).collect::<Vec<_>>()
            };
            let walked: Vec<Vec<Vec<Step>>> = wave.par_iter().with_max_len(1).map(walk).collect();
            for (chain, steps) in wave.iter().zip(walked) {
                let finished = steps.iter().map(Vec::len).min().unwrap_or(0);
                let days = chain.iter().flat_map(|block| block.rows.clone().map(move |row| (row, block)));
                for (day, (row, block)) in days.take(finished).enumerate() {
                    if solves_in_turn && progress.check().is_err() {
                        return self.close(Record { cancelled: true, ..record }, tracks, yardstick, &chains);
                    }
                    record.periods.push(self.market.periods[row]);
                    if let Some(sink) = &mut sink {
                        sink(self.market.periods[row], &block.assets, steps[0][day].forecast.as_deref())?;
                    }
                    tracks
                        .iter_mut()
                        .zip(&steps)
                        .for_each(|(track, steps)| self.book(track, row, block, &steps[day]));
                    yardstick.iter_mut().for_each(|track| self.book_yardstick(track, row, block));
                }
                if finished < chain.iter().map(|block| block.rows.len()).sum() {
                    return self.close(Record { cancelled: true, ..record }, tracks, yardstick, &chains);
                }
            }
        }
        self.close(record, tracks, yardstick, &chains)
    }

    /// Forecasts wait in memory if they are `streamed`, or if their portfolios are solved `in_turn`.
    fn chains_in_a_wave(&self, chains: &[Vec<Block>], streamed: bool, in_turn: bool) -> Result<usize> {
        let periods = |chain: &Vec<Block>| chain.iter().map(|block| block.rows.len()).sum::<usize>();
        let longest = chains.iter().map(periods).max().unwrap_or(0);
        let rebalances =
            if in_turn { self.models.len() * longest.div_ceil(self.schedule.rebalance) } else { 0 };
        // Each is a matrix and its root.
        let numbers =
            (2 * (usize::from(streamed) * longest + rebalances) * self.market.assets.len().pow(2)) as f64;
        memory::require(
            numbers,
            "holding the forecasts",
            "use fewer assets or models, or a shorter --refit",
        )?;
        let threads = rayon::current_num_threads();
        Ok(if streamed || in_turn { memory::how_many(numbers).clamp(1, threads) } else { 4 * threads })
    }

    fn book(&self, track: &mut Track, row: usize, block: &Block, step: &Step) {
        let period = self.market.periods[row];
        track.losses.push(step.losses);
        track.repaired += usize::from(step.repaired);
        track.failures.extend(step.failure.iter().map(|failure| (period, failure.clone())));
        for (place, (account, mandate)) in track.accounts.iter_mut().zip(self.mandates).enumerate() {
            match walk::decide(self, block, step, place, account) {
                Some(Ok((weights, variance))) => {
                    account.rebalance(period, &block.assets, &weights, variance, mandate.cost)
                }
                Some(Err(error)) => track.failures.extend((place == 0).then(|| (period, error.to_string()))),
                None => {}
            }
            account.hold(self.market, row);
        }
    }

    fn book_yardstick(&self, track: &mut Track, row: usize, block: &Block) {
        let (account, mandate) = (&mut track.accounts[0], &self.mandates[0]);
        if self.schedule.rebalances_at(row) && !block.assets.is_empty() {
            let weights = vec![mandate.budget / block.assets.len() as f64; block.assets.len()];
            account.rebalance(self.market.periods[row], &block.assets, &weights, f64::NAN, mandate.cost);
        }
        account.hold(self.market, row);
    }

    fn close(
        &self,
        mut record: Record,
        tracks: Vec<Track>,
        yardstick: Option<Track>,
        chains: &[Vec<Block>],
    ) -> Result<Record> {
        if record.periods.is_empty() {
            return Err(Error::Cancelled);
        }
        record.notes.extend(schedule::membership_notes(self.market, chains.iter().flatten()));
        record.tracks = tracks.into_iter().chain(yardstick).collect();
        Ok(record)
    }
}

/// The gross exposures of the PT-POET paper's Figure 3.
pub const GROSS_EXPOSURES: [f64; 5] = [1.0, 1.5, 2.0, 2.5, 3.0];

/// Minimum variance with no limit but each of those.
pub fn gross_mandates() -> impl Iterator<Item = Mandate> {
    // At a gross exposure of one nothing can be short, and saying so is far quicker to solve.
    GROSS_EXPOSURES.into_iter().map(|gross| Mandate {
        objective: Objective::MinVariance,
        short: gross > 1.0,
        gross: Some(gross),
        ..Mandate::default()
    })
}
