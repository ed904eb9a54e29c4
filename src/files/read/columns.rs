//! What each column of a table means: its asset, and which of a bar's prices it holds.

use super::dialect::{Dialect, names_a_date};
use super::fields::{name, word};
use super::{number, stamp};
use crate::error::{Result, refuse};
use crate::text::{excerpt, listed};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Field {
    /// A close, or whatever one number an asset has for a period.
    Value,
    Adjusted,
    Open,
    High,
    Low,
}

pub const FIELDS: [Field; 5] = [Field::Value, Field::Adjusted, Field::Open, Field::High, Field::Low];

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
    /// Whether the headings, or the bars' shape, say that these are prices.
    pub prices: bool,
    pub notes: Vec<String>,
}

const LABELS: [&str; 14] = [
    "asset",
    "ticker",
    "symbol",
    "sym",
    "name",
    "id",
    "code",
    "permno",
    "isin",
    "ric",
    "instrument",
    "security",
    "stock",
    "variable",
];
/// Headings that say what a column holds, but not whose it is.
const NAMELESS: [&str; 8] = ["value", "return", "returns", "ret", "rv", "variance", "nav", "rate"];

/// The field that a heading names, and how surely: the lower the surer.
fn field_named(heading: &str) -> Option<(Field, usize)> {
    let word = word(heading);
    let word = word.strip_prefix("px").unwrap_or(&word);
    let bare = word.strip_suffix("price").unwrap_or(word);
    Some(match bare {
        "adjclose" | "adjustedclose" | "closeadj" | "adjusted" | "adj" => (Field::Adjusted, 0),
        "open" | "opening" => (Field::Open, 0),
        "high" => (Field::High, 0),
        "low" => (Field::Low, 0),
        "close" | "closing" | "closelast" | "last" | "settle" => (Field::Value, 0),
        "" if !word.is_empty() => (Field::Value, 1),
        "prc" | "trade" => (Field::Value, 1),
        _ if bare.starts_with("close") && !names_a_date(heading) => (Field::Value, 2),
        _ => return None,
    })
}

fn is_close(heading: &str) -> bool {
    field_named(heading).is_some_and(|(field, _)| matches!(field, Field::Value | Field::Adjusted))
}

/// "AAPL.Close", "Close_AAPL" or "('Close', 'AAPL')" as the asset and the field's heading.
fn split_heading(heading: &str) -> Option<(String, String)> {
    let trim = |part: &str| part.trim_matches([' ', '\'', '(', ')', ',']).to_string();
    let cuts = heading
        .match_indices(['.', '_', ' ', ','])
        .map(|(place, _)| (trim(&heading[..place]), trim(&heading[place + 1..])));
    let known =
        |part: &str| field_named(part).filter(|(_, doubt)| *doubt == 0).is_some() || word(part) == "volume";
    cuts.flat_map(|(left, right)| [(left.clone(), right.clone()), (right, left)])
        .filter(|(asset, field)| known(field) && !asset.is_empty())
        .max_by_key(|(_, field)| field.len())
}

/// A table's first lines, cut into fields.
pub struct Head<'a> {
    pub dialect: Dialect,
    /// The lines above the first row that are as wide as a row, from the top down.
    pub headings: Vec<Vec<String>>,
    pub rows: Vec<Vec<String>>,
    /// The name of an asset whose file is its own.
    pub stem: &'a str,
    /// The heading that the user chose.
    pub chosen: Option<&'a str>,
}

impl Head<'_> {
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

    /// A column that only counts the rows.
    fn is_counter(&self, column: usize) -> bool {
        let counts: Vec<u32> = self.cells(column).map_while(|cell| cell.parse().ok()).collect();
        let untitled = !self.headed(column, |heading| !heading.is_empty());
        column == 0
            && counts.len() == self.rows.len()
            && counts.windows(2).all(|pair| pair[0].checked_add(1) == Some(pair[1]))
            && (untitled || counts[0] <= 1)
    }

    fn label(&self, candidates: &[usize]) -> Option<usize> {
        let (dates, _) = self.dialect.dates?;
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
                    && (candidates.len() == 2
                        || self.headings.is_empty()
                        || (repeats(dates) && varies(column)))
            })
        };
        LABELS.iter().find_map(titled).or_else(untitled)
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
        let chosen = |heading: &str| self.chosen.is_some_and(|chosen| word(chosen) == word(heading));
        // A ticker can be called LOW or PRICE, so one such heading among many proves nothing.
        let names_fields = |row: &Vec<String>| {
            let known = row.iter().filter(|heading| field_named(heading).is_some()).count();
            let sure = row.iter().any(|heading| word(heading).contains("close"));
            row.iter().any(|heading| chosen(heading))
                || (row.iter().any(|heading| is_close(heading))
                    && (sure || known >= 3 || row.len() <= 6 * known))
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
            .filter(|pairs| pairs.iter().any(|(asset, _)| *asset != pairs[0].0) && self.chosen.is_none())
        {
            return Some(pairs);
        }
        let repeated = (1..places.len()).any(|k| rows[fields][..k].contains(&rows[fields][k]));
        let names_assets = |&row: &usize| {
            row != fields
                && !rows[row][0].is_empty()
                && (repeated || LABELS.contains(&word(&self.headings[row][0]).as_str()))
        };
        let assets = (0..rows.len())
            .rfind(names_assets)
            .map_or_else(|| vec![String::new(); places.len()], |row| rows[row].clone());
        Some(assets.into_iter().zip(rows[fields].clone()).collect())
    }

    /// Without headings, bars show by their shape: open, high, low, close.
    fn looks_like_bars(&self, places: &[usize]) -> bool {
        let is_bar = |row: &&Vec<String>| {
            let price = |k: usize| {
                row.get(places[k])
                    .and_then(|cell| cell.replace(',', ".").parse::<f64>().ok())
                    .unwrap_or(f64::NAN)
            };
            price(2) > 0.0 && price(2) <= price(0).min(price(3)) && price(0).max(price(3)) <= price(1)
        };
        places.len() >= 4 && 10 * self.rows.iter().filter(is_bar).count() >= 9 * self.rows.len()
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
    fn bars(&self, places: &[usize], headings: Vec<(String, String)>) -> Vec<Column> {
        let role = |heading: &str| match self
            .chosen
            .filter(|chosen| headings.iter().any(|(_, heading)| word(chosen) == word(heading)))
        {
            Some(chosen) => (word(chosen) == word(heading)).then_some((Field::Value, 0)),
            None => field_named(heading),
        };
        let mut found: Vec<(usize, Column)> = Vec::new();
        for (&place, (asset, heading)) in places.iter().zip(&headings) {
            let Some((field, doubt)) = role(heading) else { continue };
            let column = Column {
                place,
                asset: if asset.is_empty() { self.stem.into() } else { asset.clone() },
                field,
            };
            match found.iter_mut().find(|(_, other)| other.asset == column.asset && other.field == field) {
                Some(rival) if rival.0 > doubt => *rival = (doubt, column),
                Some(_) => {}
                None => found.push((doubt, column)),
            }
        }
        found.into_iter().map(|(_, column)| column).collect()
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
            dates.is_none() && self.headed(place, |heading| word(heading).starts_with("date"))
        }) {
            refuse!(
                "{} in column {} is not a date; write dates as 2024-01-31",
                excerpt(self.cells(place).next().unwrap_or_default()),
                place + 1
            );
        }
        let label = self.label(&places);
        let (words, places): (Vec<usize>, Vec<usize>) =
            places.into_iter().filter(|&place| Some(place) != label).partition(|&place| self.is_words(place));
        if places.is_empty() {
            refuse!(
                "no column holds numbers; a table of prices or returns is expected (a styles file goes after --styles)"
            );
        }
        let heading = |place: &usize| {
            self.headings
                .iter()
                .rev()
                .filter_map(|row| row.get(*place))
                .find(|heading| !heading.is_empty())
                .map_or(format!("column {}", place + 1), |heading| name(heading))
        };
        let shaped =
            || ["open", "high", "low", "close"].map(|field| (String::new(), field.to_string())).into();
        let fields = self.fields(&places).or_else(|| {
            (self.headings.is_empty() && dates.is_some() && self.looks_like_bars(&places)).then(shaped)
        });
        let mut layout = Layout {
            width,
            time,
            label,
            prices: fields.is_some() && self.chosen.is_none(),
            ..Layout::default()
        };
        layout.columns = match (fields, self.chosen) {
            (Some(fields), _) => self.bars(&places, fields),
            (None, Some(chosen)) => refuse!(
                "there is no column {}; the columns are {}",
                excerpt(chosen),
                listed(places.iter().map(heading))
            ),
            (None, None) if label.is_some() && places.len() > 1 => refuse!(
                "several columns could hold the values: {}; choose one with --column",
                listed(places.iter().map(heading))
            ),
            (None, None) => {
                layout.notes.extend(
                    (!words.is_empty())
                        .then(|| format!("columns of text left out: {}", listed(words.iter().map(heading)))),
                );
                self.wide(&places)?
            }
        };
        let used = |field: Field| {
            layout.columns.iter().find(|column| column.field == field).map(|column| heading(&column.place))
        };
        if layout.prices && self.headings.len() == 1 {
            layout.notes.extend(
                used(Field::Adjusted)
                    .or_else(|| used(Field::Value))
                    .map(|heading| format!("prices are from the column {heading}")),
            );
        }
        Ok(layout)
    }
}
