//! Settings, one a row, with arrows around the one that can be nudged.

use ratatui::layout::Rect;
use ratatui::style::Style;
use unicode_width::UnicodeWidthStr;

use super::{Canvas, clipped, columns, page_start};
use crate::tui::forms::Row;
use crate::tui::navigation::{Hit, Region};

pub fn draw(rows: &[&Row], region: Region, cursor: usize, focused: bool, canvas: &mut Canvas, area: Rect) {
    let (first, theme, total) = (page_start(cursor, area.height), canvas.theme, usize::from(area.width));
    canvas.hits.push((area, Hit::Rows(region, first)));
    for ((place, row), line) in rows.iter().enumerate().skip(first).zip(area.rows()) {
        let active = focused && place == cursor;
        let value = clipped(&row.value, total.saturating_sub(row.label.width().min(total / 2) + 5));
        let value =
            if active && row.can_be_nudged() { format!("◂ {value} ▸") } else { format!("{value}  ") };
        let label = format!("{}{}", if active { "▸" } else { " " }, row.label);
        canvas.put(
            columns(line, 0, total.saturating_sub(value.width())),
            label,
            if active { theme.accent().bold() } else { Style::new() },
        );
        canvas.put_right(
            line,
            &value,
            if active {
                theme.accent().bold()
            } else if row.is_default {
                theme.faint()
            } else {
                Style::new().bold()
            },
        );
    }
    if rows.len() > usize::from(area.height) {
        canvas.put_right(
            Rect { y: area.bottom(), height: 1, ..area },
            &format!(" {} of {} ", cursor + 1, rows.len()),
            theme.faint(),
        );
    }
}
