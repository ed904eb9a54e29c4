//! Runs a backtest: walks its chains side by side, and books their steps in time order.

use rayon::prelude::*;

use super::account::{Account, Decision, Financing};
use super::loss;
use super::policy::{Occasion, Policy};
use super::record::{Failure, Record, Role, Track};
use super::schedule::{Admission, Block, Rebalancing, membership_notes, universes};
use super::setup::{Backtest, Scoring, Yardstick};
use super::walk::{BlockMarket, Intent, Step, Walker};
use crate::error::{Error, Result};
use crate::market::{Market, Period, Shape};
use crate::message::message;
use crate::models::{self, Forecast, registry};
use crate::numeric::{Progress, memory};
use crate::setting::Setting;

/// Takes the first model's forecasts in time order: the period, the assets covered, and none on a failed day.
pub type Sink<'a> = &'a mut dyn FnMut(Period, &[usize], Option<&Forecast>) -> Result<()>;

fn periods_in(chain: &[Block]) -> usize {
    chain.iter().map(|block| block.rows.len()).sum()
}

impl Backtest<'_> {
    /// Every track's record. If it is cancelled, that of the periods which every model had finished.
    pub fn run(&self, mut sink: Option<Sink>, progress: &Progress) -> Result<Record> {
        let outcomes = (self.scoring == Scoring::EveryPeriod).then(|| loss::outcomes(self.market));
        let walkers = self.walkers(outcomes.as_deref(), sink.is_some())?;
        let admissions: Vec<Admission> = walkers.iter().map(|walker| walker.admission).collect();
        let chains = self.schedule.chains(self.market, &admissions)?;
        self.refuse_unfed(&walkers, &chains)?;
        let mut record = Record {
            tracks: self.blank_tracks()?,
            notes: membership_notes(self.market, &chains, admissions[0]),
            universes: universes(&chains, admissions[0]),
            ..Record::default()
        };
        progress.stage(self.stage, (self.market.periods.len() - self.schedule.window) * self.models.len());

        // A wave of chains runs side by side, and is booked before the next starts, which bounds the memory.
        let walk =
            |chain: &Vec<Block>| walkers.par_iter().map(|walker| walker.chain(chain, progress)).collect();
        for wave in chains.chunks(self.chains_in_a_wave(&chains, &walkers)?) {
            let walked: Vec<Vec<Vec<Step>>> = wave.par_iter().with_max_len(1).map(walk).collect();
            for (chain, steps) in wave.iter().zip(walked) {
                if !self.book_chain(&mut record, chain, &admissions, &steps, &mut sink, progress)? {
                    record.cancelled = true;
                    return if record.periods.is_empty() { Err(Error::Cancelled) } else { Ok(record) };
                }
            }
        }
        Ok(record)
    }

    fn walkers<'a>(&'a self, outcomes: Option<&'a Market>, streamed: bool) -> Result<Vec<Walker<'a>>> {
        let mut walkers = Vec::new();
        for spec in self.models {
            let model = registry::build(spec)?;
            let is_lenient = model.takes_late_listings(self.market.whole().shape());
            let admission = if is_lenient { Admission::ShortRecord } else { Admission::FullWindow };
            let keeps_forecasts = streamed && walkers.is_empty();
            walkers.push(Walker { backtest: self, model, admission, outcomes, keeps_forecasts });
        }
        Ok(walkers)
    }

    /// Refuses a model that the window cannot feed.
    fn refuse_unfed(&self, walkers: &[Walker], chains: &[Vec<Block>]) -> Result<()> {
        for (spec, walker) in self.models.iter().zip(walkers) {
            let sizes = chains.iter().flatten().map(|block| block.under(walker.admission).assets.len());
            let assets = sizes.min().unwrap_or(0);
            let shape = Shape { assets, periods: self.schedule.window, ..self.market.whole().shape() };
            models::admit(spec, walker.model.as_ref(), shape)
                .map_err(|error| error.at(message!("with {}", Setting::Window.set_to(shape.periods))))?;
        }
        Ok(())
    }

    /// One for each model, and then one for each yardstick.
    fn blank_tracks(&self) -> Result<Vec<Track>> {
        let financings = self.policies.iter().map(|policy| policy.financing(self.market));
        let accounts =
            financings.map(|financing| financing.map(Account::new)).collect::<Result<Vec<Account>>>()?;
        let mut tracks: Vec<Track> = self
            .models
            .iter()
            .map(|spec| Track::new(spec.to_string(), Role::Model, accounts.clone()))
            .collect();
        let Some(own) = accounts.first() else { return Ok(tracks) };
        for yardstick in self.yardsticks {
            let financing = match yardstick {
                Yardstick::EqualWeight { .. } => own.financing.clone(),
                Yardstick::Holdings(_) | Yardstick::Benchmark(_) => {
                    Financing { cost_rates: vec![0.0; self.market.assets.len()], ..own.financing.clone() }
                }
            };
            tracks.push(Track::new(yardstick.name().into(), yardstick.role(), vec![Account::new(financing)]));
        }
        Ok(tracks)
    }

    /// Forecasts wait in memory if they are streamed, or if their portfolios are solved in turn.
    fn chains_in_a_wave(&self, chains: &[Vec<Block>], walkers: &[Walker]) -> Result<usize> {
        const CHAINS_PER_THREAD: usize = 4;
        let threads = rayon::current_num_threads();
        let kept_in = |chain: &Vec<Block>| {
            let rows = chain.iter().flat_map(|block| block.rows.clone());
            let rebalances = rows.filter(|&row| self.schedule.may_rebalance_at(row, self.market)).count();
            let in_turn = if self.policies.iter().any(Policy::decides_in_turn) { rebalances } else { 0 };
            walkers
                .iter()
                .map(|walker| if walker.keeps_forecasts { periods_in(chain) } else { in_turn })
                .sum::<usize>()
        };
        let kept = chains.iter().map(kept_in).max().unwrap_or(0);
        if kept == 0 {
            return Ok(CHAINS_PER_THREAD * threads);
        }
        // Each is a matrix and its root.
        let numbers = (2 * kept * self.market.assets.len().pow(2)) as f64;
        memory::require(
            numbers,
            "holding the forecasts",
            message!("use fewer assets or models, or a shorter {}", Setting::Refit),
        )?;
        Ok(memory::how_many(numbers).clamp(1, threads))
    }

    /// Books the periods that every model finished. False if those are not all of the chain's.
    fn book_chain(
        &self,
        record: &mut Record,
        chain: &[Block],
        admissions: &[Admission],
        steps: &[Vec<Step>],
        sink: &mut Option<Sink>,
        progress: &Progress,
    ) -> Result<bool> {
        let finished = steps.iter().map(Vec::len).min().unwrap_or(0);
        let in_turn = self.policies.iter().any(Policy::decides_in_turn);
        let mut day = 0;
        for block in chain {
            let blocks: Vec<&Block> = admissions.iter().map(|&admission| block.under(admission)).collect();
            let markets: Vec<Option<BlockMarket>> = blocks
                .iter()
                .map(|block| in_turn.then(|| BlockMarket::new(self.market, block, self.schedule.horizon)))
                .collect();
            for row in block.rows.clone() {
                if day == finished || (in_turn && progress.check().is_err()) {
                    return Ok(false);
                }
                record.periods.push(self.market.periods[row]);
                if let Some(sink) = sink {
                    sink(self.market.periods[row], &blocks[0].assets, steps[0][day].forecast.as_deref())?;
                }
                let (models, yardsticks) = record.tracks.split_at_mut(self.models.len());
                for (model, track) in models.iter_mut().enumerate() {
                    self.book_model(track, &steps[model][day], row, blocks[model], markets[model].as_ref());
                }
                for (track, yardstick) in yardsticks.iter_mut().zip(self.yardsticks) {
                    self.book_yardstick(&mut track.accounts[0], yardstick, row, blocks[0]);
                }
                day += 1;
            }
        }
        Ok(true)
    }

    fn is_due(&self, account: &Account, row: usize) -> bool {
        match self.schedule.rebalance {
            Rebalancing::Each(_) => self.schedule.may_rebalance_at(row, self.market),
            Rebalancing::Drift(band) => account.has_drifted_past(band),
        }
    }

    /// `market` is there if any policy decides in turn.
    fn book_model(
        &self,
        track: &mut Track,
        step: &Step,
        row: usize,
        block: &Block,
        market: Option<&BlockMarket>,
    ) {
        let period = self.market.periods[row];
        if self.scoring == Scoring::EveryPeriod {
            track.losses.push(step.losses);
        }
        if let Some(repair) = &step.repair {
            track.repaired += 1;
            track.first_repair.get_or_insert_with(|| repair.clone());
        }
        if let Some(error) = &step.failure {
            track.failures.push(Failure { period, reason: error.message() });
        }
        for (place, (account, policy)) in track.accounts.iter_mut().zip(self.policies).enumerate() {
            let decision = match step.intents.get(place) {
                Some(Intent::Decided(decision)) if self.is_due(account, row) => Some(decision.clone()),
                Some(Intent::Waiting) if self.is_due(account, row) => {
                    market.and_then(|market| decide_in_turn(policy, account, step, row, market))
                }
                Some(_) | None => None,
            };
            match decision {
                Some(Ok(decision)) => account.rebalance(period, &block.assets, &decision),
                // A period is listed once, however many of its portfolios failed.
                Some(Err(error)) if track.failures.last().is_none_or(|last| last.period != period) => {
                    track.failures.push(Failure { period, reason: error.message() });
                }
                Some(Err(_)) | None => {}
            }
            account.hold(self.market, row);
        }
    }

    /// The weights of the `trading` assets, once the holdings that first trade at `row` are bought. A late
    /// listing's money waits for it in cash. None if there is nothing to buy.
    fn with_first_purchases(
        &self,
        account: &Account,
        holdings: &[f64],
        trading: &[usize],
        row: usize,
    ) -> Option<Vec<f64>> {
        let Some(mut weights) = account.held(trading) else {
            return Some(trading.iter().map(|&asset| holdings[asset]).collect());
        };
        let mut has_bought = false;
        for (weight, &asset) in weights.iter_mut().zip(trading) {
            let has_traded = (self.schedule.window..row).rev().any(|row| self.market.observed(row, asset));
            if holdings[asset] != 0.0 && !has_traded {
                *weight = holdings[asset] / account.wealth();
                has_bought = true;
            }
        }
        has_bought.then_some(weights)
    }

    fn book_yardstick(&self, account: &mut Account, yardstick: &Yardstick, row: usize, block: &Block) {
        let trading: Vec<usize> =
            (0..self.market.assets.len()).filter(|&asset| self.market.observed(row, asset)).collect();
        let purchase = match yardstick {
            Yardstick::EqualWeight { budget } if self.is_due(account, row) && !block.assets.is_empty() => {
                Some((&block.assets, vec![budget / block.assets.len() as f64; block.assets.len()]))
            }
            Yardstick::Holdings(weights) => {
                self.with_first_purchases(account, weights, &trading, row).map(|weights| (&trading, weights))
            }
            Yardstick::Benchmark(weights) if self.is_due(account, row) => {
                Some((&trading, spread_over(&trading, weights)))
            }
            Yardstick::EqualWeight { .. } | Yardstick::Benchmark(_) => None,
        };
        if let Some((assets, weights)) = purchase {
            account.rebalance(
                self.market.periods[row],
                assets,
                &Decision { weights, variance: f64::NAN, keeps_limits: true },
            );
        }
        account.hold(self.market, row);
    }
}

/// The weights of these assets, grown to make up for those of the assets that do not trade.
fn spread_over(assets: &[usize], weights: &[f64]) -> Vec<f64> {
    let size = |asset: usize| weights[asset].abs();
    let present: f64 = assets.iter().copied().map(size).sum();
    let growth = if present > 0.0 { (0..weights.len()).map(size).sum::<f64>() / present } else { 0.0 };
    assets.iter().map(|&asset| growth * weights[asset]).collect()
}

/// The decision of a policy that had to see its holdings first.
fn decide_in_turn(
    policy: &Policy,
    account: &Account,
    step: &Step,
    row: usize,
    market: &BlockMarket,
) -> Option<Result<Decision>> {
    let held = account.held(&market.block.assets);
    let progress = Progress::default();
    let occasion = market.occasion(row, step.forecast.as_deref()?, step.means.as_deref(), &progress);
    Some(occasion.and_then(|occasion| {
        policy.decide(&Occasion { held: held.as_deref(), warm_start: held.as_deref(), ..occasion })
    }))
}
