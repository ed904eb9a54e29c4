//! Dates across the top, and a row for each asset.

use super::head::Head;
use super::layout::{Block, Column, Dates, Field, Layout};
use crate::error::{Result, refuse};
use crate::files::cells::headings;
use crate::files::tables::dating::Dating;
use crate::note::assumption;
use crate::setting::Setting;

/// Reads a table whose dates run along a row of headings. Each date's column is a block.
pub fn dates_across_the_top(head: &Head) -> Result<Option<Layout>> {
    let Dating::Across { line, first_column } = head.dating else { return Ok(None) };
    let Some(top) = head.header.rows.iter().find(|row| row.line == line) else { return Ok(None) };
    let heading = |place: usize| top.cell(place).name();

    let leading: Vec<usize> = (0..first_column).collect();
    let is_named = |&place: &usize| head.columns.rows.iter().all(|row| !row.cell(place).is_empty());
    let labels = match &head.request.hints.asset_column {
        Some(typed) => {
            let found = leading.iter().copied().find(|&place| head.columns.is_called(place, typed));
            Some(found.ok_or_else(|| head.no_such_column(typed, &leading))?)
        }
        None => {
            let rank = |&place: &usize| {
                let by_heading = headings::asset_rank(&heading(place)).unwrap_or(usize::MAX);
                (by_heading, !head.columns.varies(place), !head.columns.is_words(place))
            };
            leading.iter().copied().filter(is_named).min_by_key(rank)
        }
    };
    let Some(labels) = labels else {
        refuse!("its dates run across the top, but no column names every row's asset; fill in the names");
    };

    let block = |place: usize| Block {
        dates: Dates::Heading(top.cell(place).clone()),
        labels: Some(labels),
        columns: vec![Column { place, asset: heading(place), field: Field::Value }],
    };
    let note = assumption!(
        "the dates run across the top, and the assets are named by {}; {} chooses another",
        head.columns.heading(labels),
        Setting::AssetColumn
    );
    Ok(Some(Layout {
        blocks: (first_column..top.width()).map(block).collect(),
        notes: vec![note],
        ..Layout::default()
    }))
}
