//! Late listings, delistings and long suspensions, which cost either the asset or part of the history.

use std::ops::Range;

use super::missing::Missing;
use crate::error::{Result, refuse};
use crate::market::observations::Market;
use crate::setting::Setting;

/// An asset whose data ends more periods early than this is taken as delisted.
const STALE_END: usize = 5;
/// A late listing may shorten the history to this many years, or to half of it if that is less.
const ENOUGH_YEARS: f64 = 2.0;
/// Where those years hold fewer periods than this, as with monthly data, this many take their place.
const ENOUGH_PERIODS: usize = 60;
/// A model that takes late listings takes an asset with this many periods.
pub const SHORTEST_LISTING: usize = 60;
/// Fewer observations cannot show that an asset is constant.
const FEWEST_TO_JUDGE: usize = 3;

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
    /// For each asset, why it is left out, if it is.
    pub omissions: Vec<Option<Omission>>,
    /// Each asset's last unbroken run of observations.
    pub runs: Vec<Range<usize>>,
}

impl Rectangle {
    /// Chooses the assets by the rule `missing`, and then the rows that all of them have.
    pub fn of(market: &Market, missing: Missing) -> Result<Self> {
        let runs = last_runs(market);
        let requirement = Requirement::new(market, &runs, missing);
        Self::meeting(&requirement, market, runs)
    }

    /// For a model that takes late listings: the rows are those of the longest history, and the other assets may
    /// start later within them.
    pub fn with_late_listings(market: &Market) -> Result<Self> {
        let runs = last_runs(market);
        let usual = Requirement::new(market, &runs, Missing::Auto);
        let requirement = Requirement {
            least_length: usual.least_length.min(SHORTEST_LISTING),
            start: Start::Earliest,
            ..usual
        };
        Self::meeting(&requirement, market, runs)
    }

    fn meeting(requirement: &Requirement, market: &Market, runs: Vec<Range<usize>>) -> Result<Self> {
        let mut omissions: Vec<Option<Omission>> =
            runs.iter().enumerate().map(|(asset, run)| requirement.omission(market, asset, run)).collect();
        if omissions.iter().all(|omission| *omission == Some(Omission::Constant)) {
            refuse!(
                "no series ever moves, so there is no risk to forecast; check that this is the right file"
            );
        }

        let kept = kept_assets(&omissions);
        let starts = kept.iter().map(|&asset| runs[asset].start);
        let start = match requirement.start {
            Start::Latest => starts.max().unwrap_or(0),
            Start::Earliest => starts.min().unwrap_or(0),
        };
        let end = kept.iter().map(|&asset| runs[asset].end).min().unwrap_or(0);
        let rows = start..end;
        if runs.iter().all(Range::is_empty) {
            refuse!(
                "the assets share no dates; if theirs only fall on different days of the week or the month, use {} or {}",
                Setting::Frequency.set_to("weekly"),
                Setting::Frequency.set_to("monthly")
            );
        }
        if rows.is_empty() {
            refuse!(
                "the assets share no dates; choose others with {}, or another rule with {}",
                Setting::Assets,
                Setting::Missing
            );
        }

        // An asset that moves in its own history may yet stand still in the common one.
        for asset in kept {
            if is_constant(market, asset, &rows) {
                omissions[asset] = Some(Omission::Constant);
            }
        }
        Ok(Self { rows, omissions, runs })
    }

    /// Whether [`Missing::Drop`] would keep more rows, and at least one asset. `missing` is the rule that cut this.
    pub fn is_longer_by_dropping(&self, missing: Missing) -> bool {
        let longest = self.runs.iter().map(Range::len).max().unwrap_or(0);
        let end = self.runs.iter().map(|run| run.end).max().unwrap_or(0);
        let has_survivor = self.runs.iter().any(|run| run.len() == longest && run.end == end);
        missing != Missing::Drop && has_survivor && longest > self.rows.len()
    }

    /// The assets that are kept.
    pub fn assets(&self) -> Vec<usize> {
        kept_assets(&self.omissions)
    }
}

/// What an asset's last run of observations must reach for the asset to be kept.
struct Requirement {
    earliest_end: usize,
    least_length: usize,
    start: Start,
}

/// With which of the kept assets the history starts.
#[derive(Clone, Copy)]
enum Start {
    Latest,
    Earliest,
}

impl Requirement {
    fn new(market: &Market, runs: &[Range<usize>], missing: Missing) -> Self {
        let end = market.periods.len();
        let longest = runs.iter().map(Range::len).max().unwrap_or(0);
        let start = Start::Latest;
        match missing {
            Missing::Auto => {
                let enough = ((ENOUGH_YEARS * market.periods_per_year) as usize).max(ENOUGH_PERIODS);
                Self {
                    earliest_end: end.saturating_sub(STALE_END),
                    least_length: enough.min(longest / 2),
                    start,
                }
            }
            Missing::Drop => Self { earliest_end: end, least_length: longest, start },
            Missing::Shorten => Self { earliest_end: 0, least_length: 0, start },
        }
    }

    fn omission(&self, market: &Market, asset: usize, run: &Range<usize>) -> Option<Omission> {
        if run.is_empty() || run.end < self.earliest_end {
            Some(Omission::EndsEarly)
        } else if run.len() < self.least_length {
            Some(Omission::StartsLate)
        } else if is_constant(market, asset, run) {
            Some(Omission::Constant)
        } else {
            None
        }
    }
}

/// Each asset's last unbroken run of observations.
fn last_runs(market: &Market) -> Vec<Range<usize>> {
    let all = 0..market.periods.len();
    if market.returns.iter().chain(&market.variances).all(|panel| panel.is_complete(all.clone())) {
        return vec![all; market.assets.len()];
    }
    let mut runs = vec![0..0; market.assets.len()];
    for row in 0..market.periods.len() {
        for (asset, run) in runs.iter_mut().enumerate() {
            if market.observed(row, asset) {
                if run.end != row {
                    run.start = row;
                }
                run.end = row + 1;
            }
        }
    }
    runs
}

fn is_constant(market: &Market, asset: usize, rows: &Range<usize>) -> bool {
    rows.len() >= FEWEST_TO_JUDGE && !market.moves(rows.clone(), asset)
}

fn kept_assets(omissions: &[Option<Omission>]) -> Vec<usize> {
    (0..omissions.len()).filter(|&asset| omissions[asset].is_none()).collect()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::simulate::testing::returns_market;

    /// Three assets over 1,000 days, of which the last has no returns before `row`.
    fn listed_on(row: usize) -> Market {
        let mut market = returns_market(1000, 3, 1);
        let returns = market.returns.as_mut().unwrap();
        for early in 0..row {
            returns.row_mut(early)[2] = f64::NAN;
        }
        market
    }

    #[test]
    fn where_late_listings_are_taken_sixty_periods_are_enough_and_cost_no_history() {
        for (listing, assets) in [(300, vec![0, 1, 2]), (940, vec![0, 1, 2]), (941, vec![0, 1])] {
            let rectangle = Rectangle::with_late_listings(&listed_on(listing)).unwrap();
            assert_eq!(rectangle.assets(), assets, "listed on {listing}");
            assert_eq!(rectangle.rows, 0..1000, "listed on {listing}");
        }
    }

    #[test]
    fn a_late_listing_shortens_the_history_until_too_little_is_left() {
        for (listing, missing, assets, rows) in [
            (300, Missing::Auto, vec![0, 1, 2], 300..1000),
            (750, Missing::Auto, vec![0, 1], 0..1000),
            (750, Missing::Shorten, vec![0, 1, 2], 750..1000),
            (300, Missing::Drop, vec![0, 1], 0..1000),
        ] {
            let rectangle = Rectangle::of(&listed_on(listing), missing).unwrap();
            assert_eq!(rectangle.assets(), assets, "{missing:?}, listed on {listing}");
            assert_eq!(rectangle.rows, rows, "{missing:?}, listed on {listing}");
        }
    }
}
