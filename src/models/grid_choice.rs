//! The options by which a model of styles chooses its grid.

use super::options::{Declared, Options, declare};
use crate::error::{Result, refuse};
use crate::market::styles::{Characteristic, Grid, Mode, Styles};
use crate::market::{Past, Shape};
use crate::setting::Setting;

/// The option that picks the grid's characteristics.
pub const MODES: Declared = declare("modes", &["all"], "The characteristics that make the grid, joined by +");
/// The option that turns the grid into a matrix.
pub const UNFOLD: Declared =
    declare("unfold", &["none"], "Keep this characteristic and merge the others: the paper's MDCC");

/// Which characteristics make a model's grid: the values of [`MODES`] and [`UNFOLD`].
#[derive(Clone, Debug)]
pub struct GridChoice {
    /// Names joined by +; `None` for all.
    modes: Option<String>,
    unfold: Option<String>,
}

impl GridChoice {
    /// Reads the two options. The names in them are checked only against the data.
    pub fn from_options(options: &Options) -> Self {
        Self { modes: unless_default(options, &MODES), unfold: unless_default(options, &UNFOLD) }
    }

    /// The grid of these assets.
    pub fn grid(&self, past: Past) -> Result<Grid> {
        let styles = past.styles();
        let mut chosen: Vec<&Characteristic> = match &self.modes {
            Some(names) => names.split('+').map(|name| named(styles, name)).collect::<Result<_>>()?,
            None => styles.characteristics.iter().collect(),
        };
        let Some(kept) = &self.unfold else { return Grid::new(past.assets(), &chosen) };
        let kept = named(styles, kept)?;
        chosen.retain(|other| other.name != kept.name);
        chosen.insert(0, kept);
        let mut grid = Grid::new(past.assets(), &chosen)?;
        if chosen.len() > 2 {
            grid.modes.truncate(1);
            grid.modes.push(merged_mode(past.assets(), &chosen[1..])?);
        }
        Ok(grid)
    }
}

fn unless_default(options: &Options, option: &Declared) -> Option<String> {
    let text = options.text(option.key);
    (text != option.values[0]).then(|| text.to_string())
}

fn named<'a>(styles: &'a Styles, name: &str) -> Result<&'a Characteristic> {
    Ok(&styles.characteristics[styles.characteristic(name.trim())?])
}

/// One mode whose levels are all the combinations of these characteristics' levels.
fn merged_mode(assets: &[String], characteristics: &[&Characteristic]) -> Result<Mode> {
    let grid = Grid::new(assets, characteristics)?;
    let names: Vec<&str> = characteristics.iter().map(|one| one.name.as_str()).collect();
    let levels = (0..grid.cell_sizes.len()).map(|cell| grid.cell_name(cell)).collect();
    Ok(Mode { name: names.join("+"), levels })
}

/// Refuses data without characteristics.
pub fn require_styles(shape: Shape) -> Result<()> {
    if shape.characteristics == 0 {
        refuse!("needs a style grid; add a styles file with {}, or use dcc", Setting::Styles);
    }
    Ok(())
}
