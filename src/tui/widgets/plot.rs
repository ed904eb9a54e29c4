//! Line charts in braille dots.

use ratatui::layout::Rect;
use ratatui::text::{Line, Span};
use unicode_width::UnicodeWidthStr;

use super::{Canvas, clipped, columns, split_top};
use crate::numeric::stats;
use crate::text::trimmed;
use crate::tui::theme::Theme;

/// Without colour, every line after the first is drawn in a glyph of its own.
const GLYPHS: [&str; 8] = ["⠒", "*", "+", "o", "x", "#", "~", "^"];

pub type Point = (f64, f64);

#[derive(Default)]
pub struct Plot {
    /// Named lines; a NaN breaks one.
    pub lines: Vec<(String, Vec<Point>)>,
    /// Single points, each with its glyph and its name.
    pub marks: Vec<(&'static str, String, Point)>,
    /// The labels at the two ends of the horizontal axis; by default its numbers.
    pub ends: Option<(String, String)>,
    pub unit: &'static str,
}

/// The means of `count` even stretches, or the values themselves if there are no more than that.
pub fn thinned(values: &[f64], count: usize) -> Vec<f64> {
    let count = count.min(values.len());
    (0..count)
        .map(|k| {
            stats::mean(
                values[k * values.len() / count..(k + 1) * values.len() / count]
                    .iter()
                    .copied()
                    .filter(|value| value.is_finite()),
            )
        })
        .collect()
}

/// The least and the greatest of each of about `count` stretches, in their order, so that no peak is lost.
fn extremes(values: &[f64], count: usize) -> Vec<Point> {
    let length = values.len().div_ceil(count.max(1)).max(1);
    let of_stretch = |(stretch, values): (usize, &[f64])| {
        let (low, high) = stats::extent(values.iter().copied());
        let mut places =
            [low, high].map(|extreme| values.iter().position(|&value| value == extreme).unwrap_or(0));
        places.sort_unstable();
        places.map(|place| ((stretch * length + place) as f64, values[place]))
    };
    values.chunks(length).enumerate().flat_map(of_stretch).collect()
}

fn label(value: f64, span: f64, unit: &str) -> String {
    trimmed(value, (2.0 - span.log10()).clamp(0.0, 8.0) as usize) + unit
}

impl Plot {
    /// Series over the same labelled points, thinned to what `width` columns can show.
    pub fn of_series(points: &[String], series: &[(String, Vec<f64>)], width: u16) -> Self {
        let line =
            |(name, values): &(String, Vec<f64>)| (name.clone(), extremes(values, 2 * usize::from(width)));
        Self {
            lines: series.iter().map(line).collect(),
            ends: points.first().cloned().zip(points.last().cloned()),
            ..Self::default()
        }
    }

    /// As many rows of the legend as it needs, up to `most`.
    fn legend(&self, theme: Theme, width: usize, most: usize) -> Vec<Line<'static>> {
        let glyph = |k: usize| if theme == Theme::Plain { GLYPHS[k % GLYPHS.len()] } else { "━" };
        let lines = self
            .lines
            .iter()
            .enumerate()
            .filter(|(_, (name, _))| !name.is_empty())
            .map(|(k, (name, _))| (glyph(k), name, theme.series(k)));
        let marks = self
            .marks
            .iter()
            .enumerate()
            .map(|(k, (glyph, name, _))| (*glyph, name, theme.series(self.lines.len() + k)));
        let mut rows: Vec<Line> = Vec::new();
        for (glyph, name, style) in lines.chain(marks) {
            let entry = [Span::styled(glyph, style), Span::raw(format!(" {} ", clipped(name, 22)))];
            if rows.last().is_none_or(|row| row.width() + entry[1].width() + 1 > width) {
                rows.push(Line::default());
            }
            rows.last_mut().into_iter().for_each(|row| row.spans.extend(entry.clone()));
        }
        rows.truncate(most);
        rows
    }

    pub fn draw(&self, canvas: &mut Canvas, area: Rect) {
        let theme = canvas.theme;
        let legend = self.legend(theme, usize::from(area.width), usize::from(area.height / 3));
        let (key, rest) = split_top(area, legend.len());
        legend.iter().zip(key.rows()).for_each(|(line, row)| canvas.line(row, line));
        let all = || {
            self.lines
                .iter()
                .flat_map(|(_, points)| points)
                .chain(self.marks.iter().map(|(.., point)| point))
                .filter(|(x, y)| x.is_finite() && y.is_finite())
        };
        let widened = |(low, high): Point| if high > low { (low, high) } else { (low - 0.5, high + 0.5) };
        let ((left, right), (low, high)) = (
            widened(stats::extent(all().map(|point| point.0))),
            widened(stats::extent(all().map(|point| point.1))),
        );
        if rest.height < 3 || !low.is_finite() {
            return;
        }
        let (body, axis) = split_top(rest, usize::from(rest.height - 1));
        let ticks: Vec<(u16, String)> = [0, body.height / 2, body.height - 1]
            .map(|row| {
                (
                    row,
                    label(
                        high - (high - low) * f64::from(row) / f64::from(body.height - 1),
                        high - low,
                        self.unit,
                    ),
                )
            })
            .into();
        let margin = ticks.iter().map(|(_, text)| text.width()).max().unwrap_or(0);
        for (place, row) in (0..).zip(body.rows()) {
            let tick = ticks
                .iter()
                .find(|(own, _)| *own == place)
                .map_or("│".into(), |(_, text)| format!("{text}┤"));
            canvas.put_right(columns(row, 0, margin + 1), &tick, theme.faint());
        }
        let (field, axis) = (columns(body, margin + 1, usize::MAX), columns(axis, margin + 1, usize::MAX));
        let (first, last) = self
            .ends
            .clone()
            .unwrap_or_else(|| (label(left, right - left, self.unit), label(right, right - left, self.unit)));
        canvas.put(axis, first, theme.faint());
        canvas.put_right(axis, &last, theme.faint());
        if field.is_empty() {
            return;
        }
        let dot = |(x, y): Point| {
            (
                (x - left) / (right - left) * f64::from(2 * field.width - 1),
                (high - y) / (high - low) * f64::from(4 * field.height - 1),
            )
        };
        // The first line matters most, so it goes on top.
        for (k, (_, points)) in self.lines.iter().enumerate().rev() {
            for (from, to) in points
                .iter()
                .zip(points.iter().skip(1).chain(points.last()))
                .map(|(from, to)| (dot(*from), dot(*to)))
                .filter(|(from, to)| (from.1 + to.1).is_finite())
            {
                let steps = (to.0 - from.0).abs().max((to.1 - from.1).abs()).ceil().max(1.0);
                (0..=steps as u32).map(|step| f64::from(step) / steps).for_each(|share| {
                    stipple(
                        canvas,
                        field,
                        (from.0 + share * (to.0 - from.0), from.1 + share * (to.1 - from.1)),
                        k,
                    )
                });
            }
        }
        for (k, (glyph, _, point)) in
            self.marks.iter().enumerate().rev().filter(|(_, (.., point))| (point.0 + point.1).is_finite())
        {
            let (x, y) = dot(*point);
            canvas.put(
                Rect::new(field.x + x as u16 / 2, field.y + y as u16 / 4, 1, 1),
                glyph,
                theme.series(self.lines.len() + k).bold(),
            );
        }
    }
}

/// Sets one dot of line `number`. Without colour it hides what was there; with it they share the cell.
fn stipple(canvas: &mut Canvas, field: Rect, (x, y): Point, number: usize) {
    const BLANK: u32 = 0x2800;
    const BITS: [[u32; 4]; 2] = [[0x01, 0x02, 0x04, 0x40], [0x08, 0x10, 0x20, 0x80]];
    let (x, y) = (x.round() as u16, y.round() as u16);
    let Some(cell) = canvas.buffer.cell_mut((field.x + x / 2, field.y + y / 4)) else { return };
    let style = canvas.theme.series(number);
    if canvas.theme == Theme::Plain && number > 0 {
        cell.set_symbol(GLYPHS[number % GLYPHS.len()]);
        return;
    }
    let dots = cell
        .symbol()
        .chars()
        .next()
        .map(u32::from)
        .filter(|code| (BLANK..BLANK + 0x100).contains(code))
        .unwrap_or(BLANK);
    cell.set_char(char::from_u32(dots | BITS[usize::from(x % 2)][usize::from(y % 4)]).unwrap_or(' '))
        .set_style(style);
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn thinning_a_line_keeps_its_peak_and_its_trough() {
        let mut values = vec![1.0; 5000];
        (values[777], values[778]) = (90.0, -3.0);
        let points = extremes(&values, 100);
        assert!(points.len() == 200 && points.contains(&(777.0, 90.0)) && points.contains(&(778.0, -3.0)));
    }
}
