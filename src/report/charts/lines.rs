//! Charts with two axes: a curve with portfolios marked on it, and series over time.

use std::ops::Range;

use plotters::coord::types::RangedCoordf64;
use plotters::prelude::{Cartesian2d, ChartBuilder, ChartContext, Circle, Color, LineSeries, RGBColor};
use plotters::prelude::{DrawingAreaErrorKind, SVGBackend};
use plotters::style::text_anchor::{HPos, Pos, VPos};

use super::canvas::{Canvas, Chart, Drawn, FONT_SIZE, HALF, HELD_COLOUR, INK, Key, MUTED, RULE, Size};
use super::canvas::{colour, lettering, shortened, text_width};
use crate::error::Result;
use crate::numeric::stats;
use crate::table::Format;
use crate::text::{percent, trimmed};

const SHARE: Format = Format::Percent(2);

type Plot<'a, 'b> = ChartContext<'a, SVGBackend<'b>, Cartesian2d<RangedCoordf64, RangedCoordf64>>;

/// A place in a chart, in the units of its axes.
#[derive(Clone, Copy)]
pub struct Point {
    pub x: f64,
    pub y: f64,
}

/// A portfolio that is named in a chart.
pub struct Mark {
    pub name: String,
    pub at: Point,
    pub colour: RGBColor,
}

struct Axis<'a> {
    title: &'a str,
    range: Range<f64>,
    most_ticks: usize,
    label: &'a dyn Fn(&f64) -> String,
}

/// The range of the values with some room at each end; never empty.
fn padded(values: impl Iterator<Item = f64>) -> Range<f64> {
    const LEAST_ROOM: f64 = 1e-3;
    let (low, high) = stats::extent(values.filter(|value| value.is_finite()));
    if low > high {
        return 0.0..1.0;
    }
    let room = (0.07 * (high - low)).max(LEAST_ROOM);
    low - room..high + room
}

fn plot<'a, 'b>(
    canvas: &'a Canvas<'b>,
    x: &Axis,
    y: &Axis,
) -> std::result::Result<Plot<'a, 'b>, DrawingAreaErrorKind<std::io::Error>> {
    let mut plot = ChartBuilder::on(canvas)
        .margin_top(FONT_SIZE / 2)
        .margin_right(2 * FONT_SIZE)
        .x_label_area_size(if x.title.is_empty() { 2 * FONT_SIZE } else { 3 * FONT_SIZE })
        .y_label_area_size(if y.title.is_empty() { 3 * FONT_SIZE } else { 9 * FONT_SIZE / 2 })
        .build_cartesian_2d(x.range.clone(), y.range.clone())?;
    plot.configure_mesh()
        .max_light_lines(0)
        .bold_line_style(RULE.stroke_width(2))
        .axis_style(MUTED.stroke_width(1))
        .label_style(lettering(FONT_SIZE, MUTED))
        .x_labels(x.most_ticks)
        .y_labels(y.most_ticks)
        .x_label_formatter(x.label)
        .y_label_formatter(y.label)
        .x_desc(x.title)
        .y_desc(y.title)
        .draw()?;
    Ok(plot)
}

/// A line through points, both of whose coordinates are shares.
pub struct Curve {
    pub x_title: String,
    pub y_title: String,
    pub points: Vec<Point>,
    pub marks: Vec<Mark>,
}

impl Curve {
    /// Draws it. The legend gives the figures of each mark.
    pub fn chart(&self) -> Result<Chart> {
        let keys = self.marks.iter().map(|mark| {
            Key::new(
                format!("{} ({}, {})", mark.name, SHARE.show(mark.at.x), SHARE.show(mark.at.y)),
                mark.colour,
            )
        });
        Chart::drawn(HALF, keys.collect(), |canvas| self.draw(canvas))
    }

    fn draw(&self, canvas: &Canvas) -> Drawn {
        let all = || self.points.iter().chain(self.marks.iter().map(|mark| &mark.at));
        let label = &|share: &f64| percent(*share);
        let x =
            Axis { title: &self.x_title, range: padded(all().map(|point| point.x)), most_ticks: 7, label };
        let y =
            Axis { title: &self.y_title, range: padded(all().map(|point| point.y)), most_ticks: 7, label };
        let mut plot = plot(canvas, &x, &y)?;
        plot.draw_series(LineSeries::new(
            self.points.iter().map(|point| (point.x, point.y)),
            INK.stroke_width(3),
        ))?;
        let mut labelled = Vec::new();
        for mark in &self.marks {
            draw_mark(canvas, mark, plot.backend_coord(&(mark.at.x, mark.at.y)), &mut labelled)?;
        }
        Ok(())
    }
}

/// Draws a dot, or a ring around the dots already there, and its name clear of those `labelled` before.
fn draw_mark(canvas: &Canvas, mark: &Mark, (x, y): (i32, i32), labelled: &mut Vec<Label>) -> Drawn {
    const RADIUS: i32 = 11;
    const LONGEST_NAME: usize = 20;
    let beneath =
        labelled.iter().filter(|other| (other.dot_x - x).abs().max((other.dot_y - y).abs()) < RADIUS);
    let radius = RADIUS + 6 * beneath.count() as i32;
    let style = if radius == RADIUS { mark.colour.filled() } else { mark.colour.stroke_width(4) };
    canvas.draw(&Circle::new((x, y), radius, style))?;

    let name = shortened(&mark.name, LONGEST_NAME);
    let width = (text_width(&name) * f64::from(FONT_SIZE)) as i32;
    let gap = 2 * RADIUS + 2;
    let fits_right = x + gap + width < HALF.width as i32;
    let left = if fits_right { x + gap } else { x - gap - width };
    let mut label = Label { dot_x: x, dot_y: y, across: left..left + width, middle: y };
    let step = if y < HALF.height as i32 / 2 { FONT_SIZE } else { -FONT_SIZE };
    while labelled.iter().any(|other| other.overlaps(&label)) {
        label.middle += step;
    }
    let (anchor, start) = if fits_right { (HPos::Left, left) } else { (HPos::Right, x - gap) };
    let style = lettering(FONT_SIZE, mark.colour).pos(Pos::new(anchor, VPos::Center));
    canvas.draw_text(&name, &style, (start, label.middle))?;
    labelled.push(label);
    Ok(())
}

/// Where a mark and its name stand on the canvas.
struct Label {
    dot_x: i32,
    dot_y: i32,
    across: Range<i32>,
    middle: i32,
}

impl Label {
    fn overlaps(&self, other: &Self) -> bool {
        let shares_columns = self.across.start < other.across.end && other.across.start < self.across.end;
        shares_columns && (self.middle - other.middle).abs() < FONT_SIZE
    }
}

/// The places worth drawing in a long series: its ends, and the lowest and highest of each short stretch.
fn outline(values: &[f64]) -> Vec<usize> {
    const MOST_STRETCHES: usize = 400;
    let known: Vec<usize> = (0..values.len()).filter(|&place| values[place].is_finite()).collect();
    let by_value = |a: &&usize, b: &&usize| values[**a].total_cmp(&values[**b]);
    let mut kept: Vec<usize> = known.first().into_iter().chain(known.last()).copied().collect();
    for stretch in known.chunks(known.len().div_ceil(MOST_STRETCHES).max(1)) {
        kept.extend(stretch.iter().min_by(by_value));
        kept.extend(stretch.iter().max_by(by_value));
    }
    kept.sort_unstable();
    kept.dedup();
    kept
}

/// Named series over the same labelled points. `held` names that of the holdings, which has their colour.
pub fn over_time(
    size: Size,
    points: &[String],
    series: &[(String, Vec<f64>)],
    held: Option<&str>,
) -> Result<Chart> {
    const ROOM_FOR_A_DATE: u32 = 170;
    let date = |place: &f64| match points.get(*place as usize) {
        Some(date) if place.fract() == 0.0 => date.clone(),
        Some(_) | None => String::new(),
    };
    let x = Axis {
        title: "",
        range: 0.0..(points.len().max(2) - 1) as f64,
        most_ticks: (size.width / ROOM_FOR_A_DATE) as usize,
        label: &date,
    };
    let y = Axis {
        title: "",
        range: padded(series.iter().flat_map(|(_, values)| values).copied()),
        most_ticks: 8,
        label: &|value| trimmed(*value, 3),
    };
    let colour_of = |place: usize| if held == Some(&series[place].0) { HELD_COLOUR } else { colour(place) };
    let legend = series.iter().enumerate().map(|(place, (name, _))| Key::new(name, colour_of(place)));
    Chart::drawn(size, legend.collect(), |canvas| {
        let mut plot = plot(canvas, &x, &y)?;
        // The first series is the study's own, so it is drawn last and boldest.
        for (place, (_, values)) in series.iter().enumerate().rev() {
            let line = outline(values).into_iter().map(|point| (point as f64, values[point]));
            plot.draw_series(LineSeries::new(
                line,
                colour_of(place).stroke_width(if place == 0 { 4 } else { 2 }),
            ))?;
        }
        Ok(())
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_long_series_is_thinned_but_keeps_its_crash_and_its_end() {
        let mut values = vec![1.0; 10_000];
        values[0] = f64::NAN;
        values[4321] = -5.0;
        let kept = outline(&values);
        assert!(kept.len() < 1000);
        assert!(kept.contains(&4321));
        assert_eq!(kept.first(), Some(&1));
        assert_eq!(kept.last(), Some(&9999));
    }
}
