//! Reads the rows of a table of positions, and lets none with money in it go without a word.

use std::collections::BTreeSet;

use super::position::{Position, Subject, Wording};
use super::sizes::Sizes;
use super::symbols::{Symbols, Target};
use super::table::AssetTable;
use super::vocabulary::{Role, TotalLabel};
use crate::error::{Error, Result, refuse, refused};
use crate::files::cells::cell::{Cell, Row};
use crate::files::cells::words::{is_among, word};
use crate::files::hints::Hints;
use crate::note::{Note, assumption, warning};
use crate::text::listed;

struct Reader<'a> {
    table: &'a AssetTable,
    sizes: Sizes<'a>,
    label_columns: Vec<usize>,
    class_column: Option<usize>,
    name_column: Option<usize>,
    /// The column that tells a position's summary from its lots, if the table has both.
    level_column: Option<usize>,
}

fn text_at(row: &Row, place: Option<usize>) -> String {
    place.map_or_else(String::new, |place| row.cell(place).name())
}

impl Reader<'_> {
    fn no_amount(&self, row: &Row, label: &str) -> Error {
        let place = self.table.storage.row_name(row.line);
        refused!("{place}: it gives no amount for {label}; write 0 if none is held")
    }

    /// Whether a row is small print, or only details one lot of a position that another row sums up.
    fn is_passed_over(&self, row: &Row, target: Option<Target>) -> bool {
        let may_hold_money =
            row.has_numbers() || row.cells.iter().any(Cell::is_error) || self.sizes.has_sum_like_cell(row);
        let is_lot = is_among(&word(&text_at(row, self.level_column)), "lot lots");
        is_lot || (target.is_none() && !may_hold_money)
    }

    /// Deals with a row that has no quantity, value or weight. Cash may have its sum in another column.
    fn sizeless(&self, row: &Row, mut position: Position, notes: &mut Vec<Note>) -> Result<Option<Position>> {
        let has_label = self.label_columns.iter().any(|&place| row.cell(place).is_words());
        let after_labels = row.cells.iter().enumerate().skip(self.label_columns[0] + 1);
        let sums: Vec<(usize, f64)> = after_labels
            .filter_map(|(place, cell)| Some((place, cell.number(self.sizes.decimal).value()?)))
            .collect();
        match (position.subject, &sums[..]) {
            (Subject::Asset(_), _) => return Err(self.no_amount(row, &position.label)),
            (Subject::Cash, &[(place, sum)]) if self.sizes.value.is_some() => {
                notes.push(assumption!(
                    "the value of {} is from {}",
                    position.label,
                    self.table.cell_name(row, place)
                ));
                position.value = Some(sum);
                return Ok(Some(position));
            }
            (Subject::Cash | Subject::Unknown(TotalLabel::No), [_, ..]) if has_label => {
                let place = self.table.storage.row_name(row.line);
                notes.push(warning!(
                    "{place} has numbers but no quantity, value or weight, and was left out: {}",
                    row.excerpt()
                ));
            }
            (Subject::Cash | Subject::Unknown(_), _) => {}
        }
        Ok(None)
    }

    fn position(
        &self,
        row: &Row,
        labels: &[String],
        target: Option<Target>,
        notes: &mut Vec<Note>,
    ) -> Result<Option<Position>> {
        let wording = Wording { row, labels, class: text_at(row, self.class_column) };
        if wording.total_label() != TotalLabel::Surely {
            self.table.check_width(row)?;
        }
        let label = labels.first().cloned().unwrap_or_else(|| self.table.storage.row_name(row.line));
        let mut position = self.sizes.read(row, label, &wording.class)?;
        position.name = text_at(row, self.name_column);
        position.subject = position.subject_by(&wording, target);
        if !position.has_size() {
            return self.sizeless(row, position, notes);
        }
        if matches!(position.subject, Subject::Unknown(_))
            && let Some(&place) = self.label_columns.iter().find(|&&place| row.cell(place).is_error())
        {
            refuse!(
                "{}: {} names no asset, but the row holds money; correct it",
                self.table.cell_name(row, place),
                row.cell(place).excerpt()
            );
        }
        Ok(Some(position))
    }

    /// The different entries with this role among the rows that have a size.
    fn distinct(&self, role: Role) -> BTreeSet<String> {
        let (Some(size), Some(place)) = (self.sizes.value.or(self.sizes.quantity), self.table.column(role))
        else {
            return BTreeSet::new();
        };
        let sized = self.table.rows.iter().filter(|row| row.cell(size).is_number());
        sized.map(|row| row.cell(place).name()).filter(|name| !word(name).is_empty()).collect()
    }

    /// Warns of sums that may not be fit to be added up.
    fn note_mixtures(&self, notes: &mut Vec<Note>) {
        let currencies = self.distinct(Role::Currency);
        if currencies.len() > 1 && !self.sizes.are_converted() && self.sizes.weight.is_none() {
            notes.push(warning!(
                "the positions are in {}, and their values are added up as if in one currency; check that they are",
                listed(currencies)
            ));
        }
        let dates = self.distinct(Role::AsOf);
        if dates.len() > 1 {
            notes.push(warning!(
                "rows of several dates are added up as lots ({}); if they are a history, keep the last",
                listed(dates)
            ));
        }
    }
}

/// The rows of a table that have a size. A row of an asset in use that has none is refused.
pub fn positions(
    table: &AssetTable,
    symbols: &Symbols,
    hints: &Hints,
    notes: &mut Vec<Note>,
) -> Result<Vec<Position>> {
    let has_summaries =
        |&place: &usize| table.cells(place).any(|cell| cell.text().eq_ignore_ascii_case("summary"));
    let label_columns = table.label_columns(symbols);
    let reader = Reader {
        table,
        sizes: Sizes::of(table, hints, notes)?,
        class_column: table.column(Role::Class),
        name_column: table.columns(Role::Name).into_iter().find(|place| label_columns.contains(place)),
        level_column: (0..table.headings.len()).find(has_summaries),
        label_columns,
    };
    reader.note_mixtures(notes);
    let labels = table.labels(&reader.label_columns);
    let targets = symbols.match_rows(&labels, notes);
    let mut positions = Vec::new();
    for ((row, labels), target) in table.rows.iter().zip(&labels).zip(targets) {
        if !reader.is_passed_over(row, target) {
            positions.extend(reader.position(row, labels, target, notes)?);
        }
    }
    for row in &table.remarks {
        let label = row.cell(reader.label_columns[0]).name();
        // A symbol on a line of its own may head its lots.
        if symbols.knows(&label) && !labels.iter().flatten().any(|known| *known == label) {
            return Err(reader.no_amount(row, &label));
        }
    }
    Ok(positions)
}
