//! The readers of `assets` behind one type, for callers that have no hints to give and keep no notes.

use std::path::{Path, PathBuf};

use super::assets::{self, NamedMatrix};
use super::formats::containers::{self, Next};
use super::hints::Hints;
use super::paths::shown;
use crate::error::{Result, refuse};
use crate::numeric::Matrix;
use crate::portfolio::trades::Book;

/// A file with one row an asset.
pub struct Labelled {
    path: PathBuf,
    /// The assets, if the file is a matrix.
    pub headings: Vec<String>,
    matrix: Result<NamedMatrix>,
}

impl Labelled {
    /// Refuses a file that cannot be opened.
    pub fn read(path: &Path) -> Result<Self> {
        containers::visit(path, &Hints::default(), &mut |_| Ok(Next::Stop))?;
        let matrix = assets::read_matrix(path, &Hints::default());
        let headings = matrix.as_ref().map_or_else(|_| Vec::new(), |matrix| matrix.assets.clone());
        Ok(Self { path: path.into(), headings, matrix })
    }

    /// See [`assets::read_matrix`].
    pub fn matrix(&self) -> Result<Matrix> {
        self.matrix.clone().map(|named| named.matrix)
    }

    /// See [`assets::read_means`].
    pub fn means(&self, assets: &[String], unit: f64) -> Result<Vec<f64>> {
        assets::read_means(&self.path, assets, unit, &Hints::default(), &mut Vec::new())
    }

    /// See [`assets::read_holdings`]. A position with no market data is refused, as there are no notes to tell of it.
    pub fn book(&self, assets: &[String], prices: Vec<f64>) -> Result<Book> {
        let holdings = assets::read_holdings(&self.path, assets, prices, &Hints::default())?;
        if let Some(position) = holdings.unmodelled.iter().find(|position| position.value != Some(0.0)) {
            refuse!(
                "{}: {} is held, but is not among the assets in use; add its data, \
                 or to sell it lock it at zero instead of excluding it",
                shown(&self.path),
                position.name
            );
        }
        Ok(holdings.book)
    }
}
