//! From the prices and measures that were observed to the returns and variances of a market.

use super::observed::Observed;
use super::selection::Selection;
use crate::error::Result;
use crate::market::{Market, Panel, Period, calendar};
use crate::numeric::symmetric;

/// The rows and assets of what was observed that make up a market.
struct Cut<'a> {
    /// The row of the price from which the first return starts, if there is one.
    row_before: Option<usize>,
    rows: &'a [usize],
    assets: &'a [usize],
}

impl Cut<'_> {
    /// A panel from `value(t, asset)`, where `t` counts the cut's rows and `asset` is among the observed ones.
    fn panel(&self, value: impl Fn(usize, usize) -> f64) -> Panel {
        Panel::from_fn(self.rows.len(), self.assets.len(), |t, k| value(t, self.assets[k]))
    }

    fn select(&self, panel: &Option<Panel>) -> Option<Panel> {
        panel.as_ref().map(|panel| panel.select(self.rows, self.assets))
    }

    /// A price over the one on the row before.
    #[inline]
    fn growth(&self, prices: &Panel, t: usize, asset: usize) -> f64 {
        let previous = if t == 0 { self.row_before } else { Some(self.rows[t - 1]) };
        previous.map_or(f64::NAN, |previous| prices.row(self.rows[t])[asset] / prices.row(previous)[asset])
    }

    /// The returns of its rows, each with those of the rows left out before it, as prices would have given them.
    fn compounded(&self, returns: &Panel) -> Panel {
        let mut kept = returns.select(self.rows, self.assets);
        for (t, pair) in (1..).zip(self.rows.windows(2)) {
            for skipped in pair[0] + 1..pair[1] {
                for (earned, &asset) in kept.row_mut(t).iter_mut().zip(self.assets) {
                    let more = returns.row(skipped)[asset];
                    if !more.is_nan() {
                        *earned += more * (1.0 + *earned);
                    }
                }
            }
        }
        kept
    }
}

impl Observed {
    /// Whether there are realized variances or covariances, other than those that daily bars imply.
    pub(super) fn has_measures(&self) -> bool {
        self.variances.is_some() || self.covariances.is_some()
    }

    /// Whether a return takes in the dates left out before it. One that was given does so only over days, where
    /// the gap is a holiday, and not if it goes with that day's realized measures.
    pub(super) fn spans_gaps(&self) -> bool {
        self.returns.is_none()
            || (!self.has_measures() && calendar::periods_per_year(&self.periods) >= calendar::TRADING_DAYS)
    }

    /// Whether the only input is intraday prices, whose first day has a return from its open.
    fn is_intraday(&self) -> bool {
        self.samples_per_day.is_some() && self.kinds.len() == 1
    }

    /// The prices that returns are taken from, unless returns were given.
    fn price_levels(&self) -> Option<&Panel> {
        if self.returns.is_some() { None } else { self.adjusted.as_ref().or(self.closes.as_ref()) }
    }

    /// Whether the first row gives only the prices from which the first returns start.
    pub(super) fn starts_from_a_price(&self) -> bool {
        self.price_levels().is_some() && !self.is_intraday()
    }

    /// The close over the open.
    fn session_growth(&self, row: usize, asset: usize) -> f64 {
        match (&self.closes, &self.opens) {
            (Some(closes), Some(opens)) => closes.row(row)[asset] / opens.row(row)[asset],
            _ => f64::NAN,
        }
    }

    /// The realized variances: as given, or from the covariances, or from daily bars.
    fn realized_variances(&self, cut: &Cut) -> Result<Option<Panel>> {
        if self.variances.is_some() {
            return Ok(cut.select(&self.variances));
        }
        let Some(covariances) = &self.covariances else { return self.range_variances(cut.rows, cut.assets) };
        Ok(Some(cut.panel(|t, asset| covariances.row(cut.rows[t])[self.pair_column(asset, asset)])))
    }

    /// The returns from close to close.
    fn whole_returns(&self, cut: &Cut) -> Option<Panel> {
        if let Some(returns) = &self.returns {
            return if self.spans_gaps() { Some(cut.compounded(returns)) } else { cut.select(&self.returns) };
        }
        let prices = self.price_levels()?;
        let is_intraday = self.is_intraday();
        Some(cut.panel(|t, asset| {
            let growth = cut.growth(prices, t, asset);
            // An asset's first intraday day has no close before it, and runs from its open.
            let has_no_start = is_intraday && growth.is_nan();
            if has_no_start { self.session_growth(cut.rows[t], asset) - 1.0 } else { growth - 1.0 }
        }))
    }

    /// The returns from open to close, or from close to close where there is no open.
    fn session_returns(&self, cut: &Cut, prices: &Panel) -> Panel {
        cut.panel(|t, asset| {
            let session = self.session_growth(cut.rows[t], asset);
            let growth =
                if session.is_finite() && session > 0.0 { session } else { cut.growth(prices, t, asset) };
            growth - 1.0
        })
    }

    /// The log returns from the last close to the open.
    fn overnight_returns(&self, cut: &Cut, prices: &Panel) -> Panel {
        cut.panel(|t, asset| {
            let gap = (cut.growth(prices, t, asset) / self.session_growth(cut.rows[t], asset)).ln();
            if gap.is_finite() { gap } else { f64::NAN }
        })
    }

    /// The market on the given rows. Returns from prices span from one of those rows to the next.
    pub(super) fn market(&self, rows: &[usize], assets: &[usize], selection: &Selection) -> Result<Market> {
        let cut = match rows {
            [first, rest @ ..] if self.starts_from_a_price() => {
                Cut { row_before: Some(*first), rows: rest, assets }
            }
            _ => Cut { row_before: None, rows, assets },
        };
        let variances = self.realized_variances(&cut)?;
        let mut overnight = None;
        let mut session_returns = None;
        // The night matters apart from the day only beside realized measures, which leave it out.
        if let Some(prices) = self.price_levels()
            && variances.is_some()
        {
            if selection.overnight == Some(false) {
                session_returns = Some(self.session_returns(&cut, prices));
            } else if self.opens.is_some() {
                overnight = Some(self.overnight_returns(&cut, prices));
            }
        }
        let covariances = self.covariances.as_ref().map(|panel| {
            let pairs = symmetric::pairs(assets.len()).map(|(i, j)| self.pair_column(assets[i], assets[j]));
            panel.select(cut.rows, &Vec::from_iter(pairs))
        });
        let periods: Vec<Period> = cut.rows.iter().map(|&row| self.periods[row]).collect();
        Ok(Market {
            assets: assets.iter().map(|&asset| self.assets[asset].clone()).collect(),
            periods_per_year: selection
                .periods_per_year
                .unwrap_or_else(|| calendar::periods_per_year(&periods)),
            periods,
            returns: session_returns.or_else(|| self.whole_returns(&cut)),
            variances,
            covariances,
            jumps: cut.select(&self.jumps),
            quarticities: cut.select(&self.quarticities),
            downside_shares: cut.select(&self.downside_shares),
            overnight,
            prices: cut.select(&self.closes),
            samples_per_day: self.samples_per_day,
            styles: self.styles.select(assets),
        })
    }
}
