//! When models are refitted, on which rows, and for which assets.

use std::ops::Range;

use crate::error::{Result, refuse};
use crate::market::Market;
use crate::text::listed;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Schedule {
    /// The periods that a fit sees; with `expanding`, the fewest.
    pub window: usize,
    pub expanding: bool,
    pub refit: usize,
    pub rebalance: usize,
}

/// The periods forecast from one fit.
#[derive(Clone, Debug)]
pub struct Block {
    /// The first row of the fit's window.
    pub first: usize,
    pub rows: Range<usize>,
    /// Those with a full window of history.
    pub assets: Vec<usize>,
}

/// Fits follow one another, each starting from the last, for about this many periods. The chains do not
/// depend on one another, or on the number of threads.
const CHAIN_PERIODS: usize = 63;

impl Schedule {
    pub fn rebalances_at(&self, row: usize) -> bool {
        (row - self.window).is_multiple_of(self.rebalance)
    }

    /// An asset joins at a refit once it has a full window, and forces one on the day after it stops.
    fn blocks(&self, market: &Market) -> Vec<Block> {
        let mut since = vec![0; market.assets.len()];
        let mut blocks: Vec<Block> = Vec::new();
        for row in 1..market.periods.len() {
            (0..since.len())
                .filter(|&asset| !market.observed(row - 1, asset))
                .for_each(|asset| since[asset] = row);
            let Some(start) = row.checked_sub(self.window) else { continue };
            match blocks.last_mut() {
                Some(block)
                    if !start.is_multiple_of(self.refit)
                        && block.assets.iter().all(|&asset| since[asset] < row) =>
                {
                    block.rows.end = row + 1
                }
                _ => {
                    let assets: Vec<usize> = (0..since.len())
                        .filter(|&asset| since[asset] <= start && market.moves(start..row, asset))
                        .collect();
                    let first = if self.expanding {
                        assets.iter().map(|&asset| since[asset]).max().unwrap_or(start)
                    } else {
                        start
                    };
                    blocks.push(Block { first, rows: row..row + 1, assets });
                }
            }
        }
        blocks
    }

    pub(super) fn chains(&self, market: &Market) -> Result<Vec<Vec<Block>>> {
        if self.window >= market.periods.len() {
            refuse!(
                "a window of {} periods leaves none of the {} to test on; use a shorter --window",
                self.window,
                market.periods.len()
            );
        }
        Ok(self.blocks(market).chunks((CHAIN_PERIODS / self.refit).max(1)).map(<[Block]>::to_vec).collect())
    }
}

/// Who joined and who left, and when.
pub fn membership_notes<'a>(market: &Market, blocks: impl Iterator<Item = &'a Block>) -> Vec<String> {
    let blocks: Vec<&Block> = blocks.collect();
    let (mut joined, mut left) = (Vec::new(), Vec::new());
    for pair in blocks.windows(2) {
        let dated =
            |asset: &usize| format!("{} ({})", market.assets[*asset], market.periods[pair[1].rows.start]);
        let only = |one: &Block, other: &Block| {
            one.assets
                .iter()
                .filter(|asset| other.assets.binary_search(asset).is_err())
                .map(dated)
                .collect::<Vec<_>>()
        };
        joined.extend(only(pair[1], pair[0]));
        left.extend(only(pair[0], pair[1]));
    }
    let joined =
        (!joined.is_empty()).then(|| format!("joined once they had a full window: {}", listed(joined)));
    joined
        .into_iter()
        .chain(
            (!left.is_empty()).then(|| {
                format!("left when their data stopped, as if sold at the last price: {}", listed(left))
            }),
        )
        .collect()
}
