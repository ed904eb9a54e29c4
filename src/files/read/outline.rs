//! Tells the tables of a text from the titles, headings and footers around them.

use super::dialect::Dialect;
use super::{fields, number};
use crate::error::{Result, refuse};
use crate::text::excerpt;

/// Follows the lines from table to table.
pub struct Outline {
    dialect: Dialect,
    /// The title of each table so far.
    pub titles: Vec<String>,
    /// The lines that are not rows since the last row, with their numbers.
    pub between: Vec<(usize, String)>,
    /// Those that stood above the current table.
    pub above: Vec<(usize, String)>,
}

impl Outline {
    pub fn new(dialect: Dialect) -> Self {
        Self { dialect, titles: Vec::new(), between: Vec::new(), above: Vec::new() }
    }

    pub fn pass(&mut self, number: usize, line: &str) -> Result<()> {
        if self.between.len() > 10_000 {
            refuse!(
                "line {}: {} is not a row of a table, and neither are the next 10,000 lines",
                self.between[0].0,
                excerpt(&self.between[0].1)
            );
        }
        self.between.push((number, line.into()));
        Ok(())
    }

    fn filled(&self, line: &str) -> usize {
        fields::split(line, self.dialect.separator).filter(|cell| !cell.is_empty()).count()
    }

    /// A line with numbers but no readable date is a damaged row, and must not pass for a title or a footer.
    pub fn check_between(&self, at_end: bool) -> Result<()> {
        let Some((column, _)) = self.dialect.dates else { return Ok(()) };
        let date = |line: &str| {
            fields::split(line, self.dialect.separator).nth(column).unwrap_or_default().into_owned()
        };
        let numbers = |line: &str| {
            fields::split(line, self.dialect.separator).filter(|cell| number::is_number(cell)).count()
        };
        let damaged = |line: &str| {
            numbers(line) > 0
                && 2 * numbers(line) >= self.filled(line)
                && date(line).starts_with(|c: char| c.is_ascii_digit())
        };
        match self
            .between
            .iter()
            .find(|(_, line)| damaged(line) || (at_end && date(line).is_empty() && numbers(line) > 0))
        {
            Some((number, line)) => {
                refuse!("line {number}: {} is not a date; correct or remove the line", excerpt(&date(line)))
            }
            None => Ok(()),
        }
    }

    /// Takes note of a row, and returns the number of its table.
    pub fn enter(&mut self, row: &str) -> Result<usize> {
        if self.titles.is_empty() || !self.between.is_empty() {
            self.check_between(false)?;
            let repeats_heading = |(_, line): &(usize, String)| {
                line.starts_with('#') || self.above.last().is_some_and(|(_, heading)| heading == line)
            };
            let heads = |(_, line): &(usize, String)| {
                self.filled(line) + 1 >= self.filled(row)
                    && fields::split(line, self.dialect.separator).skip(1).any(|cell| !cell.is_empty())
                    && fields::split(line, self.dialect.separator)
                        .skip(1)
                        .all(|cell| !number::is_number(&cell))
            };
            if self.titles.is_empty()
                || (!self.between.iter().all(repeats_heading) && self.between.last().is_some_and(heads))
            {
                let title =
                    self.between.iter().rev().nth(1).map_or("untitled".into(), |(_, line)| excerpt(line));
                self.titles.push(title);
                self.above = std::mem::take(&mut self.between);
            } else if let Some((number, line)) = self.between.iter().find(|line| !repeats_heading(line)) {
                refuse!(
                    "line {number}: {} is not a row of the table; correct or remove the line",
                    excerpt(line)
                );
            }
            self.between.clear();
        }
        Ok(self.titles.len())
    }
}
