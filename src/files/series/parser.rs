//! Turns the rows of one batch into chunks of numbers. Batches are parsed side by side, so nothing here knows
//! which table a row belongs to.

use super::plan::Plan;
use super::run::{Run, stamp};
use crate::files::cells::cell::Row;
use crate::files::cells::number::Decimal;
use crate::files::formats::records::{BLANKS, Lines, SEPARATORS};
use crate::files::formats::sheet::Batch;
use crate::files::layouts::layout::Dates;
use crate::files::tables::dating::Dating;
use crate::files::tables::outline::RowRule;

/// A stretch of a batch.
pub enum Stretch {
    /// A title, a heading, a remark or a footer.
    Other(Row<'static>),
    Data(Box<Run>),
}

/// The number of cells before the values, if a table is one block whose values fill the rest of each row.
fn leading_cells(plan: &Plan) -> Option<usize> {
    let [block] = &plan.layout.blocks[..] else { return None };
    let first = block.columns.first()?.place;
    let are_values_last = block.columns.iter().map(|column| column.place).eq(first..plan.width);
    let is_told_by_its_start = match (&plan.dating, &block.dates) {
        (Dating::Down { .. }, Dates::Column { .. }) | (Dating::Across { .. }, Dates::Absent) => first > 0,
        _ => false,
    };
    (are_values_last && is_told_by_its_start && plan.decimal == Decimal::Point).then_some(first)
}

/// Blanks come in runs, and a separator that a file states for itself could be part of a number.
fn is_usual_separator(separator: u8) -> bool {
    separator != BLANKS && SEPARATORS.contains(&separator)
}

/// The stretches of a batch so far.
struct Parser<'a> {
    plan: &'a Plan,
    finished: Vec<Stretch>,
    current: Option<Box<Run>>,
}

impl Parser<'_> {
    fn add(&mut self, row: &Row) {
        let plan = self.plan;
        let first_stamp = plan.dating.column().and_then(|_| stamp(plan, &plan.layout.blocks[0], row));
        if first_stamp.is_none() && !plan.dating.is_data(row) {
            self.finished.extend(self.current.take().map(|run| Stretch::Data(run.finish())));
            self.finished.push(Stretch::Other(row.to_static()));
            return;
        }
        let run = self.current.get_or_insert_with(|| Run::new(plan, row));
        if run.fault.is_none() {
            run.fault = run.add(plan, row, first_stamp).err();
        }
    }

    fn add_lines(&mut self, lines: Lines, leading: usize) {
        let plan = self.plan;
        let mut has_room = false;
        for record in lines.records() {
            let Some(run) = &mut self.current else {
                self.add(&lines.row(&record, plan.width));
                continue;
            };
            if !run.add_plain(plan, lines, &record, leading) {
                self.add(&lines.row(&record, plan.width));
            } else if !std::mem::replace(&mut has_room, true) {
                let likely_rows = lines.text.len() / record.text.len();
                run.chunks[0].values.reserve((likely_rows + likely_rows / 16) * (plan.width - leading));
            }
        }
    }
}

/// The stretches of a batch, in order.
pub fn parse(plan: &Plan, batch: &dyn Batch) -> Vec<Stretch> {
    let mut parser = Parser { plan, finished: Vec::new(), current: None };
    match (batch.lines(), leading_cells(plan)) {
        (Some(lines), Some(leading)) if is_usual_separator(lines.separator) => {
            parser.add_lines(lines, leading);
        }
        _ => {
            for row in batch.rows() {
                parser.add(&row);
            }
        }
    }
    parser.finished.extend(parser.current.map(|run| Stretch::Data(run.finish())));
    parser.finished
}
