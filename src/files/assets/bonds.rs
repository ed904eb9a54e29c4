//! Tells bonds and derivatives from the funds and shares whose class or ticker they go by.

use super::lots::distance;
use super::position::{Position, Security, Subject};
use super::vocabulary::{self, TotalLabel};
use crate::note::{Note, assumption};
use crate::text::listed;

/// Two prices of one security are within this much of each other, in logarithms.
const SAME_SECURITY: f64 = 0.4;

/// Whether a label is formed as a fund's ticker is, with or without its exchange. A bond has a longer code, or
/// one letter for a treasury.
fn is_ticker(label: &str) -> bool {
    let symbol = label.rsplit(':').next().unwrap_or(label);
    let stem = symbol.split('.').next().unwrap_or(symbol);
    (2..=5).contains(&stem.len())
        && stem.starts_with(|c: char| c.is_ascii_alphabetic())
        && stem.chars().all(|c| c.is_ascii_alphanumeric())
}

/// Whether a name gives a coupon or a date of maturity, as in 4%, 3.85, 4 1/4 or 05/04/43.
fn states_terms(name: &str) -> bool {
    let parts_digits = |[before, mark, after]: &[u8; 3]| {
        before.is_ascii_digit() && b"./,".contains(mark) && after.is_ascii_digit()
    };
    name.contains('%') || name.as_bytes().array_windows().any(parts_digits)
}

/// Whether a row of fixed income is a fund: it says so, or it has a ticker that it does not borrow from its issuer.
fn is_fund(row: &Position, price: f64, assets: &[String], market_prices: &[f64]) -> bool {
    if states_terms(&row.label) || states_terms(&row.name) {
        return false;
    }
    if vocabulary::names_fund(&row.label) || vocabulary::names_fund(&row.name) {
        return true;
    }
    let Subject::Asset(asset) = row.subject else { return is_ticker(&row.label) };
    let is_priced_apart = distance(price / row.quote_factor, market_prices[asset]) > SAME_SECURITY;
    (is_ticker(&row.label) || is_ticker(&assets[asset])) && !is_priced_apart
}

/// Makes the prices of bonds, which are quoted per 100 of face value, those of one unit. Funds keep theirs. Where
/// no value settles the matter, a note says which rows were taken for which.
pub fn price_by_the_unit(
    rows: &mut [Position],
    assets: &[String],
    market_prices: &[f64],
    notes: &mut Vec<Note>,
) {
    let mut bonds = Vec::new();
    let mut funds = Vec::new();
    for row in rows.iter_mut().filter(|row| row.security == Security::FixedIncome && !row.is_in_hundredths) {
        let Some(price) = row.price else { continue };
        let alike = if is_fund(row, price, assets, market_prices) {
            &mut funds
        } else {
            row.price = Some(price * 0.01);
            &mut bonds
        };
        if row.value.is_none() && row.quantity.is_some() && !alike.contains(&row.label) {
            alike.push(row.label.clone());
        }
    }
    for (labels, how) in
        [(bonds, "bonds, priced per 100 of face value"), (funds, "funds, priced by the share")]
    {
        if !labels.is_empty() {
            notes.push(assumption!("valued as {how}: {}; a column of values overrules that", listed(labels)));
        }
    }
}

/// A bond or a derivative under an asset's ticker is that asset only if it is priced like it, by the unit, the
/// hundred or the contract. Otherwise it has no market data, and nor has an option without a price.
pub fn separate_borrowed_tickers(rows: &mut [Position], market_prices: &[f64]) {
    for row in rows.iter_mut().filter(|row| row.security != Security::Other) {
        let Subject::Asset(asset) = row.subject else { continue };
        let last = market_prices[asset];
        let is_another = match row.unit_value() {
            Some(value) => {
                let quotes = [value, 100.0 * value, value / row.quote_factor];
                quotes.into_iter().all(|quote| distance(quote, last) > SAME_SECURITY)
            }
            None => row.security == Security::Option,
        };
        if is_another {
            row.subject = Subject::Unknown(TotalLabel::No);
            row.label = format!("{} {}", row.label, row.name).trim().into();
        }
    }
}
