//! Assets arranged by their characteristics, as a tensor model needs them.

use super::characteristic::Characteristic;
use crate::error::{Result, refuse};
use crate::setting::Setting;
use crate::text::{counted, listed};

/// One direction of a grid: a characteristic and its levels.
#[derive(Clone, Debug)]
pub struct Mode {
    pub name: String,
    pub levels: Vec<String>,
}

/// Assets arranged in cells, one for each combination of levels. The last mode runs fastest.
#[derive(Clone, Debug)]
pub struct Grid {
    pub modes: Vec<Mode>,
    /// The cell of each asset.
    pub cell_of: Vec<usize>,
    /// The number of assets in each cell, which is never zero.
    pub cell_sizes: Vec<usize>,
}

impl Grid {
    /// One mode, in which each asset is its own cell.
    pub fn flat(assets: &[String]) -> Self {
        let modes = vec![Mode { name: "assets".into(), levels: assets.to_vec() }];
        Self { modes, cell_of: (0..assets.len()).collect(), cell_sizes: vec![1; assets.len()] }
    }

    /// One mode for each characteristic. Refuses an asset without a level, and a cell without an asset.
    pub fn new(assets: &[String], characteristics: &[&Characteristic]) -> Result<Self> {
        let mut modes = Vec::new();
        let mut cell_of = vec![0_usize; assets.len()];
        let mut cells = 1_usize;
        for characteristic in characteristics {
            require_levels(assets, characteristic)?;
            let levels = characteristic.levels.len();
            for (cell, &level) in cell_of.iter_mut().zip(characteristic.level_of.iter().flatten()) {
                *cell = cell.saturating_mul(levels).saturating_add(level);
            }
            cells = cells.saturating_mul(levels);
            modes.push(Mode { name: characteristic.name.clone(), levels: characteristic.levels.clone() });
        }

        // With more cells than assets some are empty, and the first few are enough to name.
        let counted_cells = 0..cells.min(2 * assets.len());
        let size_of_cell = |cell: usize| cell_of.iter().filter(|&&own| own == cell).count();
        let cell_sizes = counted_cells.clone().map(size_of_cell).collect();
        let grid = Self { modes, cell_of, cell_sizes };
        let empty: Vec<String> = counted_cells
            .filter(|&cell| grid.cell_sizes[cell] == 0)
            .map(|cell| grid.cell_name(cell))
            .collect();
        if !empty.is_empty() {
            refuse!(
                "of the grid's {} no asset has the style {}; merge levels (or lower {}), \
                 use fewer characteristics with modes=, or use dcc",
                counted(cells, "style"),
                listed(&empty),
                Setting::Quantiles
            );
        }
        Ok(grid)
    }

    /// The number of levels along each mode.
    pub fn shape(&self) -> Vec<usize> {
        self.modes.iter().map(|mode| mode.levels.len()).collect()
    }

    /// The cell's levels, such as "Tech/Small".
    pub fn cell_name(&self, mut cell: usize) -> String {
        let mut levels = Vec::new();
        for mode in self.modes.iter().rev() {
            levels.push(mode.levels[cell % mode.levels.len()].as_str());
            cell /= mode.levels.len();
        }
        levels.reverse();
        levels.join("/")
    }

    /// The equal-weighted mean of each cell's assets.
    pub fn pool(&self, by_asset: impl IntoIterator<Item = f64>) -> Vec<f64> {
        let mut means = vec![0.0; self.cell_sizes.len()];
        for (&cell, value) in self.cell_of.iter().zip(by_asset) {
            means[cell] += value / self.cell_sizes[cell] as f64;
        }
        means
    }
}

/// Refuses a characteristic that is not given for every asset.
fn require_levels(assets: &[String], characteristic: &Characteristic) -> Result<()> {
    let with_levels = assets.iter().zip(&characteristic.level_of);
    let unplaced: Vec<&String> =
        with_levels.filter(|(_, level)| level.is_none()).map(|(asset, _)| asset).collect();
    if !unplaced.is_empty() {
        refuse!(
            "{} is not given for {}; fill it in the styles file, or leave them out with {}",
            characteristic.name,
            listed(&unplaced),
            Setting::Exclude
        );
    }
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_empty_style_is_named() {
        let size = Characteristic::from_labels("size", &["small", "small", "big"]);
        let value = Characteristic::from_quantiles("value", &[0.1, 0.9, 0.2], 2);
        let error = Grid::new(&["A", "B", "C"].map(String::from), &[&size, &value]).unwrap_err();
        assert!(error.to_string().contains("the style big/Q2"), "{error}");
        assert_eq!(error.resolving_settings(), [Setting::Quantiles]);
    }
}
