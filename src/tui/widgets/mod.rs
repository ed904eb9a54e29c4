//! Drawing that knows nothing of studies. All text goes through `Canvas`, which keeps it in its area and
//! keeps control characters off the terminal.

pub mod form;
pub mod heat;
pub mod plot;
pub mod popup;
pub mod table;

use ratatui::buffer::Buffer;
use ratatui::layout::Rect;
use ratatui::style::Style;
use ratatui::text::Line;
use ratatui::widgets::{Block, BorderType, Widget};
use unicode_width::{UnicodeWidthChar, UnicodeWidthStr};

use super::navigation::Hit;
use super::theme::Theme;
use crate::text::printable;

pub struct Canvas<'a> {
    pub buffer: &'a mut Buffer,
    pub theme: Theme,
    pub hits: Vec<(Rect, Hit)>,
}

/// At most `width` columns, ending in an ellipsis if anything was cut.
pub fn clipped(text: &str, width: usize) -> String {
    if text.width() <= width {
        return text.into();
    }
    let fits = |used: &mut usize, letter: char| {
        *used += letter.width().unwrap_or(0);
        (*used < width).then_some(letter)
    };
    text.chars().scan(0, fits).chain((width > 0).then_some('…')).collect()
}

/// Breaks at blanks, and inside a word only if it is wider than a line.
pub fn wrap(text: &str, width: usize) -> Vec<String> {
    let mut lines: Vec<String> = Vec::new();
    for word in text.split(' ').filter(|word| !word.is_empty()) {
        match lines.last_mut().filter(|line| line.width() + 1 + word.width() <= width) {
            Some(line) => *line += &format!(" {word}"),
            None => {
                lines.push(String::new());
                for letter in word.chars() {
                    match lines
                        .last_mut()
                        .filter(|line| line.is_empty() || line.width() + letter.width().unwrap_or(0) <= width)
                    {
                        Some(line) => line.push(letter),
                        None => lines.push(letter.into()),
                    }
                }
            }
        }
    }
    lines
}

/// The first row of the page on which the cursor stands.
pub fn page_start(cursor: usize, height: u16) -> usize {
    cursor - cursor % usize::from(height.max(1))
}

/// The part of an area from column `x` on, counted from its left, and at most `width` wide.
pub fn columns(area: Rect, x: usize, width: usize) -> Rect {
    let x = x.min(usize::from(area.width)) as u16;
    Rect { x: area.x + x, width: width.min(usize::from(area.width - x)) as u16, ..area }
}

/// The first `count` rows of an area, and the rest.
pub fn split_top(area: Rect, count: usize) -> (Rect, Rect) {
    let count = count.min(usize::from(area.height)) as u16;
    (Rect { height: count, ..area }, Rect { y: area.y + count, height: area.height - count, ..area })
}

impl Canvas<'_> {
    pub fn put(&mut self, area: Rect, text: impl AsRef<str>, style: Style) {
        if !area.is_empty() {
            self.buffer.set_stringn(
                area.x,
                area.y,
                clipped(&printable(text.as_ref()), usize::from(area.width)),
                usize::from(area.width),
                style,
            );
        }
    }

    pub fn put_right(&mut self, area: Rect, text: &str, style: Style) {
        self.put(
            columns(area, usize::from(area.width).saturating_sub(text.width()), usize::MAX),
            text,
            style,
        );
    }

    pub fn line(&mut self, area: Rect, line: &Line) {
        line.spans.iter().fold(0, |x, span| {
            self.put(columns(area, x, usize::MAX), &span.content, span.style);
            x + span.width()
        });
    }

    pub fn paragraph(&mut self, area: Rect, text: &str, style: Style) {
        wrap(text, usize::from(area.width))
            .iter()
            .zip(area.rows())
            .for_each(|(line, row)| self.put(row, line, style));
    }

    /// Draws a border with a title, and returns what is inside it.
    pub fn boxed(&mut self, area: Rect, title: &str, focused: bool) -> Rect {
        let (kind, style) = if focused {
            (BorderType::Thick, self.theme.accent())
        } else {
            (BorderType::Plain, self.theme.faint())
        };
        let block = Block::bordered().border_type(kind).border_style(style);
        let inner = block.inner(area);
        block.render(area, self.buffer);
        let title_style = if focused { self.theme.accent() } else { Style::reset() };
        self.put(
            columns(area, 1, usize::from(area.width.saturating_sub(2))),
            format!(" {title} "),
            title_style.bold(),
        );
        inner
    }
}

/// Values as one row of bars.
pub fn sparkline(values: &[f64], width: usize) -> String {
    let buckets = plot::thinned(values, width);
    let (low, high) = crate::numeric::stats::extent(buckets.iter().copied());
    let bar = |value: &f64| {
        if value.is_nan() {
            ' '
        } else {
            ['▁', '▂', '▃', '▄', '▅', '▆', '▇'][((value - low) / (high - low) * 6.0).round() as usize]
        }
    };
    buckets.iter().map(bar).collect()
}

/// A bar that fills `share` of `width` columns, to an eighth of a column.
pub fn bar(share: f64, width: usize) -> String {
    let eighths = (share.clamp(0.0, 1.0) * 8.0 * width as f64).round() as usize;
    "█".repeat(eighths / 8) + ["", "▏", "▎", "▍", "▌", "▋", "▊", "▉"][eighths % 8]
}
