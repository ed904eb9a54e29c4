//! A column for each asset, or for each pair of assets.

use std::collections::HashSet;

use super::head::Head;
use super::layout::{Column, Field, Layout};
use crate::error::{Result, refuse};
use crate::files::cells::headings;
use crate::files::size_limits;
use crate::note::{assumption, warning};
use crate::text::excerpt;

/// The asset of a column of realized covariances that is headed as its own pair, "A:A".
pub fn diagonal_asset(heading: &str) -> Option<&str> {
    let (left, right) = heading.split_at_checked(heading.len() / 2)?;
    (right.strip_prefix(':') == Some(left)).then_some(left)
}

/// Whether these are the headings of realized covariances.
pub fn are_pairs(headings: &[impl AsRef<str>]) -> bool {
    let names = || headings.iter().map(AsRef::as_ref);
    names().all(|name| name.contains(':')) && names().any(|name| diagonal_asset(name).is_some())
}

/// Reads realized covariances, in columns headed A:A, B:A, …, B:B.
pub fn a_column_for_each_pair(head: &Head) -> Result<Option<Layout>> {
    let headings =
        || head.numbers.iter().map(|&place| head.columns.headings_of(place).next_back().unwrap_or_default());
    if !are_pairs(&Vec::from_iter(headings())) || head.chosen().is_some() {
        return Ok(None);
    }
    layout(head, &head.numbers, headings().map(String::from).collect()).map(Some)
}

/// Reads a table in which every column of numbers is an asset.
pub fn a_column_for_each_asset(head: &Head) -> Result<Option<Layout>> {
    if head.numbers.is_empty() {
        return Ok(None);
    }
    if let Some(chosen) = head.chosen() {
        return Err(head.no_such_column(chosen, &head.numbers));
    }
    size_limits::check_assets(head.numbers.len())?;
    // A portfolio may be called "High Volume", but its returns change sign.
    let is_other_field = |&place: &usize| {
        headings::names_no_price(&head.columns.heading(place))
            && !head.values(&[place])[0].iter().any(|value| *value < 0.0)
    };
    let (fields, assets): (Vec<usize>, Vec<usize>) = head.numbers.iter().copied().partition(is_other_field);
    if assets.is_empty() {
        return layout(head, &fields, asset_names(head, &fields)).map(Some);
    }
    let mut layout = layout(head, &assets, asset_names(head, &assets))?;
    if !fields.is_empty() {
        layout
            .notes
            .push(assumption!("left out, being no prices or returns: {}", head.columns.listed(&fields)));
    }
    Ok(Some(layout))
}

/// One row's headings over the columns of numbers. An asset with its own dates may be named above those.
fn names_in(head: &Head, places: &[usize], row: &[String]) -> Vec<String> {
    let at = |place: usize| row.get(place).cloned().unwrap_or_default();
    let name = |&place: &usize| match place.checked_sub(1) {
        Some(left) if at(place).is_empty() && head.is_dates(left) && !headings::names_dates(&at(left)) => {
            at(left)
        }
        Some(_) | None => at(place),
    };
    places.iter().map(name).collect()
}

/// The names in the lowest row of headings that best tells the columns apart, or else the file's name.
fn asset_names(head: &Head, places: &[usize]) -> Vec<String> {
    let merit = |row: &&Vec<String>| {
        let names: HashSet<String> =
            names_in(head, places, row).into_iter().filter(|name| !name.is_empty()).collect();
        let is_titled = headings::asset_rank(&row[0]).is_some() || headings::names_dates(&row[0]);
        (names.len(), is_titled)
    };
    let file = head.request.name;
    let names = head.columns.headings.iter().max_by_key(merit).map(|row| names_in(head, places, row));
    match (names, places.len()) {
        (Some(names), 1) if names[0].is_empty() || headings::is_nameless(&names[0]) => vec![file.into()],
        (Some(names), _) => names,
        (None, 1) => vec![file.into()],
        (None, count) => (1..=count).map(|number| format!("{file}{number}")).collect(),
    }
}

fn layout(head: &Head, places: &[usize], names: Vec<String>) -> Result<Layout> {
    let mut seen = HashSet::new();
    for (place, name) in places.iter().zip(&names) {
        if name.is_empty() {
            refuse!("column {} has no name; give each asset a name of its own", place + 1);
        }
        if !seen.insert(name) {
            refuse!(
                "column {} repeats the name {}; give each asset a name of its own",
                place + 1,
                excerpt(name)
            );
        }
    }
    let mut notes = Vec::new();
    if !head.words.is_empty() {
        notes.push(warning!("columns of text left out: {}", head.columns.listed(&head.words)));
    }
    let columns =
        places.iter().zip(names).map(|(&place, asset)| Column { place, asset, field: Field::Value });
    Ok(Layout { blocks: head.blocks(columns.collect()), notes, ..Layout::default() })
}
