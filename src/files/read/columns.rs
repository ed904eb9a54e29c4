//! What each column of a table means: its asset, and which of a bar's prices it holds.

use super::dialect::{Dialect, names_a_date};
use super::fields::{name, word};
use super::headings::{Field, LABELS, NAMELESS, field_named, is_close, names_a_row_index, split_heading};
use super::{Hints, number, shape, stamp};
use crate::error::{Error, Result, refuse, refused};
use crate::text::{excerpt, listed};

#[derive(Clone, Debug)]
pub struct Column {
    pub place: usize,
    /// Empty where each row names its asset.
    pub asset: String,
    pub field: Field,
}

#[derive(Clone, Debug, Default)]
pub struct Layout {
    pub width: usize,
    pub time: Option<usize>,
    /// The column that names each row's asset, in a long table.
    pub label: Option<usize>,
    pub columns: Vec<Column>,
    /// Further columns of dates among the assets of a wide table, which must agree with the first.
    pub other_dates: Vec<usize>,
    /// Whether every heading says that its numbers are in percent.
    pub in_percent: bool,
    /// Whether the headings, or the bars' shape, say that these are prices.
    pub prices: bool,
    pub notes: Vec<String>,
}

/// A table's first lines, cut into fields.
pub struct Head<'a> {
    pub dialect: Dialect,
    /// The lines above the first row that are as wide as a row, from the top down.
    pub headings: Vec<Vec<String>>,
    pub rows: Vec<Vec<String>>,
    /// The name of an asset whose file is its own.
    pub stem: &'a str,
    pub hints: &'a Hints,
}

impl Head<'_> {
    /// The heading that the user chose.
    fn chosen(&self) -> Option<&str> {
        self.hints.column.as_deref()
    }

    /// The lowest heading of a column.
    fn heading(&self, place: usize) -> String {
        let lowest =
            self.headings.iter().rev().filter_map(|row| row.get(place)).find(|heading| !heading.is_empty());
        lowest.map_or(format!("column {}", place + 1), |heading| name(heading))
    }

    /// Row after row; NaN where a cell is no plain number.
    fn numbers(&self, places: &[usize]) -> Vec<Vec<f64>> {
        let number = |cell: Option<&String>| {
            cell.and_then(|cell| cell.replace(',', ".").parse().ok()).unwrap_or(f64::NAN)
        };
        self.rows
            .iter()
            .map(|row| places.iter().take(16).map(|&place| number(row.get(place))).collect())
            .collect()
    }

    fn is_dates(&self, column: usize) -> bool {
        let titled = self.headed(column, |heading| word(heading).starts_with("date"));
        let is_date = |cell: &str| {
            if number::is_number(cell) {
                titled && stamp::parse_numeric(cell).is_some()
            } else {
                stamp::is_written(cell)
            }
        };
        self.cells(column).next().is_some() && self.cells(column).all(is_date)
    }

    fn cells(&self, column: usize) -> impl Iterator<Item = &str> {
        self.rows
            .iter()
            .filter_map(move |row| row.get(column))
            .map(String::as_str)
            .filter(|cell| !cell.is_empty())
    }

    fn headed(&self, column: usize, test: impl Fn(&str) -> bool) -> bool {
        self.headings.iter().any(|row| row.get(column).is_some_and(|heading| test(heading)))
    }

    fn is_words(&self, column: usize) -> bool {
        let words = self.cells(column).filter(|cell| number::is_text(cell)).count();
        words > 0 && (2 * words >= self.rows.len() || !self.cells(column).any(number::is_number))
    }

    fn is_time(&self, column: usize) -> bool {
        let compact = |cell: &str| cell.len() == 6 && cell.bytes().all(|byte| byte.is_ascii_digit());
        let titled = self.headed(column, |heading| word(heading) == "time");
        let fits = |cell: &str| {
            (titled || cell.contains(':') || (self.headings.is_empty() && compact(cell)))
                && stamp::parse_time(cell).is_some()
        };
        self.cells(column).next().is_some() && self.cells(column).all(fits)
    }

    /// A column that only numbers the rows.
    fn is_counter(&self, column: usize) -> bool {
        let counts: Vec<u64> = self.cells(column).map_while(|cell| cell.parse().ok()).collect();
        if counts.len() < self.rows.len() {
            return false;
        }
        let dated = self.dialect.dates.map(|(dates, _)| dates);
        let untitled = !self.headed(column, |heading| !heading.is_empty());
        let titled = self.headed(column, |heading| !heading.is_empty() && names_a_row_index(heading));
        let consecutive = counts.windows(2).all(|pair| pair[0].checked_add(1) == Some(pair[1]));
        let counts_periods =
            untitled || counts[0] <= 1 || (dated.is_none() && self.headed(column, names_a_date));
        let outside = column == 0 || self.headed(column, |heading| heading.starts_with("__"));
        outside && (titled || (untitled && dated == Some(1)) || (consecutive && counts_periods))
    }

    fn label(&self, candidates: &[usize], notes: &mut Vec<String>) -> Result<Option<usize>> {
        if let Some(chosen) = &self.hints.asset_column {
            let found = candidates.iter().copied().find(|&place| word(&self.heading(place)) == word(chosen));
            return found.map(Some).ok_or_else(|| self.no_column(chosen, candidates));
        }
        let Some((dates, _)) = self.dialect.dates else { return Ok(None) };
        let repeats = |column: usize| self.cells(column).zip(self.cells(column).skip(1)).any(|(a, b)| a == b);
        let is_code = |column: usize| {
            self.cells(column).all(|cell| cell.bytes().all(|byte| byte.is_ascii_digit()))
                && (repeats(column) || repeats(dates))
        };
        let titled = |known: &&str| {
            candidates.iter().copied().find(|&column| {
                self.headed(column, |heading| word(heading) == *known)
                    && (self.is_words(column) || is_code(column))
            })
        };
        let varies = |column: usize| self.cells(column).zip(self.cells(column).skip(1)).any(|(a, b)| a != b);
        let untitled = || {
            candidates.iter().copied().find(|&column| {
                self.is_words(column)
                    && !self.is_dates(column)
                    && (candidates.len() == 2
                        || self.headings.is_empty()
                        || (repeats(dates) && varies(column)))
            })
        };
        let guessed = || {
            untitled().inspect(|&place| {
                notes.extend((candidates.len() > 2).then(|| {
                    format!("the assets are named by {}; --asset-column chooses another", self.heading(place))
                }))
            })
        };
        Ok(LABELS.iter().find_map(titled).or_else(guessed))
    }

    fn no_column(&self, chosen: &str, places: &[usize]) -> Error {
        refused!("there is no column {}; the columns are {}", excerpt(chosen), self.listed(places))
    }

    fn listed(&self, places: &[usize]) -> String {
        listed(places.iter().map(|&place| self.heading(place)))
    }

    /// One row's headings over `places`. A merged cell's heading runs on to the right.
    fn spread(row: &[String], places: &[usize]) -> Vec<String> {
        let run_on = |last: &mut String, &place: &usize| {
            row.get(place)
                .filter(|heading| !heading.is_empty())
                .into_iter()
                .for_each(|heading| *last = name(heading));
            Some(last.clone())
        };
        places.iter().scan(String::new(), run_on).collect()
    }

    /// Each place's asset and field heading, if the headings name fields. An empty asset is the table's own.
    fn fields(&self, places: &[usize]) -> Option<Vec<(String, String)>> {
        let rows: Vec<Vec<String>> = self.headings.iter().map(|row| Self::spread(row, places)).collect();
        let chosen = |heading: &str| self.chosen().is_some_and(|chosen| word(chosen) == word(heading));
        // A ticker can be called LOW or PRICE, so one such heading among many proves nothing.
        let names_fields = |row: &Vec<String>| {
            let known = row.iter().filter(|heading| field_named(heading).is_some()).count();
            let doubt =
                |heading: &String| field_named(heading).filter(|_| is_close(heading)).map(|(_, doubt)| doubt);
            let sure = |heading: &String| doubt(heading) == Some(0) && word(heading).contains("close");
            row.iter().any(|heading| chosen(heading) || sure(heading))
                || match row.iter().filter_map(doubt).min() {
                    Some(0 | 1) => known >= 3 || row.len() <= 6 * known,
                    // It only starts with "close", as a company's name can.
                    Some(_) => {
                        known >= 2 || row.len() == 1 || row.iter().any(|heading| word(heading) == "volume")
                    }
                    None => false,
                }
        };
        let split =
            |row: &Vec<String>| row.iter().map(|heading| split_heading(heading)).collect::<Option<Vec<_>>>();
        let Some(fields) = rows.iter().rposition(names_fields) else {
            return rows
                .iter()
                .rev()
                .find_map(split)
                .filter(|pairs| pairs.iter().any(|(_, field)| is_close(field)));
        };
        if let Some(pairs) = split(&rows[fields])
            .filter(|pairs| pairs.iter().any(|(asset, _)| *asset != pairs[0].0) && self.chosen().is_none())
        {
            return Some(pairs);
        }
        let repeated = (1..places.len()).any(|k| rows[fields][..k].contains(&rows[fields][k]));
        let names_assets = |&row: &usize| {
            row != fields
                && !rows[row][0].is_empty()
                && (repeated || LABELS.contains(&word(&self.headings[row][0]).as_str()))
        };
        let distinct = |&row: &usize| rows[row].iter().collect::<std::collections::HashSet<_>>().len();
        let assets = (0..rows.len())
            .filter(names_assets)
            .max_by_key(distinct)
            .map_or_else(|| vec![String::new(); places.len()], |row| rows[row].clone());
        Some(assets.into_iter().zip(rows[fields].clone()).collect())
    }

    /// One asset a column, named by the lowest heading row that tells them apart.
    fn wide(&self, places: &[usize]) -> Result<Vec<Column>> {
        let names = |row: &Vec<String>| {
            places
                .iter()
                .map(|&place| row.get(place).map_or(String::new(), |heading| name(heading)))
                .collect::<Vec<_>>()
        };
        let distinct = |names: &Vec<String>| {
            names.iter().filter(|name| !name.is_empty()).collect::<std::collections::HashSet<_>>().len()
        };
        let rows = self
            .headings
            .iter()
            .map(|row| (names(row), LABELS.contains(&word(&row[0]).as_str()) || names_a_date(&row[0])));
        let names =
            match rows.max_by_key(|(names, titled)| (distinct(names), *titled)).map(|(names, _)| names) {
                Some(names)
                    if names.len() == 1
                        && (names[0].is_empty() || NAMELESS.contains(&word(&names[0]).as_str())) =>
                {
                    vec![self.stem.into()]
                }
                Some(names) => names,
                None if places.len() == 1 => vec![self.stem.into()],
                None => (1..=places.len()).map(|number| format!("{}{number}", self.stem)).collect(),
            };
        if names.len() > 2 && names.iter().all(|name| stamp::is_written(name)) {
            refuse!("its dates run across the top; transpose it, so that each row is a date");
        }
        if shape::holds_bars(&self.numbers(places)) {
            refuse!(
                "{} move as one asset's open, high, low and close do; name the close with --column, \
                 or head them in English",
                self.listed(places)
            );
        }
        let mut seen = std::collections::HashSet::new();
        if let Some(k) = (0..names.len()).find(|&k| names[k].is_empty() || !seen.insert(&names[k])) {
            let fault = if names[k].is_empty() {
                "has no name".into()
            } else {
                format!("repeats the name {}", excerpt(&names[k]))
            };
            refuse!("column {} {fault}; give each asset a name of its own", places[k] + 1);
        }
        Ok(places
            .iter()
            .zip(names)
            .map(|(&place, asset)| Column { place, asset, field: Field::Value })
            .collect())
    }

    /// The surest column for each asset and field.
    fn bars(&self, places: &[usize], headings: Vec<(String, String)>) -> Result<Vec<Column>> {
        let role = |heading: &str| match self
            .chosen()
            .filter(|chosen| headings.iter().any(|(_, heading)| word(chosen) == word(heading)))
        {
            Some(chosen) => (word(chosen) == word(heading)).then_some((Field::Value, 0)),
            None => field_named(heading),
        };
        let mut found: Vec<(usize, Column)> = Vec::new();
        for (&place, (asset, heading)) in places.iter().zip(&headings) {
            let Some((field, doubt)) = role(heading) else { continue };
            // The official close goes before the last trade.
            let doubt = 2 * doubt + usize::from(word(heading).starts_with("last"));
            let column = Column {
                place,
                asset: if asset.is_empty() { self.stem.into() } else { asset.clone() },
                field,
            };
            match found.iter_mut().find(|(_, other)| other.asset == column.asset && other.field == field) {
                Some(rival) if rival.0 > doubt => *rival = (doubt, column),
                Some((_, rival))
                    if self.heading(rival.place) == *heading && self.heading(place) == *heading =>
                {
                    refuse!(
                        "columns {} and {} are both the {heading} of {}; head each with the name of its asset",
                        rival.place + 1,
                        place + 1,
                        column.asset
                    )
                }
                Some(_) => {}
                None => found.push((doubt, column)),
            }
        }
        Ok(found.into_iter().map(|(_, column)| column).collect())
    }

    pub fn layout(&self) -> Result<Layout> {
        let filled =
            |row: &Vec<String>| row.iter().rposition(|cell| !cell.is_empty()).map_or(0, |last| last + 1);
        let width = self
            .headings
            .iter()
            .map(filled)
            .max()
            .unwrap_or(0)
            .max(super::dialect::commonest(self.rows.iter().map(filled)));
        let dates = self.dialect.dates.map(|(column, _)| column);
        let time = dates.map(|column| column + 1).filter(|&column| self.is_time(column));
        let mut places: Vec<usize> = (0..width)
            .filter(|&place| {
                Some(place) != dates && Some(place) != time && !(width > 1 && self.is_counter(place))
            })
            .collect();
        places.retain(|&place| {
            self.cells(place).next().is_some() || self.headed(place, |heading| !heading.is_empty())
        });
        if let Some(&place) = places.iter().take(2).find(|&&place| {
            dates.is_none()
                && self.headed(place, |heading| word(heading).starts_with("date") || word(heading) == "time")
        }) {
            refuse!(
                "{} in column {} is not a date; write dates as 2024-01-31",
                excerpt(self.cells(place).next().unwrap_or_default()),
                place + 1
            );
        }
        let mut notes = Vec::new();
        let label = self.label(&places, &mut notes)?;
        let (other_dates, places): (Vec<usize>, Vec<usize>) = places
            .into_iter()
            .partition(|&place| dates.is_some() && Some(place) != label && self.is_dates(place));
        let (words, places): (Vec<usize>, Vec<usize>) =
            places.into_iter().filter(|&place| Some(place) != label).partition(|&place| self.is_words(place));
        if places.is_empty() {
            refuse!(
                "no column holds numbers; a table of prices or returns is expected (a styles file goes after --styles)"
            );
        }
        let shaped =
            || ["open", "high", "low", "close"].map(|field| (String::new(), field.to_string())).into();
        let is_shaped =
            self.headings.is_empty() && dates.is_some() && shape::starts_with_bars(&self.numbers(&places));
        let fields = self.fields(&places).or_else(|| is_shaped.then(shaped));
        let prices = fields.is_some() && self.chosen().is_none();
        let columns = match (fields, self.chosen()) {
            (Some(fields), _) => self.bars(&places, fields)?,
            (None, Some(chosen)) => return Err(self.no_column(chosen, &places)),
            (None, None) if label.is_some() && places.len() > 1 => refuse!(
                "several columns could hold the values: {}; choose one with --column",
                self.listed(&places)
            ),
            (None, None) => {
                notes.extend(
                    (!words.is_empty()).then(|| format!("columns of text left out: {}", self.listed(&words))),
                );
                self.wide(&places)?
            }
        };
        notes.extend(self.price_note(&columns, &places).filter(|_| prices && self.headings.len() <= 1));
        let several = columns.iter().any(|column| column.asset != columns[0].asset);
        Ok(Layout {
            in_percent: columns
                .iter()
                .all(|column| self.headed(column.place, |heading| heading.contains('%'))),
            other_dates: if several { other_dates } else { Vec::new() },
            width,
            time,
            label,
            columns,
            prices,
            notes,
        })
    }

    /// Which column the prices are from, and which others might have been meant.
    fn price_note(&self, columns: &[Column], places: &[usize]) -> Option<String> {
        let used = |field: Field| columns.iter().find(|column| column.field == field);
        let source = self.heading(used(Field::Adjusted).or_else(|| used(Field::Value))?.place);
        let mut unused = places.to_vec();
        unused.retain(|&place| {
            columns.iter().all(|column| column.place != place) && !word(&self.heading(place)).contains("vol")
        });
        let others = if unused.is_empty() {
            String::new()
        } else {
            format!("; not used: {} (see --column)", self.listed(&unused))
        };
        Some(format!(
            "prices are from {}{source}{others}",
            if self.headings.is_empty() { "" } else { "the column " }
        ))
    }
}
