//! Intraday prices, thinned as they arrive to the last one before each point of a regular grid.
//!
//! Prices may come in any order and from any number of files. Memory follows the grid, not the input.

use crate::error::Result;
use crate::market::Arrivals;
use crate::message::message;
use crate::numeric::lanes::vectorized;
use crate::numeric::memory;
use crate::setting::Setting;

/// The nanoseconds in a second.
pub const NANOSECONDS: i64 = 1_000_000_000;
const NANOSECONDS_PER_MICROSECOND: i64 = 1000;
/// Exchanges open on a mark of five minutes, so the grid has a point on each.
const COARSEST_STEP: i64 = 300;
/// The age of a price that is not there. Any real one is newer.
const UNQUOTED: u32 = u32::MAX;
/// A price takes the memory of one number, and its age that of half a number.
const NUMBERS_PER_CELL: f64 = 1.5;

/// The prices of one grid point, by asset.
#[derive(Default)]
pub struct Point {
    /// In seconds since 1970.
    pub time: i64,
    prices: Vec<f64>,
    /// Microseconds from each price to the grid point. Empty while they all have the `common_age`.
    ages: Vec<u32>,
    common_age: u32,
    quoted: usize,
}

impl Point {
    /// The asset's last price since the grid point before, if it has one.
    pub fn price(&self, asset: usize) -> Option<f64> {
        self.prices.get(asset).copied().filter(|price| !price.is_nan())
    }

    /// Each asset's price, or NaN. It may stop short of the assets that came later.
    pub fn prices(&self) -> &[f64] {
        &self.prices
    }

    /// The number of assets that have a price.
    pub fn quoted(&self) -> usize {
        self.quoted
    }

    /// Gives each price an age of its own, in place of the common one.
    fn separate_ages(&mut self) {
        if self.ages.is_empty() {
            let age_of = |price: &f64| if price.is_nan() { UNQUOTED } else { self.common_age };
            self.ages = self.prices.iter().map(age_of).collect();
        }
    }
}

/// Prices on a grid of times.
pub struct Ticks {
    /// Seconds between grid points.
    pub step: i64,
    /// In order of time. A point is absent if no price falls to it.
    pub points: Vec<Point>,
}

/// The prices that have been read so far.
pub struct Recorder {
    step: i64,
    /// The times of the `points`.
    times: Arrivals<i64>,
    points: Vec<Point>,
    pub clashes: Option<Clashes>,
    /// The prices that the points have room for.
    cells: usize,
}

/// The times at which an asset came again with another price.
#[derive(Clone, Copy)]
pub struct Clashes {
    pub first_asset: usize,
    /// In seconds since 1970.
    pub first_second: i64,
    pub count: usize,
}

/// Where a time falls on the grid.
struct Slot {
    /// The place of the next grid point.
    place: usize,
    /// Microseconds until then.
    age: u32,
}

impl Recorder {
    /// The coarsest grid from which prices can be sampled every `sample` seconds.
    pub fn for_sampling(sample: i64) -> Self {
        let divides_both = |step: &i64| COARSEST_STEP % step == 0 && sample % step == 0;
        let step = (1..=COARSEST_STEP).rev().find(divides_both).unwrap_or(1);
        Self { step, times: Arrivals::default(), points: Vec::new(), clashes: None, cells: 0 }
    }

    /// Adds the grid point if it is new.
    fn slot(&mut self, time: i64) -> Slot {
        let wait = (-time).rem_euclid(self.step * NANOSECONDS);
        let second = (time + wait) / NANOSECONDS;
        let place = self.times.place(second);
        if place == self.points.len() {
            self.points.push(Point { time: second, ..Point::default() });
        }
        Slot { place, age: (wait / NANOSECONDS_PER_MICROSECOND) as u32 }
    }

    /// As [`Self::record`], for a price or NaN of every asset in order.
    pub fn record_all(&mut self, time: i64, prices: &[f64]) -> Result<()> {
        let Slot { place, age } = self.slot(time);
        let point = &mut self.points[place];
        if !point.prices.is_empty() {
            return self.record(time, prices.iter().copied().enumerate(), prices.len());
        }
        self.cells += prices.len();
        require_memory(self.cells)?;
        point.prices = prices.to_vec();
        point.common_age = age;
        point.quoted = vectorized(
            #[inline(always)]
            || prices.iter().filter(|price| !price.is_nan()).count(),
        );
        Ok(())
    }

    /// Takes the (asset, price) pairs quoted at `time`, in nanoseconds since 1970. `assets` is the number of
    /// assets known so far. Of two prices at one time, the one recorded later wins.
    pub fn record(
        &mut self,
        time: i64,
        prices: impl Iterator<Item = (usize, f64)>,
        assets: usize,
    ) -> Result<()> {
        let Slot { place, age } = self.slot(time);
        let point = &mut self.points[place];
        point.separate_ages();
        if point.prices.len() < assets {
            self.cells += assets - point.prices.len();
            require_memory(self.cells)?;
            point.prices.resize(assets, f64::NAN);
            point.ages.resize(assets, UNQUOTED);
        }
        for (asset, price) in prices.filter(|(_, price)| !price.is_nan()) {
            let standing_age = point.ages[asset];
            if age == standing_age && price != point.prices[asset] {
                let first = Clashes { first_asset: asset, first_second: time / NANOSECONDS, count: 0 };
                self.clashes.get_or_insert(first).count += 1;
            }
            if standing_age == UNQUOTED {
                point.quoted += 1;
            }
            if age <= standing_age {
                point.prices[asset] = price;
                point.ages[asset] = age;
            }
        }
        Ok(())
    }

    /// What was recorded, in order of time.
    pub fn finish(mut self) -> Ticks {
        self.points.sort_unstable_by_key(|point| point.time);
        Ticks { step: self.step, points: self.points }
    }
}

/// This runs for every grid point, so the message is built only when it is needed.
fn require_memory(cells: usize) -> Result<()> {
    let numbers = NUMBERS_PER_CELL * cells as f64;
    if memory::exceeds_ceiling(numbers) {
        let way_out = message!("use a longer {}, or fewer assets or days", Setting::Sample);
        memory::require(numbers, "the intraday prices", way_out)?;
    }
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_last_trade_at_or_before_a_point_stands_in_any_order() {
        let mut recorder = Recorder::for_sampling(900);
        for (second, price) in [(301, 4.0), (300, 3.0), (10, 1.0), (299, 2.0)] {
            recorder.record(second * NANOSECONDS, [(0, price)].into_iter(), 1).unwrap();
        }
        let points = recorder.finish().points.into_iter().map(|point| (point.time, point.price(0)));
        assert_eq!(Vec::from_iter(points), [(300, Some(3.0)), (600, Some(4.0))]);
    }
}
