//! A table with a cursor. The first column stays; the others scroll sideways and give way from the right.

use ratatui::layout::Rect;
use ratatui::style::Style;
use ratatui::text::Span;
use unicode_width::UnicodeWidthStr;

use super::areas::{columns, from_column, full_page_start, right_end, split_top};
use super::canvas::{Canvas, Click, Focus};
use super::names::{shortened, widest};
use super::theme::Theme;
use crate::table::{Column, Table};

/// Text is cut to no fewer columns than this.
const NARROWEST_TEXT: usize = 12;
/// Names give way to the other columns down to this width, even where that does not make all of them fit.
const COMFORTABLE_NAME: usize = 24;
/// The room that bars need before columns may be spaced more widely.
const BAR_ROOM: usize = 12;

/// Draws a bar or a sparkline for a row, in so many columns.
pub type RowChart<'a> = Box<dyn Fn(usize, usize, Theme) -> Span<'static> + 'a>;

/// A table, and which part of it to show.
pub struct TableWidget<'a> {
    pub table: &'a Table,
    /// The rows that pass the filter.
    pub rows: &'a [usize],
    /// Counted among `rows`.
    pub cursor: usize,
    /// How many columns after the first are scrolled out of sight.
    pub scrolled: usize,
    pub focus: Focus,
    /// Whether the cursor shows while the focus is elsewhere, since another box follows it.
    pub keeps_cursor: bool,
    /// Fills the room to the right of each row.
    pub row_chart: Option<&'a RowChart<'a>>,
}

/// A column, with its cells on the page written out.
struct Written<'a> {
    column: &'a Column,
    cells: Vec<String>,
    width: usize,
}

/// The width of the first column. It gives way to as many of the others as it can, and at least to the next.
fn name_width(written: &[Written], room: usize) -> usize {
    let wanted = written[0].width;
    let left_by = |others: &[Written]| room.saturating_sub(others.iter().map(|other| other.width + 1).sum());
    let others = &written[1..];
    let width = if left_by(others) >= NARROWEST_TEXT {
        left_by(others)
    } else {
        let widths = (1..others.len()).map(|count| left_by(&others[..count]));
        let narrowest = widths.take_while(|&width| width >= NARROWEST_TEXT).last();
        narrowest.unwrap_or(NARROWEST_TEXT).min(COMFORTABLE_NAME)
    };
    let has_numbers = others.iter().any(|other| other.column.is_numeric());
    // Beside prose, which can be cut, names keep up to half the room.
    wanted.min(if has_numbers { width } else { width.max(room / 2) }).min(room)
}

impl TableWidget<'_> {
    /// The columns in sight, for the rows of `page`, fitted to `room` as far as the first can give way.
    fn written(&self, page: &[usize], room: usize) -> Vec<Written<'_>> {
        let scrolling = self.table.columns.iter().skip(1 + self.scrolled).take(room);
        let mut written = Vec::new();
        for column in self.table.columns.first().into_iter().chain(scrolling) {
            let cells: Vec<String> = page.iter().map(|&row| column.shown(row)).collect();
            let width = widest(&cells).max(column.name.width());
            written.push(Written { column, cells, width });
        }
        if written.is_empty() {
            return written;
        }
        let width = name_width(&written, room);
        let names = &mut written[0];
        if width < names.width {
            let all: Vec<String> = (0..self.table.height()).map(|row| names.column.shown(row)).collect();
            let short = shortened(&all, width);
            names.cells = page.iter().map(|&row| short[row].clone()).collect();
            names.width = width;
        }
        written
    }

    /// Draws the page on which the cursor stands.
    pub fn draw(&self, canvas: &mut Canvas, area: Rect) {
        let has_headings = self.table.columns.iter().any(|column| !column.name.is_empty());
        let [heading, body] = split_top(area, usize::from(has_headings));
        let first = full_page_start(self.cursor, body.height, self.rows.len());
        let page = &self.rows[first..self.rows.len().min(first + usize::from(body.height))];
        let used = self.draw_columns(canvas, heading, body, first, page);

        for ((place, &row), line) in (first..).zip(page).zip(body.rows()) {
            canvas.on_click(line, Click::Row(place));
            match self.focus {
                Focus::Here if place == self.cursor => canvas.put(line, "▸", canvas.theme.accent()),
                Focus::Elsewhere if place == self.cursor && self.keeps_cursor => {
                    canvas.put(line, "·", canvas.theme.accent());
                }
                Focus::Here | Focus::Elsewhere => {}
            }
            if let Some(row_chart) = self.row_chart {
                let room = from_column(line, used);
                let chart = row_chart(row, usize::from(room.width.saturating_sub(1)), canvas.theme);
                canvas.put(room, chart.content, chart.style);
            }
        }
        if self.scrolled > 0 {
            canvas.put(heading, "‹", canvas.theme.accent());
            canvas.on_click(columns(heading, 0, 1), Click::Column(self.scrolled - 1));
        }
        if self.rows.len() > page.len() {
            canvas.row_count(area, self.cursor, self.rows.len());
        }
    }

    /// Returns the width that the columns took.
    fn draw_columns(
        &self,
        canvas: &mut Canvas,
        heading: Rect,
        body: Rect,
        first: usize,
        page: &[usize],
    ) -> usize {
        let total = usize::from(body.width);
        let written = self.written(page, total.saturating_sub(1));
        let reserved = if self.row_chart.is_some() { BAR_ROOM } else { 0 };
        let spaced_width: usize = written.iter().map(|column| column.width + 2).sum();
        let gap = if spaced_width + reserved <= total + 1 { 2 } else { 1 };

        let mut x = 1;
        for (number, Written { column, cells, width }) in written.iter().enumerate() {
            let room = total.saturating_sub(x);
            // A number is never cut: it is shown whole, or left for scrolling.
            if number > 0 && *width > room && (column.is_numeric() || room < NARROWEST_TEXT) {
                // Where the last heading reaches the edge, the mark goes on the border.
                let reach = Rect { width: heading.width + u16::from(x - gap >= total), ..heading };
                canvas.put_right(reach, "›", canvas.theme.accent());
                canvas.on_click(right_end(reach, 1), Click::Column(self.scrolled + 1));
                return total;
            }
            let put = |canvas: &mut Canvas, line: Rect, text: &str, style: Style| {
                if column.is_numeric() {
                    canvas.put_right(columns(line, x, *width), text, style);
                } else {
                    canvas.put(columns(line, x, *width), text, style);
                }
            };
            let faint = canvas.theme.faint();
            put(canvas, heading, &column.name, faint);
            for ((place, cell), line) in (first..).zip(cells).zip(body.rows()) {
                let is_selected = self.focus == Focus::Here && place == self.cursor;
                let style = if is_selected { canvas.theme.selected() } else { Style::new() };
                put(canvas, line, cell, style);
            }
            if *width > 0 {
                x += width + gap;
            }
        }
        x
    }
}
