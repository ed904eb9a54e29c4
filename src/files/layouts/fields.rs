//! Headings that name an asset's fields, such as its open, close and volume, and the choice among them.

use std::collections::hash_map::Entry;
use std::collections::{HashMap, HashSet};

use super::head::Head;
use super::layout::{Column, Contents, Field};
use crate::error::{Result, refuse};
use crate::files::cells::headings::{self, Certainty, Meaning, Role};
use crate::files::cells::stamp::DateOrder;
use crate::files::cells::words::word;
use crate::note::{Note, assumption};
use crate::setting::Setting;

/// A column, with the headings that say whose it is and which field it holds.
pub struct Headed {
    pub place: usize,
    pub asset: String,
    pub field: String,
}

/// The columns to read among an asset's fields.
pub struct Choice {
    pub columns: Vec<Column>,
    pub contents: Contents,
}

/// Whether a table's returns are read instead of its prices. Databases with a row for each asset and date give
/// raw prices, and returns that allow for splits and dividends.
fn prefers_returns(head: &Head, meanings: &[(&Headed, Meaning)], labels: Option<usize>) -> bool {
    let first = |role: Role| {
        meanings.iter().find(|(_, meaning)| meaning.role == role).map(|(headed, _)| headed.place)
    };
    let has_negatives = |place: usize| head.values(&[place])[0].iter().any(|value| *value < 0.0);
    let Some(returns) = first(Role::Return) else { return false };
    if first(Role::AdjustedClose).is_some() {
        return false;
    }
    let Some(closes) = first(Role::Close) else { return true };
    let has_time = |row| {
        let stamp = head.dating.stamp(row, DateOrder::Mdy);
        stamp.is_some_and(|stamp| stamp.time.nanoseconds != 0)
    };
    let is_intraday = head.times.is_some() || head.columns.rows.iter().any(has_time);
    let are_better = labels.is_some() || has_negatives(closes);
    are_better && has_negatives(returns) && !is_intraday && !head.request.wants_prices
}

/// The surest column for each asset and field, or the column that the user chose.
pub fn choose(head: &Head, headed: &[Headed], labels: Option<usize>) -> Result<Choice> {
    let is_chosen = |one: &&Headed| head.chosen().is_some_and(|chosen| word(chosen) == word(&one.field));
    let chosen_meaning = Meaning { role: Role::Close, certainty: Certainty::Certain };
    let mut meanings: Vec<(&Headed, Meaning)> =
        headed.iter().filter(is_chosen).map(|one| (one, chosen_meaning)).collect();
    let mut contents = Contents::Unknown;
    if meanings.is_empty() {
        let places: Vec<usize> = headed.iter().map(|one| one.place).collect();
        if let Some(chosen) = head.chosen() {
            return Err(head.no_such_column(chosen, &places));
        }
        meanings = headed.iter().filter_map(|one| Some((one, headings::meaning(&one.field)?))).collect();
        if prefers_returns(head, &meanings, labels) {
            contents = Contents::Returns;
        } else if meanings.iter().any(|(_, meaning)| meaning.is_close()) {
            contents = Contents::Prices;
        } else if let [only] =
            Vec::from_iter(headed.iter().filter(|one| headings::meaning(&one.field).is_none()))[..]
        {
            // The one heading that names no field names the asset.
            let column = Column { place: only.place, asset: only.field.clone(), field: Field::Value };
            return Ok(Choice { columns: vec![column], contents });
        } else {
            refuse!(
                "{} are fields of one asset, and none is its close; choose one with {}",
                head.columns.listed(&places),
                Setting::Column
            );
        }
    }
    Ok(Choice { columns: surest_columns(&meanings, contents)?, contents })
}

fn field_of(role: Role, contents: Contents) -> Option<Field> {
    if contents == Contents::Returns {
        return (role == Role::Return).then_some(Field::Value);
    }
    match role {
        Role::Close => Some(Field::Value),
        Role::AdjustedClose => Some(Field::Adjusted),
        Role::Open => Some(Field::Open),
        Role::High => Some(Field::High),
        Role::Low => Some(Field::Low),
        Role::Return | Role::Other => None,
    }
}

/// The column that holds a field so far.
struct Holder<'a> {
    headed: &'a Headed,
    certainty: Certainty,
    /// Its place among the columns found.
    rank: usize,
}

fn surest_columns(meanings: &[(&Headed, Meaning)], contents: Contents) -> Result<Vec<Column>> {
    let mut columns: Vec<Column> = Vec::new();
    let mut holders: HashMap<(&str, Field), Holder> = HashMap::new();
    for &(headed, Meaning { role, certainty }) in meanings {
        let Some(field) = field_of(role, contents) else { continue };
        match holders.entry((&headed.asset, field)) {
            Entry::Vacant(entry) => {
                entry.insert(Holder { headed, certainty, rank: columns.len() });
                columns.push(Column { place: headed.place, asset: headed.asset.clone(), field });
            }
            Entry::Occupied(mut entry) => {
                let holder = entry.get_mut();
                if holder.headed.field == headed.field {
                    refuse!(
                        "columns {} and {} are both the {} of {}; head each with the name of its asset",
                        holder.headed.place + 1,
                        headed.place + 1,
                        headed.field,
                        headed.asset
                    );
                }
                if certainty < holder.certainty {
                    columns[holder.rank].place = headed.place;
                    *holder = Holder { headed, certainty, rank: holder.rank };
                }
            }
        }
    }
    Ok(columns)
}

impl Choice {
    /// Says which column the values are from, and which others among `places` might have been meant.
    pub fn note(&self, head: &Head, places: &[usize]) -> Option<Note> {
        let values = match self.contents {
            Contents::Prices => "prices",
            Contents::Returns if places.len() > 1 => "returns",
            Contents::Unknown if head.chosen().is_none() => "values",
            Contents::Returns | Contents::Unknown => return None,
        };
        if head.columns.headings.len() > 1 {
            return None;
        }
        let first = |field: Field| self.columns.iter().find(|column| column.field == field);
        let heading = head.columns.heading(first(Field::Adjusted).or(first(Field::Value))?.place);
        let source = if head.columns.headings.is_empty() { heading } else { format!("the column {heading}") };
        let used: HashSet<usize> = self.columns.iter().map(|column| column.place).collect();
        let is_unused =
            |place: &usize| !used.contains(place) && !word(&head.columns.heading(*place)).contains("vol");
        let unused: Vec<usize> = places.iter().copied().filter(is_unused).collect();
        if unused.is_empty() {
            return Some(assumption!("{values} are from {source}"));
        }
        let unused = head.columns.listed(&unused);
        Some(assumption!("{values} are from {source}; not used: {unused} (see {})", Setting::Column))
    }
}
