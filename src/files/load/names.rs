//! The names of assets, numbered as they arrive.

use std::collections::HashMap;

use crate::error::Result;
use crate::files::layouts::layout::Block;
use crate::files::series::chunk::Chunk;
use crate::files::size_limits;

/// Names, each with its place in order of arrival.
#[derive(Clone, Debug, Default)]
pub struct Names {
    pub names: Vec<String>,
    places: HashMap<String, usize>,
}

/// Whose each value of a chunk is.
pub enum Owners {
    /// The asset of each row.
    ByRow(Vec<usize>),
    /// The asset of each column.
    ByColumn(Vec<usize>),
}

impl Owners {
    /// The asset of one value.
    #[inline]
    pub fn of(&self, row: usize, column: usize) -> usize {
        match self {
            Self::ByRow(assets) => assets[row],
            Self::ByColumn(assets) => assets[column],
        }
    }

    /// Whether the columns are those of all of so many `assets`, one each and in order.
    pub fn are_columns_in_order(&self, assets: usize) -> bool {
        match self {
            Self::ByRow(_) => false,
            Self::ByColumn(owners) => owners.iter().copied().eq(0..assets),
        }
    }
}

impl Names {
    pub fn len(&self) -> usize {
        self.names.len()
    }

    pub fn find(&self, name: &str) -> Option<usize> {
        self.places.get(name).copied()
    }

    /// The place of a name, which is added if it is new.
    pub fn place(&mut self, name: &str) -> usize {
        if let Some(place) = self.find(name) {
            return place;
        }
        self.places.insert(name.into(), self.len());
        self.names.push(name.into());
        self.len() - 1
    }

    /// Takes in the assets of a chunk.
    pub fn owners(&mut self, block: &Block, chunk: &Chunk) -> Result<Owners> {
        if block.labels.is_some() {
            let places: Vec<usize> = chunk.assets.iter().map(|name| self.place(name)).collect();
            size_limits::check_assets(self.len())?;
            return Ok(Owners::ByRow(chunk.asset_of_row.iter().map(|&asset| places[asset]).collect()));
        }
        // A wide table brings the same names in the same order with every chunk, which spares the lookup.
        let mut places = Vec::with_capacity(block.columns.len());
        for (k, column) in block.columns.iter().enumerate() {
            let is_in_order = self.names.get(k) == Some(&column.asset);
            places.push(if is_in_order { k } else { self.place(&column.asset) });
        }
        Ok(Owners::ByColumn(places))
    }
}
