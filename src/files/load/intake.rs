//! Takes the chunks of one table, as intraday prices or into a ledger.

use std::collections::HashMap;

use chrono::DateTime;

use super::intraday::Intraday;
use super::ledger::Ledger;
use super::midnights::{Midnights, may_be_midnight};
use super::sources::{Kind, Sources};
use crate::error::{Result, refuse};
use crate::files::cells::stamp::Stamp;
use crate::files::layouts::layout::{Contents, Field};
use crate::files::series::chunk::Chunk;
use crate::files::series::plan::Plan;
use crate::market::Period;
use crate::note::{Note, assumption, information, warning};
use crate::numeric::{memory, stats};
use crate::setting::Setting;
use crate::text::counted;

/// Whether a table is intraday is told from so many rows, or from the rows with so many values.
const TELLING_ROWS: usize = 50_000;
const TELLING_VALUES: usize = 200_000;
/// A held row's stamp, line and asset take the room of so many numbers.
const NUMBERS_PER_ROW: usize = 5;

/// The codes that Fama and French's files, and others after them, write for a missing return.
const MISSING_CODES: [f64; 3] = [-99.99, -999.0, -9999.0];
/// Those that CRSP writes among decimal returns.
const CRSP_CODES: [f64; 6] = [-44.0, -55.0, -66.0, -77.0, -88.0, -99.0];

/// Where a table's chunks go.
enum Route {
    /// Held back until there are enough to tell.
    Undecided(Vec<Chunk>),
    Intraday,
    Ledger,
    /// Daily rows that are held back to the end, since their dates depend on the [`Midnights`] of the whole table.
    Undated {
        held: Vec<Chunk>,
        numbers: usize,
    },
}

/// One table that is being read.
pub struct Intake<'a> {
    plan: &'a Plan,
    sources: &'a Sources,
    stated: Option<Kind>,
    /// Shared by all tables, and made by the first that needs it.
    intraday: &'a mut Option<Intraday>,
    ledger: Ledger,
    route: Route,
    /// Whether any daily row had an offset from UTC.
    has_offsets: bool,
}

/// What a table has given for one date, and one asset or block.
struct DaySoFar {
    first_time: i64,
    /// For each column, whether it has had a value.
    is_filled: Vec<bool>,
}

/// Whether an asset commonly has values at several times of a date. A row that is merely repeated makes no tape, nor
/// do rows that each hold another exchange's closes.
fn is_intraday(chunks: &[Chunk]) -> bool {
    let mut stamps = chunks.iter().flat_map(|chunk| &chunk.stamps);
    if stamps.all(|stamp| stamp.time.nanoseconds == 0) {
        return false;
    }
    let mut days = HashMap::new();
    let mut later_times = 0;
    for chunk in chunks {
        for (row, (stamp, values)) in chunk.stamps.iter().zip(chunk.rows()).enumerate().take(TELLING_ROWS) {
            let asset = chunk.asset_of_row.get(row).map(|&asset| &chunk.assets[asset]);
            let time = stamp.time.nanoseconds;
            let day = days
                .entry((stamp.date, asset, chunk.block))
                .or_insert_with(|| DaySoFar { first_time: time, is_filled: vec![false; values.len()] });
            let mut comes_again = false;
            for (is_filled, value) in day.is_filled.iter_mut().zip(values) {
                if !value.is_nan() {
                    comes_again |= *is_filled;
                    *is_filled = true;
                }
            }
            later_times += usize::from(comes_again && time != day.first_time);
        }
    }
    later_times > 0 && 4 * later_times >= days.len()
}

impl<'a> Intake<'a> {
    pub fn new(
        plan: &'a Plan,
        likely_rows: usize,
        sources: &'a Sources,
        stated: Option<Kind>,
        intraday: &'a mut Option<Intraday>,
    ) -> Self {
        Self {
            plan,
            sources,
            stated,
            intraday,
            ledger: Ledger::new(likely_rows, plan.is_headed_percent),
            route: Route::Undecided(Vec::new()),
            has_offsets: false,
        }
    }

    pub fn take(&mut self, chunk: Chunk) -> Result<()> {
        let block = &self.plan.layout.blocks[chunk.block];
        match &mut self.route {
            Route::Undecided(held) => {
                held.push(chunk);
                // Counting once for each batch is enough.
                let is_new_batch = held.last().is_some_and(|last| last.block == 0);
                if is_new_batch && (has_enough(held) || opens_as_a_tape(held)) {
                    self.decide()?;
                }
                Ok(())
            }
            Route::Intraday => {
                let intraday = self.intraday.get_or_insert_with(|| Intraday::new(self.sources));
                intraday.take(block, &chunk, self.plan.storage)
            }
            Route::Ledger if self.sources.timezone.is_none() && chunk.stamps.iter().any(may_be_midnight) => {
                self.route = Route::Undated { held: Vec::new(), numbers: 0 };
                self.take(chunk)
            }
            Route::Ledger => self.enter(&chunk, &Midnights::default()),
            Route::Undated { held, numbers } => {
                *numbers += chunk.values.len() + NUMBERS_PER_ROW * chunk.height();
                held.push(chunk);
                memory::require(*numbers as f64, "the table", "use fewer assets or periods")
            }
        }
    }

    /// Writes daily rows into the ledger.
    fn enter(&mut self, chunk: &Chunk, midnights: &Midnights) -> Result<()> {
        let block = &self.plan.layout.blocks[chunk.block];
        let rows_before = self.ledger.periods().len();
        self.has_offsets |= chunk.stamps.iter().any(|stamp| stamp.time.offset.is_some());
        let period = |k: usize| match chunk.stamps.get(k) {
            Some(stamp) => period_of(stamp, self.sources, midnights),
            None => Period::Row((rows_before + k + 1) as u32),
        };
        let rows = self.ledger.take(block, chunk, (0..chunk.height()).map(period), self.plan.storage)?;
        if block.labels.is_none() && self.plan.layout.blocks.len() == 1 {
            self.ledger.watch_order(chunk, &rows);
        }
        Ok(())
    }

    fn decide(&mut self) -> Result<()> {
        let Route::Undecided(held) = &mut self.route else { return Ok(()) };
        let held = std::mem::take(held);
        self.route = Route::Ledger;
        if is_intraday(&held) {
            if self.stated.is_some_and(|kind| kind != Kind::Prices) {
                refuse!(
                    "it has several times a day, and intraday data is read as prices only; give it with {}",
                    Setting::Prices
                );
            }
            self.route = Route::Intraday;
        }
        for chunk in held {
            self.take(chunk)?;
        }
        Ok(())
    }

    /// The table's ledger, without the codes for missing values; `None` if it went to the intraday prices.
    pub fn finish(mut self, notes: &mut Vec<Note>) -> Result<Option<Ledger>> {
        self.decide()?;
        if matches!(self.route, Route::Intraday) {
            return Ok(None);
        }
        if let Route::Undated { held, .. } = std::mem::replace(&mut self.route, Route::Ledger) {
            let midnights = Midnights::among(held.iter().flat_map(|chunk| &chunk.stamps));
            notes.extend(midnights.note());
            for chunk in held {
                self.enter(&chunk, &midnights)?;
            }
        }
        if self.sources.timezone.is_some() && !self.has_offsets {
            notes.push(warning!(
                "{} has no effect on daily rows without an offset from UTC",
                Setting::Timezone
            ));
        }
        let mut ledger = self.ledger;
        let coded = clear_codes(&mut ledger, &MISSING_CODES);
        if coded > 0 {
            notes.push(assumption!("{} of -99.99 or -999 read as missing", counted(coded, "value")));
        }
        if self.plan.layout.contents == Contents::Returns && are_decimal(&ledger) {
            let coded = clear_codes(&mut ledger, &CRSP_CODES);
            if coded > 0 {
                notes.push(assumption!(
                    "{} of -66, -99 or the like read as missing",
                    counted(coded, "return")
                ));
            }
        }
        let zero_bars = ledger.clear_zero_bars();
        if zero_bars > 0 {
            notes.push(assumption!("{} with every price zero read as no trading", counted(zero_bars, "bar")));
        }
        if let Some(repeat) = ledger.first_repeat {
            let asset = &ledger.assets.names[repeat.asset];
            notes.push(information!(
                "rows that repeat an earlier one were left out, first {asset} on {}",
                repeat.period
            ));
        }
        if let Some(line) = ledger.first_line_out_of_order {
            notes.push(warning!(
                "the dates are out of order from {} and were sorted; check that day and month are not mixed up",
                self.plan.storage.row_name(line)
            ));
        }
        Ok(Some(ledger))
    }
}

fn has_enough(held: &[Chunk]) -> bool {
    let rows: usize = held.iter().map(Chunk::height).sum();
    let values: usize = held.iter().map(|chunk| chunk.values.len()).sum();
    rows >= TELLING_ROWS || (values >= TELLING_VALUES && rows > 1)
}

/// Whether the first chunk leaves no doubt that the table is intraday, so that no more need be held.
fn opens_as_a_tape(held: &[Chunk]) -> bool {
    const FEWEST_ROWS: usize = 100;
    matches!(held, [first] if first.height() >= FEWEST_ROWS) && is_intraday(held)
}

/// The day of a stamp: in the stated zone if it has an offset, and otherwise as written, but for `midnights`.
fn period_of(stamp: &Stamp, sources: &Sources, midnights: &Midnights) -> Period {
    if let Some(zone) = sources.timezone
        && stamp.time.offset.is_some()
        && let Some(instant) = stamp.instant()
    {
        return Period::Day(DateTime::from_timestamp_nanos(instant).with_timezone(&zone).date_naive());
    }
    Period::Day(midnights.date_of(stamp))
}

/// Whether returns are too small to be in percent, where a loss of 66 could be true.
fn are_decimal(ledger: &Ledger) -> bool {
    const LARGEST_USUAL_RETURN: f64 = 0.25;
    let returns = (0..ledger.assets.len()).flat_map(|asset| ledger.series(asset, Field::Value));
    stats::median(returns.take(TELLING_VALUES).map(f64::abs)) < LARGEST_USUAL_RETURN
}

/// Turns these negative `codes` into missing values, and returns how many there were.
fn clear_codes(ledger: &mut Ledger, codes: &[f64]) -> usize {
    let (_, highest) = stats::extent(codes.iter().copied());
    let mut count = 0;
    for values in ledger.fields_mut().filter(|values| stats::any_of(values, |value| value <= highest)) {
        for value in values.iter_mut().filter(|value| **value <= highest && codes.contains(value)) {
            *value = f64::NAN;
            count += 1;
        }
    }
    count
}
