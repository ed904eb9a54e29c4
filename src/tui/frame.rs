//! One frame: the tabs, the pane, the message, the status line and the hints.

use ratatui::Frame;
use ratatui::layout::{Constraint, Layout, Rect};
use ratatui::style::Style;
use ratatui::text::{Line, Span};
use unicode_width::UnicodeWidthStr;

use super::actions::{self, Action};
use super::app::App;
use super::jobs::Lane;
use super::navigation::{Hit, Region};
use super::panes::{self, PANES, Pane};
use super::widgets::{Canvas, popup, wrap};
use crate::study::views::forecast;
use crate::text::counted;

const SMALLEST: (u16, u16) = (80, 24);
const MOST_MESSAGE_LINES: usize = 4;

pub fn draw(app: &mut App, frame: &mut Frame) {
    let area = frame.area();
    let mut canvas = Canvas { buffer: frame.buffer_mut(), theme: app.theme, hits: Vec::new() };
    let mut caret = None;
    if area.width < SMALLEST.0 || area.height < SMALLEST.1 {
        let notice = format!(
            "tensorfolio needs {} × {}, and this window is {} × {}. Enlarge it, or press q to quit.",
            SMALLEST.0, SMALLEST.1, area.width, area.height
        );
        canvas.paragraph(area, &notice, Style::new());
    } else {
        let (text, style) = message(app);
        let mut lines = wrap(&text, usize::from(area.width - 2));
        if lines.len() > MOST_MESSAGE_LINES {
            lines.truncate(MOST_MESSAGE_LINES - 1);
            lines.push(format!("… {} shows all of it", actions::key_of(Action::Notes)));
        }
        let heights = [
            Constraint::Length(1),
            Constraint::Fill(1),
            Constraint::Length(lines.len().max(1) as u16),
            Constraint::Length(1),
            Constraint::Length(1),
        ];
        let [top, body, said, state, hints] = Layout::vertical(heights).areas(area);
        tabs(app, &mut canvas, top);
        panes::draw(app, &mut canvas, body);
        lines.iter().zip(said.rows()).for_each(|(line, row)| canvas.put(row, format!(" {line}"), style));
        status(app, &mut canvas, state);
        canvas.line(hints, &hint_bar(app, usize::from(hints.width)));
        caret = app.dialog.as_ref().and_then(|dialog| popup::draw(dialog, &mut canvas, body));
    }
    app.place.hits = canvas.hits;
    caret.into_iter().for_each(|caret| frame.set_cursor_position(caret));
}

fn tabs(app: &App, canvas: &mut Canvas, area: Rect) {
    if app.pane() == Pane::Start {
        return canvas.put(area, " tensorfolio", Style::new().bold());
    }
    let mut x = area.x;
    for pane in PANES {
        let label = format!("{} {}", pane as usize, pane.title());
        let (label, style) = if pane == app.pane() {
            (format!("[{label}]"), app.theme.accent().bold())
        } else {
            (format!(" {label} "), Style::new())
        };
        let tab = Rect { x, width: label.width() as u16, ..area };
        canvas.put(tab, label, style);
        canvas.hits.push((tab, Hit::Tab(pane)));
        x = tab.right();
    }
    let mark = if app.keeper.trouble.is_some() {
        " not saved"
    } else if app.keeper.changed.is_some() {
        " •"
    } else {
        ""
    };
    canvas.put_right(
        Rect { x: x + 1, width: area.right() - x - 2, ..area },
        &format!("{}{mark}", app.session_name()),
        app.theme.faint(),
    );
}

/// The most pressing thing to say: an error, a warning about what is on show, or what the selected row means.
fn message(app: &App) -> (String, Style) {
    let theme = app.theme;
    let warning = || app.keeper.papers.warnings.first().cloned().or_else(|| panes::warning(app));
    match (&app.message, &app.failure) {
        (Some(message), _) if message.is_error => (format!("✗ {}", message.text), theme.error()),
        (Some(message), _) => (message.text.clone(), theme.accent()),
        (None, Some(failure)) => {
            let mend = failure
                .mend
                .as_ref()
                .map_or(String::new(), |_| format!("{} applies the first, ", actions::key_of(Action::Mend)));
            (format!("✗ {} ({mend}{} undoes)", failure.text, actions::key_of(Action::Undo)), theme.error())
        }
        (None, None) => match warning() {
            Some(warning) => (format!("! {warning}"), theme.warning()),
            None => {
                (app.selected_form_row().map_or(app.pane().purpose(), |row| row.help).into(), theme.faint())
            }
        },
    }
}

fn status(app: &App, canvas: &mut Canvas, area: Rect) {
    if app.pane() == Pane::Start {
        return;
    }
    let (results, study) = (&app.results, app.study());
    let title = study.title();
    let mut parts =
        vec![if title == crate::files::load::DEMOS[0].0 { format!("{title} (simulated)") } else { title }];
    parts.extend(study.value(crate::setting::Setting::Cov).is_none().then(|| app.model().name));
    parts.extend(results.outlook.current(study).map(|outlook| forecast::headline(outlook)));
    let running = [Lane::Main, Lane::Backtest].into_iter().find_map(|lane| app.jobs.running(lane));
    let state = match (running, results.current_solution(study)) {
        (Some(job), _) => panes::fit::progress_line(job),
        (None, Some(solution)) if app.pane() == Pane::Portfolio => {
            format!("solved in {:.1} ms", 1e3 * solution.elapsed.as_secs_f64())
        }
        (None, _) => Some(app.notes().len()).filter(|&count| count > 0).map_or(String::new(), |count| {
            format!("{}: {}", actions::key_of(Action::Notes), counted(count, "note"))
        }),
    };
    let [left, right] =
        Layout::horizontal([Constraint::Fill(1), Constraint::Length(state.width() as u16 + 2)]).areas(area);
    canvas.put(left, format!(" {}", parts.join(" › ")), Style::new());
    canvas.put(
        right,
        format!(" {state}"),
        if running.is_some() { app.theme.warning() } else { app.theme.faint() },
    );
}

/// The keys of the box in focus, then as many of the pane's as fit, and always help and quit.
fn hint_bar(app: &App, width: usize) -> Line<'static> {
    let key = |action: Action| actions::key_of(action).to_string();
    let sideways = key(Action::Adjust(-1)) + &key(Action::Adjust(1));
    let mut hints = match (app.selected_form_row(), app.region()) {
        (Some(row), _) if row.can_be_nudged() => vec![(sideways, "adjust")],
        (Some(_), _) => vec![(key(Action::Enter), "edit")],
        (_, Region::Weights) => {
            vec![(sideways, "set"), (key(Action::Lock), "lock"), (key(Action::Clear), "out")]
        }
        (_, Region::League) => vec![(sideways, "columns")],
        (_, Region::Menu | Region::Models | Region::Search) => vec![(key(Action::Enter), "choose")],
        _ => Vec::new(),
    };
    if app
        .jobs
        .running(Lane::Main)
        .or(app.jobs.running(Lane::Backtest))
        .is_some_and(|job| job.started.elapsed().as_millis() > 300)
    {
        hints.insert(0, (key(Action::Back), "cancel"));
    }
    let bindings = actions::available(app.pane()).filter(|binding| {
        !binding.hint.is_empty() && (app.pane() != Pane::Start || binding.action.works_without_data())
    });
    hints.extend(bindings.map(|binding| (binding.keys[0].to_string(), binding.hint)));
    while hints.iter().map(|(key, hint)| key.width() + hint.width() + 3).sum::<usize>() > width {
        let Some(last) =
            hints.iter().rposition(|(own, _)| ![Action::Help, Action::Quit].map(key).contains(own))
        else {
            break;
        };
        hints.remove(last);
    }
    Line::from_iter(hints.into_iter().flat_map(|(key, hint)| {
        [Span::styled(format!(" {key} "), app.theme.accent().bold()), Span::raw(format!("{hint} "))]
    }))
}
