//! One line of text that is being typed.

use crossterm::event::{Event, KeyCode, KeyEvent};
use ratatui::layout::{Position, Rect};
use ratatui::style::Style;
use tui_input::backend::crossterm::EventHandler;
use tui_input::{Input, InputRequest};
use unicode_width::UnicodeWidthChar;

use crate::text::printable;
use crate::tui::keys::has_control;
use crate::tui::widgets::areas::from_column;
use crate::tui::widgets::canvas::Canvas;

const LONGEST_PASTE: usize = 4096;

/// The text, and the cursor in it.
#[derive(Default)]
pub struct TextField {
    input: Input,
    /// While this holds, typing replaces the text.
    is_selected: bool,
}

impl TextField {
    /// With text to go on from.
    pub fn starting_with(text: &str) -> Self {
        Self { input: Input::new(printable(text)), is_selected: false }
    }

    /// With text that typing replaces.
    pub fn proposing(text: &str) -> Self {
        Self { is_selected: !text.is_empty(), ..Self::starting_with(text) }
    }

    /// The text as it stands.
    pub fn text(&self) -> &str {
        self.input.value()
    }

    /// The text, unless it is only proposed.
    pub fn typed(&self) -> &str {
        if self.is_selected { "" } else { self.text() }
    }

    /// Types a letter, or edits as a shell would.
    pub fn press(&mut self, key: KeyEvent) {
        if self.is_selected && matches!(key.code, KeyCode::Char(_)) && !has_control(key) {
            self.input.reset();
        }
        self.is_selected = false;
        self.input.handle_event(&Event::Key(key));
    }

    /// Inserts text, on one line.
    pub fn paste(&mut self, text: &str) {
        if self.is_selected {
            self.input.reset();
        }
        self.is_selected = false;
        let line = printable(&text.trim().replace(['\r', '\n', '\t'], " "));
        for letter in line.chars().take(LONGEST_PASTE) {
            self.input.handle(InputRequest::InsertChar(letter));
        }
    }

    /// Returns where the cursor stands.
    pub fn draw(&self, canvas: &mut Canvas, line: Rect) -> Option<Position> {
        canvas.put(line, ">", canvas.theme.accent());
        let field = from_column(line, 2);
        let hidden = self.input.visual_scroll(usize::from(field.width.saturating_sub(1)));
        let mut letters = self.text().chars();
        let mut skipped = 0;
        while skipped < hidden
            && let Some(letter) = letters.next()
        {
            skipped += letter.width().unwrap_or(0);
        }
        let style = if self.is_selected { Style::new().reversed() } else { Style::new() };
        canvas.put(field, letters.as_str(), style);
        let column = self.input.visual_cursor().saturating_sub(hidden) as u16;
        (!field.is_empty()).then(|| Position::new(field.x + column, field.y))
    }
}
