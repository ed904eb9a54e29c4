//! A question that is answered with one key.

use crossterm::event::{KeyCode, KeyEvent};
use ratatui::layout::{Position, Rect};
use ratatui::style::Style;

use super::dialog::{Dialog, Reply, draw_frame, inner_width};
use crate::tui::widgets::canvas::{Canvas, Hint, wrapped_height};

const HINTS: [Hint; 2] = [Hint::new(&["y"], "yes"), Hint::new(&["n"], "no")];

/// `y` agrees, and any other key declines.
pub struct Question<Answer> {
    pub title: &'static str,
    pub text: String,
    /// Each is given away when it is chosen.
    pub if_yes: Option<Answer>,
    pub if_no: Option<Answer>,
}

impl<Answer> Dialog<Answer> for Question<Answer> {
    fn press(&mut self, key: KeyEvent) -> Reply<Answer> {
        let agrees = matches!(key.code, KeyCode::Char('y' | 'Y'));
        let chosen = if agrees { self.if_yes.take() } else { self.if_no.take() };
        chosen.map_or(Reply::Close, Reply::Answer)
    }

    fn draw(&mut self, canvas: &mut Canvas, pane: Rect) -> Option<Position> {
        let inner =
            draw_frame(canvas, pane, self.title, &HINTS, wrapped_height(&self.text, inner_width(pane)));
        canvas.paragraph(inner, &self.text, Style::new().bold());
        None
    }
}
