//! A result as rows and columns, which can be exported, printed or drawn.

use rayon::prelude::*;

use crate::market::Period;
use crate::text::{grouped, significant, trimmed};

/// How a column's numbers read on a screen. Files get them as they are.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Format {
    /// As a percentage, with this many decimals.
    Percent(usize),
    /// With this many decimals.
    Fixed(usize),
    /// With this many decimals, and commas between the thousands.
    Money(usize),
    /// To about four significant digits.
    Significant,
}

impl Format {
    /// The number as a person reads it. One that is not finite is a dash.
    pub fn show(self, number: f64) -> String {
        if !number.is_finite() {
            return "–".into();
        }
        match self {
            Self::Percent(decimals) => fixed(100.0 * number, decimals) + "%",
            Self::Fixed(decimals) => fixed(number, decimals),
            Self::Money(decimals) => grouped(&fixed(number, decimals)),
            Self::Significant => significant(number),
        }
    }
}

/// A number to exactly `decimals` places, with no minus sign if it rounds to zero.
fn fixed(number: f64, decimals: usize) -> String {
    let number = if trimmed(number, decimals) == "0" { 0.0 } else { number };
    format!("{number:.decimals$}")
}

/// The cells of one column.
#[derive(Clone, Debug)]
pub enum Values {
    Text(Vec<String>),
    /// Numbers of mixed formats, already written out. They align to the right, as numbers do.
    Aligned(Vec<String>),
    Periods(Vec<Period>),
    /// NaN is an empty cell.
    Numbers(Vec<f64>, Format),
}

/// A heading and the cells under it.
#[derive(Clone, Debug)]
pub struct Column {
    pub name: String,
    pub values: Values,
}

impl Column {
    /// The number of cells.
    pub fn len(&self) -> usize {
        match &self.values {
            Values::Text(texts) | Values::Aligned(texts) => texts.len(),
            Values::Periods(periods) => periods.len(),
            Values::Numbers(numbers, _) => numbers.len(),
        }
    }

    /// Whether its cells are numbers, written out or not.
    pub fn is_numeric(&self) -> bool {
        match self.values {
            Values::Numbers(..) | Values::Aligned(_) => true,
            Values::Text(_) | Values::Periods(_) => false,
        }
    }

    /// Whether it is a column of numbers in which every cell is empty.
    fn is_blank(&self) -> bool {
        match &self.values {
            Values::Numbers(numbers, _) => numbers.iter().all(|number| number.is_nan()),
            Values::Text(_) | Values::Aligned(_) | Values::Periods(_) => false,
        }
    }

    /// A cell as a person reads it.
    pub fn shown(&self, row: usize) -> String {
        match &self.values {
            Values::Text(texts) | Values::Aligned(texts) => texts[row].clone(),
            Values::Periods(periods) => periods[row].to_string(),
            Values::Numbers(numbers, format) => format.show(numbers[row]),
        }
    }
}

/// Columns of one length. Build it from the left, a column or a grid at a time.
#[derive(Clone, Debug, Default)]
pub struct Table {
    pub columns: Vec<Column>,
}

impl Table {
    fn with(mut self, name: &str, values: Values) -> Self {
        self.columns.push(Column { name: name.into(), values });
        self
    }

    /// Without the commas in amounts that are written out, which a program might take for decimal marks.
    pub fn ungrouped(mut self) -> Self {
        for column in &mut self.columns {
            let Values::Aligned(texts) = &mut column.values else { continue };
            for text in texts {
                let plain = text.replace(',', "");
                if grouped(&plain) == *text {
                    *text = plain;
                }
            }
        }
        self
    }

    /// Adds a column of text.
    pub fn text<S: ToString>(self, name: &str, texts: impl IntoIterator<Item = S>) -> Self {
        self.with(name, Values::Text(texts.into_iter().map(|text| text.to_string()).collect()))
    }

    /// Adds a column of numbers that are already written out.
    pub fn aligned(self, name: &str, texts: impl IntoIterator<Item = String>) -> Self {
        self.with(name, Values::Aligned(texts.into_iter().collect()))
    }

    /// Adds a column of numbers. NaN is an empty cell.
    pub fn numbers(self, name: &str, format: Format, numbers: impl IntoIterator<Item = f64>) -> Self {
        self.with(name, Values::Numbers(numbers.into_iter().collect(), format))
    }

    /// Begins a table with a column of dates.
    pub fn dated(periods: &[Period]) -> Self {
        Self::default().with("date", Values::Periods(periods.to_vec()))
    }

    /// Adds a column of numbers for each name, from `value(row, column)`. They are as long as the first column.
    pub fn grid(
        mut self,
        names: &[String],
        format: Format,
        value: impl Fn(usize, usize) -> f64 + Sync,
    ) -> Self {
        const FEWEST_COLUMNS_PER_THREAD: usize = 64;
        let height = self.height();
        let named = names.par_iter().enumerate().with_min_len(FEWEST_COLUMNS_PER_THREAD);
        self.columns.par_extend(named.map(|(column, name)| {
            let numbers = (0..height).map(|row| value(row, column)).collect();
            Column { name: name.clone(), values: Values::Numbers(numbers, format) }
        }));
        self
    }

    /// Drops the columns of numbers in which every cell is empty.
    pub fn without_empty(mut self) -> Self {
        self.columns.retain(|column| !column.is_blank());
        self
    }

    /// Keeps only these rows, in this order.
    pub fn rows(mut self, rows: &[usize]) -> Self {
        fn pick<T: Clone>(values: &mut Vec<T>, rows: &[usize]) {
            *values = rows.iter().map(|&row| values[row].clone()).collect();
        }
        for column in &mut self.columns {
            match &mut column.values {
                Values::Text(texts) | Values::Aligned(texts) => pick(texts, rows),
                Values::Periods(periods) => pick(periods, rows),
                Values::Numbers(numbers, _) => pick(numbers, rows),
            }
        }
        self
    }

    /// The number of rows.
    pub fn height(&self) -> usize {
        self.columns.first().map_or(0, Column::len)
    }
}
