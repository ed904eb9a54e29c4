//! Settings, one a row, with arrows around the one that can be nudged.

use ratatui::layout::Rect;
use ratatui::style::Style;
use unicode_width::UnicodeWidthStr;

use super::navigation::Selection;
use crate::tui::state::field::{Field, Target};
use crate::tui::widgets::areas::{columns, full_page_start, right_end};
use crate::tui::widgets::canvas::{Canvas, Click, Focus};
use crate::tui::widgets::names::{clipped, shortened};

/// The columns that the cursor's mark and the arrows take.
const MARKS: usize = 5;

/// Returns the columns that it leaves for the label.
fn draw_value(canvas: &mut Canvas, line: Rect, field: &Field, focus: Focus) -> usize {
    let total = usize::from(line.width);
    let value = clipped(&field.shown, total.saturating_sub(field.label.width().min(total / 2) + MARKS));
    let style = match focus {
        Focus::Here => canvas.theme.selected(),
        Focus::Elsewhere if field.is_default => canvas.theme.faint(),
        Focus::Elsewhere => Style::new().bold(),
    };
    let has_arrows = focus == Focus::Here && field.can_be_nudged();
    let text = if has_arrows { format!("◂ {value} ▸") } else { format!("{value}  ") };
    let spot = right_end(line, text.width());
    canvas.put(spot, &text, style);
    if has_arrows {
        canvas.on_click(columns(spot, 0, 2), Click::Key("←"));
        canvas.on_click(right_end(spot, 2), Click::Key("→"));
    }
    total.saturating_sub(text.width())
}

/// Draws the page of the form on which the cursor stands.
pub fn draw(canvas: &mut Canvas, area: Rect, fields: &[Field], selection: &Selection, focus: Focus) {
    let labels: Vec<&String> = fields.iter().map(|field| &field.label).collect();
    let first = full_page_start(selection.place, area.height, selection.visible.len());
    for ((place, &row), line) in selection.visible.iter().enumerate().skip(first).zip(area.rows()) {
        let field = &fields[row];
        canvas.on_click(line, Click::Row(place));
        if let Target::Button = field.target {
            canvas.on_click(line, Click::Key("Enter"));
        }
        let row_focus = if place == selection.place { focus } else { Focus::Elsewhere };
        let room = draw_value(canvas, line, field, row_focus);
        let label = &shortened(&labels, room.saturating_sub(2))[row];
        match row_focus {
            Focus::Here => canvas.put(line, format!("▸{label}"), canvas.theme.selected()),
            Focus::Elsewhere => canvas.put(line, format!(" {label}"), Style::new()),
        }
    }
    if selection.visible.len() > usize::from(area.height) {
        canvas.row_count(area, selection.place, selection.visible.len());
    }
}
