//! One day's prices, and the samples taken from them.

use chrono::NaiveDate;

use super::hours::Hours;
use super::ticks::Point;
use crate::market::Panel;
use crate::numeric::lanes::vectorized;

/// The prices at one second of the day.
#[derive(Clone, Copy)]
pub struct Quotes<'a> {
    /// Counted from midnight on the exchange's clock.
    pub second: i64,
    pub point: &'a Point,
}

/// The grid points of one date, in order.
pub struct TradingDay<'a> {
    pub date: NaiveDate,
    pub quotes: Vec<Quotes<'a>>,
}

/// A day's prices at its sampling times.
pub struct Samples {
    /// A row for each sample, and a column for each asset; NaN throughout for one that did not trade.
    pub prices: Panel,
    /// For each asset, the number of samples at which it had a new price.
    pub fresh: Vec<usize>,
}

impl TradingDay<'_> {
    /// The seconds from its first price to its last.
    pub fn duration(&self) -> i64 {
        match self.quotes[..] {
            [first, .., last] => last.second - first.second,
            [] | [_] => 0,
        }
    }

    /// The number of its prices, over all assets.
    pub fn price_count(&self) -> usize {
        self.quotes.iter().map(|quotes| quotes.point.quoted()).sum()
    }

    /// Drops what lies outside the hours, and then the ends at which few assets are quoted.
    pub fn cut_to(&mut self, hours: Hours) {
        self.quotes.retain(|quotes| hours.contain(quotes.second));
        let counts: Vec<usize> = self.quotes.iter().map(|quotes| quotes.point.quoted()).collect();
        let start = busy_places(&counts).next().unwrap_or(0);
        let end = busy_places(&counts).next_back().map_or(0, |last| last + 1);
        self.quotes = self.quotes[start..end].to_vec();
    }

    /// The places in `quotes` to sample at: the first, the last of each interval of `seconds`, and the last of all.
    pub fn sample_places(&self, seconds: i64) -> Vec<usize> {
        let open = self.quotes.first().map_or(0, |quotes| quotes.second);
        let interval = |place: usize| (self.quotes[place].second - open + seconds - 1).div_euclid(seconds);
        let count = self.quotes.len();
        (0..count)
            .filter(|&place| place == 0 || place + 1 == count || interval(place + 1) != interval(place))
            .collect()
    }

    /// Each asset's latest price, every `seconds`. Its first price stands for the samples before that.
    pub fn sample(&self, assets: usize, seconds: i64) -> Samples {
        vectorized(
            #[inline(always)]
            || self.sample_in_vectors(assets, seconds),
        )
    }

    /// Inlined, so that its loops are compiled for the widest vectors.
    #[inline(always)]
    fn sample_in_vectors(&self, assets: usize, seconds: i64) -> Samples {
        let places = self.sample_places(seconds);
        let mut prices = Vec::with_capacity(places.len() * assets);
        let mut fresh = vec![0; assets];
        let mut standing: Vec<f64> =
            (0..assets).map(|asset| self.opening_price(asset).unwrap_or(f64::NAN)).collect();
        let mut latest = vec![f64::NAN; assets];
        let mut from = 0;
        // The inner loops select rather than branch, so that they run in vector instructions.
        for place in places {
            latest.fill(f64::NAN);
            for quotes in &self.quotes[from..=place] {
                for (latest, &price) in latest.iter_mut().zip(quotes.point.prices()) {
                    *latest = if price.is_nan() { *latest } else { price };
                }
            }
            for ((standing, fresh), &latest) in standing.iter_mut().zip(&mut fresh).zip(&latest) {
                let is_new = !latest.is_nan() & !standing.is_nan();
                *standing = if is_new { latest } else { *standing };
                *fresh += usize::from(is_new);
            }
            prices.extend_from_slice(&standing);
            from = place + 1;
        }
        Samples { prices: Panel::new(assets, prices), fresh }
    }

    /// The asset's first price. `None` if its prices span less than half of the day, which is too little to measure.
    fn opening_price(&self, asset: usize) -> Option<f64> {
        let has_price = |quotes: &&Quotes| quotes.point.price(asset).is_some();
        let first = self.quotes.iter().find(has_price)?;
        let last = self.quotes.iter().rfind(has_price)?;
        if 2 * (last.second - first.second) < self.duration() {
            return None;
        }
        first.point.price(asset)
    }
}

/// The places whose count is at least half the greatest.
pub fn busy_places(counts: &[usize]) -> impl DoubleEndedIterator<Item = usize> + Clone {
    let greatest = counts.iter().copied().max().unwrap_or(0);
    (0..counts.len()).filter(move |&place| 2 * counts[place] >= greatest)
}
