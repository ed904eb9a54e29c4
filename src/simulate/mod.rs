//! The papers' data-generating processes, and the demo market.

pub mod demo;
pub mod har_ito;
pub mod jump_diffusion;
pub mod tensor_dcc;
#[cfg(test)]
pub mod testing;
pub mod tucker;
pub mod vector_har;

use chrono::NaiveDate;

use crate::market::calendar::{TRADING_DAYS, weekdays};
use crate::market::{Market, Panel, Period};
use crate::models::report::numbered;
use crate::numeric::Matrix;

/// The papers work in percent: a variance of one is this in decimal.
const SQUARE_PERCENT: f64 = 1e-4;
/// Periods thrown away so that a process forgets its start.
const BURN_IN: usize = 200;

/// Assets A1, A2, … on weekdays, with nothing observed yet.
pub fn blank_market(periods: usize, assets: usize) -> Market {
    let periods = weekdays(periods).into_iter().map(Period::Day).collect();
    Market { assets: numbered("A", assets), periods, periods_per_year: TRADING_DAYS, ..Market::default() }
}

/// The market whose log variances, in percent squared, are `values`.
pub fn variance_market(values: &Matrix) -> Market {
    let variances =
        Panel::from_fn(values.nrows(), values.ncols(), |t, i| SQUARE_PERCENT * values[(t, i)].exp());
    Market { variances: Some(variances), ..blank_market(values.nrows(), values.ncols()) }
}

/// Intraday prices on an even grid over each trading day.
pub struct Tape {
    pub assets: Vec<String>,
    pub dates: Vec<NaiveDate>,
    /// The returns in a day, which has one price more.
    pub steps: usize,
    pub prices: Panel,
}

impl Tape {
    const OPEN: i64 = 9 * 3600 + 1800;
    const SESSION: i64 = 23_400;

    /// From each day's log returns in percent, and the gap before it. Every asset starts at 50.
    fn new(
        assets: Vec<String>,
        days: usize,
        steps: usize,
        mut day: impl FnMut(usize) -> (Vec<f64>, Matrix),
    ) -> Self {
        let mut levels = vec![50.0_f64.ln(); assets.len()];
        let mut prices = Panel::missing(days * (steps + 1), assets.len());
        for date in 0..days {
            let (gaps, returns) = day(date);
            for step in 0..=steps {
                for (asset, price) in prices.row_mut(date * (steps + 1) + step).iter_mut().enumerate() {
                    levels[asset] += 0.01 * if step == 0 { gaps[asset] } else { returns[(step - 1, asset)] };
                    *price = levels[asset].exp();
                }
            }
        }
        Self { assets, dates: weekdays(days), steps, prices }
    }

    /// The time of a row, from 09:30 to 16:00.
    pub fn time(&self, row: usize) -> chrono::NaiveDateTime {
        let second = Self::OPEN + Self::SESSION * (row % (self.steps + 1)) as i64 / self.steps as i64;
        self.dates[row / (self.steps + 1)].and_time(chrono::NaiveTime::MIN)
            + chrono::Duration::seconds(second)
    }
}
