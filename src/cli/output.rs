//! Where a command's result goes: standard output, standard error and files.

use std::io::{ErrorKind, Write};
use std::path::Path;

use clap::ArgMatches;
use serde_json::Value;
use unicode_width::UnicodeWidthStr;

use super::arguments::text;
use crate::error::{Error, Result, refused};
use crate::files::export;
use crate::table::Table;
use crate::text::printable;

pub enum Part {
    Line(String),
    Table(Table),
}

/// Each form is made only if it is asked for.
type Lazy<T> = Box<dyn FnOnce() -> Result<T> + Send>;

pub struct Page {
    pub notes: Vec<String>,
    pub json: Lazy<Value>,
    pub export: Lazy<Table>,
    /// For people. Without it, the export is printed as CSV.
    pub text: Option<Lazy<Vec<Part>>>,
    /// Whether the work was interrupted, and this is a part of its result.
    pub cancelled: bool,
}

impl Page {
    pub fn of<T: Send + Sync + 'static>(
        result: T,
        json: fn(&T) -> Result<Value>,
        export: fn(&T) -> Result<Table>,
        text: Option<fn(&T) -> Vec<Part>>,
    ) -> Self {
        let result = std::sync::Arc::new(result);
        let (for_json, for_export) = (result.clone(), result.clone());
        Self {
            notes: Vec::new(),
            json: Box::new(move || json(&for_json)),
            export: Box::new(move || export(&for_export)),
            text: text.map(|text| Box::new(move || Ok(text(&result))) as Lazy<Vec<Part>>),
            cancelled: false,
        }
    }

    pub fn noting(mut self, notes: impl IntoIterator<Item = String>) -> Self {
        self.notes.extend(notes);
        self
    }

    pub fn deliver(self, matches: &ArgMatches) -> Result<()> {
        self.notes.iter().for_each(|note| remark("note", &printable(note)));
        let mut table = Some(self.export);
        if let Some((path, table)) = text(matches, "output").and_then(|path| Some((path, table.take()?))) {
            export::write(Path::new(path), table()?)?;
        }
        if matches.get_flag("json") {
            let mut json = (self.json)()?;
            json.as_object_mut().map(|object| object.insert("notes".into(), self.notes.into()));
            print(|out| {
                serde_json::to_writer(&mut *out, &json)
                    .map_err(std::io::Error::from)
                    .and_then(|()| writeln!(out))
            })?;
        } else if let Some(parts) = self.text {
            let parts = parts()?;
            print(|out| {
                parts.iter().enumerate().try_for_each(|(place, part)| write_part(out, part, place > 0))
            })?;
        } else if let Some(table) = table {
            let table = table()?;
            print(|out| export::write_csv(out, &table, true))?;
        }
        if self.cancelled { Err(Error::Cancelled) } else { Ok(()) }
    }
}

pub fn remark(kind: &str, text: &str) {
    let _ = writeln!(std::io::stderr(), "{kind}: {text}");
}

/// A reader that has gone away, as `head` does, is no error.
pub fn print(write: impl FnOnce(&mut dyn Write) -> std::io::Result<()>) -> Result<()> {
    let mut out = std::io::BufWriter::new(std::io::stdout().lock());
    match write(&mut out).and_then(|()| out.flush()) {
        Err(error) if error.kind() != ErrorKind::BrokenPipe => {
            Err(refused!("cannot write to standard output: {error}"))
        }
        _ => Ok(()),
    }
}

fn write_part(out: &mut dyn Write, part: &Part, spaced: bool) -> std::io::Result<()> {
    let table = match part {
        Part::Line(line) => return writeln!(out, "{}{line}", if spaced { "\n" } else { "" }),
        Part::Table(table) if table.height() == 0 => return Ok(()),
        Part::Table(table) => table,
    };
    let mut lines = vec![String::new(); table.height() + 1];
    for column in &table.columns {
        let cells: Vec<String> = std::iter::once(column.name.clone())
            .chain((0..table.height()).map(|row| column.shown(row)))
            .collect();
        let width = cells.iter().map(|cell| cell.width()).max().unwrap_or(0);
        for (line, cell) in lines.iter_mut().zip(&cells) {
            let padding = " ".repeat(width - cell.width());
            *line += &if column.is_numeric() {
                format!("{padding}{cell}  ")
            } else {
                format!("{cell}{padding}  ")
            };
        }
    }
    lines.retain(|line| !line.trim().is_empty());
    writeln!(
        out,
        "{}{}",
        if spaced { "\n" } else { "" },
        lines.iter().map(|line| line.trim_end()).collect::<Vec<_>>().join("\n")
    )
}
