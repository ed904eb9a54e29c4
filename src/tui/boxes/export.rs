//! What a pane can write to a file. Only results of the study as it stands are written.

use std::path::PathBuf;

use super::contents::{Contents, Panel};
use crate::error::Result;
use crate::study::views::model::exhibit_table;
use crate::table::{Column, Table};
use crate::tui::state::workspace::Workspace;

/// Where an export's numbers come from.
pub enum Source<'a> {
    /// `None` if there is no result under the settings as they stand.
    Table(Box<dyn Fn() -> Result<Option<Table>> + 'a>),
    /// Work that writes the file as it goes.
    Job(fn(&mut Workspace, PathBuf)),
}

/// Something that can be written to a file.
pub struct Export<'a> {
    /// Also the name that is proposed for the file.
    pub name: String,
    pub about: String,
    pub source: Source<'a>,
}

/// What the export of a box of this name is called: "Lag weights" gives "lag-weights".
pub fn export_name(panel: &str) -> String {
    let words = panel.split(|letter: char| !letter.is_alphanumeric()).filter(|word| !word.is_empty());
    words.collect::<Vec<_>>().join("-").to_lowercase()
}

fn holds_numbers(contents: &Contents) -> bool {
    if let Contents::Table(listing) = contents {
        return listing.table.columns.iter().any(Column::is_numeric);
    }
    matches!(contents, Contents::Exhibit(_))
}

/// The numbers of a box, if it holds any.
fn table_of(contents: Contents) -> Option<Table> {
    match contents {
        Contents::Table(listing) => Some(listing.table.into_owned()),
        Contents::Exhibit(exhibit) => Some(exhibit_table(&exhibit)),
        // A pane that shows a matrix or a plot exports it itself, in the units of files.
        Contents::Matrix(_) | Contents::Plot(_) => None,
        Contents::Notice(_) | Contents::Lines(_) | Contents::Notes(_) | Contents::Form(_) => None,
    }
}

impl<'a> Export<'a> {
    /// A table that is made when it is written. It stands in for a box of the same name.
    pub fn new(name: &str, about: &str, table: impl Fn() -> Result<Option<Table>> + 'a) -> Self {
        Self { name: name.into(), about: about.into(), source: Source::Table(Box::new(table)) }
    }

    /// A box's table as it is, or its chart as numbers. `None` if it holds no numbers.
    pub fn of_panel(panel: Panel<'a>, pane: &str) -> Option<Self> {
        if !holds_numbers(&panel.contents()) {
            return None;
        }
        let name = export_name(&panel.name);
        let about = format!("“{}” of the {pane} pane", panel.name);
        Some(Self::new(&name, &about, move || {
            Ok(if panel.is_outdated { None } else { table_of(panel.contents()) })
        }))
    }
}
