//! Picks the tables of positions from a broker's statement or a fund's list of constituents.

use std::collections::HashSet;

use super::symbols::Symbols;
use super::table::AssetTable;
use super::totals::closes_a_section;
use super::vocabulary::{Role, TotalLabel};
use crate::error::{Result, refuse};
use crate::files::cells::cell::{Cell, Row};
use crate::files::cells::number::Decimal;
use crate::files::cells::words::{is_among, word};
use crate::note::{Note, information, warning};
use crate::text::listed;

/// The roles that say how large a position is.
const SIZES: [Role; 3] = [Role::Quantity, Role::Value, Role::Weight];

impl AssetTable {
    fn size_count(&self) -> usize {
        SIZES.into_iter().filter(|&role| self.numeric_column(role).is_some()).count()
    }

    fn is_of_trades(&self) -> bool {
        // Lots of a position have a trade date too, but beside a market value.
        const SUMS_PAID: &str = "amount total value betrag montant importe bedrag";
        let is_sum_paid = |&place: &usize| is_among(&word(&self.headings[place]), SUMS_PAID);
        self.column(Role::Transaction).is_some() && self.columns(Role::Value).iter().all(is_sum_paid)
    }

    pub(super) fn is_of_positions(&self) -> bool {
        self.size_count() > 0 && !self.is_of_trades()
    }

    fn first_labels(&self, symbols: &Symbols) -> HashSet<String> {
        self.labels(&self.label_columns(symbols))
            .into_iter()
            .filter_map(|labels| labels.into_iter().next())
            .collect()
    }
}

/// A file's tables, sorted by whether they are read.
pub struct Statement {
    /// At least one.
    pub positions: Vec<AssetTable>,
    pub others: Vec<AssetTable>,
}

impl Statement {
    /// Takes the table that is most like a list of positions in the assets, and with it the other accounts and
    /// sections of its sheet.
    pub fn of(tables: Vec<AssetTable>, symbols: &Symbols, notes: &mut Vec<Note>) -> Result<Self> {
        let merit = |table: &AssetTable| {
            let has_assets =
                table.label_columns(symbols).iter().any(|&place| table.matches_in(place, symbols) > 0);
            (has_assets, table.size_count())
        };
        let candidates = tables.iter().filter(|table| table.is_of_positions());
        let Some(best) = candidates.rev().max_by_key(|table| merit(table)) else {
            match tables.iter().max_by_key(|table| table.headings.len()) {
                Some(table) if table.is_of_trades() => {
                    refuse!("it lists trades; export the positions instead")
                }
                Some(table) => refuse!(
                    "it needs a column called weight, shares or value; it has {}",
                    listed(table.headings.iter().filter(|heading| !heading.is_empty()))
                ),
                None => refuse!("it holds no table with headings and rows; give each asset a row"),
            }
        };
        let mut held = best.first_labels(symbols);
        held.retain(|label| TotalLabel::of(label) == TotalLabel::No);
        let belongs = |table: &AssetTable| {
            // A section with other headings that names the same assets reports on them, as one of dividends does.
            let is_section = || {
                let is_sized =
                    [Role::Quantity, Role::Value].iter().all(|&role| table.numeric_column(role).is_some());
                table.is_of_positions() && is_sized && table.first_labels(symbols).is_disjoint(&held)
            };
            table.sheet == best.sheet && (table.headings == best.headings || is_section())
        };
        let is_read: Vec<bool> = tables.iter().map(belongs).collect();
        let mut statement = Self { positions: Vec::new(), others: Vec::new() };
        for (table, is_read) in tables.into_iter().zip(is_read) {
            if is_read {
                statement.positions.push(table);
            } else {
                statement.others.push(table);
            }
        }
        notes.extend(statement.note_on_others());
        Ok(statement)
    }

    fn note_on_others(&self) -> Option<Note> {
        let first = &self.positions[0];
        let is_preamble = |table: &AssetTable| {
            table.sheet == first.sheet && table.rows[0].line < first.rows[0].line && !table.is_of_positions()
        };
        let left_out: Vec<&AssetTable> = self.others.iter().filter(|table| !is_preamble(table)).collect();
        let names = listed(left_out.iter().map(|table| table.description()));
        if left_out.iter().any(|table| table.is_of_positions()) {
            let read = first.description();
            Some(warning!(
                "only {read} was read; to add other positions, put them under the same headings: {names}"
            ))
        } else if left_out.is_empty() {
            None
        } else {
            Some(information!("left out, holding no positions: {names}"))
        }
    }

    /// The cash that the statement reports apart from its positions, and where.
    pub fn reported_cash(&self, decimal: Decimal) -> Result<Option<ReportedCash>> {
        Ok(self.cash_in_a_column(decimal)?.or_else(|| self.cash_beside_a_label(decimal)))
    }

    /// The sum of the first column of cash balances, or only its summary in the base currency if it has one.
    fn cash_in_a_column(&self, decimal: Decimal) -> Result<Option<ReportedCash>> {
        for table in &self.others {
            let Some(place) = table.numeric_column(Role::CashBalance) else { continue };
            let is_summary = |row: &&Row| row.cells.iter().any(|cell| word(&cell.text()) == "basesummary");
            let has_summary = table.rows.iter().any(|row| is_summary(&row));
            let mut balances = Vec::new();
            let mut currencies = HashSet::new();
            for row in table.rows.iter().filter(|row| !has_summary || is_summary(row)) {
                let Some(balance) = table.number(row, place, decimal)?.value() else { continue };
                let is_total = row.cells.iter().any(|cell| TotalLabel::of(&cell.text()) != TotalLabel::No);
                if is_total && closes_a_section(balance, &balances) {
                    continue;
                }
                balances.push(balance);
                currencies.extend(table.column(Role::Currency).map(|place| row.cell(place).name()));
            }
            if currencies.len() > 1 {
                refuse!(
                    "{} reports cash in several currencies, and no sum of them; add a row called cash",
                    table.description()
                );
            }
            return Ok(Some(ReportedCash { amount: balances.iter().sum(), source: table.description() }));
        }
        Ok(None)
    }

    /// The number after a label such as "Ending cash", on the sheet of the positions but not among them.
    fn cash_beside_a_label(&self, decimal: Decimal) -> Option<ReportedCash> {
        let sheet = self.positions[0].sheet;
        for table in self.others.iter().chain(&self.positions).filter(|table| table.sheet == sheet) {
            let is_read = self.positions.iter().any(|read| std::ptr::eq(read, table));
            let rows = table.titles.iter().chain(if is_read { &[] } else { &table.rows[..] });
            for row in rows {
                let names_balance =
                    |cell: &&Cell| is_among(&word(&cell.text()), "endingcash cashbalance totalcash");
                let mut after_label = row.cells.iter().skip_while(|cell| !names_balance(cell));
                if let Some(amount) = after_label.find_map(|cell| cell.number(decimal).value()) {
                    return Some(ReportedCash { amount, source: table.storage.row_name(row.line) });
                }
            }
        }
        None
    }
}

/// A balance of cash outside the tables of positions.
pub struct ReportedCash {
    pub amount: f64,
    /// Where the file has it, for a message.
    pub source: String,
}
