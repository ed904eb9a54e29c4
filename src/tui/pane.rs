//! What a pane is. It owns its state, its keys and its drawing, and knows the session only as a [`Workspace`].

use ratatui::layout::Rect;

use super::boxes::contents::{Panel, Subject};
use super::boxes::export::Export;
use super::boxes::navigation::{FocusArea, Navigation, OwnArea};
use super::boxes::painter::Painter;
use super::keys::Binding;
use super::request::Request;
use super::state::evaluator::Lane;
use super::state::workspace::Workspace;
use super::widgets::canvas::Hint;
use crate::error::Result;
use crate::note::Note;

/// What one of a pane's own keys does.
pub type Handler<P> = fn(&mut P, &mut Workspace) -> Result<Request>;

/// One tab of the workstation.
///
/// Moving, filtering, zooming, editing a form and exporting a box work alike in all panes, and need no code in any.
pub trait Pane: Sized + 'static {
    /// Its own boxes that can have the focus. The box of views comes after them.
    type Area: OwnArea;

    /// The name on its tab.
    const TITLE: &'static str;
    /// One line on what it is for.
    const PURPOSE: &'static str;
    /// Its own keys, in the order of the hint bar.
    const KEYS: &'static [Binding<Handler<Self>>];
    /// The work that Esc stops first here.
    const LANE: Lane = Lane::Main;

    /// Where the user is in it.
    fn navigation(&self) -> &Navigation<Self::Area>;

    /// The same, to be changed.
    fn navigation_mut(&mut self) -> &mut Navigation<Self::Area>;

    /// One of its own boxes.
    fn panel<'a>(&'a self, area: Self::Area, workspace: &'a Workspace) -> Panel<'a>;

    /// The charts and tables that `v` turns through.
    fn views<'a>(&'a self, workspace: &'a Workspace) -> Vec<Panel<'a>>;

    /// Places its boxes in `area`.
    fn draw(&self, painter: &mut Painter<Self::Area>, area: Rect);

    /// Its main result, then whatever else it exports other than as a box shows it.
    fn exports<'a>(&'a self, _workspace: &'a Workspace) -> Vec<Export<'a>> {
        Vec::new()
    }

    /// The notes on the figures that it shows.
    fn notes(&self, _workspace: &Workspace) -> Vec<Note> {
        Vec::new()
    }

    /// The hints for a box that is no form.
    fn hints(&self, _area: Self::Area) -> &'static [Hint] {
        &[]
    }

    /// Enter, on a row that is no setting.
    fn enter(&mut self, _area: Self::Area, _workspace: &mut Workspace) -> Result<Request> {
        Ok(Request::Nothing)
    }

    /// An arrow to the side, in a box that is no form. `None` leaves it to move the cursor.
    fn adjust(&mut self, _area: Self::Area, _steps: i32, _workspace: &mut Workspace) -> Option<Result<()>> {
        None
    }

    /// `x`, in a box that is no form.
    fn clear(&mut self, _area: Self::Area, _workspace: &mut Workspace) -> Result<()> {
        Ok(())
    }

    /// Called when the user turns to it.
    fn on_show(&mut self, _workspace: &mut Workspace) {}

    /// Called after every event while it is on show.
    fn on_change(&mut self, _workspace: &mut Workspace) {}

    /// The row under the cursor in one of its boxes, counted among all the box's rows.
    fn selected_row(&self, area: Self::Area, workspace: &Workspace) -> Option<usize> {
        self.navigation().cursor(FocusArea::Own(area)).on(&self.panel(area, workspace).contents()).row()
    }

    /// What that row is about.
    fn selected(&self, area: Self::Area, workspace: &Workspace) -> Option<Subject> {
        let contents = self.panel(area, workspace).contents();
        contents.subject(self.navigation().cursor(FocusArea::Own(area)).on(&contents).row()?)
    }

    /// Draws one of its own boxes.
    fn draw_own(&self, own: Self::Area, painter: &mut Painter<Self::Area>, area: Rect) {
        painter.own(own, &self.panel(own, painter.workspace), area);
    }
}
