//! Where a command's result goes: standard output, standard error and files.

use std::io::{self, BufWriter, ErrorKind, Write};
use std::path::Path;
use std::sync::Arc;

use clap::ArgMatches;
use serde_json::Value;
use unicode_width::UnicodeWidthStr;

use super::matches::{path, text};
use crate::error::{Error, Result, refuse};
use crate::files::export;
use crate::note::{Note, Severity, gravest_first, tally};
use crate::study::solution::Solution;
use crate::table::Table;
use crate::text::printable;

/// What a pipe usually holds.
const PIPE_BYTES: usize = 1 << 16;
const WRITING_FLAGS: [&str; 5] = ["output", "trades", "forecasts", "weights", "paths"];

/// Refuses any flag that writes, if its file is one of the `inputs`, is named twice or cannot be written.
pub fn check_outputs(matches: &ArgMatches, inputs: &[&Path]) -> Result<()> {
    let mut outputs: Vec<&Path> = WRITING_FLAGS.iter().filter_map(|flag| path(matches, flag)).collect();
    // A simulation writes its styles, where a study reads them.
    if text(matches, "process").is_some() {
        outputs.extend(path(matches, "styles"));
    }
    export::check_destinations(&outputs, inputs)
}

/// A paragraph of a printed result.
pub enum Part {
    Line(String),
    Table(Table),
}

/// A command's result. Each form of it is made only if it is asked for.
pub trait Output {
    /// For `--json`: an object, to which the notes are added.
    fn json(&self) -> Value;

    /// For `-o`.
    fn table(&self) -> Result<Table>;

    /// Writes the file of `-o`.
    fn write(&self, file: &Path) -> Result<()> {
        export::write(file, self.table()?)
    }

    /// For people. Without it, the table is printed as CSV.
    fn text(&self) -> Option<Vec<Part>> {
        None
    }
}

/// A result with its notes, ready to be delivered.
pub struct Page {
    output: Box<dyn Output>,
    pub notes: Vec<Note>,
    /// The portfolio, if the command chose one; a saved session keeps its weights.
    pub solution: Option<Arc<Solution>>,
    /// Whether the work was interrupted, and this is a part of its result.
    pub cancelled: bool,
}

impl Page {
    /// A whole result with no notes yet.
    pub fn of(output: impl Output + 'static) -> Self {
        Self { output: Box::new(output), notes: Vec::new(), solution: None, cancelled: false }
    }

    /// With more notes.
    pub fn noting(mut self, notes: impl IntoIterator<Item = Note>) -> Self {
        self.notes.extend(notes);
        self
    }

    /// Prints the notes, writes the file, and prints the result in the form asked for.
    pub fn deliver(self, matches: &ArgMatches) -> Result<()> {
        let notes = gravest_first(self.notes);
        print_notes(&notes);
        let file = path(matches, "output");
        if let Some(file) = file {
            self.output.write(file)?;
        }
        // What reads a file from a pipe could not read on past its end.
        let is_piped = WRITING_FLAGS.iter().any(|flag| text(matches, flag) == Some("-"));
        if matches.get_flag("json") {
            print_json(self.output.json(), &notes)?;
        } else if let Some(parts) = self.output.text().filter(|_| !is_piped) {
            print(|out| write_parts(out, &parts))?;
        } else if file.is_none() && !is_piped {
            let table = self.output.table()?;
            print(|out| export::write_csv(out, &table, true))?;
        }
        if self.cancelled { Err(Error::Cancelled) } else { Ok(()) }
    }
}

/// Writes a line such as "error: …" to standard error.
pub fn remark(label: &str, text: &str) {
    let _ = writeln!(io::stderr(), "{label}: {}", printable(text));
}

fn print_notes(notes: &[Note]) {
    if notes.len() > 1 {
        let _ = writeln!(io::stderr(), "{}", tally(notes));
    }
    for note in notes {
        let label = match note.severity {
            Severity::Warning => "warning",
            Severity::Assumption => "assumption",
            Severity::Information => "note",
        };
        remark(label, &note.to_string());
    }
}

fn print_json(mut json: Value, notes: &[Note]) -> Result<()> {
    let warnings = notes.iter().filter(|note| note.severity == Severity::Warning);
    json["notes"] = notes.iter().map(ToString::to_string).collect();
    json["warnings"] = warnings.map(ToString::to_string).collect();
    print(|out| {
        serde_json::to_writer(&mut *out, &json)?;
        writeln!(out)
    })
}

/// Writes to standard output. A reader that has gone away, as `head` does, is no error.
pub fn print(write: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> Result<()> {
    let mut out = BufWriter::with_capacity(PIPE_BYTES, io::stdout().lock());
    if let Err(error) = write(&mut out).and_then(|()| out.flush())
        && error.kind() != ErrorKind::BrokenPipe
    {
        refuse!("cannot write to standard output: {error}");
    }
    Ok(())
}

fn write_parts(out: &mut dyn Write, parts: &[Part]) -> io::Result<()> {
    let mut paragraphs = Vec::new();
    for part in parts {
        match part {
            Part::Line(line) => paragraphs.push(line.clone()),
            Part::Table(table) if table.height() == 0 => {}
            Part::Table(table) => paragraphs.push(aligned(table)),
        }
    }
    writeln!(out, "{}", paragraphs.join("\n\n"))
}

/// A table as lines of text, with numbers to the right of their columns.
fn aligned(table: &Table) -> String {
    let mut lines = vec![String::new(); table.height() + 1];
    for column in &table.columns {
        let mut cells = vec![column.name.clone()];
        cells.extend((0..table.height()).map(|row| column.shown(row)));
        let width = cells.iter().map(|cell| cell.width()).max().unwrap_or(0);
        for (line, cell) in lines.iter_mut().zip(&cells) {
            let padding = " ".repeat(width - cell.width());
            let padded =
                if column.is_numeric() { format!("{padding}{cell}  ") } else { format!("{cell}{padding}  ") };
            line.push_str(&padded);
        }
    }
    let lines: Vec<&str> = lines.iter().map(|line| line.trim_end()).filter(|line| !line.is_empty()).collect();
    lines.join("\n")
}
