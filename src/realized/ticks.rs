//! Intraday prices, thinned as they arrive to the last one before each point of a regular grid.
//!
//! Prices may come in any order and from any number of files. Memory follows the grid, not the input.

use std::collections::BTreeMap;
use std::collections::btree_map::Entry;

use crate::error::Result;
use crate::numeric::memory;

pub const NANOSECONDS: i64 = 1_000_000_000;

/// The prices of one grid point, by asset.
#[derive(Default)]
pub struct Point {
    prices: Vec<f64>,
    /// Microseconds from each price to the grid point. Empty while they all have the `common_age`.
    ages: Vec<u32>,
    common_age: u32,
    quoted: usize,
}

impl Point {
    pub fn price(&self, asset: usize) -> Option<f64> {
        self.prices.get(asset).copied().filter(|price| !price.is_nan())
    }

    /// NaN where there is none. It may stop short of the assets that came later.
    pub fn prices(&self) -> &[f64] {
        &self.prices
    }

    pub fn quoted(&self) -> usize {
        self.quoted
    }
}

pub struct Ticks {
    /// Seconds between grid points.
    pub step: i64,
    /// By seconds since 1970.
    pub points: BTreeMap<i64, Point>,
    /// The first asset and time, in seconds, that came twice with different prices; and how many did.
    pub repeats: Option<(usize, i64, usize)>,
    cells: usize,
}

impl Ticks {
    /// A grid fine enough for `sample` seconds, wherever on a five-minute mark the day opens.
    pub fn for_sampling(sample: i64) -> Self {
        let step = (1..=300).rev().find(|step| 300 % step == 0 && sample % step == 0).unwrap_or(1);
        Self { step, points: BTreeMap::new(), repeats: None, cells: 0 }
    }

    /// The grid point that a time in nanoseconds falls to, and the time's age there.
    fn place(&self, time: i64) -> (i64, u32) {
        let wait = (-time).rem_euclid(self.step * NANOSECONDS);
        ((time + wait) / NANOSECONDS, (wait / 1000) as u32)
    }

    fn grow(cells: &mut usize, more: usize) -> Result<()> {
        *cells += more;
        memory::require(
            1.5 * *cells as f64,
            "the intraday prices",
            "use a longer --sample, or fewer assets or days",
        )
    }

    /// As [`Self::record`], for a price or NaN of every asset in order.
    pub fn record_all(&mut self, time: i64, prices: Vec<f64>) -> Result<()> {
        let (second, age) = self.place(time);
        let Entry::Vacant(entry) = self.points.entry(second) else {
            return self.record(time, prices.iter().copied().enumerate(), prices.len());
        };
        Self::grow(&mut self.cells, prices.len())?;
        let quoted = prices.iter().filter(|price| !price.is_nan()).count();
        entry.insert(Point { prices, ages: Vec::new(), common_age: age, quoted });
        Ok(())
    }

    /// Takes the prices quoted at `time`, in nanoseconds since 1970. Of two at one time the later wins.
    pub fn record(
        &mut self,
        time: i64,
        prices: impl Iterator<Item = (usize, f64)>,
        assets: usize,
    ) -> Result<()> {
        let (second, age) = self.place(time);
        let point = self.points.entry(second).or_default();
        if point.ages.is_empty() {
            let age_of = |price: &f64| if price.is_nan() { u32::MAX } else { point.common_age };
            point.ages = point.prices.iter().map(age_of).collect();
        }
        if point.prices.len() < assets {
            Self::grow(&mut self.cells, assets - point.prices.len())?;
            point.prices.resize(assets, f64::NAN);
            point.ages.resize(assets, u32::MAX);
        }
        for (asset, price) in prices.filter(|(_, price)| !price.is_nan()) {
            if age == point.ages[asset] && price != point.prices[asset] {
                self.repeats.get_or_insert((asset, time / NANOSECONDS, 0)).2 += 1;
            }
            point.quoted += usize::from(point.ages[asset] == u32::MAX);
            if age <= point.ages[asset] {
                (point.prices[asset], point.ages[asset]) = (price, age);
            }
        }
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_last_trade_at_or_before_a_point_stands_in_any_order() {
        let mut ticks = Ticks::for_sampling(900);
        for (second, price) in [(300, 3.0), (301, 4.0), (10, 1.0), (299, 2.0)] {
            ticks.record(second * NANOSECONDS, [(0, price)].into_iter(), 1).unwrap();
        }
        let kept: Vec<_> = ticks.points.iter().map(|(time, point)| (*time, point.price(0))).collect();
        assert_eq!(kept, [(300, Some(3.0)), (600, Some(4.0))]);
    }
}
