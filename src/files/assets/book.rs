//! What a file of holdings comes to.

use crate::note::Note;
use crate::portfolio::book::Book;

/// What a file of holdings says.
#[derive(Clone, Debug)]
pub struct Holdings {
    /// The assets in use, as shares of everything that the file holds. What its weights leave is the cash and
    /// the `unmodelled` positions together.
    pub book: Book,
    /// The cash, as a share of everything.
    pub cash: f64,
    /// The positions with no market data.
    pub unmodelled: Vec<UnmodelledPosition>,
    pub notes: Vec<Note>,
}

/// A position with no market data. It is held as it is, and left out of the risk.
#[derive(Clone, Debug, PartialEq)]
pub struct UnmodelledPosition {
    pub name: String,
    /// As a share of everything; zero if the file does not tell what it is worth.
    pub weight: f64,
    /// In money, if the file tells.
    pub value: Option<f64>,
}

impl Holdings {
    /// What everything is worth, unless the file gives only weights.
    pub fn total(&self) -> Option<f64> {
        self.book.amount
    }

    /// The share of everything that has no market data.
    pub fn unmodelled_share(&self) -> f64 {
        // An empty sum is negative zero.
        0.0 + self.unmodelled.iter().map(|position| position.weight).sum::<f64>()
    }
}
