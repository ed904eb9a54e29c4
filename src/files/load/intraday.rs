//! Collects intraday prices from any number of files, and reduces them to trading days.

use std::collections::BTreeMap;

use chrono_tz::Tz;

use super::Sources;
use super::daily::{Names, check_asset_count};
use crate::error::{Result, refuse, refused};
use crate::files::read::columns::Layout;
use crate::files::read::headings::Field;
use crate::files::read::rows::Chunk;
use crate::numeric::Progress;
use crate::realized::days::{Days, measure_days};
use crate::realized::hours::{Clock, DAY, Sampling};
use crate::realized::ticks::{NANOSECONDS, Ticks};
use crate::simulate::Tape;
use crate::text::counted;

const USUAL_SAMPLE_SECONDS: i64 = 300;

pub struct Intraday {
    pub assets: Names,
    ticks: Ticks,
    sampling: Sampling,
    /// Whether the stamps carry offsets; unknown before the first.
    zoned: Option<bool>,
    /// The offset written on each UTC day.
    offsets: BTreeMap<i64, i32>,
    /// Whether some bars have an open, which goes unused.
    has_opens: bool,
}

/// Whether an asset's dates commonly come with several times. One that is merely repeated makes no tape.
pub fn is_intraday(chunk: &Chunk) -> bool {
    let (mut first_times, mut later) = (std::collections::HashMap::new(), 0);
    for (row, stamp) in chunk.stamps.iter().enumerate().take(50_000) {
        let first = first_times.entry((stamp.date, chunk.labels.get(row))).or_insert(stamp.time.nanoseconds);
        later += usize::from(*first != stamp.time.nanoseconds);
    }
    later > 0 && 4 * later >= first_times.len()
}

impl Intraday {
    pub fn new(sources: &Sources) -> Self {
        let seconds = sources.sample_seconds.unwrap_or(USUAL_SAMPLE_SECONDS);
        let sampling =
            Sampling { measure: sources.measure.unwrap_or_default(), seconds, hours: sources.hours };
        Self {
            assets: Names::default(),
            ticks: Ticks::for_sampling(seconds),
            sampling,
            zoned: None,
            offsets: BTreeMap::new(),
            has_opens: false,
        }
    }

    pub fn take(&mut self, layout: &Layout, chunk: &Chunk) -> Result<()> {
        let field = if layout.columns.iter().any(|column| column.field == Field::Adjusted) {
            Field::Adjusted
        } else {
            Field::Value
        };
        self.has_opens |= layout.columns.iter().any(|column| column.field == Field::Open);
        let labels = self.assets.of_rows(chunk)?;
        let priced = layout.columns.iter().zip(&chunk.columns).filter(|(column, _)| column.field == field);
        let columns: Vec<(Option<usize>, &Vec<f64>)> = priced
            .map(|(column, values)| (labels.is_empty().then(|| self.assets.place(&column.asset)), values))
            .collect();
        check_asset_count(self.assets.names.len())?;
        let is_impossible = |price: &f64| *price <= 0.0;
        if let Some((own, values)) =
            columns.iter().find(|(_, values)| values.iter().filter(|price| is_impossible(price)).count() > 0)
        {
            let k = values.iter().position(is_impossible).unwrap_or(0);
            refuse!(
                "line {}: {} has a price of {} on {}; intraday data must be positive prices, so correct it or leave the cell empty",
                chunk.lines[k],
                self.assets.names[own.unwrap_or_else(|| labels[k])],
                values[k],
                chunk.stamps[k].date
            );
        }
        let whole_rows = columns.iter().map(|(own, _)| *own).eq((0..self.assets.names.len()).map(Some));
        for (k, (stamp, line)) in chunk.stamps.iter().zip(&chunk.lines).enumerate() {
            let time = stamp.instant().ok_or_else(|| {
                refused!("line {line}: {} is out of range for intraday data; correct it", stamp.date)
            })?;
            if *self.zoned.get_or_insert(stamp.time.offset.is_some()) != stamp.time.offset.is_some() {
                refuse!(
                    "line {line}: some times have a time zone and some have none; write them all one way"
                );
            }
            if let Some(offset) = stamp.time.offset {
                self.offsets.entry((time / NANOSECONDS).div_euclid(DAY) * DAY).or_insert(offset);
            }
            if whole_rows {
                self.ticks.record_all(time, columns.iter().map(|(_, values)| values[k]).collect())?;
            } else {
                let prices =
                    columns.iter().map(|(own, values)| (own.unwrap_or_else(|| labels[k]), values[k]));
                self.ticks.record(time, prices, self.assets.names.len())?;
            }
        }
        Ok(())
    }

    pub fn take_tape(&mut self, tape: &Tape) -> Result<()> {
        let places: Vec<usize> = tape.assets.iter().map(|name| self.assets.place(name)).collect();
        (0..tape.prices.height()).try_for_each(|row| {
            let prices = places.iter().copied().zip(tape.prices.row(row).iter().copied());
            self.ticks.record(
                tape.time(row).and_utc().timestamp() * NANOSECONDS,
                prices,
                self.assets.names.len(),
            )
        })
    }

    /// Times without an offset are the exchange's own, unless the opening time moves with a clock change.
    fn clock(&self, timezone: Option<Tz>, notes: &mut Vec<String>) -> Clock {
        let inferred = Clock::infer(&self.ticks);
        // The offsets may be those of whoever saved the file, far from the exchange.
        let written = Clock::Offsets(self.offsets.clone());
        let are_local = || written.splits(&self.ticks) == 0 || Clock::Zone(inferred).splits(&self.ticks) > 0;
        if timezone.is_none() && self.offsets.values().any(|&offset| offset != 0) && are_local() {
            return written;
        }
        if self.zoned != Some(true) && inferred == Tz::UTC {
            return Clock::Zone(Tz::UTC);
        }
        let zone = timezone.unwrap_or(inferred);
        notes.push(format!(
            "the times are UTC, and days and hours are those of {zone}{}",
            if timezone.is_none() { " (inferred; --timezone sets it)" } else { "" }
        ));
        Clock::Zone(zone)
    }

    pub fn measure(self, timezone: Option<Tz>, progress: &Progress) -> Result<(Names, Days)> {
        let mut notes = Vec::new();
        if let Some((asset, time, count)) = self.ticks.repeats {
            let moment = chrono::DateTime::from_timestamp(time, 0).unwrap_or_default().naive_utc();
            notes.push(format!(
                "{} came again with another price, first for {} at {moment}; the later row is used",
                counted(count, "time"),
                self.assets.names[asset]
            ));
        }
        let mut days = measure_days(
            &self.ticks,
            &self.clock(timezone, &mut notes),
            &self.assets.names,
            self.sampling,
            progress,
        )?;
        days.notes.splice(0..0, notes);
        days.notes.extend(self.has_opens.then(|| {
            "bars are read by their closes, so the move within each day's first bar counts with the night"
                .into()
        }));

        Ok((self.assets, days))
    }
}
