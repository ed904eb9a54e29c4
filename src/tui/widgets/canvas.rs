//! All text goes through [`Canvas`], which keeps it in its area and keeps control characters off the terminal.

use ratatui::buffer::Buffer;
use ratatui::layout::Rect;
use ratatui::style::Style;
use ratatui::text::Line;
use ratatui::widgets::{Block, BorderType, Paragraph, Widget, Wrap};
use unicode_width::UnicodeWidthStr;

use super::areas::{columns, from_column, padded, right_end, split_last_row, split_top};
use super::names::clipped;
use super::theme::Theme;
use crate::text::printable;

/// What a click does. Where several overlap, each acts, in the order in which they were drawn.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Click {
    /// Presses the key of this name.
    Key(&'static str),
    /// Gives the focus to a box, counted in the order in which the focus visits them.
    Focus(usize),
    /// Turns to one of the pane's charts or tables.
    View(usize),
    /// Selects a row, counted among those that pass the filter.
    Row(usize),
    /// Selects a column of a matrix, or scrolls a table to one.
    Column(usize),
}

/// A part of the screen that answers to the mouse.
#[derive(Clone, Copy, Debug)]
pub struct Clickable {
    pub area: Rect,
    pub click: Click,
}

/// Some keys, and a word for what they do.
#[derive(Clone, Copy, Debug)]
pub struct Hint {
    pub keys: &'static [&'static str],
    pub word: &'static str,
}

impl Hint {
    /// A click on the word presses the last of the keys.
    pub const fn new(keys: &'static [&'static str], word: &'static str) -> Self {
        Self { keys, word }
    }

    /// The columns that it takes, with a blank before, between and after.
    pub fn width(&self) -> usize {
        self.keys.concat().width() + self.word.width() + 3
    }
}

/// Whether a box is the one that the keys act on.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Focus {
    Here,
    Elsewhere,
}

/// One frame as it is being drawn.
pub struct Canvas<'a> {
    pub buffer: &'a mut Buffer,
    pub theme: Theme,
    pub clickables: Vec<Clickable>,
}

fn wrapped(text: &str) -> Paragraph<'static> {
    Paragraph::new(printable(text)).wrap(Wrap { trim: true })
}

/// The rows that [`Canvas::paragraph`] takes. It draws the text to see, since ratatui's own count is unstable.
pub fn wrapped_height(text: &str, width: u16) -> usize {
    if width == 0 {
        return 0;
    }
    // Any two rows in turn hold more than one row's worth of text.
    let most = 2 * text.width() / usize::from(width) + 2;
    let area = Rect::new(0, 0, width, most.min(usize::from(u8::MAX)) as u16);
    let mut scratch = Buffer::empty(area);
    wrapped(text).render(area, &mut scratch);
    let last_written = scratch.content.iter().rposition(|cell| cell.symbol() != " ");
    last_written.map_or(0, |cell| cell / usize::from(width) + 1)
}

/// Where to break a title so that its start fits in `width` columns: after a clause, or else after a word.
fn title_break(title: &str, width: usize) -> usize {
    if title.width() <= width {
        return title.len();
    }
    for separator in ["; ", " · ", ", ", ": ", " "] {
        let ends = title.rmatch_indices(separator).map(|(start, _)| start + separator.trim_end().len());
        if let Some(end) = ends.into_iter().find(|&end| title[..end].width() <= width) {
            return end;
        }
    }
    title.len()
}

impl Canvas<'_> {
    /// Writes on the first row of `area`, with an ellipsis if the text does not fit.
    pub fn put(&mut self, area: Rect, text: impl AsRef<str>, style: Style) {
        if !area.is_empty() {
            let width = usize::from(area.width);
            let text = clipped(&printable(text.as_ref()), width);
            self.buffer.set_stringn(area.x, area.y, text, width, style);
        }
    }

    /// As [`Self::put`], but against the right edge.
    pub fn put_right(&mut self, area: Rect, text: &str, style: Style) {
        self.put(right_end(area, text.width()), text, style);
    }

    /// As [`Self::put`], for text in several styles.
    pub fn line(&mut self, area: Rect, line: &Line) {
        let mut x = 0;
        for span in &line.spans {
            self.put(from_column(area, x), &span.content, span.style);
            x += span.width();
        }
    }

    /// Wraps the text from the top of `area`, and returns the room below it.
    pub fn paragraph(&mut self, area: Rect, text: &str, style: Style) -> Rect {
        let [used, rest] = split_top(area, wrapped_height(text, area.width));
        wrapped(text).style(style).render(used, self.buffer);
        rest
    }

    /// Makes an area answer to the mouse.
    pub fn on_click(&mut self, area: Rect, click: Click) {
        self.clickables.push(Clickable { area, click });
    }

    /// Writes hints in a row. A click on one presses its key.
    pub fn hints(&mut self, area: Rect, hints: &[Hint]) {
        let mut rest = area;
        for hint in hints {
            let mut own = columns(rest, 0, hint.width());
            self.put(own, " ".repeat(usize::from(own.width)), Style::reset());
            own = from_column(own, 1);
            for (place, key) in hint.keys.iter().enumerate() {
                let is_last = place + 1 == hint.keys.len();
                self.on_click(if is_last { own } else { columns(own, 0, key.width()) }, Click::Key(key));
                self.put(own, key, self.theme.selected());
                own = from_column(own, key.width());
            }
            self.put(from_column(own, 1), hint.word, Style::new());
            rest = from_column(rest, hint.width());
        }
    }

    /// Draws a border with a title, and returns what is inside. A title that is too long runs on inside.
    pub fn boxed(&mut self, area: Rect, title: &str, focus: Focus) -> Rect {
        let (border, border_style, title_style) = match focus {
            Focus::Here => (BorderType::Thick, self.theme.accent(), self.theme.selected()),
            Focus::Elsewhere => (BorderType::Plain, self.theme.faint(), Style::reset().bold()),
        };
        let block = Block::bordered().border_type(border).border_style(border_style);
        let inner = block.inner(area);
        block.render(area, self.buffer);

        let room = usize::from(inner.width.saturating_sub(2));
        let (start, run_on) = title.split_at(title_break(title, room));
        self.put(padded(area), format!(" {} ", start.trim_end_matches(" ·")), title_style);
        let below = self.paragraph(padded(inner), run_on.trim_start(), title_style);
        Rect { y: below.y, height: below.height, ..inner }
    }

    /// Writes "3 of 24" on the bottom border of the box whose inside is `inner`.
    pub fn row_count(&mut self, inner: Rect, cursor: usize, rows: usize) {
        let [_, border] = split_last_row(Rect { height: inner.height + 1, ..inner });
        self.put_right(border, &format!(" {} of {rows} ", cursor + 1), self.theme.faint());
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn text_wraps_at_blanks_and_inside_a_word_that_is_wider_than_a_row() {
        assert_eq!(wrapped_height("", 5), 0);
        assert_eq!(wrapped_height("one two three", 7), 2);
        assert_eq!(wrapped_height("abcdefghijk", 5), 3);
    }

    #[test]
    fn a_long_title_breaks_after_a_clause() {
        let title = "98 days, 2022 to 2023; window 97, no cost";
        assert_eq!(&title[..title_break(title, 35)], "98 days, 2022 to 2023;");
    }
}
