//! What the user should know of a result, and how much it matters.

use std::collections::HashSet;
use std::fmt;

use crate::message::{Face, Message, Phrase, message};
use crate::text::counted;

/// How much a note matters, the gravest first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Severity {
    /// The numbers may mislead, or something that was given or asked for is left out.
    Warning,
    /// A guess or a default that the numbers rest on, and that the user can overrule.
    Assumption,
    /// Worth knowing, and needs no action.
    Information,
}

/// One thing to know of a result. Write one with [`warning!`], [`assumption!`] or [`information!`].
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Note {
    pub severity: Severity,
    pub message: Message,
}

impl Note {
    /// Says what the note is about, such as a file or a member of a blend.
    pub fn at(self, place: impl Phrase) -> Self {
        Self { severity: self.severity, message: message!("{}: {}", place, self.message) }
    }

    /// The note as this face shows it.
    pub fn text(&self, face: Face) -> &str {
        self.message.text(face)
    }
}

impl fmt::Display for Note {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        out.write_str(self.text(Face::CommandLine))
    }
}

/// The notes as every face lists them: each once, the gravest first, and otherwise in the order given.
pub fn gravest_first(notes: impl IntoIterator<Item = Note>) -> Vec<Note> {
    let mut seen = HashSet::new();
    let mut notes: Vec<Note> = notes.into_iter().filter(|note| seen.insert(note.clone())).collect();
    notes.sort_by_key(|note| note.severity);
    notes
}

/// How many notes there are: "4 notes (1 warning)".
pub fn tally(notes: &[Note]) -> String {
    let all = counted(notes.len(), "note");
    match notes.iter().filter(|note| note.severity == Severity::Warning).count() {
        0 => all,
        warnings => format!("{all} ({})", counted(warnings, "warning")),
    }
}

macro_rules! note {
    ($severity:ident, $($text:tt)*) => {
        $crate::note::Note {
            severity: $crate::note::Severity::$severity,
            message: $crate::message::message!($($text)*),
        }
    };
}

/// A note of [`Severity::Warning`], written as a [`message!`].
macro_rules! warning {
    ($($text:tt)*) => { $crate::note::note!(Warning, $($text)*) };
}

/// A note of [`Severity::Assumption`], written as a [`message!`].
macro_rules! assumption {
    ($($text:tt)*) => { $crate::note::note!(Assumption, $($text)*) };
}

/// A note of [`Severity::Information`], written as a [`message!`].
macro_rules! information {
    ($($text:tt)*) => { $crate::note::note!(Information, $($text)*) };
}

pub(crate) use {assumption, information, note, warning};

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_warning_comes_before_whatever_was_noted_earlier() {
        let notes = gravest_first([information!("a"), assumption!("b"), warning!("c"), information!("a")]);
        assert_eq!(notes, [warning!("c"), assumption!("b"), information!("a")]);
        assert_eq!(tally(&notes), "3 notes (1 warning)");
    }
}
