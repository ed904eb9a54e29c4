//! Where the user is in one pane: the box, the row within it, and the chart or table on view.

use std::collections::HashMap;
use std::hash::Hash;

use strum::VariantArray;

use super::contents::{Contents, Panel, Subject};
use crate::tui::widgets::areas::{stepped, turned};

/// The boxes that are a pane's own, as an enum in the order in which the focus visits them.
pub trait OwnArea: Copy + Eq + Hash + VariantArray + 'static {}

impl<Area: Copy + Eq + Hash + VariantArray + 'static> OwnArea for Area {}

/// A box that can have the focus.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum FocusArea<Area> {
    Own(Area),
    /// The box that shows the pane's charts and tables in turn.
    Views,
}

impl<Area: OwnArea> FocusArea<Area> {
    /// The box at a place in the order of the focus.
    pub fn at(place: usize) -> Self {
        Area::VARIANTS.get(place).map_or(Self::Views, |&area| Self::Own(area))
    }

    /// Its place in the order of the focus.
    pub fn place(self) -> usize {
        Area::VARIANTS.iter().position(|&area| self == Self::Own(area)).unwrap_or(Area::VARIANTS.len())
    }
}

/// Where the user is in one box.
#[derive(Clone, Default)]
pub struct Cursor {
    /// Counted among the rows that pass the filter.
    row: usize,
    column: usize,
    /// What the row was about. While some row is, the cursor is on that one.
    subject: Option<Subject>,
    filter: String,
}

/// A cursor as it falls on the contents of the moment.
pub struct Selection {
    /// The rows that pass the filter.
    pub visible: Vec<usize>,
    /// Counted among those.
    pub place: usize,
    pub column: usize,
}

impl Selection {
    /// The row under the cursor, counted among all rows.
    pub fn row(&self) -> Option<usize> {
        self.visible.get(self.place).copied()
    }
}

impl Cursor {
    /// The text that rows must hold to be shown.
    pub fn filter(&self) -> &str {
        &self.filter
    }

    /// Where it stands on `contents`, which may have changed since it was moved.
    pub fn on(&self, contents: &Contents) -> Selection {
        let mut visible = Vec::from_iter(0..contents.rows());
        if !self.filter.is_empty() {
            let filter = self.filter.to_lowercase();
            visible.retain(|&row| {
                contents.label(row).is_none_or(|label| label.to_lowercase().contains(&filter))
            });
        }
        let followed = self.subject.as_ref().and_then(|subject| {
            visible.iter().position(|&row| contents.subject(row).as_ref() == Some(subject))
        });
        let place = followed.unwrap_or_else(|| stepped(self.row, 0, visible.len()));
        Selection { visible, place, column: stepped(self.column, 0, contents.columns()) }
    }

    /// On a place among the visible rows, and following what that row is about.
    pub fn at_row(&self, contents: &Contents, place: usize) -> Self {
        let visible = self.on(contents).visible;
        let place = stepped(place, 0, visible.len());
        let Some(&row) = visible.get(place) else { return self.clone() };
        Self { row: place, subject: contents.subject(row), ..self.clone() }
    }

    /// Some rows down, or up if negative.
    pub fn moved_down(&self, contents: &Contents, rows: i32) -> Self {
        let selection = self.on(contents);
        self.at_row(contents, stepped(selection.place, rows, selection.visible.len()))
    }

    /// Some columns to the right, or to the left if negative.
    pub fn moved_right(&self, contents: &Contents, columns: i32) -> Self {
        self.at_column(stepped(self.on(contents).column, columns, contents.columns()))
    }

    /// On a column.
    pub fn at_column(&self, column: usize) -> Self {
        Self { column, ..self.clone() }
    }

    /// Staying on its line whatever comes to stand there, so that a box without the focus does not scroll.
    pub fn released(&self, contents: &Contents) -> Self {
        Self { row: self.on(contents).place, subject: None, ..self.clone() }
    }

    /// Over only the rows that hold `filter`.
    pub fn filtered(&self, filter: &str) -> Self {
        Self { row: 0, filter: filter.into(), ..self.clone() }
    }
}

/// Where the user is in one pane.
pub struct Navigation<Area> {
    focus: FocusArea<Area>,
    cursors: HashMap<FocusArea<Area>, Cursor>,
    /// The name of the view that was chosen, which stays on show as others come and go.
    view: Option<String>,
    /// Whether a view was chosen since the focus last moved.
    is_attending_view: bool,
    is_zoomed: bool,
}

impl<Area: OwnArea> Default for Navigation<Area> {
    fn default() -> Self {
        Self {
            focus: FocusArea::at(0),
            cursors: HashMap::new(),
            view: None,
            is_attending_view: false,
            is_zoomed: false,
        }
    }
}

impl<Area: OwnArea> Navigation<Area> {
    /// The box that the keys act on.
    pub fn focus(&self) -> FocusArea<Area> {
        if self.is_zoomed { FocusArea::Views } else { self.focus }
    }

    /// The box that the user last turned to, with the focus or by choosing a view.
    pub fn attended(&self) -> FocusArea<Area> {
        if self.is_attending_view { FocusArea::Views } else { self.focus() }
    }

    /// Gives a box the focus.
    pub fn focus_on(&mut self, area: FocusArea<Area>) {
        if area != self.focus() {
            self.focus = area;
            self.is_zoomed = false;
        }
        self.is_attending_view = false;
    }

    /// The box that the focus visits next.
    pub fn next_area(&self) -> FocusArea<Area> {
        FocusArea::at(turned(self.focus().place(), 1, Area::VARIANTS.len() + 1))
    }

    /// Whether the view has the whole pane.
    pub fn is_zoomed(&self) -> bool {
        self.is_zoomed
    }

    /// Gives the view the whole pane, or goes back.
    pub fn toggle_zoom(&mut self) {
        self.is_zoomed = !self.is_zoomed;
    }

    /// Drops the filters, or else the zoom. False if there was neither.
    pub fn go_back(&mut self) -> bool {
        let mut was_filtered = false;
        for cursor in self.cursors.values_mut().filter(|cursor| !cursor.filter.is_empty()) {
            cursor.filter.clear();
            was_filtered = true;
        }
        if was_filtered {
            return true;
        }
        std::mem::take(&mut self.is_zoomed)
    }

    /// The cursor of a box.
    pub fn cursor(&self, area: FocusArea<Area>) -> Cursor {
        self.cursors.get(&area).cloned().unwrap_or_default()
    }

    /// Replaces the cursor of a box.
    pub fn set_cursor(&mut self, area: FocusArea<Area>, cursor: Cursor) {
        self.cursors.insert(area, cursor);
    }

    /// Puts the cursor of a box on the row that is about `subject`, whenever there is one.
    pub fn follow(&mut self, area: Area, subject: Subject) {
        self.cursors.entry(FocusArea::Own(area)).or_default().subject = Some(subject);
    }

    /// The place of the view on show among `views`.
    pub fn view_among(&self, views: &[Panel]) -> usize {
        views.iter().position(|view| Some(&view.name) == self.view.as_ref()).unwrap_or(0)
    }

    /// Puts the view of this name on show.
    pub fn show_view(&mut self, name: &str) {
        self.view = Some(name.into());
        self.cursors.remove(&FocusArea::Views);
    }

    /// As [`Self::show_view`], at the user's own wish.
    pub fn choose_view(&mut self, name: &str) {
        self.show_view(name);
        self.is_attending_view = true;
    }
}
