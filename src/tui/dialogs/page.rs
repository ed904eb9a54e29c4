//! Text to read and scroll: the help, and the notes.

use crossterm::event::KeyEvent;
use ratatui::layout::{Position, Rect};
use ratatui::style::Style;

use super::dialog::{Dialog, Reply, draw_frame, inner_width};
use crate::tui::commands::{BoxCommand, COMMANDS, Command};
use crate::tui::keys;
use crate::tui::widgets::areas::{from_column, split_top, stepped};
use crate::tui::widgets::canvas::{Canvas, Hint, wrapped_height};
use crate::tui::widgets::names::widest;
use crate::tui::widgets::theme::Theme;

const HINTS: [Hint; 2] = [Hint::new(&["↑", "↓"], "scroll"), Hint::new(&["Esc"], "close")];

/// A term with its text beside it. Without a term, the text is a heading.
pub struct Paragraph {
    pub term: String,
    pub text: String,
    pub term_style: fn(Theme) -> Style,
}

impl Paragraph {
    /// A key or a word, and what it means.
    pub fn defining(term: &str, text: &str) -> Self {
        Self { term: term.into(), text: text.into(), term_style: Theme::accent }
    }

    /// A heading.
    pub fn heading(text: &str) -> Self {
        Self::defining("", text)
    }
}

/// Titled paragraphs.
pub struct Page {
    title: String,
    paragraphs: Vec<Paragraph>,
    /// The paragraph at the top.
    first: usize,
}

impl Page {
    /// Scrolled to its start.
    pub fn new(title: &str, paragraphs: Vec<Paragraph>) -> Self {
        Self { title: title.into(), paragraphs, first: 0 }
    }
}

impl<Answer> Dialog<Answer> for Page {
    fn press(&mut self, key: KeyEvent) -> Reply<Answer> {
        let Some(Command::InBox(BoxCommand::Move(rows))) = keys::bound(COMMANDS, &keys::name_of(key)) else {
            return Reply::Close;
        };
        Dialog::<Answer>::scroll(self, rows);
        Reply::StayOpen
    }

    fn scroll(&mut self, rows: i32) {
        self.first = stepped(self.first, rows, self.paragraphs.len());
    }

    fn draw(&mut self, canvas: &mut Canvas, pane: Rect) -> Option<Position> {
        let indent = widest(self.paragraphs.iter().map(|paragraph| &paragraph.term)) + 2;
        let indent_of = |paragraph: &Paragraph| if paragraph.term.is_empty() { 0 } else { indent };
        let text_width =
            |paragraph: &Paragraph| inner_width(pane).saturating_sub(indent_of(paragraph) as u16);
        let heights: Vec<usize> = self
            .paragraphs
            .iter()
            .map(|paragraph| wrapped_height(&paragraph.text, text_width(paragraph)))
            .collect();
        let mut rest = draw_frame(canvas, pane, &self.title, &HINTS, heights.iter().sum());

        // Scrolling stops once the end is in sight.
        while self.first > 0 && heights[self.first - 1..].iter().sum::<usize>() <= usize::from(rest.height) {
            self.first -= 1;
        }
        for (paragraph, &height) in self.paragraphs.iter().zip(&heights).skip(self.first) {
            let [own, below] = split_top(rest, height);
            let style = if paragraph.term.is_empty() { Style::new().bold() } else { Style::new() };
            canvas.put(own, &paragraph.term, (paragraph.term_style)(canvas.theme));
            canvas.paragraph(from_column(own, indent_of(paragraph)), &paragraph.text, style);
            rest = below;
        }
        None
    }
}
