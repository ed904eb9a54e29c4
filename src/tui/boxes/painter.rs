//! Draws a pane's boxes, each with its cursor. The pane says where they stand.

use ratatui::layout::{Constraint, Layout, Rect, Size};
use ratatui::style::Style;

use super::contents::{Contents, Panel};
use super::form;
use super::navigation::{Cursor, FocusArea, Navigation, OwnArea, Selection};
use crate::message::Face;
use crate::models::report::Figure;
use crate::note::{Note, Severity};
use crate::tui::state::workspace::Workspace;
use crate::tui::widgets::areas::{from_column, padded, split_top};
use crate::tui::widgets::canvas::{Canvas, Click, Focus, wrapped_height};
use crate::tui::widgets::heat::{Entry, Heat};
use crate::tui::widgets::plot::Plot;
use crate::tui::widgets::table::TableWidget;
use crate::tui::widgets::theme::Theme;

/// The most views that stand side by side, or above one another.
const MOST_TILES: u16 = 3;

/// The glyph before a note. Only a warning stands out.
pub fn note_mark(severity: Severity) -> &'static str {
    match severity {
        Severity::Warning => "!",
        Severity::Assumption | Severity::Information => "•",
    }
}

/// The style of a note's text.
pub fn note_style(severity: Severity, theme: Theme) -> Style {
    match severity {
        Severity::Warning => theme.warning(),
        Severity::Assumption | Severity::Information => Style::new(),
    }
}

/// Draws the boxes of one pane.
pub struct Painter<'a, 'buffer, Area> {
    pub canvas: &'a mut Canvas<'buffer>,
    pub navigation: &'a Navigation<Area>,
    pub workspace: &'a Workspace,
}

/// As many areas of at least the size `least` as fit, up to `count`.
fn tiles(area: Rect, least: Size, count: u16) -> Vec<Rect> {
    let across = (area.width / least.width).clamp(1, count.min(MOST_TILES));
    let down = (area.height / least.height).clamp(1, (count / across).clamp(1, MOST_TILES));
    let mut tiles = Vec::new();
    for &row in Layout::vertical(vec![Constraint::Fill(1); usize::from(down)]).split(area).iter() {
        tiles.extend(Layout::horizontal(vec![Constraint::Fill(1); usize::from(across)]).split(row).iter());
    }
    tiles
}

impl<Area: OwnArea> Painter<'_, '_, Area> {
    /// Draws one of the pane's own boxes.
    pub fn own(&mut self, own: Area, panel: &Panel, area: Rect) {
        self.focusable(FocusArea::Own(own), panel, "", area);
    }

    /// Draws a box that takes no focus.
    pub fn fixed(&mut self, panel: &Panel, area: Rect) {
        let inner = self.canvas.boxed(area, &title(panel, "", ""), Focus::Elsewhere);
        let clickables = self.canvas.clickables.len();
        fill(self.canvas, inner, panel, &Cursor::default(), Focus::Elsewhere);
        self.canvas.clickables.truncate(clickables);
    }

    /// Draws the view on show, and as many of those after it as fit in tiles of at least the size `least`.
    pub fn views(&mut self, views: &[Panel], area: Rect, least: Size) {
        if views.is_empty() {
            return self.focusable(FocusArea::Views, &Panel::awaited("Charts", self.workspace), "", area);
        }
        let count = views.len();
        let first = self.navigation.view_among(views);
        let tiles = tiles(area, least, u16::try_from(count).unwrap_or(u16::MAX));
        let counter = if count > 1 { format!(" ({}/{count})", first + 1) } else { String::new() };
        self.focusable(FocusArea::Views, &views[first], &counter, tiles[0]);
        if count > 1 {
            self.canvas.on_click(split_top(tiles[0], 1)[0], Click::Key("v"));
        }
        for (offset, &tile) in tiles.iter().enumerate().skip(1) {
            let place = (first + offset) % views.len();
            self.fixed(&views[place], tile);
            self.canvas.on_click(tile, Click::View(place));
        }
    }

    fn focusable(&mut self, which: FocusArea<Area>, panel: &Panel, counter: &str, area: Rect) {
        let focus = if self.navigation.focus() == which { Focus::Here } else { Focus::Elsewhere };
        let cursor = self.navigation.cursor(which);
        self.canvas.on_click(area, Click::Focus(which.place()));
        let inner = self.canvas.boxed(area, &title(panel, counter, cursor.filter()), focus);
        fill(self.canvas, inner, panel, &cursor, focus);
    }
}

fn title(panel: &Panel, counter: &str, filter: &str) -> String {
    let mut title = format!("{}{counter}", panel.title);
    if panel.is_outdated {
        title += " · outdated";
    }
    if !filter.is_empty() {
        title += &format!(" /{filter}");
    }
    title
}

/// Sets a caption above the contents, in at most a third of the rows. Returns the room left.
fn captioned(canvas: &mut Canvas, area: Rect, caption: &str) -> Rect {
    let style = canvas.theme.faint();
    let wanted = wrapped_height(caption, area.width);
    if wanted <= usize::from(area.height / 3) {
        return canvas.paragraph(area, caption, style);
    }
    let [line, rest] = split_top(area, wanted.min(1));
    canvas.put(line, caption, style);
    rest
}

fn draw_notes(canvas: &mut Canvas, area: Rect, notes: &[Note], selection: &Selection) {
    let mut rest = area;
    let mut shown = 0;
    for note in &notes[selection.place..] {
        if rest.is_empty() {
            break;
        }
        let style = note_style(note.severity, canvas.theme);
        canvas.put(rest, note_mark(note.severity), style);
        let below = canvas.paragraph(from_column(rest, 2), note.text(Face::Screen), style);
        rest = Rect { y: below.y, height: below.height, ..rest };
        shown += 1;
    }
    if shown < notes.len() {
        canvas.row_count(area, selection.place, notes.len());
    }
}

fn fill(canvas: &mut Canvas, area: Rect, panel: &Panel, cursor: &Cursor, focus: Focus) {
    let contents = panel.contents();
    let selection = cursor.on(&contents);
    let entry = Entry { row: selection.place, column: selection.column };
    let area = match &contents {
        Contents::Notice(_) => area,
        Contents::Exhibit(exhibit) => captioned(canvas, area, &exhibit.caption),
        Contents::Lines(_)
        | Contents::Notes(_)
        | Contents::Form(_)
        | Contents::Table(_)
        | Contents::Matrix(_)
        | Contents::Plot(_) => captioned(canvas, area, &panel.caption),
    };
    match &contents {
        Contents::Notice(text) => {
            canvas.paragraph(padded(area), text, canvas.theme.faint());
        }
        Contents::Lines(lines) => {
            for (line, row) in lines.iter().zip(area.rows()) {
                canvas.put(row, line, Style::new());
            }
        }
        Contents::Notes(notes) => draw_notes(canvas, area, notes, &selection),
        Contents::Form(fields) => form::draw(canvas, area, fields, &selection, focus),
        Contents::Table(listing) => {
            let widget = TableWidget {
                table: &listing.table,
                rows: &selection.visible,
                cursor: selection.place,
                scrolled: selection.column,
                focus,
                keeps_cursor: !listing.subjects.is_empty(),
                row_chart: listing.row_chart.as_ref(),
            };
            widget.draw(canvas, area);
        }
        Contents::Matrix(heat) => heat.draw(canvas, area, Some(entry)),
        Contents::Plot(plot) => plot.draw(canvas, area),
        Contents::Exhibit(exhibit) => match &exhibit.figure {
            Figure::Lines { points, series } => {
                Plot::of_series(points, series, area.width).draw(canvas, area);
            }
            Figure::Heat { rows, columns, values } => {
                let value = Box::new(|row, column| values[(row, column)]);
                let heat =
                    Heat { rows: rows.clone(), columns: columns.clone(), value, prefers_numbers: false };
                heat.draw(canvas, area, (focus == Focus::Here).then_some(entry));
            }
        },
    }
}
