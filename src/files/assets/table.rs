//! Finds the tables of assets in a file, among its titles, sections, small print and sheets.

use std::path::Path;

use super::symbols::Symbols;
use super::vocabulary::{self, Role};
use crate::error::{Result, refuse};
use crate::files::cells::cell::{Cell, Row};
use crate::files::cells::number::{Decimal, Reading};
use crate::files::cells::words::word;
use crate::files::formats::containers::{self, Next};
use crate::files::formats::sheet::Storage;
use crate::files::hints::Hints;
use crate::files::limits;
use crate::files::tables::marks::Evidence;
use crate::files::tables::outline::{Header, RowRule, find_tables};
use crate::note::Note;
use crate::text::excerpt;

/// No row of headings is told by more cells than these.
const JUDGED_CELLS: usize = 200;

/// A table with one row an asset.
pub struct AssetTable {
    /// Which sheet it is on, counted over all the files at a path.
    pub sheet: usize,
    /// The name of that sheet or file, where there are several.
    pub sheet_name: Option<String>,
    pub storage: Storage,
    /// The rows above the headings.
    pub titles: Vec<Row<'static>>,
    pub headings: Vec<String>,
    pub rows: Vec<Row<'static>>,
    /// The rows among and below the others that hold one word or phrase.
    pub remarks: Vec<Row<'static>>,
    /// The roles that each heading could have.
    roles: Vec<Vec<vocabulary::Ranked>>,
}

/// The lines of the rows that head tables, in order.
struct HeadingLines(Vec<usize>);

fn is_comment(row: &Row) -> bool {
    matches!(row.cell(0), Cell::Text(text) if text == "#" && row.filled().count() == 1 || text.starts_with("# "))
}

fn has_several_cells(row: &Row) -> bool {
    row.filled().nth(1).is_some() && !is_comment(row)
}

fn has_role(cell: &Cell, wanted: impl Fn(Role) -> bool) -> bool {
    vocabulary::roles(&cell.text()).iter().any(|ranked| wanted(ranked.role))
}

/// Whether a row is made of the usual headings. "AAA, Stock, Value" is a row of styles.
fn has_known_headings(row: &Row) -> bool {
    let known = row.filled().take(JUDGED_CELLS).filter(|cell| has_role(cell, |_| true)).count();
    let starts_known = row.filled().next().is_some_and(|cell| has_role(cell, |_| true));
    known >= 3 || (known == 2 && starts_known)
}

impl HeadingLines {
    fn of(rows: &[Row]) -> Self {
        let mut lines = Vec::new();
        let mut heading: Option<&Row> = None;
        // Of the table so far.
        let mut has_rows = false;
        let mut has_numbers = false;
        for (k, row) in rows.iter().enumerate() {
            let is_numeric = row.has_numbers();
            let is_unnamed_corner = row.cell(0).is_empty() && row.width() == 2 && heading.is_none();
            if !has_several_cells(row) && !is_unnamed_corner {
                continue;
            }
            let next_width = rows[k + 1..].iter().map(Row::width).find(|&width| width > 1).unwrap_or(0);
            let fits_next = next_width > 1 && row.cells.len() + 1 >= next_width;
            let follows_break =
                k > 0 && (rows[k - 1].line + 1 < row.line || !has_several_cells(&rows[k - 1]));
            let is_heading = !is_numeric
                && match heading {
                    None => fits_next || has_known_headings(row),
                    Some(heading) if heading.cells == row.cells => true,
                    Some(_)
                        if has_numbers && follows_break && fits_next && row.filled().all(Cell::is_words) =>
                    {
                        true
                    }
                    Some(_) if has_numbers => has_known_headings(row),
                    Some(_) if follows_break || !has_rows => {
                        has_known_headings(row) || has_role(row.cell(0), |role| role == Role::Symbol)
                    }
                    Some(_) => row.width() > rows[k - 1].width() && has_known_headings(row),
                };
            if is_heading {
                lines.push(row.line);
                heading = Some(row);
            }
            has_rows = !is_heading;
            has_numbers = !is_heading && (has_numbers || is_numeric);
        }
        Self(lines)
    }

    fn contains(&self, row: &Row) -> bool {
        self.0.binary_search(&row.line).is_ok()
    }
}

impl RowRule for HeadingLines {
    fn is_data(&self, row: &Row) -> bool {
        let is_below_heading = self.0.first().is_some_and(|&first| row.line > first);
        is_below_heading && !self.contains(row) && (has_several_cells(row) || row.has_numbers())
    }

    fn heads_new_table(&self, _current: &Header, between: &[Row], _next: &Row) -> bool {
        between.iter().any(|row| self.contains(row))
    }
}

/// The tables among the rows of one sheet.
pub fn tables_of(mut rows: Vec<Row<'static>>, storage: Storage) -> Result<Vec<AssetTable>> {
    let mut lines = HeadingLines::of(&rows);
    let is_pair = |row: &Row| row.width() == 2 && row.cell(1).is_number();
    if lines.0.is_empty() && rows.iter().any(is_pair) {
        // A bare list of assets, each with a number.
        rows.insert(0, Row { line: 0, cells: vec![Cell::of_text("asset"), Cell::of_text("value")] });
        lines.0.push(0);
    }
    let mut tables: Vec<AssetTable> = Vec::new();
    for held in find_tables(rows, &lines)? {
        let mut titles = held.header.rows;
        let place = titles.iter().rposition(|row| lines.contains(row)).unwrap_or(0);
        let mut remarks = titles.split_off(place);
        let mut headings: Vec<String> = remarks.remove(0).cells.iter().map(Cell::name).collect();
        remarks.extend(held.others);
        // R leaves out the heading of its row names.
        let is_delimited = matches!(storage, Storage::Delimited { .. });
        let is_one_wider = |row: &Row| row.width() == headings.len() + 1;
        let names_assets = |heading: &String| has_role(&Cell::of_text(heading), |role| role == Role::Symbol);
        let counts_rows =
            held.rows.iter().zip(1..).all(|(row, number)| row.cell(0).text() == format!("{number}"));
        if is_delimited
            && held.rows.iter().all(is_one_wider)
            && (counts_rows || !headings.iter().any(names_assets))
        {
            headings.insert(0, String::new());
        }
        let roles = headings.iter().map(|heading| vocabulary::roles(heading)).collect();
        tables.push(AssetTable {
            sheet: 0,
            sheet_name: None,
            storage,
            titles,
            headings,
            rows: held.rows,
            remarks,
            roles,
        });
    }
    Ok(tables)
}

/// Every table of assets at a path.
pub fn read_tables(path: &Path, hints: &Hints, notes: &mut Vec<Note>) -> Result<Vec<AssetTable>> {
    let mut tables = Vec::new();
    let mut sheet_count = 0;
    let skipped = containers::visit(path, hints, &mut |document| {
        let has_several = document.sheets.len() > 1;
        for mut sheet in document.sheets {
            let rows = sheet.first_rows(|_, cells| cells > limits::HELD_CELLS)?;
            if rows.iter().map(|row| row.cells.len()).sum::<usize>() > limits::HELD_CELLS {
                refuse!("it is too large for a table of assets");
            }
            let name =
                if has_several { sheet.name } else { document.is_member.then(|| document.name.clone()) };
            for table in tables_of(rows, sheet.storage)? {
                tables.push(AssetTable { sheet: sheet_count, sheet_name: name.clone(), ..table });
            }
            notes.append(&mut sheet.notes);
            sheet_count += 1;
        }
        Ok(Next::Continue)
    })?;
    notes.extend(skipped);
    Ok(tables)
}

impl AssetTable {
    /// The columns with this role, the best first. Of two alike, one that names its currency is in the account's.
    pub fn columns(&self, role: Role) -> Vec<usize> {
        let rank = |place: usize| {
            self.roles[place].iter().find(|ranked| ranked.role == role).map(|ranked| ranked.rank)
        };
        let mut places: Vec<usize> =
            (0..self.headings.len()).filter(|&place| rank(place).is_some()).collect();
        places.sort_by_key(|&place| (rank(place), !vocabulary::names_currency(&self.headings[place])));
        places
    }

    pub fn column(&self, role: Role) -> Option<usize> {
        self.columns(role).first().copied()
    }

    /// The best column with this role that has numbers, or else the best that has no words.
    pub fn numeric_column(&self, role: Role) -> Option<usize> {
        let places = self.columns(role);
        let has_numbers = |place: &usize| self.cells(*place).any(Cell::is_number);
        let is_name = |place: &usize| self.roles[*place].iter().any(|ranked| ranked.role == Role::Name);
        places
            .iter()
            .copied()
            .find(has_numbers)
            .or_else(|| places.iter().copied().find(|place| !is_name(place)))
    }

    pub fn cells(&self, place: usize) -> impl Iterator<Item = &Cell<'static>> {
        self.rows.iter().map(move |row| row.cell(place))
    }

    /// How many cells of a column name an asset in use.
    pub fn matches_in(&self, place: usize, symbols: &Symbols) -> usize {
        self.cells(place).filter(|cell| !cell.is_empty() && symbols.knows(&cell.name())).count()
    }

    /// The columns that may name each row's asset, the likeliest first. There is at least one.
    pub fn label_columns(&self, symbols: &Symbols) -> Vec<usize> {
        let mut places = self.columns(Role::Symbol);
        let is_of_words = |place: &usize| self.cells(*place).any(Cell::is_words);
        places.extend(self.columns(Role::Name).into_iter().filter(is_of_words));
        if places.iter().all(|&place| self.matches_in(place, symbols) == 0) {
            let unheaded = (0..self.headings.len()).filter(|&place| self.roles[place].is_empty());
            let counted = unheaded.map(|place| (self.matches_in(place, symbols), place));
            match counted.rev().max_by_key(|(matches, _)| *matches) {
                Some((1.., place)) => places.insert(0, place),
                Some(_) | None if places.is_empty() => places.push(0),
                Some(_) | None => {}
            }
        }
        places
    }

    /// Each row's labels in these columns, without the empty ones.
    pub fn labels(&self, places: &[usize]) -> Vec<Vec<String>> {
        // NA and NAN are tickers too, so only marks without letters stand for nothing here.
        let is_label = |cell: &&Cell| !cell.is_error() && !word(&cell.text()).is_empty();
        let of_row = |row: &Row| {
            places.iter().map(|&place| row.cell(place)).filter(is_label).map(Cell::name).collect()
        };
        self.rows.iter().map(of_row).collect()
    }

    /// The decimal mark of these columns. The stated one settles only what the table leaves open, since it may
    /// be meant for the market data.
    pub fn decimal(&self, places: &[usize], hints: &Hints) -> Result<Decimal> {
        let own = Evidence::of(places.iter().flat_map(|&place| self.cells(place)));
        let other = || Evidence::of(self.rows.iter().flat_map(|row| &row.cells)).proven().or(hints.decimal);
        own.settle(other, self.storage)
    }

    /// A cell's place, for a message.
    pub fn cell_name(&self, row: &Row, place: usize) -> String {
        let cell = self.storage.cell_name(row.line, place);
        let sheet = self.sheet_name.as_ref().map_or_else(String::new, |name| format!("{}, ", excerpt(name)));
        match self.headings.get(place).filter(|heading| !heading.is_empty()) {
            Some(heading) => format!("{sheet}{cell} ({heading})"),
            None => format!("{sheet}{cell}"),
        }
    }

    /// A cell's number, or that it is missing. Any other cell is an error that names it.
    pub fn number(&self, row: &Row, place: usize, decimal: Decimal) -> Result<Reading> {
        match row.cell(place).number(decimal) {
            Reading::Unreadable => refuse!("{}: {}", self.cell_name(row, place), row.cell(place).complaint()),
            reading => Ok(reading),
        }
    }

    /// Refuses a line of text with cells beyond the headings, since its others may have moved too.
    pub fn check_width(&self, row: &Row) -> Result<()> {
        if matches!(self.storage, Storage::Delimited { .. }) && row.width() > self.headings.len() {
            refuse!("line {} has more fields than there are headings; look for a stray separator", row.line);
        }
        Ok(())
    }

    /// The table by its sheet or its first line, for a message.
    pub fn description(&self) -> String {
        let start = self.storage.row_name(self.rows[0].line);
        match &self.sheet_name {
            Some(name) => format!("{} from {start}", excerpt(name)),
            None => format!("the table from {start}"),
        }
    }
}
