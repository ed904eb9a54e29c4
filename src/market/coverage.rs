//! The rule for assets that do not share a history. A gap is never a zero return.
//!
//! First `common_calendar` closes the short gaps, by leaving their dates out for every asset. What
//! remains ragged is late listings, delistings and long suspensions, and `Rectangle` settles those.

use std::ops::Range;

use super::Market;
use crate::error::{Result, refuse};

/// What gives way when an asset lacks part of the history.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Missing {
    /// The history, so long as enough of it is left; otherwise the asset.
    #[default]
    Auto,
    /// Always the asset.
    Drop,
    /// Always the history.
    Shorten,
}

/// A longer run of missing periods is a suspension and not a holiday.
pub const LONGEST_HOLIDAY: usize = 10;
/// An asset that misses more of the dates on which most others trade is too thin to keep.
const THIN_SHARE: f64 = 0.1;
/// An asset whose data ends more periods early is taken as delisted.
const STALE_END: usize = 5;

pub struct Calendar {
    /// The rows to keep.
    pub rows: Vec<usize>,
    /// For each asset, the rows that it misses while most others trade.
    pub holidays: Vec<usize>,
    /// For each asset, whether it is left out on account of those.
    pub dropped: Vec<bool>,
    /// The number of rows on which most assets trade.
    pub trading_rows: usize,
}

/// `observed` tells for each asset on which rows it has data.
pub fn common_calendar(observed: &[&[bool]], missing: Missing) -> Calendar {
    let (rows, assets) = (observed.first().map_or(0, |seen| seen.len()), observed.len());
    let mut present = vec![0_usize; rows];
    let mut absent = vec![0_usize; rows];
    let mut gaps: Vec<Vec<usize>> = vec![Vec::new(); assets];
    let mut lives = vec![0_usize; assets];
    for (asset, seen) in observed.iter().enumerate() {
        present.iter_mut().zip(*seen).for_each(|(count, &seen)| *count += usize::from(seen));
        lives[asset] = seen.iter().filter(|&&seen| seen).count();
        let mut start = 0;
        for run in seen.chunk_by(|a, b| a == b).take_while(|_| lives[asset] < rows) {
            let span = start..start + run.len();
            start = span.end;
            if !run[0] && span.start > 0 && span.end < rows && run.len() <= LONGEST_HOLIDAY {
                gaps[asset].extend(span);
            }
        }
        gaps[asset].iter().for_each(|&row| absent[row] += 1);
    }
    let trading: Vec<bool> = present.iter().zip(&absent).map(|(present, absent)| present > absent).collect();
    let holidays: Vec<usize> =
        gaps.iter().map(|gaps| gaps.iter().filter(|&&row| trading[row]).count()).collect();
    let too_thin = |(&holidays, &life): (&usize, &usize)| match missing {
        Missing::Auto => holidays as f64 > THIN_SHARE * (holidays + life) as f64,
        Missing::Drop => holidays > 0,
        Missing::Shorten => false,
    };
    let dropped: Vec<bool> = holidays.iter().zip(&lives).map(too_thin).collect();
    let mut kept = trading.clone();
    for (gaps, _) in gaps.iter().zip(&dropped).filter(|(_, dropped)| !**dropped) {
        gaps.iter().for_each(|&row| kept[row] = false);
    }
    let trading_rows = trading.iter().filter(|&&trading| trading).count();
    Calendar { rows: (0..rows).filter(|&row| kept[row]).collect(), holidays, dropped, trading_rows }
}

/// Why an asset is not in the rectangle.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Omission {
    Constant,
    EndsEarly,
    StartsLate,
}

/// The rows and assets over which nothing is missing.
pub struct Rectangle {
    pub rows: Range<usize>,
    pub omissions: Vec<Option<Omission>>,
    /// Each asset's last unbroken run of observations.
    pub runs: Vec<Range<usize>>,
}

impl Rectangle {
    pub fn of(market: &Market, missing: Missing) -> Result<Self> {
        let total = market.periods.len();
        let mut runs = vec![0..0; market.assets.len()];
        for row in 0..total {
            for (_, run) in runs.iter_mut().enumerate().filter(|(asset, _)| market.observed(row, *asset)) {
                *run = if run.end == row { run.start } else { row }..row + 1;
            }
        }
        let longest = runs.iter().map(Range::len).max().unwrap_or(0);
        let (grace, enough) = match missing {
            Missing::Auto => {
                (STALE_END, (longest / 2).min(((2.0 * market.periods_per_year) as usize).max(60)))
            }
            Missing::Drop => (0, longest),
            Missing::Shorten => (total, 0),
        };
        let omission = |(asset, run): (usize, &Range<usize>)| match () {
            () if run.is_empty() || run.end + grace < total => Some(Omission::EndsEarly),
            () if run.len() < enough => Some(Omission::StartsLate),
            () => (run.len() > 2 && !market.moves(run.clone(), asset)).then_some(Omission::Constant),
        };
        let mut omissions: Vec<Option<Omission>> = runs.iter().enumerate().map(omission).collect();
        let kept =
            || runs.iter().zip(&omissions).filter(|(_, omission)| omission.is_none()).map(|(run, _)| run);
        let rows =
            kept().map(|run| run.start).max().unwrap_or(0)..kept().map(|run| run.end).min().unwrap_or(0);
        if omissions.iter().all(|omission| *omission == Some(Omission::Constant)) {
            refuse!(
                "no series ever moves, so there is no risk to forecast; check that this is the right file"
            );
        }
        if rows.is_empty() {
            refuse!("the assets share no dates; choose others with --assets, or another rule with --missing");
        }
        for (asset, omission) in omissions.iter_mut().enumerate() {
            if rows.len() > 2 && !market.moves(rows.clone(), asset) {
                omission.get_or_insert(Omission::Constant);
            }
        }
        Ok(Self { rows, omissions, runs })
    }

    pub fn assets(&self) -> Vec<usize> {
        (0..self.omissions.len()).filter(|&asset| self.omissions[asset].is_none()).collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::market::Panel;
    use crate::simulate::testing::returns_market;

    fn listed_on(row: usize) -> Market {
        let mut market = returns_market(1000, 3, 1);
        let panel: &mut Panel = market.returns.as_mut().unwrap();
        (0..row).for_each(|early| panel.row_mut(early)[2] = f64::NAN);
        market
    }

    #[test]
    fn a_late_listing_shortens_the_history_until_too_little_is_left() {
        let outcome =
            |row, missing| Rectangle::of(&listed_on(row), missing).map(|found| (found.assets(), found.rows));
        assert_eq!(outcome(300, Missing::Auto), Ok((vec![0, 1, 2], 300..1000)));
        assert_eq!(outcome(750, Missing::Auto), Ok((vec![0, 1], 0..1000)));
        assert_eq!(outcome(750, Missing::Shorten), Ok((vec![0, 1, 2], 750..1000)));
        assert_eq!(outcome(300, Missing::Drop), Ok((vec![0, 1], 0..1000)));
    }

    #[test]
    fn a_holiday_costs_its_date_and_a_thin_asset_its_place() {
        let observed = |row: usize, asset: usize| !((asset == 0 && row == 7) || (asset == 4 && row % 3 == 1));
        let seen: [[bool; 30]; 5] =
            std::array::from_fn(|asset| std::array::from_fn(|row| observed(row, asset)));
        let calendar = common_calendar(&seen.each_ref().map(|rows| &rows[..]), Missing::Auto);
        assert_eq!(calendar.dropped, [false, false, false, false, true]);
        assert_eq!(calendar.rows, (0..30).filter(|&row| row != 7).collect::<Vec<_>>());
    }
}
