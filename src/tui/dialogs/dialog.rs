//! What all dialogs have in common.

use crossterm::event::{KeyCode, KeyEvent};
use ratatui::layout::{Position, Rect};
use ratatui::widgets::{Clear, Widget};

use crate::tui::keys::PAGE;
use crate::tui::widgets::areas::{padded, right_end, split_last_row};
use crate::tui::widgets::canvas::{Canvas, Focus, Hint};

const WIDEST: u16 = 104;
/// How far below the top of the pane a dialog stands, where there is room.
const DROP: u16 = 3;

/// What a dialog makes of some input.
pub enum Reply<Answer> {
    StayOpen,
    /// It stays open, and this is carried out meanwhile.
    Preview(Answer),
    /// It closes if this succeeds. After a mistake it stays, with what was typed.
    Attempt(Answer),
    /// It closes, and this is carried out.
    Answer(Answer),
    Close,
}

/// Something that takes all input until it closes.
pub trait Dialog<Answer> {
    /// Takes in a key.
    fn press(&mut self, key: KeyEvent) -> Reply<Answer>;

    /// Takes in pasted text, which is never taken for keys.
    fn paste(&mut self, _text: &str) -> Reply<Answer> {
        Reply::StayOpen
    }

    /// Takes in a click on one of its rows.
    fn click(&mut self, _row: usize) -> Reply<Answer> {
        Reply::StayOpen
    }

    /// Moves down by so many rows, or up if negative.
    fn scroll(&mut self, _rows: i32) {}

    /// Draws it over `pane`, and returns where the text cursor stands.
    fn draw(&mut self, canvas: &mut Canvas, pane: Rect) -> Option<Position>;
}

/// The rows that an arrow or a paging key moves by.
pub fn rows_moved(key: KeyEvent) -> Option<i32> {
    match key.code {
        KeyCode::Up => Some(-1),
        KeyCode::Down => Some(1),
        KeyCode::PageUp => Some(-PAGE),
        KeyCode::PageDown => Some(PAGE),
        _ => None,
    }
}

/// The columns inside a dialog over `pane`.
pub fn inner_width(pane: Rect) -> u16 {
    WIDEST.min(pane.width) - 4
}

/// Draws an empty dialog with room for `rows`, and returns that room.
pub fn draw_frame(canvas: &mut Canvas, pane: Rect, title: &str, hints: &[Hint], rows: usize) -> Rect {
    let width = WIDEST.min(pane.width);
    let height = (rows + 2).min(usize::from(pane.height)) as u16;
    let x = pane.x + (pane.width - width) / 2;
    let y = pane.y + (pane.height - height).min(DROP);
    let area = Rect { x, y, width, height };
    Clear.render(area, canvas.buffer);
    let inner = canvas.boxed(area, title, Focus::Here);
    let [_, border] = split_last_row(padded(area));
    canvas.hints(right_end(border, hints.iter().map(Hint::width).sum()), hints);
    padded(inner)
}
