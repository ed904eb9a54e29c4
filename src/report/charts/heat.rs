//! A map of correlations, which keeps its size however many assets there are.

use std::ops::Range;

use plotters::prelude::{Color, FontTransform, RGBColor, Rectangle, WHITE};
use plotters::style::text_anchor::{HPos, Pos, VPos};

use super::canvas::{Canvas, Chart, Drawn, FONT_SIZE, HALF, INK, Key, MUTED, Size};
use super::canvas::{lettering, shortened, text_width};
use crate::error::Result;
use crate::numeric::{Matrix, stats};
use crate::table::Format;

/// With more assets, neighbours share a row and a column.
pub const MOST_CELLS: usize = 32;
/// With more cells, their numbers would not be legible.
const MOST_NUMBERED: usize = 13;
const LONGEST_LABEL: usize = 24;
/// The most of the width that the labels take; long ones are set smaller.
const WIDEST_MARGIN: f64 = 290.0;
const GAP: i32 = 10;

/// Blue for -1, white for 0 and dark orange for 1, as on the screen.
fn shade(correlation: f64) -> RGBColor {
    let full: [f64; 3] = if correlation < 0.0 { [20.0, 80.0, 160.0] } else { [160.0, 40.0, 10.0] };
    let strength = if correlation.is_nan() { 0.0 } else { correlation.abs().min(1.0) };
    let [red, green, blue] = full.map(|channel| (250.0 + strength * (channel - 250.0)) as u8);
    RGBColor(red, green, blue)
}

/// Runs of nearly equal length that cover `count` places.
fn runs(count: usize) -> Vec<Range<usize>> {
    let cells = count.min(MOST_CELLS);
    (0..cells).map(|cell| cell * count / cells..(cell + 1) * count / cells).collect()
}

/// The mean correlation between two sets of assets, without that of any asset with itself.
fn mean_between(correlation: &Matrix, left: &[usize], right: &[usize]) -> f64 {
    if left.len() == 1 && left == right {
        return 1.0;
    }
    let pairs = left.iter().flat_map(|&i| right.iter().map(move |&j| (i, j)));
    stats::mean(pairs.filter(|(i, j)| i != j).map(|pair| correlation[pair]))
}

struct Map {
    labels: Vec<String>,
    values: Matrix,
    font_size: i32,
    /// The room for the labels, left of the cells and below them.
    margin: i32,
    cell: i32,
}

impl Map {
    fn new(labels: Vec<String>, values: Matrix) -> Self {
        let count = labels.len().max(1) as i32;
        let widest = labels.iter().map(|label| text_width(label)).fold(1.0, f64::max);
        let size_for_rows = HALF.width as i32 * 4 / 5 / count;
        let size_for_labels = (WIDEST_MARGIN / widest) as i32;
        let font_size = FONT_SIZE.min(size_for_rows).min(size_for_labels);
        let margin = 2 * GAP + (widest * f64::from(font_size)) as i32;
        Self { labels, values, font_size, margin, cell: (HALF.width as i32 - margin) / count }
    }

    fn draw(&self, canvas: &Canvas) -> Drawn {
        let count = self.labels.len();
        let label_style = lettering(self.font_size, MUTED).pos(Pos::new(HPos::Right, VPos::Center));
        let upright_style = label_style.transform(FontTransform::Rotate270);
        for (row, label) in self.labels.iter().enumerate() {
            let middle = row as i32 * self.cell + self.cell / 2;
            canvas.draw_text(label, &label_style, (self.margin - GAP, middle))?;
            canvas.draw_text(
                label,
                &upright_style,
                (self.margin + middle, count as i32 * self.cell + GAP),
            )?;
            for column in 0..count {
                self.draw_cell(canvas, row, column)?;
            }
        }
        Ok(())
    }

    fn draw_cell(&self, canvas: &Canvas, row: usize, column: usize) -> Drawn {
        const TOO_DARK_FOR_INK: f64 = 0.6;
        let value = self.values[(row, column)];
        let left = self.margin + column as i32 * self.cell;
        let top = row as i32 * self.cell;
        let corners = [(left, top), (left + self.cell - 1, top + self.cell - 1)];
        canvas.draw(&Rectangle::new(corners, shade(value).filled()))?;
        if self.labels.len() <= MOST_NUMBERED {
            let ink = if value.abs() > TOO_DARK_FOR_INK { WHITE } else { INK };
            let size = self.font_size.min(self.cell * 9 / 20);
            let style = lettering(size, ink).pos(Pos::new(HPos::Center, VPos::Center));
            canvas.draw_text(
                &Format::Fixed(2).show(value),
                &style,
                (left + self.cell / 2, top + self.cell / 2),
            )?;
        }
        Ok(())
    }
}

/// The correlations of these names, in this order. Of many, a row is the mean of a run: "AAPL +14".
pub fn correlation_map(names: &[String], correlation: &Matrix, order: &[usize]) -> Result<Chart> {
    let members: Vec<&[usize]> = runs(order.len()).into_iter().map(|run| &order[run]).collect();
    let labels = members.iter().map(|run| {
        let first = shortened(&names[run[0]], LONGEST_LABEL);
        if run.len() == 1 { first } else { format!("{first} +{}", run.len() - 1) }
    });
    let count = members.len();
    let values = Matrix::from_fn(count, count, |i, j| mean_between(correlation, members[i], members[j]));
    let map = Map::new(labels.collect(), values);
    let legend = [-1.0, -0.5, 0.0, 0.5, 1.0].map(|level| Key::new(level.to_string(), shade(level)));
    Chart::drawn(Size { height: HALF.width, ..HALF }, legend.into(), |canvas| map.draw(canvas))
}

#[cfg(test)]
mod tests {
    use approx::assert_abs_diff_eq;

    use super::*;

    #[test]
    fn every_asset_is_in_one_run() {
        for count in [1, 8, 33, 471] {
            let runs = runs(count);
            assert_eq!(runs.len(), count.min(MOST_CELLS));
            assert_eq!(Vec::from_iter(runs.into_iter().flatten()), Vec::from_iter(0..count));
        }
    }

    #[test]
    fn capitals_and_wide_characters_get_more_room() {
        let margin = |label: &str| Map::new(vec![label.into()], Matrix::zeros(1, 1)).margin;
        assert!(margin("goog") < margin("GOOG"));
        assert!(margin("GOOG") < margin("三菱商事"));
    }

    #[test]
    fn a_run_is_not_made_to_look_alike_by_the_diagonal() {
        let correlation = Matrix::from_fn(3, 3, |i, j| if i == j { 1.0 } else { 0.1 * (i + j) as f64 });
        assert_abs_diff_eq!(mean_between(&correlation, &[0, 1], &[0, 1]), 0.1, epsilon = 1e-12);
        assert_abs_diff_eq!(mean_between(&correlation, &[0, 1], &[2]), 0.25, epsilon = 1e-12);
    }
}
