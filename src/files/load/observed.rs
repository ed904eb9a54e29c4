//! All that the inputs say, on one calendar and one list of assets.

use std::ops::Range;

use super::sources::Units;
use crate::market::styles::Styles;
use crate::market::{Panel, Period};
use crate::note::Note;
use crate::numeric::symmetric;
use crate::realized::Measure;

/// The extremes of daily bars.
#[derive(Debug)]
pub struct Ranges {
    pub highs: Panel,
    pub lows: Panel,
}

/// All that the files say, in decimal, with NaN for what they do not.
#[derive(Debug, Default)]
pub struct Observed {
    pub assets: Vec<String>,
    pub periods: Vec<Period>,
    /// As the user sees them named: intraday, bars, prices, returns, rv, rcov.
    pub kinds: Vec<&'static str>,
    /// Those in which the files wrote returns or variances.
    pub units: Option<Units>,
    pub closes: Option<Panel>,
    /// Closes that are adjusted for splits and dividends.
    pub adjusted: Option<Panel>,
    pub opens: Option<Panel>,
    pub ranges: Option<Ranges>,
    pub returns: Option<Panel>,
    pub variances: Option<Panel>,
    /// Each row is a packed lower triangle.
    pub covariances: Option<Panel>,
    pub jumps: Option<Panel>,
    pub quarticities: Option<Panel>,
    pub downside_shares: Option<Panel>,
    /// Set if the realized measures were computed here, from intraday prices.
    pub samples_per_day: Option<usize>,
    /// The one that the user asked for.
    pub measure: Option<Measure>,
    pub styles: Styles,
    pub notes: Vec<Note>,
}

impl Observed {
    /// The column of a pair of assets among the covariances.
    pub(super) fn pair_column(&self, first: usize, second: usize) -> usize {
        symmetric::packed_index(self.assets.len(), first, second)
    }

    /// For each asset, whether it has every input on each of the rows.
    pub(super) fn presence(&self, rows: Range<usize>) -> Vec<Vec<bool>> {
        let own_columns = Vec::from_iter(0..self.assets.len());
        let diagonal: Vec<usize> = own_columns.iter().map(|&asset| self.pair_column(asset, asset)).collect();
        let level = self.returns.as_ref().or(self.adjusted.as_ref()).or(self.closes.as_ref());
        let inputs = [
            (level, &own_columns),
            (self.variances.as_ref(), &own_columns),
            (self.covariances.as_ref(), &diagonal),
        ];

        let mut presence = vec![vec![true; rows.len()]; self.assets.len()];
        for (panel, columns) in inputs {
            let Some(panel) = panel else { continue };
            for (t, row) in rows.clone().enumerate().filter(|&(_, row)| !panel.is_complete(row..row + 1)) {
                let values = panel.row(row);
                for (is_present, &column) in presence.iter_mut().zip(columns) {
                    if values[column].is_nan() {
                        is_present[t] = false;
                    }
                }
            }
        }
        presence
    }
}
