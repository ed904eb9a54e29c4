//! What a box holds.

use std::borrow::Cow;

use crate::models::report::{Exhibit, Figure};
use crate::note::{Note, gravest_first};
use crate::setting::Setting;
use crate::study::settings::Form;
use crate::study::subject;
use crate::table::Table;
use crate::tui::state::field::{Field, Target};
use crate::tui::state::results::StageResult;
use crate::tui::state::workspace::Workspace;
use crate::tui::widgets::heat::Heat;
use crate::tui::widgets::plot::Plot;
use crate::tui::widgets::table::RowChart;

/// What a row is about. The cursor stays with it when the rows change places, and keys act on it.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Subject {
    Asset(String),
    /// A model, by its spec.
    Model(String),
    /// With the asset or group, where the setting has a value for each.
    Setting {
        setting: Setting,
        about: Option<String>,
    },
    ModelOption(&'static str),
    Button,
}

impl Subject {
    /// What a row of a form is about.
    pub fn of_field(field: &Field) -> Self {
        match &field.target {
            Target::Setting { setting, value } => {
                let is_named = matches!(setting.definition().form, Form::Named { .. });
                let about = if is_named { value.as_deref().map(subject) } else { None };
                Self::Setting { setting: *setting, about: about.map(str::to_lowercase) }
            }
            Target::ModelOption(option) => Self::ModelOption(option.key),
            Target::Button => Self::Button,
        }
    }
}

/// A table on the screen.
pub struct Listing<'a> {
    pub table: Cow<'a, Table>,
    /// One for each row; or none, if no key acts on the rows.
    pub subjects: Vec<Subject>,
    pub row_chart: Option<RowChart<'a>>,
}

impl<'a> Listing<'a> {
    /// A table whose rows are about these things.
    pub fn new(table: Table, subjects: impl IntoIterator<Item = Subject>) -> Self {
        Self { table: Cow::Owned(table), subjects: subjects.into_iter().collect(), row_chart: None }
    }

    /// The same, with a small chart to the right of each row.
    pub fn with_row_chart(self, row_chart: RowChart<'a>) -> Self {
        Self { row_chart: Some(row_chart), ..self }
    }
}

/// What a box holds.
pub enum Contents<'a> {
    /// Why it is empty.
    Notice(String),
    /// Lines that are cut, not wrapped.
    Lines(Vec<String>),
    Notes(Vec<Note>),
    Form(Vec<Field>),
    Table(Listing<'a>),
    Exhibit(Cow<'a, Exhibit>),
    /// A matrix whose cursor always shows, since other boxes follow it.
    Matrix(Heat<'a>),
    Plot(Plot),
}

impl<'a> Contents<'a> {
    /// A table that is only read.
    pub fn table(table: Table) -> Self {
        Self::Table(Listing::new(table, []))
    }

    /// The same, for one that is kept elsewhere.
    pub fn borrowed_table(table: &'a Table) -> Self {
        Self::Table(Listing { table: Cow::Borrowed(table), subjects: Vec::new(), row_chart: None })
    }

    /// A chart or a heat map.
    pub fn exhibit(exhibit: Exhibit) -> Self {
        Self::Exhibit(Cow::Owned(exhibit))
    }

    /// What stands in for a result that is not there.
    pub fn awaited(workspace: &Workspace) -> Self {
        let text = if workspace.evaluator.is_busy() {
            "Working…"
        } else if workspace.evaluator.failure.is_some() {
            "No result; the reason is below."
        } else if workspace.study().value(Setting::Cov).is_some() {
            "A ready matrix has no history and no model; o opens market data."
        } else {
            "Nothing to show."
        };
        Self::Notice(text.into())
    }

    /// The rows over which a cursor moves.
    pub fn rows(&self) -> usize {
        match self {
            Self::Notes(notes) => notes.len(),
            Self::Form(fields) => fields.len(),
            Self::Table(listing) => listing.table.height(),
            Self::Matrix(heat) => heat.rows.len(),
            Self::Exhibit(exhibit) => match &exhibit.figure {
                Figure::Heat { rows, .. } => rows.len(),
                Figure::Lines { .. } => 0,
            },
            Self::Notice(_) | Self::Lines(_) | Self::Plot(_) => 0,
        }
    }

    /// The columns over which a cursor moves. A table's first column stays where it is.
    pub fn columns(&self) -> usize {
        match self {
            Self::Table(listing) => listing.table.columns.len().saturating_sub(1),
            Self::Matrix(heat) => heat.columns.len(),
            Self::Exhibit(exhibit) => match &exhibit.figure {
                Figure::Heat { columns, .. } => columns.len(),
                Figure::Lines { .. } => 0,
            },
            Self::Notice(_) | Self::Lines(_) | Self::Notes(_) | Self::Form(_) | Self::Plot(_) => 0,
        }
    }

    /// The text of a row that a filter looks at, if the rows can be filtered.
    pub fn label(&self, row: usize) -> Option<String> {
        match self {
            Self::Form(fields) => Some(fields[row].label.clone()),
            Self::Table(listing) => Some(listing.table.columns[0].shown(row)),
            Self::Notice(_)
            | Self::Lines(_)
            | Self::Notes(_)
            | Self::Exhibit(_)
            | Self::Matrix(_)
            | Self::Plot(_) => None,
        }
    }

    /// What a row is about.
    pub fn subject(&self, row: usize) -> Option<Subject> {
        match self {
            Self::Form(fields) => Some(Subject::of_field(&fields[row])),
            Self::Table(listing) => listing.subjects.get(row).cloned(),
            Self::Matrix(heat) => Some(Subject::Asset(heat.rows[row].clone())),
            Self::Notice(_) | Self::Lines(_) | Self::Notes(_) | Self::Exhibit(_) | Self::Plot(_) => None,
        }
    }
}

/// A box with its title. Its contents are made only when they are needed.
pub struct Panel<'a> {
    /// Stays the same while the title changes. An export of the box is called after it.
    pub name: String,
    pub title: String,
    /// How to read the contents.
    pub caption: String,
    /// Whether it shows the result of earlier settings.
    pub is_outdated: bool,
    make: Box<dyn Fn() -> Contents<'a> + 'a>,
}

impl<'a> Panel<'a> {
    /// A box whose title is its name.
    pub fn new(name: &str, make: impl Fn() -> Contents<'a> + 'a) -> Self {
        let caption = String::new();
        Self { name: name.into(), title: name.into(), caption, is_outdated: false, make: Box::new(make) }
    }

    /// A box that shows a result, or says why there is none, and admits it when the result is outdated.
    pub fn showing<T>(
        name: &str,
        workspace: &'a Workspace,
        result: &'a StageResult<T>,
        make: impl Fn(&'a T) -> Contents<'a> + 'a,
    ) -> Self {
        let panel =
            Self::new(name, move || result.last().map_or_else(|| Contents::awaited(workspace), &make));
        panel.dated_by(result)
    }

    /// A box that says why it has nothing to show.
    pub fn awaited(name: &str, workspace: &'a Workspace) -> Self {
        Self::new(name, || Contents::awaited(workspace))
    }

    /// A box for an exhibit, under its own title.
    pub fn of_exhibit(exhibit: Cow<'a, Exhibit>) -> Self {
        let name = exhibit.title.clone();
        Self::new(&name, move || Contents::Exhibit(exhibit.clone()))
    }

    /// A box of notes, the gravest first. `None` if there are none.
    pub fn of_notes(name: &str, notes: Vec<Note>) -> Option<Self> {
        if notes.is_empty() {
            return None;
        }
        let notes = gravest_first(notes);
        Some(Self::new(name, move || Contents::Notes(notes.clone())))
    }

    /// The same, marked if the result that it shows is outdated.
    pub fn dated_by<T>(self, result: &StageResult<T>) -> Self {
        Self { is_outdated: result.is_outdated(), ..self }
    }

    /// The same under another title.
    pub fn titled(self, title: impl Into<String>) -> Self {
        Self { title: title.into(), ..self }
    }

    /// The same with a line on how to read it.
    pub fn captioned(self, caption: impl Into<String>) -> Self {
        Self { caption: caption.into(), ..self }
    }

    /// Makes what it holds.
    pub fn contents(&self) -> Contents<'a> {
        (self.make)()
    }
}
