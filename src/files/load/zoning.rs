//! What the stamps of intraday prices say of their time zone, and so which clock their exchange keeps.

use std::collections::BTreeMap;

use chrono_tz::Tz;

use crate::error::{Result, refuse};
use crate::files::cells::stamp::Stamp;
use crate::note::{Note, assumption, information, warning};
use crate::realized::clock::{Clock, DAY};
use crate::realized::ticks::{NANOSECONDS, Ticks};
use crate::setting::Setting;

/// The offsets from UTC that have been read so far.
#[derive(Default)]
pub struct Zoning {
    /// Whether the stamps carry offsets; unknown before the first.
    is_zoned: Option<bool>,
    /// The offset written on each UTC day.
    offsets: BTreeMap<i64, i32>,
}

impl Zoning {
    /// The nanoseconds since 1970 of a stamp, whose offset is noted.
    pub fn instant(&mut self, stamp: &Stamp) -> Result<i64> {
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

    /// Times without an offset are the exchange's own, unless the opening time moves with a clock change.
    pub fn clock(&self, ticks: &Ticks, stated: Option<Tz>, notes: &mut Vec<Note>) -> Clock {
        let inferred = Clock::infer(ticks);
        if stated.is_none() && self.offsets.values().any(|&offset| offset != 0) {
            // The offsets may be those of whoever saved the file, far from the exchange.
            let written = Clock::Offsets(self.offsets.clone());
            if written.splits(ticks) == 0 || Clock::Zone(inferred).splits(ticks) > 0 {
                return written;
            }
        }
        if self.is_zoned != Some(true) && inferred == Tz::UTC {
            if stated.is_some_and(|zone| zone != Tz::UTC) {
                notes.push(warning!(
                    "{} has no effect: times without an offset whose opening never moves are taken for the \
                     exchange's own; if they are UTC, end them with Z",
                    Setting::Timezone
                ));
            }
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
}
