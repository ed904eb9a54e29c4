//! Which decimal mark a table uses.

use crate::error::{Result, refuse};
use crate::files::cells::cell::Cell;
use crate::files::cells::number::Decimal;
use crate::files::formats::sheet::Storage;
use crate::setting::Setting;

/// So many cells with a mark tell as much as all of them.
const SAMPLED_CELLS: usize = 5_000;
/// A mark that reads so many more cells than the other needs no further proof.
const DECISIVE_LEAD: i64 = 100;

/// What some cells say about their decimal mark.
#[derive(Default)]
pub struct Evidence {
    /// How many more of them are numbers under a point than under a comma.
    lead_of_point: i64,
    /// The first cell that reads both ways and has a comma, as 1,234 does.
    doubtful_comma: Option<Cell<'static>>,
    /// The first cell that reads both ways and has a point, as 1.234 does.
    doubtful_point: Option<Cell<'static>>,
}

impl Evidence {
    pub fn of<'a, 'text: 'a>(cells: impl Iterator<Item = &'a Cell<'text>>) -> Self {
        let mut evidence = Self::default();
        let has_mark = |cell: &&Cell| matches!(cell, Cell::Text(text) if text.contains([',', '.']));
        for cell in cells.filter(has_mark).take(SAMPLED_CELLS) {
            match Decimal::BOTH.map(|decimal| cell.number(decimal).value().is_some()) {
                [true, false] => evidence.lead_of_point += 1,
                [false, true] => evidence.lead_of_point -= 1,
                [true, true] if cell.text().contains(',') => {
                    evidence.doubtful_comma.get_or_insert_with(|| cell.to_static());
                }
                [true, true] => {
                    evidence.doubtful_point.get_or_insert_with(|| cell.to_static());
                }
                [false, false] => {}
            }
            if evidence.lead_of_point.abs() >= DECISIVE_LEAD {
                break;
            }
        }
        evidence
    }

    /// The mark under which more of the cells are numbers, if there is one.
    pub fn proven(&self) -> Option<Decimal> {
        match self.lead_of_point {
            0 => None,
            1.. => Some(Decimal::Point),
            ..0 => Some(Decimal::Comma),
        }
    }

    /// The mark of these cells. Where every one reads both ways, the table's `other` cells settle it, or else
    /// the habits of those who part cells as the file does.
    pub fn settle(&self, other: impl FnOnce() -> Option<Decimal>, storage: Storage) -> Result<Decimal> {
        if let Some(decimal) = self.proven() {
            return Ok(decimal);
        }
        if self.doubtful_comma.is_none() && self.doubtful_point.is_none() {
            // Whole numbers may come first, and marks later.
            return Ok(other().unwrap_or(Decimal::Point));
        }
        if let Some(decimal) = other() {
            return Ok(decimal);
        }
        let doubtful = match storage {
            Storage::Delimited { separator: b',' } => None,
            Storage::Delimited { separator: b';' } => {
                self.doubtful_comma.as_ref().or(self.doubtful_point.as_ref())
            }
            Storage::Delimited { .. } | Storage::Columns | Storage::Grid { .. } => {
                self.doubtful_comma.as_ref()
            }
        };
        match doubtful {
            Some(cell) => refuse!(
                "{} could have a decimal or a thousands mark; say which with {} or {}",
                cell.excerpt(),
                Setting::Decimal.set_to("point"),
                Setting::Decimal.set_to("comma")
            ),
            None => Ok(Decimal::Point),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn settled(texts: &[&str], other: Option<Decimal>, separator: u8) -> Result<Decimal> {
        let cells: Vec<Cell> = texts.iter().map(|text| Cell::of_text(text)).collect();
        Evidence::of(cells.iter()).settle(|| other, Storage::Delimited { separator })
    }

    #[test]
    fn a_mark_that_reads_both_ways_is_settled_by_its_neighbours() {
        assert_eq!(settled(&["1.234", "12,5"], None, b';'), Ok(Decimal::Comma));
        assert_eq!(settled(&["1.234"], Some(Decimal::Comma), b','), Ok(Decimal::Comma));
        assert_eq!(settled(&["1,234"], None, b','), Ok(Decimal::Point));
    }

    #[test]
    fn a_mark_that_nothing_settles_is_asked_for() {
        assert_eq!(settled(&["1,234"], None, b';').unwrap_err().resolving_settings()[0], Setting::Decimal);
    }
}
