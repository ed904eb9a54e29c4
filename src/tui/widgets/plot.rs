//! Line charts. ratatui's `Chart` draws the data. The axes are labelled here, since `Chart` spreads labels
//! evenly, whereas round numbers and the starts of years fall where they fall.

use ratatui::layout::Rect;
use ratatui::symbols::Marker;
use ratatui::text::{Line, Span};
use ratatui::widgets::{Axis, Chart, Dataset, GraphType, Widget};
use unicode_width::UnicodeWidthStr;

use super::areas::{columns, from_column, split_last_row, split_top};
use super::canvas::Canvas;
use super::names::{shortened, widest};
use super::theme::Theme;
use super::ticks::{self, Tick};
use crate::numeric::stats;

/// Without colour, every line after the first is drawn in a glyph of its own.
const GLYPHS: [char; 8] = ['⠒', '*', '+', 'o', 'x', '#', '~', '^'];
const LONGEST_NAME: usize = 22;
/// The least distance between the labels of numbers.
const ROWS_PER_TICK: f64 = 1.5;
const COLUMNS_PER_TICK: f64 = 8.0;

/// Across, then up, as ratatui takes them.
pub type Point = (f64, f64);

/// A line. A NaN breaks it, and an empty name keeps it out of the legend.
pub struct Curve {
    pub name: String,
    pub points: Vec<Point>,
}

/// A single named point.
pub struct Mark {
    pub glyph: char,
    pub name: String,
    pub point: Point,
}

/// Lines and marks on shared axes.
#[derive(Default)]
pub struct Plot {
    pub curves: Vec<Curve>,
    pub marks: Vec<Mark>,
    /// What 0, 1, 2, … on the horizontal axis are called. Without these it shows numbers.
    pub point_labels: Vec<String>,
    /// Written after each number on the horizontal axis, and on the vertical one.
    pub unit_across: &'static str,
    pub unit_up: &'static str,
}

/// What an axis covers.
#[derive(Clone, Copy)]
struct Bounds {
    low: f64,
    high: f64,
}

impl Bounds {
    fn of(values: impl Iterator<Item = f64>) -> Option<Self> {
        const FLAT: f64 = 1e-9;
        let (low, high) = stats::extent(values);
        let margin = if high - low > FLAT * high.abs() { 0.0 } else { (FLAT * high.abs()).max(0.5) };
        (high - low).is_finite().then_some(Self { low: low - margin, high: high + margin })
    }

    fn span(self) -> f64 {
        self.high - self.low
    }

    /// From 0 at the low end to 1 at the high end.
    fn share(self, value: f64) -> f64 {
        ((value - self.low) / self.span()).clamp(0.0, 1.0)
    }

    fn axis(self) -> Axis<'static> {
        Axis::default().bounds([self.low, self.high])
    }
}

fn is_finite(&(x, y): &Point) -> bool {
    x.is_finite() && y.is_finite()
}

/// The least and the greatest of each of about `count` stretches, in their order, so that no peak is lost.
/// The ends are kept too.
fn extremes(values: &[f64], count: usize) -> Vec<Point> {
    let length = values.len().div_ceil(count.max(1)).max(1);
    let mut kept = Vec::new();
    for (number, stretch) in values.chunks(length).enumerate() {
        let (low, high) = stats::extent(stretch.iter().copied());
        for extreme in [low, high] {
            kept.push(number * length + stretch.iter().position(|&value| value == extreme).unwrap_or(0));
        }
    }
    if let Some(last) = values.len().checked_sub(1) {
        kept.extend([0, last]);
    }
    kept.sort_unstable();
    kept.dedup();
    kept.into_iter().map(|index| (index as f64, values[index])).collect()
}

/// The cell of `cells` in which a share of the way falls, where each cell has `dots` dots.
fn cell_at(share: f64, cells: u16, dots: u16) -> u16 {
    (share * (f64::from(cells) * f64::from(dots) - 1.0)).round() as u16 / dots
}

impl Plot {
    /// Series over the same labelled points, thinned to what `width` columns can show.
    pub fn of_series(points: &[String], series: &[(String, Vec<f64>)], width: u16) -> Self {
        let dots = 2 * usize::from(width);
        let curves =
            series.iter().map(|(name, values)| Curve { name: name.clone(), points: extremes(values, dots) });
        Self { curves: curves.collect(), point_labels: points.to_vec(), ..Self::default() }
    }

    /// The legend, in rows. `Chart`'s own is a box over the data, which small charts have no room for.
    fn legend(&self, theme: Theme, width: u16) -> Vec<Line<'static>> {
        let curve_glyphs = (0..self.curves.len())
            .map(|number| if theme == Theme::Plain { GLYPHS[number % GLYPHS.len()] } else { '━' });
        let glyphs = curve_glyphs.chain(self.marks.iter().map(|mark| mark.glyph));
        let curve_names = self.curves.iter().map(|curve| &curve.name);
        let names: Vec<&String> = curve_names.chain(self.marks.iter().map(|mark| &mark.name)).collect();

        let mut rows = Vec::new();
        let mut row = Line::default();
        for (number, (glyph, name)) in glyphs.zip(shortened(&names, LONGEST_NAME)).enumerate() {
            if name.is_empty() {
                continue;
            }
            if row.width() > 0 && row.width() + name.width() + 3 > usize::from(width) {
                rows.push(std::mem::take(&mut row));
            }
            row.push_span(Span::styled(glyph.to_string(), theme.series(number)));
            row.push_span(format!(" {name} "));
        }
        if row.width() > 0 {
            rows.push(row);
        }
        rows
    }

    /// Draws the legend, the axes and the data.
    pub fn draw(&self, canvas: &mut Canvas, area: Rect) {
        let legend = self.legend(canvas.theme, area.width);
        let [legend_area, rest] = split_top(area, legend.len().min(usize::from(area.height / 3)));
        for (line, row) in legend.iter().zip(legend_area.rows()) {
            canvas.line(row, line);
        }

        let curve_points = self.curves.iter().flat_map(|curve| curve.points.iter().copied());
        let points = curve_points.chain(self.marks.iter().map(|mark| mark.point)).filter(is_finite);
        let across = Bounds::of(points.clone().map(|(x, _)| x));
        let up = Bounds::of(points.map(|(_, y)| y));
        let (Some(across), Some(up)) = (across, up) else { return };
        if rest.height < 3 {
            return;
        }

        let [body, foot] = split_last_row(rest);
        let margin = self.draw_vertical_axis(canvas, body, up);
        let field = from_column(body, margin);
        if !field.is_empty() {
            self.draw_horizontal_axis(canvas, from_column(foot, margin), across);
            self.draw_data(canvas, field, across, up);
        }
    }

    /// Returns the columns that it took.
    fn draw_vertical_axis(&self, canvas: &mut Canvas, area: Rect, up: Bounds) -> usize {
        let spacing = up.span() * ROWS_PER_TICK / f64::from(area.height);
        let ticks = ticks::round_numbers(up.low, up.high, spacing, self.unit_up);
        let margin = widest(ticks.iter().map(|tick| &tick.label)) + 1;
        let row_of = |tick: &Tick| area.y + cell_at(1.0 - up.share(tick.value), area.height, 4);
        for row in columns(area, 0, margin).rows() {
            let tick = ticks.iter().find(|tick| row_of(tick) == row.y);
            let text = tick.map_or("│".into(), |tick| format!("{}┤", tick.label));
            canvas.put_right(row, &text, canvas.theme.faint());
        }
        margin
    }

    fn draw_horizontal_axis(&self, canvas: &mut Canvas, row: Rect, across: Bounds) {
        let width = usize::from(row.width);
        let ticks = if self.point_labels.is_empty() {
            let spacing = across.span() * COLUMNS_PER_TICK / width as f64;
            ticks::round_numbers(across.low, across.high, spacing, self.unit_across)
        } else {
            ticks::of_points(&self.point_labels, width)
        };
        let mut free_from = 0;
        for Tick { value, label } in ticks {
            let centre = usize::from(cell_at(across.share(value), row.width, 2));
            let x = centre.saturating_sub(label.width() / 2).min(width.saturating_sub(label.width()));
            if x >= free_from && (across.low..=across.high).contains(&value) {
                free_from = x + label.width() + 1;
                canvas.put(from_column(row, x), label, canvas.theme.faint());
            }
        }
    }

    fn draw_data(&self, canvas: &mut Canvas, field: Rect, across: Bounds, up: Bounds) {
        let theme = canvas.theme;
        let mut datasets = Vec::new();
        for (number, mark) in self.marks.iter().enumerate().filter(|(_, mark)| is_finite(&mark.point)) {
            let dataset = Dataset::default().marker(Marker::Custom(mark.glyph));
            let style = theme.series(self.curves.len() + number);
            datasets.push(dataset.style(style).data(std::slice::from_ref(&mark.point)));
        }
        for (number, curve) in self.curves.iter().enumerate() {
            let has_glyph = theme == Theme::Plain && number > 0;
            let marker =
                if has_glyph { Marker::Custom(GLYPHS[number % GLYPHS.len()]) } else { Marker::Braille };
            let line =
                Dataset::default().graph_type(GraphType::Line).marker(marker).style(theme.series(number));
            for stretch in curve.points.split(|point| !is_finite(point)).filter(|stretch| !stretch.is_empty())
            {
                datasets.push(line.clone().data(stretch));
            }
        }
        // The first matter most, so they go on top.
        datasets.reverse();
        Chart::new(datasets).x_axis(across.axis()).y_axis(up.axis()).render(field, canvas.buffer);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn thinning_a_line_keeps_its_peak_its_trough_and_its_end() {
        let mut values = vec![1.0; 5000];
        values[777] = 90.0;
        values[778] = -3.0;
        let points = extremes(&values, 100);
        assert!(points.len() <= 202);
        assert!(points.contains(&(777.0, 90.0)));
        assert!(points.contains(&(778.0, -3.0)));
        assert_eq!(points.last(), Some(&(4999.0, 1.0)));
    }
}
