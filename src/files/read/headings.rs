//! The words that head columns, and what they say of them.

use super::dialect::names_a_date;
use super::fields::word;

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

/// Headings of the column that names each row's asset, the likeliest first.
pub const LABELS: &[&str] = &[
    "asset",
    "ticker",
    "symbol",
    "sym",
    "symroot",
    "tic",
    "name",
    "id",
    "code",
    "permno",
    "isin",
    "cusip",
    "sedol",
    "gvkey",
    "secid",
    "pair",
    "ric",
    "instrument",
    "security",
    "stock",
    "variable",
];
/// Headings that say what a column holds, but not whose it is.
pub const NAMELESS: [&str; 8] = ["value", "return", "returns", "ret", "rv", "variance", "nav", "rate"];

/// The field that a heading names, and how surely: the lower the surer.
pub fn field_named(heading: &str) -> Option<(Field, usize)> {
    let word = word(heading);
    // Some vendors number their fields, as in "4. close".
    let word = if heading.split_once(". ").is_some_and(|(number, _)| number.len() == 1) {
        word.trim_start_matches(|c: char| c.is_ascii_digit())
    } else {
        word.strip_prefix("px").unwrap_or(&word)
    };
    let bare = word.strip_suffix("price").unwrap_or(word);
    Some(match bare {
        "adjclose" | "adjustedclose" | "closeadj" | "adjusted" | "adj" => (Field::Adjusted, 0),
        "open" | "opening" => (Field::Open, 0),
        "high" => (Field::High, 0),
        "low" => (Field::Low, 0),
        "close" | "closing" | "closelast" | "last" | "settle" => (Field::Value, 0),
        "" if !word.is_empty() => (Field::Value, 1),
        "prc" | "prccd" | "trade" => (Field::Value, 1),
        _ if bare.starts_with("adj") && ["clos", "prc"].iter().any(|part| bare.contains(part)) => {
            (Field::Adjusted, 1)
        }
        _ if bare.starts_with("close") && !names_a_date(heading) => (Field::Value, 2),
        _ => return None,
    })
}

pub fn is_close(heading: &str) -> bool {
    field_named(heading).is_some_and(|(field, _)| matches!(field, Field::Value | Field::Adjusted))
}

/// "AAPL.Close", "Close_AAPL" or "('Close', 'AAPL')" as the asset and the field's heading.
pub fn split_heading(heading: &str) -> Option<(String, String)> {
    let trim = |part: &str| part.trim_matches([' ', '\'', '(', ')', ',']).to_string();
    let cuts = heading
        .match_indices(['.', '_', ' ', ','])
        .map(|(place, _)| (trim(&heading[..place]), trim(&heading[place + 1..])));
    let is_ordinal = |part: &str| matches!(part.trim_end_matches('.').as_bytes(), [b'0'..=b'9']);
    let known =
        |part: &str| field_named(part).filter(|(_, doubt)| *doubt == 0).is_some() || word(part) == "volume";
    cuts.flat_map(|(left, right)| [(left.clone(), right.clone()), (right, left)])
        .filter(|(asset, field)| known(field) && !asset.is_empty() && !is_ordinal(asset))
        .max_by_key(|(_, field)| field.len())
}

/// Whether a heading is one that pandas, R or a person gives to the numbers of the rows.
pub fn names_a_row_index(heading: &str) -> bool {
    let word = word(heading);
    matches!(
        word.trim_end_matches(|c: char| c.is_ascii_digit()),
        "" | "index" | "indexlevel" | "level" | "unnamed"
    ) && !heading.starts_with(|c: char| c.is_ascii_digit())
}
