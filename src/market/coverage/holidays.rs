//! Short gaps, such as one exchange's holidays, which cost their dates for every asset.

use super::missing::Missing;

/// A longer run of missing periods is a suspension and not a holiday.
const LONGEST_HOLIDAY: usize = 10;
/// An asset that misses a greater share of the dates on which most others trade is too thin to keep.
pub const THIN_SHARE: f64 = 0.1;

/// The dates that the assets have in common, and what that costs.
pub struct Calendar {
    /// The rows to keep.
    pub rows: Vec<usize>,
    /// For each asset, the number of rows that it misses while most others trade.
    pub holidays: Vec<usize>,
    /// For each asset, whether it is left out on account of those.
    pub dropped: Vec<bool>,
}

/// Leaves out each row on which a kept asset has a short gap, and each asset that has too many of them.
///
/// `observed` tells for each asset on which rows it has data.
pub fn common_calendar(observed: &[&[bool]], missing: Missing) -> Calendar {
    let gaps: Vec<Vec<usize>> = observed.iter().map(|seen| short_gaps(seen)).collect();
    let is_trading = trading_rows(observed, &gaps);

    let mut is_kept = is_trading.clone();
    let mut holidays = Vec::new();
    let mut dropped = Vec::new();
    for (seen, gaps) in observed.iter().zip(&gaps) {
        let missed = gaps.iter().filter(|&&row| is_trading[row]).count();
        let is_too_thin = match missing {
            Missing::Auto => {
                missed > 0
                    && (missed as f64 > THIN_SHARE * (missed + count_true(seen)) as f64 || is_sparse(seen))
            }
            Missing::Drop => missed > 0,
            Missing::Shorten => false,
        };
        if !is_too_thin {
            for &row in gaps {
                is_kept[row] = false;
            }
        }
        holidays.push(missed);
        dropped.push(is_too_thin);
    }
    let rows = (0..is_kept.len()).filter(|&row| is_kept[row]).collect();
    Calendar { rows, holidays, dropped }
}

/// The rows of one asset's gaps that are no longer than a holiday and have data on both sides.
fn short_gaps(seen: &[bool]) -> Vec<usize> {
    let mut rows = Vec::new();
    if is_whole(seen) {
        return rows;
    }
    let mut start = 0;
    for run in seen.chunk_by(|a, b| a == b) {
        let end = start + run.len();
        let is_gap = !run[0];
        if is_gap && start > 0 && end < seen.len() && run.len() <= LONGEST_HOLIDAY {
            rows.extend(start..end);
        }
        start = end;
    }
    rows
}

/// For each row, whether more assets have data than are in a short gap.
fn trading_rows(observed: &[&[bool]], gaps: &[Vec<usize>]) -> Vec<bool> {
    let rows = observed.first().map_or(0, |seen| seen.len());
    let (whole, partial): (Vec<&[bool]>, Vec<&[bool]>) = observed.iter().partition(|seen| is_whole(seen));
    let mut present = vec![whole.len(); rows];
    for seen in partial {
        for (count, &is_seen) in present.iter_mut().zip(seen) {
            *count += usize::from(is_seen);
        }
    }
    let mut absent = vec![0_usize; rows];
    for &row in gaps.iter().flatten() {
        absent[row] += 1;
    }
    present.iter().zip(&absent).map(|(present, absent)| present > absent).collect()
}

/// Whether most of an asset's values stand alone, as a monthly fund's do among daily prices. Two of them that
/// happen to lie close together have no holiday between them.
fn is_sparse(seen: &[bool]) -> bool {
    let alone = seen.chunk_by(|a, b| a == b).filter(|run| *run == [true]).count();
    2 * alone > count_true(seen)
}

/// Having no early exit, this runs in vector instructions.
fn is_whole(seen: &[bool]) -> bool {
    seen.iter().fold(true, |all, &flag| all & flag)
}

fn count_true(flags: &[bool]) -> usize {
    flags.iter().filter(|&&flag| flag).count()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_holiday_costs_its_date_and_a_thin_asset_its_place() {
        let complete = [true; 30];
        let mut with_holiday = complete;
        with_holiday[7] = false;
        let thin: [bool; 30] = std::array::from_fn(|row| row % 3 != 1);

        let calendar =
            common_calendar(&[&with_holiday, &complete, &complete, &complete, &thin], Missing::Auto);
        assert_eq!(calendar.dropped, [false, false, false, false, true]);
        assert_eq!(calendar.rows, (0..30).filter(|&row| row != 7).collect::<Vec<_>>());
    }

    #[test]
    fn a_monthly_fund_costs_no_date_where_two_of_its_prices_lie_close() {
        let complete = [true; 425];
        let monthly: [bool; 425] = std::array::from_fn(|row| row % 21 == 0 || row == 422);
        let calendar = common_calendar(&[&complete, &complete, &monthly], Missing::Auto);
        assert_eq!(calendar.dropped, [false, false, true]);
        assert_eq!(calendar.rows.len(), 425);
    }
}
