//! A table with a cursor. The first column stays; the others scroll sideways and give way from the right.

use ratatui::layout::Rect;
use ratatui::style::Style;
use unicode_width::UnicodeWidthStr;

use super::{Canvas, columns, page_start, split_top};
use crate::table::{Column, Table};
use crate::tui::navigation::{Cursor, Hit, Region};

pub struct Listing<'a> {
    pub table: &'a Table,
    /// The rows that pass the filter.
    pub rows: &'a [usize],
    pub region: Region,
    pub cursor: Cursor,
    pub focused: bool,
}

/// Returns each row drawn, with the room left over to its right.
pub fn draw(listing: &Listing, canvas: &mut Canvas, area: Rect) -> Vec<(usize, Rect)> {
    let Listing { table, rows, region, cursor, focused } = *listing;
    let (heading, body) =
        split_top(area, usize::from(table.columns.iter().any(|column| !column.name.is_empty())));
    let first = page_start(cursor.row, body.height);
    let shown = &rows[first.min(rows.len())..rows.len().min(first + usize::from(body.height))];
    canvas.hits.push((body, Hit::Rows(region, first)));
    let style = |place: usize| {
        if focused && first + place == cursor.row { canvas.theme.accent().bold() } else { Style::new() }
    };
    let styles: Vec<Style> = (0..shown.len()).map(style).collect();

    let texts = |(place, column): (usize, &'_ Column)| {
        let cells: Vec<String> = shown.iter().map(|&row| column.shown(row)).collect();
        (place, cells.iter().chain([&column.name]).map(|cell| cell.width()).max().unwrap_or(0), cells)
    };
    let (mut x, total) = (1, usize::from(area.width));
    let unscrolled =
        table.columns.iter().enumerate().filter(|(place, _)| *place == 0 || *place > cursor.column);
    let written: Vec<(usize, usize, Vec<String>)> = unscrolled.take(total).map(texts).collect();
    // In a narrow box the weights need the spare room for their bars.
    let fits_spaced = written.iter().map(|(_, wanted, _)| wanted + 2).sum::<usize>() <= total + 1;
    let roomy = total > 60 || (fits_spaced && region != Region::Weights);
    for (place, wanted, cells) in written {
        let column = &table.columns[place];
        let room = total.saturating_sub(x);
        // A number is never cut: it is shown whole, or left for scrolling.
        if wanted > room && (column.is_numeric() || room < 12) && place > 0 {
            canvas.put_right(heading, "›", canvas.theme.accent());
            x = total;
            break;
        }
        let width = wanted.min(if place == 0 && table.columns.len() > 1 {
            (total / 2).max(total.saturating_sub(12).min(24))
        } else {
            room
        });
        let texts = std::iter::once((heading, &column.name, canvas.theme.faint()))
            .chain(body.rows().zip(&cells).zip(&styles).map(|((row, cell), style)| (row, cell, *style)));
        for (row, text, style) in texts {
            if column.is_numeric() {
                canvas.put_right(columns(row, x, width), text, style)
            } else {
                canvas.put(columns(row, x, width), text, style)
            }
        }
        x += if width == 0 { 0 } else { width + 1 + usize::from(roomy) };
    }
    if let Some(row) = body
        .rows()
        .nth(cursor.row - first)
        .filter(|_| !shown.is_empty() && (focused || !matches!(region, Region::View(_))))
    {
        canvas.put(row, if focused { "▸" } else { "·" }, canvas.theme.accent());
    }
    if rows.len() > shown.len() {
        canvas.put_right(
            Rect { y: area.bottom(), height: 1, ..area },
            &format!(" {} of {} ", cursor.row + 1, rows.len()),
            canvas.theme.faint(),
        );
    }
    shown.iter().zip(body.rows()).map(|(&row, area)| (row, columns(area, x, usize::MAX))).collect()
}
