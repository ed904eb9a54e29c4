//! A result as rows and columns, which can be exported, printed or drawn.

use rayon::prelude::*;

use crate::market::Period;
use crate::text::{significant, trimmed};

/// How a column's numbers read on a screen. Files get them as they are.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Format {
    /// As a percentage, with this many decimals.
    Percent(usize),
    Fixed(usize),
    Significant,
}

#[derive(Clone, Debug)]
pub enum Values {
    Text(Vec<String>),
    /// Numbers of mixed formats, already written out.
    Aligned(Vec<String>),
    Periods(Vec<Period>),
    /// NaN is an empty cell.
    Numbers(Vec<f64>, Format),
}

#[derive(Clone, Debug)]
pub struct Column {
    pub name: String,
    pub values: Values,
}

impl Column {
    pub fn len(&self) -> usize {
        match &self.values {
            Values::Text(texts) | Values::Aligned(texts) => texts.len(),
            Values::Periods(periods) => periods.len(),
            Values::Numbers(numbers, _) => numbers.len(),
        }
    }

    pub fn is_numeric(&self) -> bool {
        matches!(self.values, Values::Numbers(..) | Values::Aligned(_))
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

impl Format {
    pub fn show(self, number: f64) -> String {
        let fixed = |number: f64, decimals: usize| {
            format!("{:.decimals$}", if trimmed(number, decimals) == "0" { 0.0 } else { number })
        };
        match self {
            _ if !number.is_finite() => "–".into(),
            Self::Percent(decimals) => fixed(100.0 * number, decimals) + "%",
            Self::Fixed(decimals) => fixed(number, decimals),
            Self::Significant => significant(number),
        }
    }
}

#[derive(Clone, Debug, Default)]
pub struct Table {
    pub columns: Vec<Column>,
}

impl Table {
    fn with(mut self, name: &str, values: Values) -> Self {
        self.columns.push(Column { name: name.into(), values });
        self
    }

    pub fn text<S: ToString>(self, name: &str, texts: impl IntoIterator<Item = S>) -> Self {
        self.with(name, Values::Text(texts.into_iter().map(|text| text.to_string()).collect()))
    }

    pub fn aligned(self, name: &str, texts: impl IntoIterator<Item = String>) -> Self {
        self.with(name, Values::Aligned(texts.into_iter().collect()))
    }

    pub fn numbers(self, name: &str, format: Format, numbers: impl IntoIterator<Item = f64>) -> Self {
        self.with(name, Values::Numbers(numbers.into_iter().collect(), format))
    }

    pub fn dated(periods: &[Period]) -> Self {
        Self::default().with("date", Values::Periods(periods.to_vec()))
    }

    /// One column for each name, from `value(row, column)`.
    pub fn grid(
        mut self,
        names: &[String],
        format: Format,
        value: impl Fn(usize, usize) -> f64 + Sync,
    ) -> Self {
        let height = self.height();
        self.columns.par_extend(names.par_iter().enumerate().with_min_len(64).map(|(column, name)| Column {
            name: name.clone(),
            values: Values::Numbers((0..height).map(|row| value(row, column)).collect(), format),
        }));
        self
    }

    /// Without the columns of numbers that hold none.
    pub fn without_empty(mut self) -> Self {
        self.columns.retain(|column| !matches!(&column.values, Values::Numbers(numbers, _) if numbers.iter().all(|number| number.is_nan())));
        self
    }

    /// Only these rows, in this order.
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

    pub fn height(&self) -> usize {
        self.columns.first().map_or(0, Column::len)
    }
}
