//! What surrounds the pane: the tabs, the messages, the status line and the hints.

use std::time::Duration;

use ratatui::layout::{Constraint, Layout, Position, Rect, Size};
use ratatui::style::Style;
use unicode_width::UnicodeWidthStr;

use super::boxes::painter::{note_mark, note_style};
use super::boxes::progress;
use super::commands::{Command, PANE_KEYS};
use super::desk::Desk;
use super::dialogs::dialog::Dialog;
use super::menus::available_commands;
use super::request::Request;
use super::state::evaluator::Failure;
use super::state::workspace::{Feedback, Workspace};
use super::widgets::areas::{columns, from_column, padded, right_end, split_last_row, split_top};
use super::widgets::canvas::{Canvas, Click, Hint, wrapped_height};
use super::widgets::theme::Theme;
use crate::files::load::DEMOS;
use crate::message::Face;
use crate::note::{Note, Severity, gravest_first, tally};
use crate::setting::Setting;
use crate::study::views::forecast;

const SMALLEST: Size = Size::new(80, 24);
/// From this height on, the guidance has a row of its own under a note.
const TALL: u16 = 30;
/// The most rows of an error, and of a note.
const ERROR_ROWS: usize = 4;
const NOTE_ROWS: usize = 2;
/// Work is shown as cancellable once it has run this long.
const NOTICEABLE: Duration = Duration::from_millis(300);
/// Help and quit are the last hints, and are never dropped.
const KEPT_HINTS: usize = 2;

/// Some text under the pane.
struct Banner {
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

    fn rows(&self, width: u16) -> usize {
        wrapped_height(&self.text, width).clamp(1, self.most_rows)
    }

    fn draw(&self, canvas: &mut Canvas, area: Rect) {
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
fn banners(desk: &Desk, notes: &[Note], theme: Theme, height: u16) -> Vec<Banner> {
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

fn draw_tabs(desk: &Desk, canvas: &mut Canvas, area: Rect) {
    let workspace = &desk.workspace;
    if !workspace.has_data() {
        return canvas.put(area, " tensorfolio", Style::new().bold());
    }
    let mut rest = area;
    for ((place, tab), key) in desk.tabs.iter().enumerate().zip(PANE_KEYS) {
        let label = format!("{key} {}", tab.title());
        let spot = columns(rest, 0, label.width() + 2);
        if place == desk.shown() {
            canvas.put(spot, format!("[{label}]"), canvas.theme.selected());
        } else {
            canvas.put(spot, format!(" {label} "), Style::new());
        }
        canvas.on_click(spot, Click::Key(key));
        rest = from_column(rest, usize::from(spot.width));
    }
    let sessions = &workspace.sessions;
    let mut name = sessions.name(workspace.session());
    if sessions.is_in_trouble() {
        name = format!("not saved: {name}");
    } else if sessions.has_changes() {
        name += " •";
    }
    canvas.put_right(padded(rest), &name, canvas.theme.faint());
}

/// The data, the model and what is forecast.
fn trail(workspace: &Workspace) -> String {
    let study = workspace.study();
    let (simulated_demo, _) = DEMOS[0];
    let mut trail = study.title();
    if trail == simulated_demo {
        trail += " (simulated)";
    }
    if study.value(Setting::Cov).is_none() {
        trail += &format!(" › {}", workspace.plan().model.name);
    }
    if let Some(forecast) = workspace.results().forecast.current() {
        trail += &format!(" › {}", forecast::headline(forecast));
    }
    trail
}

/// The trail, and beside it the running work or else how many notes there are.
fn draw_status(desk: &Desk, notes: &[Note], canvas: &mut Canvas, area: Rect) {
    let theme = canvas.theme;
    let mut state = String::new();
    let mut style = theme.warning();
    if let Some((lane, job)) = desk.watched() {
        state = progress::line(lane, job);
    } else if let Some(gravest) = notes.first() {
        state = format!("{}: {}", Command::Notes.key(), tally(notes));
        style = if gravest.severity == Severity::Warning { theme.warning() } else { theme.faint() };
        canvas.on_click(right_end(area, state.width()), Click::Key(Command::Notes.key()));
    }
    canvas.put_right(area, &state, style);
    let room = usize::from(area.width).saturating_sub(state.width() + 1);
    canvas.put(columns(area, 0, room), trail(&desk.workspace), Style::new());
}

/// The keys of the box in focus, then as many of the others as fit.
fn hints(desk: &Desk, width: u16) -> Vec<Hint> {
    let mut hints = Vec::new();
    if desk.watched().is_some_and(|(_, job)| job.started.elapsed() > NOTICEABLE) {
        hints.push(Hint::new(&["Esc"], "cancel"));
    }
    hints.extend(desk.tab().hints(&desk.workspace));
    let everywhere = available_commands(&desk.workspace).map(|binding| binding.described());
    for binding in desk.tab().keys().into_iter().chain(everywhere).filter(|binding| !binding.hint.is_empty())
    {
        hints.push(Hint::new(&binding.keys[..1], binding.hint));
    }
    while hints.len() > KEPT_HINTS && hints.iter().map(Hint::width).sum::<usize>() > usize::from(width) {
        hints.remove(hints.len() - KEPT_HINTS - 1);
    }
    hints
}

/// Draws a whole frame, and returns where the text cursor stands.
pub fn draw(
    desk: &Desk,
    dialog: Option<&mut Box<dyn Dialog<Request>>>,
    canvas: &mut Canvas,
    area: Rect,
) -> Option<Position> {
    if area.width < SMALLEST.width || area.height < SMALLEST.height {
        let notice = format!(
            "tensorfolio needs {} × {}, and this window is {} × {}. Enlarge it, or press q to quit.",
            SMALLEST.width, SMALLEST.height, area.width, area.height
        );
        canvas.paragraph(area, &notice, Style::new());
        return None;
    }
    let notes = desk.workspace.notes();
    let banners = banners(desk, &notes, canvas.theme, area.height);
    let text_width = padded(area).width;
    let banner_rows: usize = banners.iter().map(|banner| banner.rows(text_width)).sum();
    let one = Constraint::Length(1);
    let heights = [one, Constraint::Fill(1), Constraint::Length(banner_rows as u16), one, one];
    let [tabs, pane, mut under_pane, status, hint_bar] = Layout::vertical(heights).areas(area);

    draw_tabs(desk, canvas, tabs);
    desk.tab().draw(&desk.workspace, canvas, pane);
    for banner in &banners {
        let [own, rest] = split_top(under_pane, banner.rows(text_width));
        banner.draw(canvas, padded(own));
        under_pane = rest;
    }
    if desk.workspace.has_data() {
        draw_status(desk, &notes, canvas, padded(status));
    }
    let Some(dialog) = dialog else {
        canvas.hints(hint_bar, &hints(desk, hint_bar.width));
        return None;
    };
    // Under a dialog, nothing else answers to keys or clicks.
    canvas.clickables.clear();
    dialog.draw(canvas, pane)
}
