//! One row of a table of positions, and what it is a position in.

use super::symbols::Target;
use super::vocabulary::{self, TotalLabel};
use crate::files::cells::cell::{Cell, Row};
use crate::files::cells::words::word;

/// A money-market fund is priced within this much of 1.
const PAR_SLACK: f64 = 0.005;
/// No currency is worth more of another major one than this, so a dearer "COP" or "NOK" is a company.
const DEAREST_CURRENCY: f64 = 2.0;

/// What a row with money in it is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Subject {
    Asset(usize),
    Cash,
    /// A position with no market data, or a total, which only the sums can tell.
    Unknown(TotalLabel),
}

/// The kind of security that a row's class names.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Security {
    /// A bond, or a fund of bonds.
    FixedIncome,
    Future,
    /// An option or a warrant, whose price is never its underlying's.
    Option,
    Other,
}

impl Security {
    /// By the entry in a column of classes, which may be empty.
    pub fn of(class: &str) -> Self {
        if vocabulary::is_bond_class(class) {
            Self::FixedIncome
        } else if vocabulary::is_future_class(class) {
            Self::Future
        } else if vocabulary::is_option_class(class) {
            Self::Option
        } else {
            Self::Other
        }
    }
}

/// One row of a table of positions.
#[derive(Clone, Debug)]
pub struct Position {
    pub subject: Subject,
    /// Its symbol, or else its name, or else its line.
    pub label: String,
    /// Empty without a column of names.
    pub name: String,
    pub quantity: Option<f64>,
    /// Of one unit of the quantity, in the account's currency.
    pub price: Option<f64>,
    /// What a quote is multiplied by to give that price: the size of a contract, times the rate of exchange.
    pub quote_factor: f64,
    /// Whether the price is written in hundredths, with a percent sign or in pence, and is already scaled.
    pub is_in_hundredths: bool,
    /// As the file states it, in the account's currency.
    pub value: Option<f64>,
    /// As a fraction.
    pub weight: Option<f64>,
    pub security: Security,
}

/// What a row says in words.
pub struct Wording<'a> {
    pub row: &'a Row<'a>,
    /// Its symbols and names, the likeliest first.
    pub labels: &'a [String],
    /// The kind of security; empty if the table does not say.
    pub class: String,
}

impl Wording<'_> {
    /// Its labels. Without any, the word that tells what it is may stand in any column.
    fn telling_words(&self) -> Vec<String> {
        if self.labels.is_empty() {
            self.row.cells.iter().filter(|cell| cell.is_words()).map(Cell::name).collect()
        } else {
            self.labels.to_vec()
        }
    }

    /// How plainly it calls itself a total. A fund's name may do so, but not its symbol.
    pub fn total_label(&self) -> TotalLabel {
        match self.labels.first() {
            Some(first) => TotalLabel::of(first),
            None => {
                self.telling_words().iter().map(|text| TotalLabel::of(text)).max().unwrap_or(TotalLabel::No)
            }
        }
    }
}

impl Position {
    /// A position of no size in nothing known.
    pub fn labelled(label: String) -> Self {
        let subject = Subject::Unknown(TotalLabel::No);
        Self {
            subject,
            label,
            name: String::new(),
            quantity: None,
            price: None,
            quote_factor: 1.0,
            is_in_hundredths: false,
            value: None,
            weight: None,
            security: Security::Other,
        }
    }

    pub fn has_size(&self) -> bool {
        self.quantity.is_some() || self.value.is_some() || self.weight.is_some()
    }

    /// What one unit is worth: by the value if there is one, since a price may be per hundred or foreign.
    pub fn unit_value(&self) -> Option<f64> {
        let implied = self.value.zip(self.quantity).map(|(value, quantity)| value / quantity);
        implied.filter(|price| price.is_finite()).or(self.price)
    }

    fn is_cash(&self, wording: &Wording) -> bool {
        let unit_value = self.unit_value();
        let words = wording.telling_words();
        let is_currency = vocabulary::is_major_currency(&self.label)
            || (vocabulary::is_any_currency(&self.label)
                && unit_value.is_some_and(|value| value < DEAREST_CURRENCY));
        // Two stars mark the fund in which an account keeps its cash.
        let is_named_so = self.label.ends_with("**") || words.iter().any(|text| vocabulary::names_cash(text));
        let is_at_par = unit_value.is_some_and(|value| (value - 1.0).abs() < PAR_SLACK);
        vocabulary::names_cash(&wording.class)
            || vocabulary::is_money_market_symbol(&self.label)
            || is_currency
            || word(&self.label) == "cash"
            || (is_named_so && unit_value.is_none())
            || (is_at_par && (is_named_so || words.iter().any(|text| vocabulary::mentions_cash(text))))
    }

    /// What it is a position in, given its words and what its symbol was matched with.
    pub fn subject_by(&self, wording: &Wording, target: Option<Target>) -> Subject {
        let total = wording.total_label();
        match target {
            // USD is also the ticker of a fund.
            Some(Target::Asset(_))
                if vocabulary::names_cash(&wording.class) && vocabulary::is_any_currency(&self.label) =>
            {
                Subject::Cash
            }
            Some(Target::Asset(asset)) => Subject::Asset(asset),
            Some(Target::Cash) => Subject::Cash,
            None if total == TotalLabel::Surely => Subject::Unknown(total),
            None if total == TotalLabel::Perhaps && self.price.is_none() => Subject::Unknown(total),
            None if self.is_cash(wording) => Subject::Cash,
            None if wording.labels.is_empty() && self.price.is_none() => {
                Subject::Unknown(TotalLabel::Perhaps)
            }
            None => Subject::Unknown(TotalLabel::No),
        }
    }
}
