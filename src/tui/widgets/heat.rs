//! A heat map that fits a matrix of any size, or shows a window of it as numbers.

use ratatui::layout::Rect;
use ratatui::style::Style;
use unicode_width::UnicodeWidthStr;

use super::{Canvas, clipped, columns, page_start, split_top};
use crate::numeric::stats;
use crate::text::significant;
use crate::tui::navigation::Cursor;
use crate::tui::theme::{Theme, shade};

pub struct Heat<'a> {
    pub rows: Vec<&'a str>,
    pub columns: Vec<&'a str>,
    /// NaN is a blank.
    pub value: Box<dyn Fn(usize, usize) -> f64 + 'a>,
    /// Whether to show numbers even where not all of them fit.
    pub numbers: bool,
}

const NUMBER_WIDTH: usize = 7;
const LONGEST_LABEL: usize = 10;

/// The entries that share place `k` of `places`, or the one entry that covers it.
fn share(k: usize, places: usize, entries: usize) -> std::ops::Range<usize> {
    let first = k * entries / places;
    first..((k + 1) * entries / places).max(first + 1)
}

fn short(value: f64, reach: f64) -> String {
    match reach {
        _ if value.is_nan() => String::new(),
        reach if !(0.01..1e5).contains(&reach) || value.abs() >= 1e5 => format!("{value:.0e}"),
        reach => format!("{value:.*}", (2.5 - reach.max(value.abs()).log10()).clamp(0.0, 3.0) as usize),
    }
}

impl Heat<'_> {
    /// The size that takes the full colour. On a large matrix a few extremes are let off the scale.
    fn reach(&self) -> f64 {
        let (rows, columns) = (self.rows.len(), self.columns.len());
        let step = (rows.max(columns) / 60).max(1);
        let sizes = (0..rows)
            .step_by(step)
            .flat_map(|i| (step / 2..columns).step_by(step).map(move |j| (self.value)(i, j).abs()));
        let reach = stats::quantile(sizes, if rows * columns > 400 { 0.99 } else { 1.0 });
        if reach > 0.0 { reach } else { 1.0 }
    }

    fn paint(&self, canvas: &mut Canvas, field: Rect, reach: f64) {
        let (width, plain) = (usize::from(field.width), canvas.theme == Theme::Plain);
        let depth = usize::from(field.height) * if plain { 1 } else { 2 };
        let level = |y: usize, x: usize| {
            let block = share(y, depth, self.rows.len())
                .flat_map(|i| share(x, width, self.columns.len()).map(move |j| (self.value)(i, j)));
            stats::mean(block.filter(|value| !value.is_nan())) / reach
        };
        for (y, row) in field.rows().enumerate() {
            for (x, spot) in row.columns().enumerate() {
                let Some(cell) = canvas.buffer.cell_mut(spot) else { continue };
                if plain {
                    cell.set_symbol(Some(level(y, x)).filter(|level| !level.is_nan()).map_or(" ", shade));
                    continue;
                }
                let [upper, lower] = [2 * y, 2 * y + 1].map(|y| {
                    Some(level(y, x))
                        .filter(|level| !level.is_nan())
                        .map(|level| canvas.theme.diverging(level).0)
                });
                match (upper, lower) {
                    (Some(upper), Some(lower)) => cell.set_symbol("▀").set_fg(upper).set_bg(lower),
                    (Some(upper), None) => cell.set_symbol("▀").set_fg(upper),
                    (None, Some(lower)) => cell.set_symbol("▄").set_fg(lower),
                    (None, None) => cell,
                };
            }
        }
    }

    fn draw_map(&self, canvas: &mut Canvas, area: Rect, cursor: Option<Cursor>, reach: f64, margin: usize) {
        let (rows, count, faint) = (self.rows.len(), self.columns.len(), canvas.theme.faint());
        let (heading, body) = split_top(area, 1);
        // Whole cells to an entry, so that none looks larger than its neighbours, unless that wastes much of the room.
        let even = |room: usize, entries: usize, most: usize| match room / entries {
            each if each >= 3 || 5 * each * entries >= 4 * room => each.min(most) * entries,
            _ => room,
        };
        let height = even(usize::from(body.height), rows, 3);
        let field = split_top(
            columns(body, margin, even(usize::from(body.width).saturating_sub(margin), count, 8)),
            height,
        )
        .0;
        if field.is_empty() {
            return;
        }
        self.paint(canvas, field, reach);
        let (width, mut labelled) = (usize::from(field.width), usize::MAX);
        for (y, row) in split_top(body, height).0.rows().enumerate() {
            let first = share(y, height, rows).start;
            if std::mem::replace(&mut labelled, first) != first {
                canvas.put(columns(row, 0, margin.saturating_sub(1)), self.rows[first], faint);
            }
        }
        let longest = self.columns.iter().map(|name| name.width()).max().unwrap_or(0).min(LONGEST_LABEL);
        let stride = if width / count >= 4 { 1 } else { ((longest + 1) * count).div_ceil(width) };
        for column in (0..count).step_by(stride) {
            canvas.put(
                columns(
                    columns(heading, margin, width + 1),
                    column * width / count,
                    (stride * width / count).saturating_sub(1).max(1),
                ),
                self.columns[column],
                faint,
            );
        }
        if let Some(Cursor { row, column }) = cursor {
            let spot = (
                field.x + ((2 * column + 1) * width / (2 * count)) as u16,
                field.y + ((2 * row + 1) * height / (2 * rows)) as u16,
            );
            let style = self.style(canvas.theme, (self.value)(row, column) / reach);
            canvas.put(Rect::new(spot.0, spot.1, 1, 1), "◆", style);
        }
    }

    fn style(&self, theme: Theme, level: f64) -> Style {
        let (ground, ink) = theme.diverging(level);
        if theme == Theme::Plain || level.is_nan() { Style::new() } else { Style::new().fg(ink).bg(ground) }
    }

    fn draw_numbers(
        &self,
        canvas: &mut Canvas,
        area: Rect,
        cursor: Option<Cursor>,
        reach: f64,
        margin: usize,
    ) {
        let (heading, body) = split_top(area, 1);
        let (across, at) =
            (usize::from(area.width).saturating_sub(margin) / NUMBER_WIDTH, cursor.unwrap_or_default());
        let shown = || {
            (page_start(at.column, across as u16)..self.columns.len())
                .take(across)
                .enumerate()
                .map(|(k, column)| (margin + k * NUMBER_WIDTH, column))
        };
        shown().for_each(|(x, column)| {
            canvas.put_right(
                columns(heading, x, NUMBER_WIDTH),
                &clipped(self.columns[column], NUMBER_WIDTH - 1),
                canvas.theme.faint(),
            )
        });
        for (row, line) in (page_start(at.row, body.height)..self.rows.len()).zip(body.rows()) {
            canvas.put(columns(line, 0, margin.saturating_sub(1)), self.rows[row], canvas.theme.faint());
            for (x, column) in shown() {
                let (value, mark) = (
                    (self.value)(row, column),
                    if cursor.is_some_and(|at| (at.row, at.column) == (row, column)) { "▸" } else { "" },
                );
                canvas.put(
                    columns(line, x, NUMBER_WIDTH),
                    format!("{:>NUMBER_WIDTH$}", format!("{mark}{}", short(value, reach))),
                    self.style(canvas.theme, value / reach),
                );
            }
        }
    }

    /// The last row reads out the cell under the cursor, and shows the scale, which says so if a spot is the mean of several cells.
    pub fn draw(&self, canvas: &mut Canvas, area: Rect, cursor: Option<Cursor>) {
        if self.rows.is_empty() || self.columns.is_empty() || area.height < 3 {
            return;
        }
        let (body, foot) = split_top(area, usize::from(area.height - 1));
        let margin = self.rows.iter().map(|name| name.width()).max().unwrap_or(0).min(LONGEST_LABEL) + 1;
        let (reach, all_fit) = (
            self.reach(),
            margin + NUMBER_WIDTH * self.columns.len() <= usize::from(area.width)
                && self.rows.len() < usize::from(body.height),
        );
        if self.numbers || all_fit {
            self.draw_numbers(canvas, body, cursor, reach, margin)
        } else {
            self.draw_map(canvas, body, cursor, reach, margin)
        }

        let readout = cursor.map_or(String::new(), |at| {
            format!(
                "{} × {} = {}",
                self.rows[at.row],
                self.columns[at.column],
                significant((self.value)(at.row, at.column))
            )
        });
        canvas.put(foot, &readout, Style::new().bold());
        let signed = (0..self.rows.len()).any(|i| (0..self.columns.len()).any(|j| (self.value)(i, j) < 0.0));
        let lowest = if signed { -1.0 } else { 0.0 };
        let depth = usize::from(body.height - 1) * if canvas.theme == Theme::Plain { 1 } else { 2 };
        let pooled = !self.numbers
            && (self.rows.len() > depth || margin + self.columns.len() > usize::from(body.width));
        let (low, high) = (short(lowest * reach, reach), short(reach, reach));
        let has_room = readout.width() + low.len() + high.len() + 16 <= usize::from(foot.width);
        let low = if pooled && has_room { format!("means {low}") } else { low };
        let length = low.len() + high.len() + 9;
        if let Some(x) = usize::from(foot.width).checked_sub(length).filter(|&x| x > readout.width()) {
            canvas.put(columns(foot, x, length), format!("{low}         {high}"), canvas.theme.faint());
            for (k, level) in (0..7).map(|k| (k, lowest + (1.0 - lowest) * k as f64 / 6.0)) {
                let glyph = if canvas.theme == Theme::Plain { shade(level) } else { " " };
                canvas.put(columns(foot, x + low.len() + 1 + k, 1), glyph, self.style(canvas.theme, level));
            }
        }
    }
}
