//! The moving averages behind the terms. No estimate enters them, so they serve every horizon.

use super::terms::{
    FALL_HALF_LIVES, LONG_HALF_LIVES, MARKET_FALL_HALF_LIVES, PerTerm, RECENT_HALF_LIVES, SURGE_HALF_LIVES,
    TERMS, kinship,
};
use crate::models::baseline::levels::Levels;
use crate::models::baseline::standardiser::{MARKET_HALF_LIVES, Surprises};
use crate::numeric::stats;

/// Outside the long run, a square counts for at most this many times the variance expected of it: one jump says
/// little of the next period.
const LARGEST_SQUARE: f64 = 16.0;
/// A slow level is the mean of the averages at these half-lives.
const SLOW_HALF_LIVES: [f64; 2] = [RECENT_HALF_LIVES[RECENT_HALF_LIVES.len() - 1], LONG_HALF_LIVES[0]];
/// Slow levels are compared with one another once in this many periods.
const COMPARISON_PERIODS: usize = 10;

/// How a series' slow level stands to the median of all.
#[derive(Clone, Copy)]
struct Standing {
    /// How far it shares in the others' surges, and they in its.
    kinship: f64,
    /// The factor that takes it to the median, so far as it is akin to that.
    pull: f64,
}

impl Standing {
    fn of(level: f64, median: f64) -> Self {
        let kinship = kinship(level, median);
        Self { kinship, pull: if kinship > 0.0 { (median / level).powf(kinship) } else { 1.0 } }
    }
}

/// The terms of several series for the coming period.
pub struct Filter {
    recent: Levels,
    long_run: Levels,
    falls: Levels,
    /// These two hold one number each, which is one in ordinary times.
    surge: Levels,
    market_falls: Levels,
    market_recent: Levels,
    market_slow: Levels,
    standings: Vec<Standing>,
    periods: usize,
}

/// Twice the `square` of a value that is a fall, and else nothing. Its mean is that of the square.
fn on_falls(value: f64, square: f64) -> f64 {
    if value < 0.0 { 2.0 * square } else { 0.0 }
}

fn cut_square(value: f64, expected: f64) -> f64 {
    (value * value).min(LARGEST_SQUARE * expected)
}

impl Filter {
    /// Starts from each series' variance, and the market's.
    pub fn new(variances: &[f64], market_variance: f64) -> Self {
        let mut filter = Self {
            recent: Levels::new(&RECENT_HALF_LIVES, variances),
            long_run: Levels::new(&LONG_HALF_LIVES, variances),
            falls: Levels::new(&FALL_HALF_LIVES, variances),
            surge: Levels::new(&SURGE_HALF_LIVES, &[1.0]),
            market_falls: Levels::new(&MARKET_FALL_HALF_LIVES, &[1.0]),
            market_recent: Levels::new(&MARKET_HALF_LIVES, &[market_variance]),
            market_slow: Levels::new(&SLOW_HALF_LIVES, &[market_variance]),
            standings: Vec::new(),
            periods: 0,
        };
        filter.compare_levels();
        filter
    }

    /// The number of series.
    pub fn width(&self) -> usize {
        self.recent.averages[0].means.len()
    }

    fn slow_level(&self, series: usize) -> f64 {
        let shorter = &self.recent.averages[RECENT_HALF_LIVES.len() - 1];
        let longer = &self.long_run.averages[0];
        0.5 * (shorter.means[series] + longer.means[series])
    }

    fn compare_levels(&mut self) {
        let levels: Vec<f64> = (0..self.width()).map(|series| self.slow_level(series)).collect();
        let median = stats::median(levels.iter().copied());
        self.standings = levels.iter().map(|&level| Standing::of(level, median)).collect();
    }

    /// The mean of the `squares` over their slow levels, weighted by kinship.
    fn surge_of(&self, squares: &[f64]) -> f64 {
        let mut total = 0.0;
        let mut total_weight = 0.0;
        for (series, (square, standing)) in squares.iter().zip(&self.standings).enumerate() {
            if standing.kinship > 0.0 {
                total += standing.kinship * square / self.slow_level(series);
                total_weight += standing.kinship;
            }
        }
        if total_weight > 0.0 { total / total_weight } else { 1.0 }
    }

    fn add_market(&mut self, market: f64) {
        let slow_level = self.market_slow.means()[0];
        let square = cut_square(market, self.market_recent.means()[0]);
        let relative = if slow_level > 0.0 { on_falls(market, square) / slow_level } else { 1.0 };
        self.market_falls.add([relative].into_iter());
        self.market_recent.add([market * market].into_iter());
        self.market_slow.add([market * market].into_iter());
    }

    /// Takes in a period.
    pub fn add(&mut self, surprises: &Surprises) {
        let Surprises { values, variances, market } = surprises;
        let squares: Vec<f64> =
            values.iter().zip(variances).map(|(&value, &expected)| cut_square(value, expected)).collect();
        let surge = self.surge_of(&squares);
        self.surge.add([surge].into_iter());
        self.add_market(*market);
        self.recent.add(squares.iter().copied());
        self.long_run.add(values.iter().map(|value| value * value));
        self.falls.add(values.iter().zip(&squares).map(|(&value, &square)| on_falls(value, square)));
        self.periods += 1;
        if self.periods.is_multiple_of(COMPARISON_PERIODS) {
            self.compare_levels();
        }
    }

    /// One series' terms. Those that it shares with the others are all in proportion to its own slow level.
    pub fn terms(&self, series: usize) -> PerTerm {
        let slow_level = self.slow_level(series);
        let Standing { kinship, pull } = self.standings[series];
        let own = self.recent.averages.iter().chain(&self.long_run.averages).chain(&self.falls.averages);
        let shared = self.surge.averages.iter().chain(&self.market_falls.averages);
        let values = own
            .map(|average| average.means[series])
            .chain(shared.map(|average| slow_level * (1.0 + kinship * (average.means[0] - 1.0))))
            .chain([slow_level * pull]);
        let mut terms = [0.0; TERMS];
        for (term, value) in terms.iter_mut().zip(values) {
            *term = value;
        }
        terms
    }
}
