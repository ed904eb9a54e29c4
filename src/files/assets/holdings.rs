//! The file of current holdings, as a book in which every row with money is accounted for.

use std::ops::Range;
use std::path::Path;

use super::bonds::{price_by_the_unit, separate_borrowed_tickers};
use super::book::{Holdings, UnmodelledPosition};
use super::lots::separate_namesakes;
use super::position::{Position, Subject};
use super::positions::positions;
use super::statement::{ReportedCash, Statement};
use super::symbols::Symbols;
use super::table::{AssetTable, read_tables};
use super::totals::remove_totals;
use super::valuation::{by_weights, goes_by_weights, in_money, unlisted_row};
use super::vocabulary::Role;
use crate::error::{Result, refuse};
use crate::files::cells::words::{label_key, word};
use crate::files::hints::Hints;
use crate::files::paths::shown;
use crate::message::{Message, message};
use crate::note::{Note, assumption, information, warning};
use crate::numeric::stats;
use crate::setting::Setting;
use crate::text::{counted, listed, percent, significant, trimmed};

/// Reads holdings as values, shares or weights. `prices` are the market's last, NaN where there are none.
pub fn read_holdings(path: &Path, assets: &[String], prices: Vec<f64>, hints: &Hints) -> Result<Holdings> {
    let symbols = Symbols::new(assets, &hints.aliases)?;
    let mut notes = Vec::new();
    let tables = read_tables(path, hints, &mut notes)?;
    notes.extend(idle_aliases(&tables, hints));
    let mut holdings =
        of_tables(tables, &symbols, prices, hints, notes).map_err(|error| error.at(shown(path)))?;
    holdings.notes = holdings.notes.into_iter().map(|note| note.at("holdings")).collect();
    Ok(holdings)
}

/// Warns of aliases for a symbol that is nowhere in the tables.
fn idle_aliases(tables: &[AssetTable], hints: &Hints) -> Option<Note> {
    let cells = tables.iter().flat_map(|table| &table.rows).flat_map(|row| &row.cells);
    let is_present = |symbol: &str| cells.clone().any(|cell| label_key(&cell.name()) == label_key(symbol));
    let absent = listed(hints.aliases.iter().map(|alias| &alias.from).filter(|symbol| !is_present(symbol)));
    (!absent.is_empty())
        .then(|| warning!("no row names {absent}, so {} has no effect on the holdings", Setting::Alias))
}

fn of_tables(
    tables: Vec<AssetTable>,
    symbols: &Symbols,
    prices: Vec<f64>,
    hints: &Hints,
    mut notes: Vec<Note>,
) -> Result<Holdings> {
    let statement = Statement::of(tables, symbols, &mut notes)?;
    let mut rows = Vec::new();
    for table in &statement.positions {
        rows.extend(positions(table, symbols, hints, &mut notes)?);
    }
    price_by_the_unit(&mut rows, symbols.assets(), &prices, &mut notes);
    let checked = remove_totals(rows, &mut notes);
    let mut rows = checked.positions;
    let mut is_confirmed = checked.is_confirmed;
    separate_borrowed_tickers(&mut rows, &prices);
    separate_namesakes(&mut rows, &prices, &mut notes);
    note_cash_rows(&rows, &mut notes);

    let market_prices = prices.clone();
    let mut holdings = if goes_by_weights(&rows, &prices, &mut notes) {
        by_weights(rows, prices)?
    } else {
        if let Some(cash) = cash_outside_rows(&statement, &rows, hints)? {
            notes.push(assumption!("the cash of {} is from {}", trimmed(cash.amount, 2), cash.source));
            rows.push(unlisted_row(Subject::Cash, Some(cash.amount), None));
            is_confirmed = false;
        }
        in_money(rows, symbols.assets(), prices)?
    };
    if holdings.unmodelled_share() > 1.0 - 1e-9 {
        refuse!(
            "none of its positions ({}) is among the assets in use ({}); add their data, or match them with {}",
            listed(holdings.unmodelled.iter().map(|position| &position.name)),
            listed(symbols.assets()),
            Setting::Alias.set_to("FROM=TO")
        );
    }
    notes.extend(unmodelled_notes(&holdings, symbols));
    notes.extend(
        price_level_note(&holdings, &market_prices)
            .or_else(|| own_prices_note(&holdings, symbols, &market_prices)),
    );
    if let Some(total) = holdings.total() {
        let check = if is_confirmed { ", as the file's own total says" } else { "" };
        let cash = trimmed(holdings.cash * total, 2);
        notes.push(information!(
            "they are worth {} in all{check}, of which {cash} is cash",
            trimmed(total, 2)
        ));
    }
    holdings.notes = notes;
    Ok(holdings)
}

/// The cash that the statement reports elsewhere, unless some of the `rows` are cash.
fn cash_outside_rows(
    statement: &Statement,
    rows: &[Position],
    hints: &Hints,
) -> Result<Option<ReportedCash>> {
    if rows.iter().any(|row| row.subject == Subject::Cash) {
        return Ok(None);
    }
    let first = &statement.positions[0];
    let money = [Role::Value, Role::Price].into_iter().filter_map(|role| first.numeric_column(role));
    statement.reported_cash(first.decimal(&Vec::from_iter(money), hints)?)
}

fn note_cash_rows(rows: &[Position], notes: &mut Vec<Note>) {
    let is_guessed = |row: &&Position| row.subject == Subject::Cash && word(&row.label) != "cash";
    let mut labels: Vec<&str> = rows.iter().filter(is_guessed).map(|row| row.label.as_str()).collect();
    labels.sort_unstable();
    labels.dedup();
    if !labels.is_empty() {
        notes.push(assumption!("counted as cash: {}", listed(labels)));
    }
}

/// Warns if the account's prices are in other units than the market's, at which new positions are bought.
fn price_level_note(holdings: &Holdings, market_prices: &[f64]) -> Option<Note> {
    const SAME_UNITS: Range<f64> = 0.67..1.5;
    let book = &holdings.book;
    let (held, unheld): (Vec<usize>, Vec<usize>) =
        (0..market_prices.len()).partition(|&asset| book.weights[asset] != 0.0);
    let ratio = stats::median(held.iter().map(|&asset| book.prices[asset] / market_prices[asset]));
    if unheld.is_empty() || ratio.is_nan() || SAME_UNITS.contains(&ratio) {
        return None;
    }
    Some(warning!(
        "its prices are about {} times the market data's, which may be old or in another currency; \
         orders for assets that are not held use the market data's",
        significant(ratio)
    ))
}

/// Says where orders are sized by a price of the file that is far from the market's last. Either may be the older.
fn own_prices_note(holdings: &Holdings, symbols: &Symbols, market_prices: &[f64]) -> Option<Note> {
    const FAR: f64 = 0.05;
    let mut cases = Vec::new();
    for ((name, own), last) in symbols.assets().iter().zip(&holdings.book.prices).zip(market_prices) {
        // A bond is traded by the unit, and quoted by the hundred.
        if [*own, 100.0 * own].iter().all(|price| (price / last - 1.0).abs() > FAR) {
            cases.push(format!("{name} ({} against {})", trimmed(*own, 2), trimmed(*last, 2)));
        }
    }
    if cases.is_empty() {
        return None;
    }
    Some(warning!(
        "weights and orders go by its own prices, which are far from the market data's last for {}; \
         if the file is the older, export it again",
        listed(cases)
    ))
}

/// Suggests aliases for the first few positions that look like an asset which nothing is held in.
fn suggestion(holdings: &Holdings, symbols: &Symbols) -> Message {
    const TRIED: usize = 20;
    let unheld = || (0..holdings.book.weights.len()).filter(|&asset| holdings.book.weights[asset] == 0.0);
    for position in holdings.unmodelled.iter().take(TRIED) {
        if let Some(asset) = symbols.nearest(&position.name, unheld()) {
            let alias = Setting::Alias.set_to(format!("{}={asset}", position.name));
            return message!("if {} is {asset}, say so with {}", position.name, alias);
        }
    }
    message!("add their data, or match them with {}", Setting::Alias)
}

fn unmodelled_notes(holdings: &Holdings, symbols: &Symbols) -> Vec<Note> {
    let mut notes = Vec::new();
    if holdings.unmodelled.is_empty() {
        return notes;
    }
    let mut largest_first: Vec<&UnmodelledPosition> = holdings.unmodelled.iter().collect();
    largest_first.sort_by(|a, b| b.weight.abs().total_cmp(&a.weight.abs()));
    let is_unvalued = |position: &UnmodelledPosition| holdings.total().is_some() && position.value.is_none();
    let with_weight = |position: &UnmodelledPosition| {
        let share = if is_unvalued(position) { "worth unknown".into() } else { percent(position.weight) };
        format!("{} ({share})", position.name)
    };
    notes.push(warning!(
        "{} of the book has no market data in use, and is held as it is and left out of the risk: {}; {}",
        if holdings.unmodelled.iter().any(is_unvalued) {
            "part".into()
        } else {
            percent(holdings.unmodelled_share())
        },
        listed(largest_first.iter().copied().map(with_weight)),
        suggestion(holdings, symbols)
    ));
    let unvalued: Vec<&str> = largest_first
        .iter()
        .filter(|position| is_unvalued(position))
        .map(|position| position.name.as_str())
        .collect();
    if !unvalued.is_empty() {
        notes.push(warning!(
            "the total leaves out {} with neither a price nor a value: {}; add a price column",
            counted(unvalued.len(), "position"),
            listed(&unvalued)
        ));
    }
    notes
}
