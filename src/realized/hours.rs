//! Splits ticks into trading days, and finds the trading hours.

use std::collections::BTreeMap;

use chrono::{DateTime, NaiveDate, Offset, TimeZone};
use chrono_tz::Tz;

use super::measures::Measure;
use super::ticks::{Point, Ticks};
use crate::error::{Result, refuse};
use crate::market::Panel;
use crate::numeric::stats;
use crate::text::{counted, listed};

pub const DAY: i64 = 86_400;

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
        use chrono_tz::{America, Australia, Europe};
        let times: Vec<i64> = ticks.points.keys().copied().collect();
        let openings: Vec<i64> =
            times.windows(2).filter(|pair| pair[1] - pair[0] > 4 * 3600).map(|pair| pair[1]).collect();
        let unsteadiness = |zone: &Tz| {
            let clock = Self::Zone(*zone);
            let walls: Vec<f64> =
                openings.iter().map(|&time| clock.wall(time).rem_euclid(DAY) as f64).collect();
            let usual = stats::median(walls.iter().copied());
            clock.splits(ticks) + walls.iter().filter(|wall| (*wall - usual).abs() > 1800.0).count()
        };
        if unsteadiness(&Tz::UTC) == 0 {
            return Tz::UTC;
        }
        [Tz::UTC, America::New_York, Europe::Berlin, Australia::Sydney]
            .into_iter()
            .min_by_key(unsteadiness)
            .unwrap_or(Tz::UTC)
    }

    /// How often midnight falls in the middle of trading.
    pub fn splits(&self, ticks: &Ticks) -> usize {
        let steps = ticks.points.keys().zip(ticks.points.keys().skip(1));
        steps.filter(|&(&a, &b)| b - a <= ticks.step && self.wall(a) / DAY != self.wall(b) / DAY).count()
    }

    fn wall(&self, time: i64) -> i64 {
        let offset = match self {
            Self::Zone(Tz::UTC) => None,
            Self::Zone(zone) => DateTime::from_timestamp(time, 0)
                .map(|utc| zone.offset_from_utc_datetime(&utc.naive_utc()).fix().local_minus_utc()),
            Self::Offsets(changes) => {
                changes.range(..=time).next_back().or(changes.first_key_value()).map(|(_, offset)| *offset)
            }
        };
        time + i64::from(offset.unwrap_or(0))
    }
}

/// The first and last second of the trading day, counted from midnight.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Hours(pub i64, pub i64);

impl std::fmt::Display for Hours {
    fn fmt(&self, out: &mut std::fmt::Formatter) -> std::fmt::Result {
        write!(
            out,
            "{:02}:{:02}-{:02}:{:02}",
            self.0 / 3600,
            self.0 / 60 % 60,
            self.1 / 3600,
            self.1 / 60 % 60
        )
    }
}

#[derive(Clone, Copy, Debug)]
pub struct Sampling {
    pub measure: Measure,
    pub seconds: i64,
    pub hours: Option<Hours>,
}

/// A day's grid points, each with its second of the day.
pub(super) struct Day<'a> {
    pub date: NaiveDate,
    points: Vec<(i64, &'a Point)>,
}

impl Day<'_> {
    fn span(&self) -> i64 {
        self.points.last().zip(self.points.first()).map_or(0, |(last, first)| last.0 - first.0)
    }

    /// Cuts off the ends at which under half as many assets are quoted as at the day's busiest point.
    fn trim(&mut self) {
        let quoted: Vec<usize> = self.points.iter().map(|(_, point)| point.quoted()).collect();
        self.points = self.points[busy_stretch(&quoted)].to_vec();
    }

    /// The points to sample at: the first, one every `seconds`, and the last.
    pub fn marks(&self, seconds: i64) -> Vec<usize> {
        let open = self.points.first().map_or(0, |(second, _)| *second);
        let slot = |k: usize| (self.points[k].0 - open + seconds - 1).div_euclid(seconds);
        (0..self.points.len())
            .filter(|&k| k == 0 || k + 1 == self.points.len() || slot(k + 1) != slot(k))
            .collect()
    }

    /// The previous-tick prices at the marks, a column an asset, and the number of marks at which each is new.
    /// An asset's first price stands for the marks before it. Quotes over less than half of the day do not
    /// make a day, and give NaN.
    pub fn paths(&self, size: usize, marks: &[usize]) -> (Panel, Vec<usize>) {
        let opening = |asset: usize| {
            let quote = |(second, point): &(i64, &Point)| Some((*second, point.price(asset)?));
            let (first, last) =
                (self.points.iter().find_map(quote)?, self.points.iter().rev().find_map(quote)?);
            (2 * (last.0 - first.0) >= self.span()).then_some(first.1)
        };
        let mut standing: Vec<f64> = (0..size).map(|asset| opening(asset).unwrap_or(f64::NAN)).collect();
        let (mut prices, mut fresh, mut from) = (Vec::with_capacity(marks.len() * size), vec![0; size], 0);
        let mut latest = vec![f64::NAN; size];
        for &mark in marks {
            latest.fill(f64::NAN);
            for (_, point) in &self.points[from..=mark] {
                latest
                    .iter_mut()
                    .zip(point.prices())
                    .for_each(|(latest, &price)| *latest = if price.is_nan() { *latest } else { price });
            }
            for ((standing, fresh), &latest) in standing.iter_mut().zip(&mut fresh).zip(&latest) {
                let is_new = !latest.is_nan() & !standing.is_nan();
                (*standing, *fresh) = (if is_new { latest } else { *standing }, *fresh + usize::from(is_new));
            }
            prices.extend_from_slice(&standing);
            from = mark + 1;
        }
        (Panel::new(size, prices), fresh)
    }
}

/// From the first to the last place whose count is at least half the greatest.
fn busy_stretch(counts: &[usize]) -> std::ops::Range<usize> {
    let greatest = counts.iter().copied().max().unwrap_or(0);
    let busy = |count: &usize| 2 * count >= greatest;
    counts.iter().position(busy).unwrap_or(0)..counts.iter().rposition(busy).map_or(0, |last| last + 1)
}

fn split_days<'a>(ticks: &'a Ticks, clock: &Clock) -> Vec<Day<'a>> {
    let mut days: Vec<Day> = Vec::new();
    for (&time, point) in &ticks.points {
        let wall = clock.wall(time);
        let Some(date) = DateTime::from_timestamp(wall, 0).map(|moment| moment.date_naive()) else {
            continue;
        };
        match days.last_mut() {
            Some(day) if day.date >= date => day.points.push((wall.rem_euclid(DAY), point)),
            _ => days.push(Day { date, points: vec![(wall.rem_euclid(DAY), point)] }),
        }
    }
    days
}

fn infer_hours(days: &[Day]) -> Hours {
    let mut quotes: BTreeMap<i64, usize> = BTreeMap::new();
    for (second, point) in days.iter().flat_map(|day| &day.points) {
        *quotes.entry(*second).or_default() += point.quoted();
    }
    let (seconds, counts): (Vec<i64>, Vec<usize>) = quotes.into_iter().unzip();
    let busy = &seconds[busy_stretch(&counts)];
    Hours(busy.first().copied().unwrap_or(0), busy.last().copied().unwrap_or(0))
}

/// The days, cut to the trading hours and without those too short to measure.
pub(super) fn trading_days<'a>(
    ticks: &'a Ticks,
    clock: &Clock,
    sampling: Sampling,
    notes: &mut Vec<String>,
) -> Result<Vec<Day<'a>>> {
    let mut days = split_days(ticks, clock);
    let hours = sampling.hours.unwrap_or_else(|| infer_hours(&days));
    let quotes = |days: &[Day]| {
        days.iter().flat_map(|day| &day.points).map(|(_, point)| point.quoted()).sum::<usize>()
    };
    let before = quotes(&days);
    for day in &mut days {
        day.points.retain(|(second, _)| (hours.0..=hours.1).contains(second));
        day.trim();
    }
    let outside = before - quotes(&days);
    let source = if sampling.hours.is_some() { "as given" } else { "inferred; --hours sets them" };
    let left_out = if outside > 0 {
        format!("; {} outside them left out", counted(outside, "price"))
    } else {
        String::new()
    };
    notes.push(format!("trading hours {hours} ({source}){left_out}"));

    days.retain(|day| !day.points.is_empty());
    let usual = stats::quantile(days.iter().map(|day| day.span() as f64), 0.75);
    let short = |day: &Day| (day.span() as f64) < 0.75 * usual;
    // A file that is cut off mid-session would pass for a calm day, and the forecast would follow it.
    let ends = [days.first().map(|day| day.date), days.last().map(|day| day.date)];
    let unusable = |day: &Day| {
        let scrap = (day.span() as f64) < 0.25 * usual
            || day.marks(sampling.seconds).len() <= sampling.measure.fewest_returns();
        scrap || (short(day) && ends.contains(&Some(day.date)))
    };
    let (dropped, days): (Vec<Day>, Vec<Day>) = days.into_iter().partition(unusable);
    if days.is_empty() {
        refuse!(
            "no day has the {} that this measure needs within {hours}; use a shorter --sample, other --hours or another --measure",
            counted(sampling.measure.fewest_returns(), "return")
        );
    }
    if !dropped.is_empty() {
        notes.push(format!(
            "incomplete days left out: {}",
            listed(dropped.iter().map(|day| day.date.to_string()))
        ));
    }
    if days.iter().any(short) {
        notes.push(format!(
            "half days, kept as they are: {}",
            listed(days.iter().filter(|day| short(day)).map(|day| day.date.to_string()))
        ));
    }
    Ok(days)
}
