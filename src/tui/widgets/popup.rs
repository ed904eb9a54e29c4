//! Draws a dialog over the pane.

use ratatui::layout::{Position, Rect};
use ratatui::style::Style;
use ratatui::widgets::{Clear, Widget};
use unicode_width::UnicodeWidthStr;

use super::{Canvas, columns, page_start, split_top, wrap};
use crate::tui::dialog::{Body, Dialog};

const WIDEST: u16 = 104;
const MOST_COMPLETIONS: usize = 8;

/// The lines of a page, from its entry `first` on.
fn page_lines(
    entries: &[(String, String)],
    first: usize,
    indent: usize,
    width: usize,
) -> Vec<(&str, String)> {
    let lines = |(term, text): &'_ (String, String)| {
        wrap(text, width.saturating_sub(if term.is_empty() { 0 } else { indent }).max(1))
    };
    entries[first..]
        .iter()
        .flat_map(|entry| {
            lines(entry)
                .into_iter()
                .enumerate()
                .map(|(k, line)| (if k == 0 || entry.0.is_empty() { entry.0.as_str() } else { " " }, line))
        })
        .collect()
}

fn draw_page(entries: &[(String, String)], cursor: usize, canvas: &mut Canvas, area: Rect) {
    let (indent, width) =
        (entries.iter().map(|(term, _)| term.width()).max().unwrap_or(0) + 2, usize::from(area.width));
    let last_start = (0..entries.len())
        .find(|&first| page_lines(entries, first, indent, width).len() <= usize::from(area.height))
        .unwrap_or(cursor);
    for ((term, text), row) in page_lines(entries, cursor.min(last_start).min(entries.len()), indent, width)
        .into_iter()
        .zip(area.rows())
    {
        canvas.put(row, term, canvas.theme.accent());
        canvas.put(
            columns(row, if term.is_empty() { 0 } else { indent }, width),
            text,
            if term.is_empty() { Style::new().bold() } else { Style::new() },
        );
    }
    if entries.is_empty() {
        canvas.put(area, "There are none.", canvas.theme.faint());
    }
}

/// Returns where the text cursor stands.
pub fn draw(dialog: &Dialog, canvas: &mut Canvas, within: Rect) -> Option<Position> {
    let (theme, width, matches) = (canvas.theme, WIDEST.min(within.width - 2), dialog.matches());
    let question = wrap(&dialog.title, usize::from(width - 4));
    let (title, keys, height) = match &dialog.body {
        Body::Prompt { completions, .. } if completions.is_empty() => {
            ("", "Enter accepts, Esc cancels", question.len() + 1)
        }
        Body::Prompt { completions, .. } => (
            "",
            "Tab completes, Enter accepts, Esc cancels",
            question.len() + 1 + completions.len().min(MOST_COMPLETIONS),
        ),
        Body::List(items) => (
            dialog.title.as_str(),
            "type to filter, ↑↓ and Enter choose, Esc cancels",
            items.len().min(18) + 1,
        ),
        Body::Page(_) => (dialog.title.as_str(), "↑↓ scroll, Esc closes", usize::from(within.height)),
        Body::Overwrite(..) => ("", "y overwrites, any other key keeps the file", question.len()),
    };
    let height = (height + 2).min(usize::from(within.height)) as u16;
    let area = Rect {
        x: within.x + (within.width - width) / 2,
        y: within.y + (within.height - height).min(3),
        width,
        height,
    };
    Clear.render(area, canvas.buffer);
    let inner = columns(
        canvas.boxed(area, if title.is_empty() { "?" } else { title }, true),
        1,
        usize::from(width - 4),
    );
    canvas.put_right(Rect { y: inner.bottom(), height: 1, ..inner }, &format!(" {keys} "), theme.faint());
    if let Body::Page(entries) = &dialog.body {
        draw_page(entries, dialog.cursor, canvas, inner);
        return None;
    }
    let (asked, rest) = split_top(inner, if title.is_empty() { question.len() } else { 0 });
    canvas.paragraph(asked, &dialog.title, Style::new().bold());
    let (line, rest) = split_top(rest, 1);
    let scroll = dialog.input.visual_scroll(usize::from(line.width.saturating_sub(3)));
    let selected = matches!(dialog.body, Body::Prompt { untouched: true, .. });
    canvas.put(line, ">", theme.accent());
    canvas.put(
        columns(line, 2, usize::MAX),
        dialog.input.value().chars().skip(scroll).collect::<String>(),
        if selected { Style::new().reversed() } else { Style::new() },
    );
    if let Body::Prompt { completions, .. } = &dialog.body {
        let name = |completion: &'_ str| {
            completion[completion.trim_end_matches('/').rfind('/').map_or(0, |slash| slash + 1)..].to_string()
        };
        completions.iter().zip(rest.rows()).for_each(|(completion, row)| {
            canvas.put(columns(row, 2, usize::MAX), name(completion), theme.faint())
        });
    }
    let indent = matches.iter().map(|item| item.name.width()).max().unwrap_or(0).min(24) + 4;
    for ((place, item), row) in
        matches.iter().enumerate().skip(page_start(dialog.cursor, rest.height)).zip(rest.rows())
    {
        let (mark, style) =
            if place == dialog.cursor { ("▸", theme.accent().bold()) } else { (" ", Style::new()) };
        canvas.put(columns(row, 0, indent - 1), format!("{mark} {}", item.name), style);
        canvas.put(columns(row, indent, usize::MAX), &item.about, style);
    }
    (!line.is_empty()).then(|| {
        Position::new(line.x + 2 + dialog.input.visual_cursor().saturating_sub(scroll) as u16, line.y)
    })
}
