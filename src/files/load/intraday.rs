//! Collects intraday prices from any number of files, and reduces them to trading days.

use std::collections::BTreeMap;

use chrono::DateTime;
use chrono_tz::Tz;

use super::names::{Names, Owners};
use super::sources::Sources;
use crate::error::{Result, refuse};
use crate::files::cells::stamp::Stamp;
use crate::files::formats::sheet::Storage;
use crate::files::layouts::layout::{Block, Field};
use crate::files::series::chunk::Chunk;
use crate::files::size_limits;
use crate::note::{Note, assumption, information, warning};
use crate::numeric::{Progress, stats};
use crate::realized::clock::{Clock, DAY};
use crate::realized::days::{Days, measure_days};
use crate::realized::sampling::Sampling;
use crate::realized::ticks::{Clashes, NANOSECONDS, Ticks};
use crate::setting::Setting;
use crate::simulate::Tape;
use crate::text::counted;

const USUAL_SAMPLE_SECONDS: i64 = 300;

/// The intraday prices that have been read so far.
pub struct Intraday {
    assets: Names,
    ticks: Ticks,
    sampling: Sampling,
    /// Whether the stamps carry offsets; unknown before the first.
    is_zoned: Option<bool>,
    /// The offset written on each UTC day.
    offsets: BTreeMap<i64, i32>,
    /// Whether some bars have an open, which goes unused.
    has_opens: bool,
}

/// Trading days, with the assets that their columns stand for.
pub struct MeasuredDays {
    pub assets: Names,
    pub days: Days,
}

impl Intraday {
    pub fn new(sources: &Sources) -> Self {
        let seconds = sources.sample_seconds.unwrap_or(USUAL_SAMPLE_SECONDS);
        Self {
            assets: Names::default(),
            ticks: Ticks::for_sampling(seconds),
            sampling: Sampling {
                measure: sources.measure.unwrap_or_default(),
                seconds,
                hours: sources.hours,
            },
            is_zoned: None,
            offsets: BTreeMap::new(),
            has_opens: false,
        }
    }

    /// The nanoseconds since 1970 of a stamp, whose offset is noted.
    fn instant(&mut self, stamp: &Stamp) -> Result<i64> {
        let Some(instant) = stamp.instant() else {
            refuse!("{} is out of range for intraday data; correct it", stamp.date);
        };
        let is_zoned = stamp.time.offset.is_some();
        if *self.is_zoned.get_or_insert(is_zoned) != is_zoned {
            refuse!("some times have a time zone and some have none; write them all one way");
        }
        if let Some(offset) = stamp.time.offset {
            self.offsets.entry((instant / NANOSECONDS).div_euclid(DAY) * DAY).or_insert(offset);
        }
        Ok(instant)
    }

    /// Takes in the closes of a chunk, or its adjusted closes if it has them.
    pub fn take(&mut self, block: &Block, chunk: &Chunk, storage: Storage) -> Result<()> {
        let has = |field: Field| block.columns.iter().any(|column| column.field == field);
        let field = if has(Field::Adjusted) { Field::Adjusted } else { Field::Value };
        self.has_opens |= has(Field::Open);
        let columns: Vec<usize> =
            (0..block.columns.len()).filter(|&k| block.columns[k].field == field).collect();
        let owners = self.assets.owners(block, chunk)?;
        size_limits::check_assets(self.assets.len())?;
        let are_rows_whole = match &owners {
            Owners::ByColumn(assets) => {
                columns.len() == assets.len() && assets.iter().copied().eq(0..self.assets.len())
            }
            Owners::ByRow(_) => false,
        };
        let is_suspect = stats::any_of(&chunk.values, |value| value <= 0.0);
        let mut instant = 0;
        for (row, (stamp, values)) in chunk.stamps.iter().zip(chunk.rows()).enumerate() {
            let place = || storage.row_name(chunk.lines[row]);
            if is_suspect && let Some(&k) = columns.iter().find(|&&k| values[k] <= 0.0) {
                refuse!(
                    "{}: {} has a price of {} on {}; intraday data must be positive prices, \
                     so correct it or leave the cell empty",
                    place(),
                    self.assets.names[owners.of(row, k)],
                    values[k],
                    stamp.date
                );
            }
            // A long table has many rows for one moment.
            if row == 0 || chunk.stamps[row - 1] != *stamp {
                instant = self.instant(stamp).map_err(|error| error.at(place()))?;
            }
            if are_rows_whole {
                self.ticks.record_all(instant, values.to_vec())?;
            } else {
                let prices = columns.iter().map(|&k| (owners.of(row, k), values[k]));
                self.ticks.record(instant, prices, self.assets.len())?;
            }
        }
        Ok(())
    }

    /// Takes in simulated prices.
    pub fn take_tape(&mut self, tape: &Tape) -> Result<()> {
        let places: Vec<usize> = tape.assets.iter().map(|name| self.assets.place(name)).collect();
        for row in 0..tape.prices.height() {
            let instant = tape.time(row).and_utc().timestamp() * NANOSECONDS;
            let prices = places.iter().copied().zip(tape.prices.row(row).iter().copied());
            self.ticks.record(instant, prices, self.assets.len())?;
        }
        Ok(())
    }

    /// Times without an offset are the exchange's own, unless the opening time moves with a clock change.
    fn clock(&self, stated: Option<Tz>, notes: &mut Vec<Note>) -> Clock {
        let inferred = Clock::infer(&self.ticks);
        if stated.is_none() && self.offsets.values().any(|&offset| offset != 0) {
            // The offsets may be those of whoever saved the file, far from the exchange.
            let written = Clock::Offsets(self.offsets.clone());
            if written.splits(&self.ticks) == 0 || Clock::Zone(inferred).splits(&self.ticks) > 0 {
                return written;
            }
        }
        if self.is_zoned != Some(true) && inferred == Tz::UTC {
            return Clock::Zone(Tz::UTC);
        }
        notes.push(match stated {
            Some(zone) => information!("the times are UTC, and days and hours are those of {zone}"),
            None => assumption!(
                "the times are UTC, and days and hours are those of {inferred} (inferred; {} sets it)",
                Setting::Timezone
            ),
        });
        Clock::Zone(stated.unwrap_or(inferred))
    }

    /// Cuts the prices into trading days, and measures each.
    pub fn measure(
        self,
        timezone: Option<Tz>,
        progress: &Progress,
        notes: &mut Vec<Note>,
    ) -> Result<MeasuredDays> {
        if let Some(Clashes { first_asset, first_second, count }) = self.ticks.clashes {
            notes.push(warning!(
                "{} came again with another price, first for {} at {}; the later row is used",
                counted(count, "time"),
                self.assets.names[first_asset],
                DateTime::from_timestamp(first_second, 0).unwrap_or_default().naive_utc()
            ));
        }
        let clock = self.clock(timezone, notes);
        let mut days = measure_days(&self.ticks, &clock, &self.assets.names, self.sampling, progress)?;
        notes.append(&mut days.notes);
        // Freeing the many points takes a while, and another core is idle.
        let ticks = self.ticks;
        rayon::spawn(|| drop(ticks));
        if self.has_opens {
            notes.push(information!(
                "bars are read by their closes, so the move within each day's first bar counts with the night"
            ));
        }
        Ok(MeasuredDays { assets: self.assets, days })
    }
}
