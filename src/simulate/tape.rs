//! Simulated intraday prices.

use chrono::{Duration, NaiveDate, NaiveDateTime, NaiveTime};

use super::conventions::PERCENT;
use crate::market::Panel;
use crate::market::calendar::weekdays;
use crate::numeric::Matrix;

const FIRST_PRICE: f64 = 50.0;
/// 09:30, in seconds from midnight.
const OPEN: i64 = 9 * 3600 + 30 * 60;
/// 16:00.
const CLOSE: i64 = 16 * 3600;

/// Intraday prices on an even grid over each trading day.
pub struct Tape {
    pub assets: Vec<String>,
    pub dates: Vec<NaiveDate>,
    /// The returns in a day, which has one price more.
    pub steps: usize,
    /// A row for each time, day after day, and a column for each asset.
    pub prices: Panel,
}

/// One day's log returns, in percent.
pub(super) struct DayReturns {
    /// From the last close to the open, by asset.
    pub overnight: Vec<f64>,
    /// A row for each step, and a column for each asset.
    pub intraday: Matrix,
}

impl DayReturns {
    /// A day that opens at the last close.
    pub fn without_gap(intraday: Matrix) -> Self {
        Self { overnight: vec![0.0; intraday.ncols()], intraday }
    }
}

impl Tape {
    /// Compounds the returns that `returns_on` gives for each day in turn.
    pub(super) fn new(
        assets: Vec<String>,
        days: usize,
        steps: usize,
        mut returns_on: impl FnMut(usize) -> DayReturns,
    ) -> Self {
        let mut log_prices = vec![FIRST_PRICE.ln(); assets.len()];
        let mut prices = Panel::missing(days * (steps + 1), assets.len());
        for day in 0..days {
            let DayReturns { overnight, intraday } = returns_on(day);
            for step in 0..=steps {
                for (asset, price) in prices.row_mut(day * (steps + 1) + step).iter_mut().enumerate() {
                    let change = if step == 0 { overnight[asset] } else { intraday[(step - 1, asset)] };
                    log_prices[asset] += PERCENT * change;
                    *price = log_prices[asset].exp();
                }
            }
        }
        Self { assets, dates: weekdays(days), steps, prices }
    }

    /// The time of a row of `prices`, from 09:30 to 16:00.
    pub fn time(&self, row: usize) -> NaiveDateTime {
        let day = row / (self.steps + 1);
        let step = row % (self.steps + 1);
        let second = OPEN + (CLOSE - OPEN) * step as i64 / self.steps as i64;
        self.dates[day].and_time(NaiveTime::MIN) + Duration::seconds(second)
    }
}
