//! What surrounds the pane: the tabs, the banners, the status line and the hints.

use std::time::Duration;

use ratatui::layout::{Constraint, Layout, Position, Rect, Size};
use ratatui::style::Style;
use unicode_width::UnicodeWidthStr;

use super::banners::banners;
use super::boxes::progress;
use super::commands::{Command, PANE_KEYS};
use super::desk::Desk;
use super::dialogs::dialog::Dialog;
use super::menus::available_commands;
use super::request::Request;
use super::state::workspace::Workspace;
use super::widgets::areas::{columns, from_column, padded, right_end, split_top};
use super::widgets::canvas::{Canvas, Click, Hint};
use crate::files::load::DEMOS;
use crate::note::{Note, Severity, tally};
use crate::setting::Setting;
use crate::study::views::forecast;

const SMALLEST: Size = Size::new(80, 24);
/// Work is shown as cancellable once it has run this long.
const NOTICEABLE: Duration = Duration::from_millis(300);
/// Help and quit are the last hints, and are never dropped.
const KEPT_HINTS: usize = 2;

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
