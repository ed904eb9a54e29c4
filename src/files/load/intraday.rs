//! Collects intraday prices from any number of files, and reduces them to trading days.

use chrono::DateTime;
use chrono_tz::Tz;

use super::names::Names;
use super::sources::Sources;
use super::zoning::Zoning;
use crate::error::{Result, refuse};
use crate::files::formats::sheet::Storage;
use crate::files::layouts::layout::{Block, Field};
use crate::files::series::chunk::Chunk;
use crate::files::size_limits;
use crate::note::{Note, information, warning};
use crate::numeric::{Progress, stats};
use crate::realized::days::{Days, measure_days};
use crate::realized::sampling::Sampling;
use crate::realized::ticks::{Clashes, NANOSECONDS, Recorder};
use crate::simulate::Tape;
use crate::text::counted;

const USUAL_SAMPLE_SECONDS: i64 = 300;

/// The intraday prices that have been read so far.
pub struct Intraday {
    assets: Names,
    recorder: Recorder,
    sampling: Sampling,
    zoning: Zoning,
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
            recorder: Recorder::for_sampling(seconds),
            sampling: Sampling {
                measure: sources.measure.unwrap_or_default(),
                seconds,
                hours: sources.hours,
            },
            zoning: Zoning::default(),
            has_opens: false,
        }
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
        let are_rows_whole =
            columns.len() == block.columns.len() && owners.are_columns_in_order(self.assets.len());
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
                instant = self.zoning.instant(stamp).map_err(|error| error.at(place()))?;
            }
            if are_rows_whole {
                self.recorder.record_all(instant, values)?;
            } else {
                let prices = columns.iter().map(|&k| (owners.of(row, k), values[k]));
                self.recorder.record(instant, prices, self.assets.len())?;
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
            self.recorder.record(instant, prices, self.assets.len())?;
        }
        Ok(())
    }

    /// Cuts the prices into trading days, and measures each.
    pub fn measure(
        self,
        timezone: Option<Tz>,
        progress: &Progress,
        notes: &mut Vec<Note>,
    ) -> Result<MeasuredDays> {
        if let Some(Clashes { first_asset, first_second, count }) = self.recorder.clashes {
            notes.push(warning!(
                "{} came again with another price, first for {} at {}; the later row is used",
                counted(count, "time"),
                self.assets.names[first_asset],
                DateTime::from_timestamp(first_second, 0).unwrap_or_default().naive_utc()
            ));
        }
        let ticks = self.recorder.finish();
        let clock = self.zoning.clock(&ticks, timezone, notes);
        let mut days = measure_days(&ticks, &clock, &self.assets.names, self.sampling, progress)?;
        notes.append(&mut days.notes);
        // Freeing the many points takes a while, and another core is idle.
        rayon::spawn(|| drop(ticks));
        if self.has_opens {
            notes.push(information!(
                "bars are read by their closes, so the move within each day's first bar counts with the night"
            ));
        }
        Ok(MeasuredDays { assets: self.assets, days })
    }
}
