//! Settles from the start of a table how to read all of it.

use std::collections::HashSet;

use crate::error::{Error, Result, refuse, refused};
use crate::files::cells::cell::{Cell, Row};
use crate::files::cells::dates;
use crate::files::cells::number::Decimal;
use crate::files::cells::stamp::DateOrder;
use crate::files::formats::sheet::{Sheet, Storage};
use crate::files::layouts::head::{Head, Request};
use crate::files::layouts::layout::{Dates, Layout};
use crate::files::layouts::registry::layout_of;
use crate::files::size_limits;
use crate::files::tables::dating::Dating;
use crate::files::tables::marks::Evidence;
use crate::files::tables::outline::{Header, Outline, RowRule};
use crate::setting::Setting;
use crate::text::counted;

/// The layout is told from so many cells, within so many rows.
const HEAD_CELLS: usize = 12_000;
const HEAD_ROWS: std::ops::RangeInclusive<usize> = 6..=400;
/// So many batches, or so much text, is held back in the hope that a later date shows whether days or months come first.
const MOST_HELD_BATCHES: usize = 1_000;
const MOST_HELD_BYTES: usize = 1 << 28;

/// How one table of a sheet is read.
pub struct Plan {
    /// The table's number in its sheet, counted from one.
    pub table: usize,
    pub dating: Dating,
    pub storage: Storage,
    pub layout: Layout,
    /// How many columns each row should have.
    pub width: usize,
    pub order: DateOrder,
    pub decimal: Decimal,
    /// Whether every heading of a value says that it is in percent.
    pub is_headed_percent: bool,
}

/// Whether a sheet holds a table of market data.
pub enum Planned {
    Table(Box<Plan>),
    /// It holds none, for this reason.
    Nothing(Error),
}

/// The first rows of a table, and the outline of the sheet up to them.
fn table_start(sheet: &mut Sheet, dating: &Dating, table: usize) -> Result<(Outline, Vec<Row<'static>>)> {
    let mut outline = Outline::default();
    let mut rows = Vec::new();
    let mut cells = 0;
    let mut ahead = 0;
    while let Some(batch) = sheet.peek(ahead)? {
        for row in batch.rows() {
            if !dating.is_data(&row) {
                outline.pass(row.to_static())?;
                continue;
            }
            outline.enter(dating, &row);
            if outline.table_number() == table {
                cells += row.cells.len();
                rows.push(row.to_static());
            }
            let has_enough =
                rows.len() >= *HEAD_ROWS.end() || (cells >= HEAD_CELLS && rows.len() >= *HEAD_ROWS.start());
            if has_enough || outline.table_number() > table {
                return Ok((outline, rows));
            }
        }
        ahead += 1;
    }
    Ok((outline, rows))
}

/// The text of a date in which the order of day and month could matter.
fn doubtful_date(cell: &Cell) -> Option<String> {
    let Cell::Text(text) = cell else { return None };
    let starts_with_year = text.get(..4).is_some_and(|year| year.parse::<u16>().is_ok());
    (!starts_with_year).then(|| text.to_string())
}

/// The order of day and month, from as many of the table's dates as it takes to tell.
fn date_order(sheet: &mut Sheet, head: &Head, layout: &Layout) -> Result<DateOrder> {
    let mut texts = Vec::new();
    let mut places = Vec::new();
    for block in &layout.blocks {
        match &block.dates {
            Dates::Heading(cell) => texts.extend(doubtful_date(cell)),
            Dates::Column { dates, .. } if !dates.is_numeric => places.push(dates.place),
            Dates::Absent | Dates::Column { .. } | Dates::Parts { .. } => {}
        }
    }
    places.retain(|&place| head.columns.cells(place).any(|cell| doubtful_date(cell).is_some()));
    if places.is_empty() {
        return dates::infer_order(&texts);
    }
    let mut seen = HashSet::new();
    let mut held_bytes = 0;
    for ahead in 0..MOST_HELD_BATCHES {
        if held_bytes >= MOST_HELD_BYTES {
            break;
        }
        let Some(batch) = sheet.peek(ahead)? else { break };
        held_bytes += batch.lines().map_or(0, |lines| lines.text.len());
        for &place in &places {
            let rows = batch.rows().filter(|row| row.line >= head.columns.rows[0].line);
            for text in rows.filter_map(|row| doubtful_date(row.cell(place))) {
                // The times of one day tell nothing new.
                let before_minutes = text.split(':').next().unwrap_or_default();
                if seen.insert(before_minutes.to_string()) {
                    texts.push(text);
                }
            }
            if !texts.is_empty()
                && let Ok(order) = dates::infer_order(&texts)
            {
                return Ok(order);
            }
        }
    }
    dates::infer_order(&texts)
}

fn decimal_mark(head: &Head, layout: &Layout, storage: Storage) -> Result<Decimal> {
    let rows = &head.columns.rows;
    let values =
        Evidence::of(rows.iter().flat_map(|row| layout.columns().map(|column| row.cell(column.place))));
    let by_other_columns = || Evidence::of(rows.iter().flat_map(|row| &row.cells)).proven();
    values.settle(by_other_columns, storage)
}

impl Plan {
    /// Looks at the start of a sheet's table with this number, without taking any rows.
    pub fn of(sheet: &mut Sheet, dating: Dating, table: usize, request: Request) -> Result<Planned> {
        let storage = sheet.storage;
        let (mut outline, rows) = table_start(sheet, &dating, table)?;
        if outline.headers.is_empty() {
            return Ok(Planned::Nothing(if outline.between.is_empty() {
                refused!("it is empty; check the export that made it")
            } else {
                refused!(
                    "it holds no rows of numbers; a table of prices or returns is expected, and one of sectors goes with {}",
                    Setting::Styles
                )
            }));
        }
        if rows.is_empty() {
            let tables = counted(outline.table_number(), "table");
            refuse!("there is no table {table}, as it holds {tables}; choose one with {}", Setting::Table);
        }
        if rows[0].cells.len() > size_limits::COLUMNS {
            refuse!(
                "it has {} columns, and the limit is {}; split it",
                rows[0].cells.len(),
                size_limits::COLUMNS
            );
        }
        let header: Header = outline.headers.swap_remove(table - 1);
        let head = Head::new(request, header, rows, dating, storage)?;
        let mut layout = match layout_of(&head) {
            Err(error) if head.numbers.is_empty() => return Ok(Planned::Nothing(error)),
            layout => layout?,
        };
        layout.notes.extend(head.notes.iter().cloned());

        let decimal = match request.hints.decimal {
            Some(stated) => stated,
            None => decimal_mark(&head, &layout, storage)?,
        };
        let order = match request.hints.date_order {
            Some(stated) => stated,
            None => date_order(sheet, &head, &layout)?,
        };
        let says_percent = |place: usize| head.columns.headings_of(place).any(|name| name.contains('%'));
        let may_be_fractions = matches!(storage, Storage::Grid { hides_percentages: true, .. });
        let is_headed_percent =
            !may_be_fractions && layout.columns().all(|column| says_percent(column.place));
        let width = head.columns.width;
        let plan =
            Self { table, dating: head.dating, storage, layout, width, order, decimal, is_headed_percent };
        Ok(Planned::Table(Box::new(plan)))
    }
}
