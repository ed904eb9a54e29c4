//! A date with its time of day.

use std::fmt::{self, Display, Formatter};

use chrono::{DateTime, FixedOffset, NaiveDate, NaiveDateTime, Timelike};

use crate::realized::clock::DAY;
use crate::realized::ticks::NANOSECONDS;

/// The order of day, month and year in a date such as 01/02/03.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum DateOrder {
    Dmy,
    Mdy,
    Ymd,
}

impl DateOrder {
    pub const ALL: [Self; 3] = [Self::Mdy, Self::Dmy, Self::Ymd];
}

/// A date and a time as a file gives them. A date alone stands at midnight.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Stamp {
    pub date: NaiveDate,
    pub time: Time,
}

/// A time on the wall.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Time {
    /// Since midnight.
    pub nanoseconds: i64,
    /// Seconds east of UTC, if the file says.
    pub offset: Option<i32>,
}

impl Stamp {
    /// Nanoseconds since 1970: in UTC if the offset is known, otherwise on the wall.
    pub fn instant(&self) -> Option<i64> {
        let midnight = (self.date - NaiveDate::default()).num_days() * DAY;
        let seconds = midnight - i64::from(self.time.offset.unwrap_or(0));
        let instant = seconds.checked_mul(NANOSECONDS)?.checked_add(self.time.nanoseconds)?;
        // A day's room keeps a change of time zone from overflowing.
        (instant.unsigned_abs() < (i64::MAX - DAY * NANOSECONDS) as u64).then_some(instant)
    }
}

impl From<NaiveDate> for Stamp {
    fn from(date: NaiveDate) -> Self {
        Self { date, time: Time::default() }
    }
}

impl From<NaiveDateTime> for Stamp {
    fn from(moment: NaiveDateTime) -> Self {
        let seconds = i64::from(moment.num_seconds_from_midnight());
        let nanoseconds = seconds * NANOSECONDS + i64::from(moment.nanosecond());
        Self { date: moment.date(), time: Time { nanoseconds, offset: None } }
    }
}

impl From<DateTime<FixedOffset>> for Stamp {
    fn from(moment: DateTime<FixedOffset>) -> Self {
        let mut stamp = Self::from(moment.naive_local());
        stamp.time.offset = Some(moment.offset().local_minus_utc());
        stamp
    }
}

impl Display for Time {
    fn fmt(&self, out: &mut Formatter) -> fmt::Result {
        let seconds = self.nanoseconds / NANOSECONDS;
        write!(out, "{:02}:{:02}:{:02}", seconds / 3600, seconds / 60 % 60, seconds % 60)?;
        if let Some(offset) = self.offset.and_then(FixedOffset::east_opt) {
            write!(out, "{offset}")?;
        }
        Ok(())
    }
}

impl Display for Stamp {
    fn fmt(&self, out: &mut Formatter) -> fmt::Result {
        if self.time == Time::default() {
            write!(out, "{}", self.date)
        } else {
            write!(out, "{} {}", self.date, self.time)
        }
    }
}
