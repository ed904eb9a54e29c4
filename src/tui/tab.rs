//! A pane as the workstation holds it: with what all panes do alike, and without its type.

use ratatui::layout::Rect;
use strum::VariantArray;

use super::boxes::contents::{Contents, Panel, Subject};
use super::boxes::export::{Export, export_name};
use super::boxes::navigation::{Cursor, FocusArea};
use super::boxes::painter::Painter;
use super::commands::BoxCommand;
use super::keys::{self, Binding};
use super::pane::Pane;
use super::request::Request;
use super::setting_dialogs;
use super::state::editing;
use super::state::evaluator::Lane;
use super::state::field::{Field, Target};
use super::state::workspace::Workspace;
use super::widgets::areas::turned;
use super::widgets::canvas::{Canvas, Click, Hint};
use crate::error::Result;
use crate::note::Note;

const ADJUST: &[Hint] = &[Hint::new(&["←", "→"], "adjust")];
const EDIT: &[Hint] = &[Hint::new(&["Enter"], "edit")];

/// Any pane. Methods without a comment are those of [`Pane`].
pub trait Tab {
    fn title(&self) -> &'static str;
    fn purpose(&self) -> &'static str;
    fn lane(&self) -> Lane;
    fn keys(&self) -> Vec<Binding<()>>;
    fn notes(&self, workspace: &Workspace) -> Vec<Note>;
    fn on_show(&mut self, workspace: &mut Workspace);
    fn on_change(&mut self, workspace: &mut Workspace);
    fn draw(&self, workspace: &Workspace, canvas: &mut Canvas, area: Rect);

    /// Carries out one of the pane's own keys. `None` if it has no such key.
    fn press(&mut self, key: &str, workspace: &mut Workspace) -> Option<Result<Request>>;
    /// Acts on the box that has the focus.
    fn perform(&mut self, command: BoxCommand, workspace: &mut Workspace) -> Result<Request>;
    /// Moves the focus or the cursor to what was clicked.
    fn point(&mut self, click: Click, workspace: &Workspace);
    /// Whether the focus or the cursor is already on what was clicked.
    fn is_at(&self, click: Click, workspace: &Workspace) -> bool;
    /// Filters the rows of the box that has the focus.
    fn filter(&mut self, text: &str);
    /// Puts the cursor on the row about `subject`, in whichever box has one.
    fn select(&mut self, subject: &Subject, workspace: &Workspace);
    /// Drops a filter or the zoom. False if there was neither.
    fn go_back(&mut self) -> bool;

    /// The hints for the row under the cursor.
    fn hints(&self, workspace: &Workspace) -> &'static [Hint];
    /// What the row under the cursor means, or else what the pane is for.
    fn guidance(&self, workspace: &Workspace) -> &'static str;
    /// All that it can export: its results, and every box that holds numbers.
    fn exports<'a>(&'a self, workspace: &'a Workspace) -> Vec<Export<'a>>;
    /// The name of the export for the box that the user last turned to, or else of the main result.
    fn export_on_view(&self, workspace: &Workspace) -> Option<String>;
}

/// Makes a pane one of the tabs.
pub fn tab(pane: impl Pane) -> Box<dyn Tab> {
    Box::new(PaneTab { pane })
}

struct PaneTab<P> {
    pane: P,
}

impl<P: Pane> PaneTab<P> {
    /// One of the pane's own boxes, or the view on show.
    fn panel<'a>(&'a self, area: FocusArea<P::Area>, workspace: &'a Workspace) -> Panel<'a> {
        match area {
            FocusArea::Own(area) => self.pane.panel(area, workspace),
            FocusArea::Views => {
                let mut views = self.pane.views(workspace);
                if views.is_empty() {
                    return Panel::awaited("Charts", workspace);
                }
                views.swap_remove(self.pane.navigation().view_among(&views))
            }
        }
    }

    /// Changes the cursor of the box that has the focus.
    fn steer(&mut self, workspace: &Workspace, change: impl FnOnce(&Cursor, &Contents) -> Cursor) {
        let focus = self.pane.navigation().focus();
        let cursor = change(&self.pane.navigation().cursor(focus), &self.panel(focus, workspace).contents());
        self.pane.navigation_mut().set_cursor(focus, cursor);
    }

    /// Ties the cursor to what its row is about, before a change that may reorder the rows.
    fn anchor_cursor(&mut self, workspace: &Workspace) {
        self.steer(workspace, |cursor, contents| cursor.moved_down(contents, 0));
    }

    fn focus_on(&mut self, area: FocusArea<P::Area>, workspace: &Workspace) {
        if area != self.pane.navigation().focus() {
            self.steer(workspace, Cursor::released);
        }
        self.pane.navigation_mut().focus_on(area);
    }

    /// `place` gets the place of the view on show and the number of views, and picks the next to show.
    fn choose_view(&mut self, workspace: &Workspace, place: impl FnOnce(usize, usize) -> usize) {
        let views = self.pane.views(workspace);
        let place = place(self.pane.navigation().view_among(&views), views.len());
        let name = views.get(place).map(|view| view.name.clone());
        drop(views);
        if let Some(name) = name {
            self.pane.navigation_mut().choose_view(&name);
        }
    }

    /// The row of a form that the keys act on.
    fn field(&self, workspace: &Workspace) -> Option<Field> {
        let focus @ FocusArea::Own(area) = self.pane.navigation().focus() else { return None };
        let contents = self.pane.panel(area, workspace).contents();
        let row = self.pane.navigation().cursor(focus).on(&contents).row()?;
        let Contents::Form(mut fields) = contents else { return None };
        Some(fields.swap_remove(row))
    }

    fn adjust(&mut self, steps: i32, workspace: &mut Workspace) -> Result<()> {
        if let Some(field) = self.field(workspace) {
            return editing::nudge(workspace, &field, steps);
        }
        if let FocusArea::Own(area) = self.pane.navigation().focus()
            && let Some(adjusted) = self.pane.adjust(area, steps, workspace)
        {
            return adjusted;
        }
        self.steer(workspace, |cursor, contents| cursor.moved_right(contents, steps));
        Ok(())
    }

    fn enter(&mut self, workspace: &mut Workspace) -> Result<Request> {
        let field = self.field(workspace).filter(|field| !matches!(field.target, Target::Button));
        match (field, self.pane.navigation().focus()) {
            (Some(field), _) => Ok(setting_dialogs::edit(workspace, field)),
            (None, FocusArea::Own(area)) => self.pane.enter(area, workspace),
            (None, FocusArea::Views) => Ok(Request::Nothing),
        }
    }

    fn clear(&mut self, workspace: &mut Workspace) -> Result<()> {
        match (self.field(workspace), self.pane.navigation().focus()) {
            (Some(field), _) => editing::reset(workspace, &field),
            (None, FocusArea::Own(area)) => self.pane.clear(area, workspace),
            (None, FocusArea::Views) => Ok(()),
        }
    }
}

impl<P: Pane> Tab for PaneTab<P> {
    fn title(&self) -> &'static str {
        P::TITLE
    }

    fn purpose(&self) -> &'static str {
        P::PURPOSE
    }

    fn lane(&self) -> Lane {
        P::LANE
    }

    fn keys(&self) -> Vec<Binding<()>> {
        P::KEYS.iter().map(Binding::described).collect()
    }

    fn notes(&self, workspace: &Workspace) -> Vec<Note> {
        self.pane.notes(workspace)
    }

    fn on_show(&mut self, workspace: &mut Workspace) {
        if self.pane.navigation().is_zoomed() {
            self.pane.navigation_mut().toggle_zoom();
        }
        self.pane.on_show(workspace);
    }

    fn on_change(&mut self, workspace: &mut Workspace) {
        self.pane.on_change(workspace);
    }

    fn draw(&self, workspace: &Workspace, canvas: &mut Canvas, area: Rect) {
        let navigation = self.pane.navigation();
        let mut painter = Painter { canvas, navigation, workspace };
        if navigation.is_zoomed() {
            painter.views(&self.pane.views(workspace), area, area.as_size());
        } else {
            self.pane.draw(&mut painter, area);
        }
    }

    fn press(&mut self, key: &str, workspace: &mut Workspace) -> Option<Result<Request>> {
        let handler = keys::bound(P::KEYS, key)?;
        self.anchor_cursor(workspace);
        Some(handler(&mut self.pane, workspace))
    }

    fn perform(&mut self, command: BoxCommand, workspace: &mut Workspace) -> Result<Request> {
        self.anchor_cursor(workspace);
        match command {
            BoxCommand::Move(rows) => {
                self.steer(workspace, |cursor, contents| cursor.moved_down(contents, rows));
            }
            BoxCommand::Adjust(steps) => self.adjust(steps, workspace)?,
            BoxCommand::Enter => return self.enter(workspace),
            BoxCommand::Clear => self.clear(workspace)?,
            BoxCommand::NextBox => self.focus_on(self.pane.navigation().next_area(), workspace),
            BoxCommand::CycleView(steps) => {
                self.choose_view(workspace, |place, count| turned(place, steps, count));
            }
            BoxCommand::Zoom => self.pane.navigation_mut().toggle_zoom(),
        }
        Ok(Request::Nothing)
    }

    fn point(&mut self, click: Click, workspace: &Workspace) {
        match click {
            Click::Focus(place) => self.focus_on(FocusArea::at(place), workspace),
            Click::View(place) => self.choose_view(workspace, |_, _| place),
            Click::Row(place) => self.steer(workspace, |cursor, contents| cursor.at_row(contents, place)),
            Click::Column(column) => self.steer(workspace, |cursor, _| cursor.at_column(column)),
            Click::Key(_) => {}
        }
    }

    fn is_at(&self, click: Click, workspace: &Workspace) -> bool {
        let navigation = self.pane.navigation();
        let focus = navigation.focus();
        match click {
            Click::Focus(place) => focus.place() == place,
            Click::Row(place) => {
                navigation.cursor(focus).on(&self.panel(focus, workspace).contents()).place == place
            }
            Click::View(_) | Click::Column(_) | Click::Key(_) => false,
        }
    }

    fn filter(&mut self, text: &str) {
        let navigation = self.pane.navigation_mut();
        let focus = navigation.focus();
        navigation.set_cursor(focus, navigation.cursor(focus).filtered(text));
    }

    fn select(&mut self, subject: &Subject, workspace: &Workspace) {
        for &area in P::Area::VARIANTS {
            let contents = self.pane.panel(area, workspace).contents();
            let has_row = (0..contents.rows()).any(|row| contents.subject(row).as_ref() == Some(subject));
            drop(contents);
            if has_row {
                self.pane.navigation_mut().follow(area, subject.clone());
            }
        }
    }

    fn go_back(&mut self) -> bool {
        self.pane.navigation_mut().go_back()
    }

    fn hints(&self, workspace: &Workspace) -> &'static [Hint] {
        match (self.field(workspace), self.pane.navigation().focus()) {
            (Some(field), _) if field.can_be_nudged() => ADJUST,
            (Some(_), _) => EDIT,
            (None, FocusArea::Own(area)) => self.pane.hints(area),
            (None, FocusArea::Views) => &[],
        }
    }

    fn guidance(&self, workspace: &Workspace) -> &'static str {
        self.field(workspace).map_or(P::PURPOSE, |field| field.help)
    }

    fn exports<'a>(&'a self, workspace: &'a Workspace) -> Vec<Export<'a>> {
        let mut exports = self.pane.exports(workspace);
        let own = P::Area::VARIANTS.iter().map(|&area| self.pane.panel(area, workspace));
        for panel in own.chain(self.pane.views(workspace)) {
            if let Some(export) = Export::of_panel(panel, P::TITLE)
                && exports.iter().all(|known| known.name != export.name)
            {
                exports.push(export);
            }
        }
        exports
    }

    fn export_on_view(&self, workspace: &Workspace) -> Option<String> {
        let on_view = export_name(&self.panel(self.pane.navigation().attended(), workspace).name);
        let names: Vec<String> = self.exports(workspace).into_iter().map(|export| export.name).collect();
        if names.contains(&on_view) { Some(on_view) } else { names.into_iter().next() }
    }
}
