//! A heat map that fits a matrix of any size, or shows a window of it as numbers.

use std::ops::Range;

use ratatui::layout::Rect;
use ratatui::style::Style;
use unicode_width::UnicodeWidthStr;

use super::areas::{columns, from_column, page_start, right_end, split_last_row, split_top};
use super::canvas::{Canvas, Click};
use super::names::{shortened, widest};
use super::theme::{Theme, shade};
use crate::numeric::stats;
use crate::text::significant;

const NUMBER_WIDTH: usize = 7;
const LONGEST_LABEL: usize = 10;
/// The most lines and columns that one entry takes.
const TALLEST_ENTRY: usize = 3;
const WIDEST_ENTRY: usize = 8;
const SCALE_STEPS: usize = 7;

/// A matrix with the names of its rows and columns.
pub struct Heat<'a> {
    pub rows: Vec<String>,
    pub columns: Vec<String>,
    /// By row and column. NaN is a blank.
    pub value: Box<dyn Fn(usize, usize) -> f64 + 'a>,
    /// Whether to show numbers even where not all of them fit.
    pub prefers_numbers: bool,
}

/// One entry of the matrix.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Entry {
    pub row: usize,
    pub column: usize,
}

/// How the matrix's rows are dealt to the screen's lines. Each line gets whole rows, so its label is true.
struct RowScale {
    rows: usize,
    lines_per_row: usize,
    rows_per_line: usize,
}

impl RowScale {
    fn new(rows: usize, room: usize) -> Self {
        Self {
            rows,
            lines_per_row: (room / rows).clamp(1, TALLEST_ENTRY),
            rows_per_line: rows.div_ceil(room),
        }
    }

    fn lines(&self) -> usize {
        self.rows.div_ceil(self.rows_per_line) * self.lines_per_row
    }

    fn rows_on(&self, line: usize) -> Range<usize> {
        let first = line / self.lines_per_row * self.rows_per_line;
        first..(first + self.rows_per_line).min(self.rows)
    }

    /// The line that carries a row's label and cursor.
    fn line_of(&self, row: usize) -> usize {
        row / self.rows_per_line * self.lines_per_row + (self.lines_per_row - 1) / 2
    }
}

/// The matrix's columns that share column `x` of `width`, or the one that covers it.
fn columns_at(x: usize, width: usize, count: usize) -> Range<usize> {
    let first = x * count / width;
    first..((x + 1) * count / width).max(first + 1)
}

/// Whole cells to an entry, so that none looks wider than its neighbours, unless that wastes a fifth of the room.
fn map_width(room: usize, count: usize) -> usize {
    let each = room / count;
    if each >= 3 || 5 * each * count >= 4 * room { each.min(WIDEST_ENTRY) * count } else { room }
}

/// About three digits of a value, on a scale that reaches to `reach`.
fn short(value: f64, reach: f64) -> String {
    const PLAIN: Range<f64> = 0.01..1e5;
    if value.is_nan() {
        String::new()
    } else if !PLAIN.contains(&reach) || value.abs() >= PLAIN.end {
        format!("{value:.0e}")
    } else {
        let decimals = (2.5 - reach.max(value.abs()).log10()).clamp(0.0, 3.0) as usize;
        format!("{value:.decimals$}")
    }
}

impl Heat<'_> {
    /// The size that takes the full colour. On a large matrix a few extremes are let off the scale.
    fn reach(&self) -> f64 {
        const SAMPLED_ROWS: usize = 60;
        const SMALL_MATRIX: usize = 400;
        let step = (self.rows.len().max(self.columns.len()) / SAMPLED_ROWS).max(1);
        let mut sizes = Vec::new();
        for row in (0..self.rows.len()).step_by(step) {
            let sampled = (step / 2..self.columns.len()).step_by(step);
            sizes.extend(sampled.map(|column| (self.value)(row, column).abs()));
        }
        let level = if self.rows.len() * self.columns.len() > SMALL_MATRIX { 0.99 } else { 1.0 };
        let reach = stats::quantile(sizes, level);
        if reach > 0.0 { reach } else { 1.0 }
    }

    fn mean(&self, rows: Range<usize>, columns: Range<usize>) -> f64 {
        let block = rows.flat_map(|row| columns.clone().map(move |column| (self.value)(row, column)));
        stats::mean(block.filter(|value| !value.is_nan()))
    }

    fn has_negatives(&self) -> bool {
        (0..self.rows.len()).any(|row| (0..self.columns.len()).any(|column| (self.value)(row, column) < 0.0))
    }

    /// Draws the matrix, and under it the entry at the cursor and the colour scale.
    pub fn draw(&self, canvas: &mut Canvas, area: Rect, cursor: Option<Entry>) {
        if self.rows.is_empty() || self.columns.is_empty() || area.height < 3 {
            return;
        }
        let label_width = widest(&self.rows).min(LONGEST_LABEL.max(usize::from(area.width) / 5));
        let drawing = Drawing {
            heat: self,
            cursor,
            reach: self.reach(),
            labels: shortened(&self.rows, label_width),
            margin: label_width + 1,
        };
        let [grid, foot] = split_last_row(area);
        let [heading, body] = split_top(grid, 1);
        let room = usize::from(area.width).saturating_sub(drawing.margin);
        let has_line_each = self.rows.len() <= usize::from(body.height);
        if self.prefers_numbers || (has_line_each && NUMBER_WIDTH * self.columns.len() <= room) {
            drawing.numbers(canvas, heading, body);
            drawing.foot(canvas, foot, "");
        } else if room > 0 {
            drawing.map(canvas, heading, body);
            let rows_per_line = if canvas.theme == Theme::Plain { 1 } else { 2 };
            let is_pooled =
                self.rows.len() > rows_per_line * usize::from(body.height) || self.columns.len() > room;
            drawing.foot(canvas, foot, if is_pooled { "means " } else { "" });
        }
    }
}

/// What the parts of one drawing of a matrix share.
struct Drawing<'a> {
    heat: &'a Heat<'a>,
    cursor: Option<Entry>,
    reach: f64,
    labels: Vec<String>,
    /// The columns that the rows' labels take.
    margin: usize,
}

impl Drawing<'_> {
    fn label(&self, canvas: &mut Canvas, line: Rect, row: usize) {
        let is_selected = self.cursor.is_some_and(|cursor| cursor.row == row);
        let style = if is_selected { canvas.theme.selected() } else { canvas.theme.faint() };
        canvas.put(line, &self.labels[row], style);
    }

    /// Colours one cell of the screen: each half for half of the rows. An odd row in the middle is in both.
    fn paint(&self, canvas: &mut Canvas, spot: Rect, rows: Range<usize>, columns: Range<usize>) {
        let theme = canvas.theme;
        let level = |rows: Range<usize>| self.heat.mean(rows, columns.clone()) / self.reach;
        let Some(cell) = canvas.buffer.cell_mut(spot) else { return };
        if theme == Theme::Plain {
            cell.set_symbol(shade(level(rows)));
            return;
        }
        let half = rows.len().div_ceil(2);
        let upper = level(rows.start..rows.start + half);
        let lower = level(rows.end - half..rows.end);
        match [upper, lower].map(|level| (!level.is_nan()).then(|| theme.heat_colour(level))) {
            [Some(upper), Some(lower)] => cell.set_symbol("▀").set_fg(upper).set_bg(lower),
            [Some(upper), None] => cell.set_symbol("▀").set_fg(upper),
            [None, Some(lower)] => cell.set_symbol("▄").set_fg(lower),
            [None, None] => cell,
        };
    }

    fn map(&self, canvas: &mut Canvas, heading: Rect, body: Rect) {
        let count = self.heat.columns.len();
        let scale = RowScale::new(self.heat.rows.len(), usize::from(body.height));
        let width = map_width(usize::from(body.width) - self.margin, count);
        let [body, _] = split_top(body, scale.lines());
        let field = columns(body, self.margin, width);

        for (number, line) in body.rows().enumerate() {
            let rows = scale.rows_on(number);
            let selected = self.cursor.map(|cursor| cursor.row).filter(|row| rows.contains(row));
            let named = selected.unwrap_or(rows.start);
            canvas.on_click(line, Click::Row(named));
            if scale.line_of(named) == number {
                self.label(canvas, line, named);
            }
            for (x, spot) in columns(line, self.margin, width).columns().enumerate() {
                self.paint(canvas, spot, rows.clone(), columns_at(x, width, count));
            }
        }
        for (x, strip) in field.columns().enumerate() {
            canvas.on_click(strip, Click::Column(columns_at(x, width, count).start));
        }
        self.column_labels(canvas, columns(heading, self.margin, width + 1), width);

        if let Some(Entry { row, column }) = self.cursor {
            let x = (2 * column + 1) * width / (2 * count);
            let spot = Rect::new(field.x + x as u16, field.y + scale.line_of(row) as u16, 1, 1);
            canvas.put(spot, "◆", canvas.theme.on_heat((self.heat.value)(row, column) / self.reach));
        }
    }

    /// Labels every column of a map that is `width` wide, or as many as leave room to read them.
    fn column_labels(&self, canvas: &mut Canvas, heading: Rect, width: usize) {
        const LEGIBLE: usize = 4;
        let count = self.heat.columns.len();
        let wanted = widest(&self.heat.columns).min(LONGEST_LABEL) + 1;
        let stride = if width / count >= LEGIBLE { 1 } else { (wanted * count).div_ceil(width) };
        let room = (stride * width / count).saturating_sub(1).max(1);
        for (column, label) in shortened(&self.heat.columns, room).iter().enumerate().step_by(stride) {
            let spot = columns(heading, (column * width).div_ceil(count), room);
            if label.width() <= usize::from(spot.width) {
                canvas.put(spot, label, canvas.theme.faint());
            }
        }
    }

    fn numbers(&self, canvas: &mut Canvas, heading: Rect, body: Rect) {
        let heat = self.heat;
        let cursor = self.cursor.unwrap_or_default();
        let across = usize::from(body.width).saturating_sub(self.margin) / NUMBER_WIDTH;
        let rows = page_start(cursor.row, body.height)..heat.rows.len();
        for (row, line) in rows.clone().zip(body.rows()) {
            self.label(canvas, line, row);
            canvas.on_click(line, Click::Row(row));
        }

        let names = shortened(&heat.columns, NUMBER_WIDTH - 1);
        let shown = (page_start(cursor.column, across as u16)..names.len()).take(across);
        for (place, column) in shown.enumerate() {
            let x = self.margin + place * NUMBER_WIDTH;
            let strip = columns(body, x, NUMBER_WIDTH);
            canvas.put_right(columns(heading, x, NUMBER_WIDTH), &names[column], canvas.theme.faint());
            canvas.on_click(strip, Click::Column(column));
            for (row, spot) in rows.clone().zip(strip.rows()) {
                let value = (heat.value)(row, column);
                let mark = if self.cursor == Some(Entry { row, column }) { "▸" } else { "" };
                let text = format!("{mark}{}", short(value, self.reach));
                canvas.put(spot, format!("{text:>NUMBER_WIDTH$}"), canvas.theme.on_heat(value / self.reach));
            }
        }
    }

    /// The entry at the cursor, and the colour scale with `prefix` before it, as far as there is room.
    fn foot(&self, canvas: &mut Canvas, line: Rect, prefix: &str) {
        let mut readout = String::new();
        if let Some(Entry { row, column }) = self.cursor {
            let value = significant((self.heat.value)(row, column));
            let names = [&self.heat.rows[row], &self.heat.columns[column]];
            let each = usize::from(line.width).saturating_sub(value.width() + " ×  = ".width()) / 2;
            readout = format!("{} = {value}", shortened(&names, each).join(" × "));
        }
        canvas.put(line, &readout, Style::new().bold());

        let lowest = if self.heat.has_negatives() { -1.0 } else { 0.0 };
        let low = format!("{} ", short(lowest * self.reach, self.reach));
        let high = format!(" {}", short(self.reach, self.reach));
        let room = usize::from(line.width).saturating_sub(readout.width() + 1);
        let Some(spare) = room.checked_sub(low.width() + SCALE_STEPS + high.width()) else { return };
        let low = if prefix.width() <= spare { format!("{prefix}{low}") } else { low };

        let scale = right_end(line, low.width() + SCALE_STEPS + high.width());
        canvas.put(scale, &low, canvas.theme.faint());
        canvas.put_right(scale, &high, canvas.theme.faint());
        for step in 0..SCALE_STEPS {
            let level = lowest + (1.0 - lowest) * step as f64 / (SCALE_STEPS - 1) as f64;
            let glyph = if canvas.theme == Theme::Plain { shade(level) } else { " " };
            canvas.put(from_column(scale, low.width() + step), glyph, canvas.theme.on_heat(level));
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_row_is_labelled_on_a_line_that_shows_it() {
        for rows in 1..100 {
            for room in 1..40 {
                let scale = RowScale::new(rows, room);
                assert!(scale.lines() <= room);
                for row in 0..rows {
                    assert!(scale.rows_on(scale.line_of(row)).contains(&row), "{row} of {rows} in {room}");
                }
            }
        }
    }
}
