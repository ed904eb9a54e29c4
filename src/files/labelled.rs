//! Small tables with one row an asset: styles, holdings, means and covariance matrices.

use std::borrow::Cow;
use std::collections::HashMap;
use std::path::{Path, PathBuf};

use rayon::prelude::*;

use super::read::lines::Blocks;
use super::read::number::{self, Cell, Decimal};
use super::read::{dialect, fields, source};
use super::{limits, shown};
use crate::error::{Error, Result, refuse, refused};
use crate::market::find_asset;
use crate::numeric::Matrix;

use crate::text::{counted, excerpt};

pub struct Labelled {
    path: PathBuf,
    /// Of the columns after the first.
    pub headings: Vec<String>,
    pub labels: Vec<String>,
    places: HashMap<String, usize>,
    /// Each row's line, with its number.
    lines: Vec<(usize, String)>,
    separator: u8,
    decimal: Decimal,
}

/// Moves the column of assets to the front, if a heading places it elsewhere.
fn lead_with_assets(lines: &mut [(usize, String)], separator: u8) {
    let names_assets =
        |heading: Cow<str>| ["asset", "ticker", "symbol"].contains(&fields::word(&heading).as_str());
    let Some(place @ 1..) =
        lines.first().and_then(|(_, line)| fields::split(line, separator).position(names_assets))
    else {
        return;
    };
    for (_, line) in lines {
        let mut cells: Vec<String> =
            fields::split(line, separator).map(|cell| fields::quoted(&cell, char::from(separator))).collect();
        cells.resize(cells.len().max(place + 1), String::new());
        cells[..=place].rotate_right(1);
        *line = cells.join(&char::from(separator).to_string());
    }
}

impl Labelled {
    pub fn read(path: &Path) -> Result<Self> {
        let mut text = String::new();
        source::visit(path, &mut |_, source| {
            let mut blocks = Blocks::new(source);
            while let Some(block) = blocks.next_block()? {
                if text.is_empty() {
                    text = block
                } else {
                    text += &block
                }
                if text.len() as u64 > limits::WORKBOOK_BYTES {
                    refuse!("it is too large for a table of assets");
                }
            }
            Ok(())
        })?;
        Self::parse(text, path).map_err(|error| error.at(shown(path)))
    }

    fn parse(text: String, path: &Path) -> Result<Self> {
        let separator = dialect::separator(&text);
        let split = |line: &str| {
            fields::split(line, separator).map(|cell| fields::name(&cell)).collect::<Vec<String>>()
        };
        let has_values = |line: &str| fields::split(line, separator).skip(1).any(|cell| !cell.is_empty());
        let mut lines: Vec<(usize, String)> = (1..)
            .zip(text.lines())
            .filter(|(_, line)| !fields::is_blank(line) && !line.starts_with('#'))
            .skip_while(|(_, line)| !has_values(line))
            .map(|(number, line)| (number, line.into()))
            .collect();
        // A footer has no separator at all.
        lines.truncate(
            lines
                .iter()
                .rposition(|(_, line)| fields::split(line, separator).nth(1).is_some())
                .map_or(0, |last| last + 1),
        );
        drop(text);
        lead_with_assets(&mut lines, separator);
        let Some((_, first)) = lines.first() else {
            refuse!("it holds no table; the first column should name the assets")
        };
        let mut headings = split(first).split_off(1);
        headings
            .truncate(headings.iter().rposition(|heading| !heading.is_empty()).map_or(0, |last| last + 1));
        if headings.len() == 1 && number::is_number(&headings[0]) && !split(first)[0].is_empty() {
            headings = vec!["value".into()];
        } else {
            lines.remove(0);
        }
        if lines.is_empty() {
            refuse!("it has headings but no rows; add one for each asset");
        }
        let (mut labels, mut places) = (Vec::new(), HashMap::new());
        for (number, line) in &lines {
            let mut cells = fields::split(line, separator);
            let label = fields::name(&cells.next().unwrap_or_default());
            if headings.len() < 50 && cells.skip(headings.len()).any(|cell| !cell.is_empty()) {
                refuse!("line {number} has more fields than there are headings; look for a stray separator");
            }
            if label.is_empty() || places.insert(label.clone(), labels.len()).is_some() {
                refuse!(
                    "line {number}: the asset {} is unnamed or comes twice; keep one row for each",
                    excerpt(&label)
                );
            }
            labels.push(label);
        }
        let sample: Vec<String> = lines
            .iter()
            .take(200)
            .flat_map(|(_, line)| fields::split(line, separator).skip(1).take(10).map(String::from))
            .collect();
        let decimal = Decimal::infer(sample.iter().map(String::as_str), separator).map_err(|_| {
            refused!("its numbers could have decimal or thousands marks; write them without thousands marks")
        })?;
        Ok(Self { path: path.into(), headings, labels, places, lines, separator, decimal })
    }

    pub(super) fn fault(&self, text: impl std::fmt::Display) -> Error {
        refused!("{}: {text}", shown(&self.path))
    }

    pub fn row_of(&self, asset: &str) -> Option<usize> {
        self.places.get(asset).copied().or_else(|| find_asset(&self.labels, asset).ok())
    }

    pub fn text(&self, row: usize, column: usize) -> String {
        let cell = fields::split(&self.lines[row].1, self.separator).nth(column + 1).unwrap_or_default();
        if number::parse(&cell, self.decimal) == Cell::Missing && cell != "NA" {
            String::new()
        } else {
            fields::name(&cell)
        }
    }

    fn to_number(&self, row: usize, cell: &str) -> Result<f64> {
        match number::parse(cell, self.decimal) {
            Cell::Number { value, percent } => Ok(if percent { value / 100.0 } else { value }),
            Cell::Missing => Ok(f64::NAN),
            Cell::Text => Err(self.fault(format!(
                "line {}: {} is not a number; correct it",
                self.lines[row].0,
                excerpt(cell)
            ))),
        }
    }

    /// NaN for an empty cell. A percent sign divides by a hundred.
    pub fn number(&self, row: usize, column: usize) -> Result<f64> {
        self.to_number(
            row,
            &fields::split(&self.lines[row].1, self.separator).nth(column + 1).unwrap_or_default(),
        )
    }

    pub(super) fn column(&self, names: &[&str]) -> Option<usize> {
        self.headings.iter().position(|heading| names.contains(&fields::word(heading).as_str()))
    }

    /// A symmetric matrix whose rows and columns name the same assets, in the order of the columns.
    pub fn matrix(&self) -> Result<Matrix> {
        let size = self.headings.len();
        if self.labels.len() != size {
            return Err(self.fault(format!(
                "a covariance matrix is square, but this has {} and {}",
                counted(self.labels.len(), "row"),
                counted(size, "column")
            )));
        }
        let fill = |(name, column): (&String, &mut [f64])| {
            let row = self.row_of(name).ok_or_else(|| {
                self.fault(format!("the column {name} has no row; name the rows as the columns"))
            })?;
            let line = &self.lines[row].1;
            let after_name = line.strip_prefix(name.as_str()).filter(|_| self.decimal == Decimal::Point);
            if after_name.is_some_and(|rest| number::parse_plain_run(rest, self.separator, column)) {
                return Ok(());
            }
            let mut cells = fields::split(line, self.separator).skip(1);
            for entry in column.iter_mut() {
                *entry = self.to_number(row, &cells.next().unwrap_or_default())?;
            }
            if column.iter().any(|entry| entry.is_nan()) || cells.any(|cell| !cell.is_empty()) {
                let line = self.lines[row].0;
                return Err(self.fault(format!("line {line} does not hold {size} numbers; correct it")));
            }
            Ok(())
        };
        let mut matrix = Matrix::zeros(size, size);
        let columns =
            matrix.col_iter_mut().filter_map(|column| Some(column.try_as_col_major_mut()?.as_slice_mut()));
        let columns: Vec<(&String, &mut [f64])> = self.headings.iter().zip(columns).collect();
        columns.into_par_iter().map(fill).collect::<Vec<_>>().into_iter().collect::<Result<()>>()?;
        let scales: Vec<f64> = (0..size).map(|i| matrix[(i, i)].abs().sqrt()).collect();
        let differ =
            |&(i, j): &(usize, usize)| (matrix[(i, j)] - matrix[(j, i)]).abs() > 1e-4 * scales[i] * scales[j];
        if let Some((i, j)) = crate::numeric::symmetric::pairs(size).find(differ) {
            return Err(self.fault(format!(
                "it is not symmetric: {} with {} is {} one way and {} the other; correct it",
                self.headings[i],
                self.headings[j],
                matrix[(j, i)],
                matrix[(i, j)]
            )));
        }
        Ok(matrix)
    }

    /// One number for each of the assets. Those without a percent sign are in this `unit`.
    pub fn means(&self, assets: &[String], unit: f64) -> Result<Vec<f64>> {
        let column = self.column(&["mean", "return", "expectedreturn", "mu"]).unwrap_or(0);
        let mean = |asset: &String| {
            let scale = |row: usize| if self.text(row, column).contains('%') { 1.0 } else { unit };
            let value = self
                .row_of(asset)
                .map_or(Ok(f64::NAN), |row| self.number(row, column).map(|mean| scale(row) * mean))?;
            if value.is_nan() {
                Err(self.fault(format!("it gives no mean for {asset}; add one")))
            } else {
                Ok(value)
            }
        };
        assets.iter().map(mean).collect()
    }
}

#[cfg(test)]
pub(super) mod tests {
    use super::*;

    pub fn table(text: &str) -> Labelled {
        Labelled::parse(text.into(), Path::new("t.csv")).unwrap()
    }

    #[test]
    fn the_assets_may_stand_in_any_column() {
        let means = table("name,mean,Ticker\n\"Alpha, Inc.\",0.5,A\nBeta,0.25,B\n")
            .means(&["B".into(), "A".into()], 1.0);
        assert_eq!(means, Ok(vec![0.25, 0.5]));
    }

    #[test]
    fn a_mean_with_a_percent_sign_is_scaled_once() {
        assert_eq!(
            table("asset,mean\nA,2%\nB,2\n").means(&["A".into(), "B".into()], 0.01),
            Ok(vec![0.02, 0.02])
        );
    }

    #[test]
    fn a_matrix_is_matched_by_name_and_must_be_symmetric() {
        let matrix = table("Covariances\nasset;A;B\nB;0,5;2\nA;1;0,5\n").matrix().unwrap();
        assert_eq!([matrix[(0, 0)], matrix[(0, 1)], matrix[(1, 1)]], [1.0, 0.5, 2.0]);
        assert!(table("asset,A,B\nA,1,0.5\nB,0.4,2").matrix().unwrap_err().to_string().contains("B with A"));
    }
}
