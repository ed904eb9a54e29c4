//! When in the day prices count.

use std::fmt::{self, Display, Formatter};

use super::clock::{HOUR, MINUTE};

/// The first and last second of the trading day, counted from midnight.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Hours {
    pub open: i64,
    pub close: i64,
}

impl Hours {
    /// Whether this second of the day is within them. The open and the close both are.
    pub(super) fn contain(self, second: i64) -> bool {
        (self.open..=self.close).contains(&second)
    }
}

impl Display for Hours {
    fn fmt(&self, out: &mut Formatter) -> fmt::Result {
        write!(out, "{}-{}", time_of_day(self.open), time_of_day(self.close))
    }
}

/// Such as "09:30".
fn time_of_day(second: i64) -> String {
    format!("{:02}:{:02}", second / HOUR, second % HOUR / MINUTE)
}
