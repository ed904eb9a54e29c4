//! Finds the tables of assets in a file, among its titles, sections, small print and sheets.

use std::collections::HashSet;
use std::path::Path;

use super::sections::{HeadingLines, has_role};
use super::symbols::Symbols;
use super::vocabulary::{self, Ranked, Role};
use crate::error::{Result, refuse};
use crate::files::cells::cell::{Cell, Row};
use crate::files::cells::number::{Decimal, Reading};
use crate::files::cells::words::word;
use crate::files::formats::containers::{self, Next};
use crate::files::formats::sheet::Storage;
use crate::files::hints::Hints;
use crate::files::size_limits;
use crate::files::tables::marks::Evidence;
use crate::files::tables::outline::find_tables;
use crate::note::Note;
use crate::text::excerpt;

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
    roles: Vec<Vec<Ranked>>,
}

/// The tables among the rows of one sheet.
pub fn tables_of(mut rows: Vec<Row<'static>>, storage: Storage) -> Result<Vec<AssetTable>> {
    let mut heading_lines = HeadingLines::of(&rows);
    let is_pair = |row: &Row| row.width() == 2 && row.cell(1).is_number();
    if heading_lines.lines.is_empty() && rows.iter().any(is_pair) {
        // A bare list of assets, each with a number.
        rows.insert(0, Row { line: 0, cells: vec![Cell::of_text("asset"), Cell::of_text("value")] });
        heading_lines.lines.push(0);
    }
    let mut tables: Vec<AssetTable> = Vec::new();
    for held in find_tables(rows, &heading_lines)? {
        let mut titles = held.header.rows;
        let place = titles.iter().rposition(|row| heading_lines.contains(row)).unwrap_or(0);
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
            let rows = sheet.first_rows(|_, cells| cells > size_limits::HELD_CELLS)?;
            if rows.iter().map(|row| row.cells.len()).sum::<usize>() > size_limits::HELD_CELLS {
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
    /// The columns with this role, the best first. Of two alike, one of a whole position comes before one of a part,
    /// and one that names its currency is in the account's.
    pub fn columns(&self, role: Role) -> Vec<usize> {
        let rank = |place: usize| {
            self.roles[place].iter().find(|ranked| ranked.role == role).map(|ranked| ranked.rank)
        };
        let mut places: Vec<usize> =
            (0..self.headings.len()).filter(|&place| rank(place).is_some()).collect();
        places.sort_by_key(|&place| {
            let heading = &self.headings[place];
            (rank(place), vocabulary::names_a_part(heading), !vocabulary::names_currency(heading))
        });
        places
    }

    pub fn column(&self, role: Role) -> Option<usize> {
        self.columns(role).first().copied()
    }

    /// The best column with this role that has numbers, or else the best whose heading can mean nothing else.
    pub fn numeric_column(&self, role: Role) -> Option<usize> {
        let places = self.columns(role);
        let has_numbers = |place: &&usize| self.cells(**place).any(Cell::is_number);
        let is_sure =
            |place: &&usize| matches!(self.roles[**place][..], [only] if only.rank != Ranked::HINTED);
        places.iter().find(has_numbers).or_else(|| places.iter().find(is_sure)).copied()
    }

    /// How many different entries a column has.
    pub fn distinct_in(&self, place: usize) -> usize {
        self.cells(place).filter(|cell| !cell.is_empty()).map(Cell::text).collect::<HashSet<_>>().len()
    }

    /// The cells of a column.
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
        // Beside a ticker, a "code" is a remark such as O or C, and those are tickers too.
        let best = places.first().copied();
        places.retain(|&place| Some(place) == best || word(&self.headings[place]) != "code");
        let is_of_words = |place: &usize| self.cells(*place).any(Cell::is_words);
        places.extend(self.columns(Role::Name).into_iter().filter(is_of_words));

        // A column that is the same for many assets names their fund or their account.
        let most_distinct = places.iter().map(|&place| self.distinct_in(place)).max().unwrap_or(0);
        let tells_apart = |place: &usize| self.distinct_in(*place) > 1 || most_distinct <= 1;
        places.retain(|place| tells_apart(place) || Some(*place) == best);
        if places.iter().any(|&place| self.matches_in(place, symbols) > 0) {
            return places;
        }
        let unheaded =
            (0..self.headings.len()).filter(|&place| self.roles[place].is_empty()).filter(tells_apart);
        let richest = unheaded.rev().max_by_key(|&place| self.matches_in(place, symbols));
        match richest.filter(|&place| self.matches_in(place, symbols) > 0) {
            Some(place) => places.insert(0, place),
            None if places.is_empty() => places.push(0),
            None => {}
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
