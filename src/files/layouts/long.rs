//! A row for each asset and date, as databases give them.

use std::collections::{HashMap, HashSet};

use super::fields::{self, Headed};
use super::head::Head;
use super::layout::{Column, Field, Layout};
use super::shape;
use crate::error::{Result, refuse};
use crate::files::cells::cell::Cell;
use crate::files::cells::headings::{self, Role};
use crate::files::cells::words::word;
use crate::note::{Note, assumption};
use crate::setting::Setting;

/// Reads a table in which one column names each row's asset.
pub fn a_row_for_each_asset_and_date(head: &Head) -> Result<Option<Layout>> {
    let mut notes = Vec::new();
    let Some(labels) = label_column(head, &mut notes)? else { return Ok(None) };
    let is_values = |place: &usize| *place != labels && !is_headed_as_assets(head, *place);
    let places: Vec<usize> = head.numbers.iter().copied().filter(is_values).collect();
    let of_place =
        |&place: &usize| Headed { place, asset: head.request.name.into(), field: field_heading(head, place) };
    let headed: Vec<Headed> = places.iter().map(of_place).collect();

    let names_values = |one: &Headed| {
        headings::meaning(&one.field)
            .is_some_and(|meaning| meaning.is_close() || meaning.role == Role::Return)
    };
    let choice = if head.chosen().is_some() || headed.iter().any(names_values) {
        Some(fields::choose(head, &headed, Some(labels))?)
    } else {
        shape::leading_bars(head, &places)
    };
    if let Some(choice) = choice {
        notes.extend(choice.note(head, &places));
        return Ok(Some(Layout {
            blocks: head.labelled_block(labels, choice.columns),
            contents: choice.contents,
            notes,
        }));
    }
    match places[..] {
        [] => Ok(None),
        [place] => {
            let column = Column { place, asset: head.columns.heading(place), field: Field::Value };
            Ok(Some(Layout { blocks: head.labelled_block(labels, vec![column]), notes, ..Layout::default() }))
        }
        _ => refuse!(
            "several columns could hold the values: {}; choose one with {}",
            head.columns.listed(&places),
            Setting::Column
        ),
    }
}

/// The heading that says what a column holds. Rows of translations and units may stand below it.
fn field_heading(head: &Head, place: usize) -> String {
    let is_telling = |name: &&str| match head.chosen() {
        Some(chosen) => word(name) == word(chosen),
        None => headings::meaning(name).is_some(),
    };
    head.columns
        .headings_of(place)
        .rfind(is_telling)
        .map_or_else(|| head.columns.heading(place), String::from)
}

/// Whether a column of whole numbers tells apart rows that share their dates, as codes of assets do.
fn is_key_beside_dates(head: &Head, place: usize, dates: usize) -> bool {
    let rows = &head.columns.rows;
    let recurs = |place: usize| {
        let distinct: HashSet<_> = rows.iter().map(|row| row.cell(place).text()).collect();
        2 * distinct.len() <= rows.len()
    };
    let are_pairs_unique = || {
        let pairs: HashSet<_> =
            rows.iter().map(|row| [row.cell(dates).text(), row.cell(place).text()]).collect();
        pairs.len() == rows.len()
    };
    is_codes(head, place) && recurs(place) && recurs(dates) && are_pairs_unique()
}

/// Whether a column of whole numbers is one of codes, as PERMNO is: a code recurs, or a date does.
fn is_codes(head: &Head, place: usize) -> bool {
    let is_code = |cell: &Cell| cell.name().bytes().all(|byte| byte.is_ascii_digit());
    let do_dates_repeat = head.dating.column().is_some_and(|dates| head.columns.repeats(dates));
    head.columns.cells(place).next().is_some()
        && head.columns.cells(place).all(is_code)
        && (head.columns.repeats(place) || do_dates_repeat)
}

fn heading_rank(head: &Head, place: usize) -> Option<usize> {
    head.columns.headings_of(place).filter_map(headings::asset_rank).min()
}

fn is_headed_as_assets(head: &Head, place: usize) -> bool {
    heading_rank(head, place).is_some() && (head.columns.is_words(place) || is_codes(head, place))
}

/// Whether a column names the same assets as a column of permanent `codes`. A ticker may be missing, change, or
/// be shared by two classes of shares.
fn agrees_with(head: &Head, place: usize, codes: usize) -> bool {
    let mut name_of_code = HashMap::new();
    let mut code_of_name = HashMap::new();
    for row in &head.columns.rows {
        let name = row.cell(place).text();
        let code = row.cell(codes).text();
        let is_same_name = *name_of_code.entry(code.clone()).or_insert(name.clone()) == name;
        let is_same_code = *code_of_name.entry(name.clone()).or_insert(code.clone()) == code;
        if name.is_empty() || !is_same_name || !is_same_code {
            return false;
        }
    }
    true
}

/// The column that names each row's asset, if there is one.
fn label_column(head: &Head, notes: &mut Vec<Note>) -> Result<Option<usize>> {
    let columns = &head.columns;
    let mut places: Vec<usize> = head.words.iter().chain(&head.numbers).copied().collect();
    places.sort_unstable();
    if let Some(typed) = &head.request.hints.asset_column {
        let found = places.iter().copied().find(|&place| columns.is_called(place, typed));
        return found.map(Some).ok_or_else(|| head.no_such_column(typed, &places));
    }
    let Some(dates) = head.dating.column() else { return Ok(None) };
    Ok(labels_by_heading(head, &places, notes)
        .or_else(|| labels_by_contents(head, places.len(), dates, notes)))
}

/// The column among `places` that is headed as the assets, or one of permanent codes if the two disagree.
fn labels_by_heading(head: &Head, places: &[usize], notes: &mut Vec<Note>) -> Option<usize> {
    // A long table is narrow, or has its names among its first columns.
    const SEARCHED_COLUMNS: usize = 200;
    let is_near_edge = |k: usize| k < SEARCHED_COLUMNS || k + SEARCHED_COLUMNS >= places.len();
    let searched = places.iter().enumerate().filter(|(k, _)| is_near_edge(*k)).map(|(_, &place)| place);

    let mut headed: Vec<usize> = searched.filter(|&place| is_headed_as_assets(head, place)).collect();
    headed.sort_by_key(|&place| heading_rank(head, place));
    let likeliest = *headed.first()?;
    let is_permanent =
        |&place: &usize| place != likeliest && is_codes(head, place) && head.columns.repeats(place);
    match headed.iter().copied().find(is_permanent) {
        Some(codes) if !agrees_with(head, likeliest, codes) => {
            notes.push(label_note(head, codes));
            Some(codes)
        }
        Some(_) | None => Some(likeliest),
    }
}

/// A column of words or codes that tells apart the rows of one date. `width` counts the columns of words and numbers.
fn labels_by_contents(head: &Head, width: usize, dates: usize, notes: &mut Vec<Note>) -> Option<usize> {
    let columns = &head.columns;
    let tells_rows_apart = |place: usize| columns.repeats(dates) && columns.varies(place);
    let is_labels = |&place: &usize| width == 2 || columns.headings.is_empty() || tells_rows_apart(place);
    let codes = head
        .numbers
        .first()
        .copied()
        .filter(|&place| head.times.is_none() && is_key_beside_dates(head, place, dates));
    let guess = head.words.iter().copied().find(is_labels).or(codes);
    if let Some(place) = guess
        && (width > 2 || guess == codes)
    {
        notes.push(label_note(head, place));
    }
    guess
}

fn label_note(head: &Head, place: usize) -> Note {
    assumption!(
        "the assets are named by {}; {} chooses another",
        head.columns.heading(place),
        Setting::AssetColumn
    )
}
