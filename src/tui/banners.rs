//! The lines under the pane: an offer, the answer to the last key, a failure or a note, and guidance.

use ratatui::layout::Rect;
use ratatui::style::Style;

use super::boxes::painter::{note_mark, note_style};
use super::commands::Command;
use super::desk::Desk;
use super::state::evaluator::Failure;
use super::state::workspace::Feedback;
use super::widgets::areas::split_last_row;
use super::widgets::canvas::{Canvas, Click, wrapped_height};
use super::widgets::theme::Theme;
use crate::message::Face;
use crate::note::{Note, Severity, gravest_first};

/// From this height on, the guidance has a row of its own under a note.
const TALL: u16 = 30;
/// The most rows of an error, and of a note.
const ERROR_ROWS: usize = 4;
const NOTE_ROWS: usize = 2;

/// Some text under the pane.
pub struct Banner {
    text: String,
    style: Style,
    most_rows: usize,
    /// What a click on it does.
    command: Option<Command>,
}

impl Banner {
    fn error(text: &str, theme: Theme) -> Self {
        Self {
            text: format!("✗ {text}"),
            style: theme.error(),
            most_rows: ERROR_ROWS,
            command: Some(Command::Notes),
        }
    }

    /// The rows that it takes at this width.
    pub fn rows(&self, width: u16) -> usize {
        wrapped_height(&self.text, width).clamp(1, self.most_rows)
    }

    /// Says which key shows the rest, if it is cut.
    pub fn draw(&self, canvas: &mut Canvas, area: Rect) {
        canvas.paragraph(area, &self.text, self.style);
        if wrapped_height(&self.text, area.width) > self.most_rows {
            let [_, last] = split_last_row(area);
            canvas.put_right(last, &format!("… {} shows all", Command::Notes.key()), canvas.theme.accent());
        }
        if let Some(command) = self.command {
            canvas.on_click(area, Click::Key(command.key()));
        }
    }
}

fn failure_banner(failure: &Failure, theme: Theme) -> Banner {
    let mut ways_out = format!("{} undoes", Command::Undo.key());
    if matches!(failure, Failure::Conflict(conflict) if !conflict.alternatives.is_empty()) {
        ways_out = format!("{} applies the first, {ways_out}", Command::Mend.key());
    }
    Banner::error(&format!("{} ({ways_out})", failure.message().text(Face::Screen)), theme)
}

/// The gravest of the notes on the pane's figures and of the warnings about anything.
fn leading_note(desk: &Desk, all: &[Note]) -> Option<Note> {
    let warnings = all.iter().filter(|note| note.severity == Severity::Warning).cloned();
    let own = desk.workspace.sessions.notes().into_iter().chain(desk.tab().notes(&desk.workspace));
    gravest_first(own.chain(warnings)).into_iter().next()
}

/// The answer to the last key and any failure, which a mere remark never hides. With neither, a note.
fn messages(desk: &Desk, notes: &[Note], theme: Theme) -> Vec<Banner> {
    let mut messages = Vec::new();
    match &desk.workspace.feedback {
        Some(Feedback::Complaint(message)) => return vec![Banner::error(message.text(Face::Screen), theme)],
        Some(Feedback::Remark(text)) => {
            messages.push(Banner {
                text: text.clone(),
                style: theme.accent(),
                most_rows: ERROR_ROWS,
                command: None,
            });
        }
        None => {}
    }
    if let Some(failure) = &desk.workspace.evaluator.failure {
        messages.push(failure_banner(failure, theme));
    }
    if messages.is_empty()
        && let Some(note) = leading_note(desk, notes)
    {
        messages.push(Banner {
            text: format!("{} {}", note_mark(note.severity), note.text(Face::Screen)),
            style: note_style(note.severity, theme),
            most_rows: if note.severity == Severity::Warning { NOTE_ROWS } else { 1 },
            command: Some(Command::Notes),
        });
    }
    messages
}

/// Any offer, the messages, and some guidance where there is room.
pub fn banners(desk: &Desk, notes: &[Note], theme: Theme, height: u16) -> Vec<Banner> {
    let workspace = &desk.workspace;
    let mut banners = Vec::new();
    if let Some(offer) = workspace.offer() {
        let text = offer.text(Command::TakeOffer.key());
        banners.push(Banner { text, style: theme.accent(), most_rows: 1, command: Some(Command::TakeOffer) });
    }
    let mut messages = messages(desk, notes, theme);
    let has_room = messages.is_empty() || height >= TALL;
    // On a tall screen the row stays, so that the boxes do not jump when a message comes.
    if messages.is_empty() && height >= TALL {
        messages.push(Banner { text: String::new(), style: Style::new(), most_rows: 1, command: None });
    }
    banners.append(&mut messages);
    if has_room {
        let text = desk.tab().guidance(workspace).into();
        banners.push(Banner { text, style: theme.faint(), most_rows: NOTE_ROWS, command: None });
    }
    banners
}
