//! From the times in a file to the time on the exchange's wall.

use std::collections::BTreeMap;

use chrono::{DateTime, Offset, TimeZone};
use chrono_tz::{America, Australia, Europe, Tz};

use super::ticks::Ticks;
use crate::numeric::stats;

/// The seconds in a minute.
pub const MINUTE: i64 = 60;
/// The seconds in an hour.
pub const HOUR: i64 = 60 * MINUTE;
/// The seconds in a day.
pub const DAY: i64 = 24 * HOUR;

/// After a longer pause in the prices, a new trading day opens.
const LONGEST_BREAK: i64 = 4 * HOUR;
/// A day opens at the usual time if it is no further from it than this.
const OPENING_SLACK: i64 = 30 * MINUTE;
/// One zone for each common set of dates on which clocks change. The earlier wins a tie.
const CANDIDATE_ZONES: [Tz; 4] = [Tz::UTC, America::New_York, Europe::Berlin, Australia::Sydney];

/// How the ticks' times become the time on the exchange's wall.
#[derive(Clone, Debug)]
pub enum Clock {
    /// They are UTC, and the exchange is in this zone. Times that are already on the wall take UTC itself.
    Zone(Tz),
    /// They are UTC, and the file gave the offset in seconds in force from each of these times.
    Offsets(BTreeMap<i64, i32>),
}

impl Clock {
    /// The zone in which the days open at the steadiest time: UTC, unless another follows a clock change.
    pub fn infer(ticks: &Ticks) -> Tz {
        let openings: Vec<i64> = consecutive_times(ticks)
            .filter(|(before, after)| after - before > LONGEST_BREAK)
            .map(|(_, after)| after)
            .collect();
        let irregularities = |zone: &Tz| {
            let clock = Self::Zone(*zone);
            clock.splits(ticks) + clock.unusual_openings(&openings)
        };
        if irregularities(&Tz::UTC) == 0 {
            return Tz::UTC;
        }
        CANDIDATE_ZONES.into_iter().min_by_key(irregularities).unwrap_or(Tz::UTC)
    }

    /// How often midnight falls in the middle of trading.
    pub fn splits(&self, ticks: &Ticks) -> usize {
        consecutive_times(ticks)
            .filter(|&(before, after)| after - before <= ticks.step)
            .filter(|&(before, after)| self.wall(before) / DAY != self.wall(after) / DAY)
            .count()
    }

    /// How many of the days open at another time of day than most do.
    fn unusual_openings(&self, openings: &[i64]) -> usize {
        let seconds: Vec<f64> = openings.iter().map(|&time| self.wall(time).rem_euclid(DAY) as f64).collect();
        let usual = stats::median(seconds.iter().copied());
        seconds.iter().filter(|&second| (second - usual).abs() > OPENING_SLACK as f64).count()
    }

    /// What the exchange's clock shows at a time. Both are in seconds since 1970.
    pub(super) fn wall(&self, time: i64) -> i64 {
        time + i64::from(self.offset(time).unwrap_or(0))
    }

    /// The seconds by which the exchange is ahead of UTC at a time, if that is known.
    fn offset(&self, time: i64) -> Option<i32> {
        match self {
            Self::Zone(Tz::UTC) => Some(0),
            Self::Zone(zone) => {
                let utc = DateTime::from_timestamp(time, 0)?.naive_utc();
                Some(zone.offset_from_utc_datetime(&utc).fix().local_minus_utc())
            }
            Self::Offsets(changes) => {
                let latest_change = changes.range(..=time).next_back();
                let (_, &offset) = latest_change.or(changes.first_key_value())?;
                Some(offset)
            }
        }
    }
}

/// The time of each grid point that has a price, with that of the next.
fn consecutive_times(ticks: &Ticks) -> impl Iterator<Item = (i64, i64)> {
    ticks.points.array_windows().map(|[before, after]| (before.time, after.time))
}
