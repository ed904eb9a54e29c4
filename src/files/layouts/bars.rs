//! Columns that are the fields of one asset or of several: bars, quotes and vendors' data items.
//!
//! The asset is named by the file, by another row of headings, or within each heading, as in "AAPL.Close".

use std::collections::HashSet;

use super::fields::{self, Headed};
use super::head::Head;
use super::layout::Layout;
use crate::error::Result;
use crate::files::cells::headings::{self, Certainty, Meaning, Role};
use crate::files::cells::words::word;

/// One asset has no more fields than this, unless many of them are known.
const MOST_FIELDS: usize = 40;

/// Reads a table whose headings name fields.
pub fn named_fields(head: &Head) -> Result<Option<Layout>> {
    let Some(headed) = headed_columns(head) else { return Ok(None) };
    let choice = fields::choose(head, &headed, None)?;
    let notes = Vec::from_iter(choice.note(head, &head.numbers));
    Ok(Some(Layout { blocks: head.blocks(choice.columns), contents: choice.contents, notes }))
}

/// One row's headings over the columns of numbers. A merged cell's heading runs on to the right.
fn spread(head: &Head, names: &[String]) -> Vec<String> {
    let mut running = "";
    let mut spread = Vec::new();
    for place in 0..head.columns.width {
        let name = names.get(place).map_or("", String::as_str);
        let is_numbers = head.numbers.binary_search(&place).is_ok();
        // An asset with its own column of dates is named above that.
        let names_asset =
            head.is_dates(place) && !headings::names_dates(name) && headings::asset_rank(name).is_none();
        if !name.is_empty() && (is_numbers || names_asset) {
            running = name;
        }
        if is_numbers {
            spread.push(running.to_string());
        }
    }
    spread
}

/// Whether a row of headings names fields. A ticker can be LOW or PRICE, so one among many proves nothing.
fn names_fields(head: &Head, names: &[String]) -> bool {
    if head.chosen().is_some_and(|chosen| names.iter().any(|name| word(name) == word(chosen))) {
        return true;
    }
    let meanings: Vec<Meaning> = names.iter().filter_map(|name| headings::meaning(name)).collect();
    let known = meanings.len();
    let has = |role: Role, certainty: Certainty| meanings.contains(&Meaning { role, certainty });
    let has_volume = has(Role::Other, Certainty::Certain);
    let are_most_known = known >= 2 && 2 * known >= names.len();
    match meanings.iter().filter(|meaning| meaning.is_close()).map(|meaning| meaning.certainty).min() {
        Some(Certainty::Certain) => true,
        Some(Certainty::Likely) => names.len() <= 6 * known || (known >= 3 && names.len() <= MOST_FIELDS),
        Some(Certainty::Possible) => names.len() == 1 || has_volume || are_most_known,
        Some(Certainty::Substitute) => are_most_known,
        None => {
            are_most_known && (has_volume || (has(Role::Return, Certainty::Likely) && known == names.len()))
        }
    }
}

/// "AAPL.Close", "Close_AAPL" or "('Close', 'AAPL')" as an asset and a field.
fn split_heading(place: usize, heading: &str) -> Option<Headed> {
    let exact_meaning = |text: &str| headings::listed_meaning(&word(text));
    if exact_meaning(heading).is_some() {
        return None;
    }
    let is_ordinal = |part: &str| matches!(part.trim_end_matches('.').as_bytes(), [b'0'..=b'9']);
    let mut found = Vec::new();
    for (cut, _) in heading.match_indices(['.', '_', ' ', ',']) {
        let [left, right] =
            [&heading[..cut], &heading[cut + 1..]].map(|part| part.trim_matches([' ', '\'', '(', ')', ',']));
        for (asset, field) in [(left, right), (right, left)] {
            if let Some(meaning) = exact_meaning(field)
                && meaning.certainty <= Certainty::Likely
                && !asset.is_empty()
                && !is_ordinal(asset)
            {
                found.push((meaning.certainty, Headed { place, asset: asset.into(), field: field.into() }));
            }
        }
    }
    // In "MAX.Close" the surer word is the field, and in "A.Adj Close" the longer.
    let best = found.into_iter().min_by_key(|(certainty, headed)| (*certainty, headed.asset.len()));
    best.map(|(_, headed)| headed)
}

/// A row of headings as assets and fields, if each is both and some field is a close.
fn split_row(head: &Head, names: &[String]) -> Option<Vec<Headed>> {
    let split = head.numbers.iter().zip(names).map(|(&place, name)| split_heading(place, name));
    let headed: Vec<Headed> = split.collect::<Option<_>>()?;
    let is_close = |one: &Headed| headings::meaning(&one.field).is_some_and(Meaning::is_close);
    headed.iter().any(is_close).then_some(headed)
}

fn distinct(names: &[String]) -> usize {
    names.iter().collect::<HashSet<_>>().len()
}

/// The asset and the field of each column of numbers, if the headings name fields.
fn headed_columns(head: &Head) -> Option<Vec<Headed>> {
    if head.numbers.is_empty() {
        return None;
    }
    let rows: Vec<Vec<String>> = head.columns.headings.iter().map(|names| spread(head, names)).collect();
    let Some(field_row) = rows.iter().rposition(|names| names_fields(head, names)) else {
        return rows.iter().rev().find_map(|names| split_row(head, names));
    };
    let fields = &rows[field_row];
    if head.chosen().is_none()
        && let Some(headed) = split_row(head, fields)
        && headed.iter().any(|one| one.asset != headed[0].asset)
    {
        return Some(headed);
    }
    let do_fields_repeat = distinct(fields) < fields.len();
    let names_assets = |&row: &usize| {
        let is_titled = headings::asset_rank(&head.columns.headings[row][0]).is_some();
        // A vendor may name each field twice, in words and by its code.
        let is_gloss =
            rows[row].iter().all(|name| headings::meaning(name).is_some()) && names_fields(head, &rows[row]);
        row != field_row && !is_gloss && !rows[row][0].is_empty() && (do_fields_repeat || is_titled)
    };
    let asset_row = (0..rows.len()).filter(names_assets).max_by_key(|&row| distinct(&rows[row]));
    let mut headed = Vec::new();
    for (k, &place) in head.numbers.iter().enumerate() {
        let has_own_heading =
            head.columns.headings[field_row].get(place).is_some_and(|name| !name.is_empty());
        // A field's heading runs on only over other assets.
        if has_own_heading || asset_row.is_some() {
            let asset = asset_row.map_or(head.request.name, |row| &rows[row][k]);
            headed.push(Headed { place, asset: asset.into(), field: fields[k].clone() });
        }
    }
    Some(headed)
}
