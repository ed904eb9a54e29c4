//! The typed cells and rows that every format gives.

use std::borrow::Cow;

use super::dates;
use super::number::{self, Decimal, Notation, Reading};
use super::stamp::{DateOrder, Stamp, Time};
use super::times;
use crate::message::{Message, message};
use crate::setting::Setting;
use crate::text::{excerpt, printable};

/// One cell, with the type that its format gave it.
#[derive(Clone, Debug, PartialEq)]
pub enum Cell<'a> {
    Empty,
    /// Finite.
    Number(f64),
    /// A fraction that a workbook shows as a percentage: 0.05 for 5%.
    Percent(f64),
    Date(Stamp),
    Time(Time),
    /// Trimmed, and not empty. It may spell a number or a date: only its column can tell whether "1.234" is
    /// above a thousand, and whether "000001" is a number or a stock's code.
    Text(Cow<'a, str>),
    /// A workbook's error, such as #N/A.
    Error(Cow<'a, str>),
    /// A workbook's formula whose value was never stored.
    Uncalculated,
}

impl<'a> Cell<'a> {
    /// The cell for some text, which is trimmed.
    pub fn of_text(text: &'a str) -> Self {
        match text.trim() {
            "" => Self::Empty,
            text => Self::Text(text.into()),
        }
    }

    /// The cell for a number. NaN is empty.
    pub fn of_number(value: f64) -> Self {
        if value.is_finite() {
            Self::Number(value)
        } else if value.is_nan() {
            Self::Empty
        } else {
            Self::Text(value.to_string().into())
        }
    }

    /// A copy that outlives the file's bytes.
    pub fn to_static(&self) -> Cell<'static> {
        match self.borrowed() {
            Cell::Empty => Cell::Empty,
            Cell::Uncalculated => Cell::Uncalculated,
            Cell::Number(value) => Cell::Number(value),
            Cell::Percent(fraction) => Cell::Percent(fraction),
            Cell::Date(stamp) => Cell::Date(stamp),
            Cell::Time(time) => Cell::Time(time),
            Cell::Text(text) => Cell::Text(text.into_owned().into()),
            Cell::Error(text) => Cell::Error(text.into_owned().into()),
        }
    }

    /// A copy that allocates nothing.
    pub fn borrowed(&self) -> Cell<'_> {
        match self {
            Self::Text(text) => Cell::Text(Cow::Borrowed(text)),
            Self::Error(text) => Cell::Error(Cow::Borrowed(text)),
            plain => plain.clone(),
        }
    }

    #[inline]
    pub fn is_empty(&self) -> bool {
        matches!(self, Self::Empty)
    }

    /// The cell as a person would see it.
    #[inline]
    pub fn text(&self) -> Cow<'_, str> {
        match self {
            Self::Empty => "".into(),
            Self::Uncalculated => "a formula without a value".into(),
            Self::Number(value) => value.to_string().into(),
            Self::Percent(fraction) => format!("{}%", 100.0 * fraction).into(),
            Self::Date(stamp) => stamp.to_string().into(),
            Self::Time(time) => time.to_string().into(),
            Self::Text(text) | Self::Error(text) => Cow::Borrowed(text),
        }
    }

    /// The cell as a name: on one line, safe to show, and without the marks that keep a spreadsheet from
    /// taking it for a formula or a number.
    pub fn name(&self) -> String {
        let text = self.text();
        if text.bytes().all(|byte| byte.is_ascii_graphic() && !b"'=".contains(&byte)) {
            return text.into();
        }
        let is_guarded = |rest: &&str| rest.starts_with(|c: char| "=+-@".contains(c) || c.is_ascii_digit());
        let after_apostrophe = text.strip_prefix('\'').filter(is_guarded);
        let inside_formula = text.strip_prefix("=\"").and_then(|rest| rest.strip_suffix('"'));
        let bare = after_apostrophe.or(inside_formula).unwrap_or(&text);
        printable(&bare.split(['\n', '\t']).map(str::trim).collect::<Vec<_>>().join(" "))
    }

    /// The cell in quotation marks, for a message.
    pub fn excerpt(&self) -> String {
        excerpt(&self.text())
    }

    /// The cell as a number, where text has this decimal mark.
    #[inline]
    pub fn number(&self, decimal: Decimal) -> Reading {
        match self {
            Self::Text(text) => number::parse(text, decimal),
            Self::Number(value) => Reading::Number { value: *value, notation: Notation::Plain },
            Self::Percent(value) => Reading::Number { value: *value, notation: Notation::PercentFormat },
            Self::Empty | Self::Error(_) => Reading::Missing,
            Self::Date(_) | Self::Time(_) | Self::Uncalculated => Reading::Unreadable,
        }
    }

    /// Why the cell gave no number, and the way out.
    pub fn complaint(&self) -> Message {
        if *self == Self::Uncalculated {
            message!("its formula was never calculated; open the workbook in a spreadsheet, and save it")
        } else if self.is_number() {
            message!("{} is not a number; it mixes decimal marks; see {}", self.excerpt(), Setting::Decimal)
        } else {
            message!("{} is not a number; correct it, or leave the cell empty", self.excerpt())
        }
    }

    /// Whether it is a number under either decimal mark.
    pub fn is_number(&self) -> bool {
        Decimal::BOTH.into_iter().any(|decimal| self.number(decimal).value().is_some())
    }

    /// Whether it is empty, or says that there is no value.
    pub fn is_missing(&self) -> bool {
        self.number(Decimal::Point) == Reading::Missing
    }

    /// Whether it holds something other than a number or a mark for a missing one.
    pub fn is_words(&self) -> bool {
        self.number(Decimal::Point) == Reading::Unreadable && self.number(Decimal::Comma).value().is_none()
    }

    /// Whether it is the error of a spreadsheet or a data vendor, such as #N/A.
    #[inline]
    pub fn is_error(&self) -> bool {
        match self {
            Self::Error(_) | Self::Uncalculated => true,
            Self::Text(text) => number::is_error(text),
            Self::Empty | Self::Number(_) | Self::Percent(_) | Self::Date(_) | Self::Time(_) => false,
        }
    }

    /// The date that it is, or that it spells with words or marks.
    #[inline]
    pub fn written_date(&self, order: DateOrder) -> Option<Stamp> {
        match self {
            Self::Date(stamp) => Some(*stamp),
            Self::Text(text) => dates::parse_written(text, order),
            Self::Empty
            | Self::Number(_)
            | Self::Percent(_)
            | Self::Time(_)
            | Self::Error(_)
            | Self::Uncalculated => None,
        }
    }

    /// Whether it is a written date with day, month and year in some order.
    pub fn is_written_date(&self) -> bool {
        DateOrder::ALL.into_iter().any(|order| self.written_date(order).is_some())
    }

    /// The date that it is, or that it stands for as one number, such as 20240131.
    pub fn numeric_date(&self) -> Option<Stamp> {
        match self {
            Self::Date(stamp) => Some(*stamp),
            Self::Text(_) | Self::Number(_) => dates::parse_numeric(&self.text()),
            Self::Empty | Self::Percent(_) | Self::Time(_) | Self::Error(_) | Self::Uncalculated => None,
        }
    }

    /// The time of day that it is or spells.
    pub fn time(&self) -> Option<Time> {
        match self {
            Self::Time(time) => Some(*time),
            Self::Text(_) | Self::Number(_) => times::parse_time(&self.text()),
            Self::Empty | Self::Percent(_) | Self::Date(_) | Self::Error(_) | Self::Uncalculated => None,
        }
    }
}

/// One row of a sheet.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Row<'a> {
    /// The line of the file or the row of the sheet on which it starts, counted from one.
    pub line: usize,
    pub cells: Vec<Cell<'a>>,
}

impl<'a> Row<'a> {
    /// The same row, without a copy of its text.
    pub fn borrowed(&self) -> Row<'_> {
        Row { line: self.line, cells: self.cells.iter().map(Cell::borrowed).collect() }
    }

    /// The cell in a column; empty beyond the row's end.
    #[inline]
    pub fn cell(&self, column: usize) -> &Cell<'a> {
        self.cells.get(column).unwrap_or(&Cell::Empty)
    }

    /// A copy that outlives the file's bytes.
    pub fn to_static(&self) -> Row<'static> {
        Row { line: self.line, cells: self.cells.iter().map(Cell::to_static).collect() }
    }

    /// The cells that are not empty.
    pub fn filled(&self) -> impl Iterator<Item = &Cell<'a>> {
        self.cells.iter().filter(|cell| !cell.is_empty())
    }

    /// The number of columns up to the last cell that is not empty.
    pub fn width(&self) -> usize {
        self.cells.iter().rposition(|cell| !cell.is_empty()).map_or(0, |last| last + 1)
    }

    pub fn has_numbers(&self) -> bool {
        self.cells.iter().any(Cell::is_number)
    }

    /// Whether it starts with a hash that is no spreadsheet's error.
    pub fn starts_with_hash(&self) -> bool {
        matches!(self.cell(0), Cell::Text(text) if text.starts_with('#')) && !self.cell(0).is_error()
    }

    /// The start of the row in quotation marks, for a message.
    pub fn excerpt(&self) -> String {
        const SHOWN_CELLS: usize = 20;
        let texts: Vec<String> = self.filled().take(SHOWN_CELLS).map(Cell::name).collect();
        excerpt(&texts.join(", "))
    }
}
