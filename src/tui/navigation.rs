//! Where the user is: the pane, the box within it, and the row within that.

use std::collections::HashMap;

use ratatui::layout::Rect;

use super::app::App;
use super::forms::Row;
use super::panes::{self, Contents, Pane};

/// A box that can have the focus.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Region {
    Menu,
    Assets,
    Reading,
    Models,
    Options,
    Search,
    Parameters,
    Matrix,
    AssetForecast,
    WhatIf,
    Weights,
    League,
    Schedule,
    /// The pane's box of charts and tables.
    View(Pane),
}

/// What a click lands on.
#[derive(Clone, Copy, Debug)]
pub enum Hit {
    Tab(Pane),
    Box(Region),
    /// Rows, of which the first shown is this one.
    Rows(Region, usize),
}

#[derive(Clone, Copy, Debug, Default)]
pub struct Cursor {
    pub row: usize,
    pub column: usize,
}

#[derive(Default)]
pub struct Place {
    pub pane: Pane,
    focus: HashMap<Pane, usize>,
    views: HashMap<Pane, i32>,
    cursors: HashMap<Region, Cursor>,
    pub filter: Option<(Region, String)>,
    pub zoomed: bool,
    /// From the last frame, the topmost last.
    pub hits: Vec<(Rect, Hit)>,
}

impl Place {
    pub fn at(pane: Pane) -> Self {
        Self {
            pane,
            cursors: [(Region::WhatIf, Cursor { row: panes::portfolio::FIRST_ROW, column: 0 })].into(),
            ..Self::default()
        }
    }

    /// Which of `count` views is on show.
    pub fn view(&self, count: usize) -> usize {
        self.views.get(&self.pane).map_or(0, |turns| turns.rem_euclid(count.max(1) as i32) as usize)
    }

    pub fn cycle_view(&mut self, steps: i32) {
        *self.views.entry(self.pane).or_default() += steps;
        self.cursors.remove(&Region::View(self.pane));
    }

    pub fn cycle_focus(&mut self) {
        *self.focus.entry(self.pane).or_default() += 1;
        self.zoomed = false;
    }

    pub fn focus_on(&mut self, region: Region) {
        if let Some(place) = self.pane.regions().iter().position(|&own| own == region) {
            self.focus.insert(self.pane, place);
        }
    }

    pub fn cursor_mut(&mut self, region: Region) -> &mut Cursor {
        self.cursors.entry(region).or_default()
    }
}

impl App {
    pub fn region(&self) -> Region {
        let regions = self.pane().regions();
        if self.place.zoomed {
            regions[regions.len() - 1]
        } else {
            regions[self.place.focus.get(&self.pane()).map_or(0, |turns| turns % regions.len())]
        }
    }

    /// Within `rows` and `columns`, which may have shrunk since it was set.
    pub fn cursor(&self, region: Region, rows: usize, columns: usize) -> Cursor {
        let cursor = self.place.cursors.get(&region).copied().unwrap_or_default();
        Cursor {
            row: cursor.row.min(rows.saturating_sub(1)),
            column: cursor.column.min(columns.saturating_sub(1)),
        }
    }

    /// The rows of a box that pass the filter.
    pub fn visible(&self, region: Region, contents: &Contents) -> Vec<usize> {
        let filter =
            self.place.filter.as_ref().filter(|(own, _)| *own == region).map(|(_, text)| text.to_lowercase());
        (0..contents.size().0)
            .filter(|&row| {
                filter.as_ref().is_none_or(|text| {
                    contents.label(row).is_none_or(|label| label.to_lowercase().contains(text))
                })
            })
            .collect()
    }

    fn selection(&self, region: Region) -> Option<(Contents<'_>, usize)> {
        let contents = panes::contents(self, region);
        let rows = self.visible(region, &contents);
        rows.get(self.cursor(region, rows.len(), 0).row).map(|&row| (contents, row))
    }

    /// The row under the cursor, counted among all the box's rows.
    pub fn selected(&self, region: Region) -> Option<usize> {
        self.selection(region).map(|(_, row)| row)
    }

    pub fn selected_name(&self, region: Region) -> Option<String> {
        self.selection(region).and_then(|(contents, row)| contents.label(row))
    }

    pub fn selected_form_row(&self) -> Option<Row> {
        if let (Contents::Form(mut rows), row) = self.selection(self.region())? {
            Some(rows.swap_remove(row))
        } else {
            None
        }
    }

    pub fn select_name(&mut self, region: Region, name: &str) {
        let contents = panes::contents(self, region);
        let found = self
            .visible(region, &contents)
            .iter()
            .position(|&row| contents.label(row).is_some_and(|label| label == name));
        drop(contents);
        if let Some(row) = found {
            self.place.cursor_mut(region).row = row;
        }
    }

    pub fn move_cursor(&mut self, down: i32, right: i32) {
        let region = self.region();
        let contents = panes::contents(self, region);
        let (rows, columns) = (self.visible(region, &contents).len(), contents.size().1);
        drop(contents);
        let step = |from: usize, by: i32, count: usize| {
            from.saturating_add_signed(by as isize).min(count.saturating_sub(1))
        };
        let cursor = self.cursor(region, rows, columns);
        *self.place.cursor_mut(region) =
            Cursor { row: step(cursor.row, down, rows), column: step(cursor.column, right, columns) };
    }
}
