//! Daily rows that are stamped with their exchange's midnight, but written in UTC.
//!
//! East of Greenwich that midnight falls on the day before: Monday in Tokyo reads as Sunday, 15:00. A true closing
//! time can read the same, but comes on Fridays and not on Sundays.

use std::collections::{BTreeMap, BTreeSet};

use chrono::{Datelike, NaiveDate, Weekday};

use crate::files::cells::stamp::{Stamp, Time};
use crate::note::{Note, assumption};
use crate::realized::ticks::NANOSECONDS;
use crate::setting::Setting;
use crate::text::listed;

const HOUR_IN_NANOSECONDS: i64 = 3600 * NANOSECONDS;
/// The earliest midnight in UTC, which is New Zealand's in summer.
const EARLIEST_MIDNIGHT: i64 = 11 * HOUR_IN_NANOSECONDS;
/// The one midnight of a large exchange that is not on the hour.
const INDIAN_MIDNIGHT: i64 = 18 * HOUR_IN_NANOSECONDS + HOUR_IN_NANOSECONDS / 2;
/// Exchanges hold a rare Saturday session, so a midnight may come on one Friday for so many days of the weekend.
const WEEKEND_DAYS_PER_FRIDAY: usize = 10;

/// Whether a stamp is in UTC, at a time that is midnight of the next day somewhere.
pub fn may_be_midnight(stamp: &Stamp) -> bool {
    let time = stamp.time.nanoseconds;
    stamp.time.offset == Some(0)
        && time >= EARLIEST_MIDNIGHT
        && (time % HOUR_IN_NANOSECONDS == 0 || time == INDIAN_MIDNIGHT)
}

/// On which days one time of day comes.
#[derive(Default)]
struct WeekdayCounts {
    fridays: usize,
    weekend_days: usize,
}

/// The times in a table that stand for the start of the next day.
#[derive(Default)]
pub struct Midnights {
    /// In nanoseconds since midnight in UTC.
    times: BTreeSet<i64>,
}

impl Midnights {
    /// Tells them from the days of the week on which each time comes.
    pub fn among<'a>(stamps: impl Iterator<Item = &'a Stamp>) -> Self {
        let mut counts_by_time: BTreeMap<i64, WeekdayCounts> = BTreeMap::new();
        for stamp in stamps.filter(|stamp| may_be_midnight(stamp)) {
            let counts = counts_by_time.entry(stamp.time.nanoseconds).or_default();
            let day = stamp.date.weekday();
            counts.fridays += usize::from(day == Weekday::Fri);
            counts.weekend_days += usize::from(matches!(day, Weekday::Sat | Weekday::Sun));
        }
        counts_by_time.retain(|_, counts| WEEKEND_DAYS_PER_FRIDAY * counts.fridays <= counts.weekend_days);
        if counts_by_time.values().all(|counts| counts.weekend_days == 0) {
            return Self::default();
        }
        Self { times: counts_by_time.into_keys().collect() }
    }

    /// The trading day that a stamp stands for.
    pub fn date_of(&self, stamp: &Stamp) -> NaiveDate {
        if stamp.time.offset == Some(0) && self.times.contains(&stamp.time.nanoseconds) {
            stamp.date.succ_opt().unwrap_or(stamp.date)
        } else {
            stamp.date
        }
    }

    /// Says which times were moved, if any were.
    pub fn note(&self) -> Option<Note> {
        if self.times.is_empty() {
            return None;
        }
        let times = self.times.iter().map(|&nanoseconds| Time { nanoseconds, offset: None }.to_string());
        Some(assumption!(
            "rows at {} UTC come on weekends and not on Fridays, so they are taken for an exchange's midnight and \
             dated the next day; {} keeps the dates as written",
            listed(times),
            Setting::Timezone.set_to("UTC")
        ))
    }
}
