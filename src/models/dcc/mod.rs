//! Dynamic conditional correlation on a grid of any order: the tensor DCC of Yu, Zhu and others.
//!
//! Each cell of the grid has a GARCH variance. Along mode k, with Pₜ the mean outer product of the
//! standardised returns' fibres, Qₜ = (1 − α − β) C + α Pₜ₋₁ + β Qₜ₋₁, and the cells' correlation matrix is
//! the Kronecker product of the modes' Qₜ in correlation form. One mode is Engle's DCC, and with
//! α = β = 0 it is constant correlation.

mod composite;
mod correlations;
mod estimate;
mod exhibits;
mod factor;
mod filter;
mod kronecker;
pub mod mode;
#[cfg(test)]
mod tests;

use filter::Filter;

use super::garch::Form;
use super::options::{Declared, Options, declare};
use super::registry::Entry;
use super::{FEWEST_ASSETS_FOR_A_FACTOR, Fitted, Model, recall, require_returns};
use crate::error::{Result, refuse};
use crate::market::styles::{Characteristic, Grid, Mode};
use crate::market::{Past, Shape};
use crate::numeric::Progress;
use crate::numeric::shrink::Shrinkage;

const MEAN: Declared = declare("mean", &["constant", "zero"], "Whether each series has a mean to estimate");
const GJR: Declared = declare("gjr", &["off", "on"], "Let falls raise the variance more than rises do");
const SHRINK: Declared =
    declare("shrink", &["nonlinear", "linear", "none"], "Shrinkage of the long-run correlations");
const FACTOR_HELP: &str = "1 takes out a GARCH market factor first, and models the residuals";
const FACTORS: Declared = declare("factors", &["0", "1"], FACTOR_HELP);

pub const GARCH: Entry = Entry {
    name: "garch",
    summary: "GARCH(1,1) per asset, with constant correlation",
    options: &[MEAN, GJR, SHRINK, FACTORS],
    searched: None,
    build: |options| Dcc::build(options, Structure::Constant),
};

pub const DCC: Entry = Entry {
    name: "dcc",
    summary: "GARCH with dynamic conditional correlation",
    options: &[
        declare(
            "likelihood",
            &["auto", "full", "composite"],
            "composite uses neighbouring pairs; auto does above 50 assets or with a factor",
        ),
        MEAN,
        GJR,
        SHRINK,
        FACTORS,
    ],
    searched: None,
    build: |options| {
        let choices = [("auto", None), ("full", Some(false)), ("composite", Some(true))];
        Dcc::build(options, Structure::Flat { composite: options.choice("likelihood", &choices)? })
    },
};

pub const TDCC: Entry = Entry {
    name: "tdcc",
    summary: "Tensor DCC: one correlation matrix per characteristic",
    options: &[
        declare("factors", &["1", "0"], FACTOR_HELP),
        declare(
            "variances",
            &["entry", "kronecker"],
            "Each style's own GARCH variance (22), or their Kronecker form (26)",
        ),
        declare("modes", &["all"], "The characteristics that make the grid, joined by +"),
        declare("unfold", &["none"], "Keep this characteristic and merge the others: the paper's MDCC"),
        MEAN,
        GJR,
        SHRINK,
    ],
    searched: None,
    build: |options| {
        let named = |key: &str, default: &str| {
            Some(options.text(key)).filter(|text| *text != default).map(String::from)
        };
        let structure = Structure::Tensor {
            modes: named("modes", "all"),
            unfold: named("unfold", "none"),
            kronecker_variances: options.choice("variances", &[("entry", false), ("kronecker", true)])?,
        };
        Dcc::build(options, structure)
    },
};

const FEWEST_PERIODS: usize = 60;
const MOST_ASSETS_FOR_FULL_LIKELIHOOD: usize = 50;

#[derive(Clone, Debug)]
enum Structure {
    Constant,
    Flat { composite: Option<bool> },
    Tensor { modes: Option<String>, unfold: Option<String>, kronecker_variances: bool },
}

#[derive(Clone, Debug)]
struct Dcc {
    structure: Structure,
    form: Form,
    shrinkage: Shrinkage,
    with_factor: bool,
}

impl Dcc {
    fn build(options: &Options, structure: Structure) -> Result<Box<dyn Model>> {
        let form = Form {
            with_mean: options.choice("mean", &[("constant", true), ("zero", false)])?,
            asymmetric: options.switch("gjr")?,
        };
        let with_factor = options.choice("factors", &[("0", false), ("1", true)])?;
        Ok(Box::new(Self { structure, form, shrinkage: options.shrinkage()?, with_factor }))
    }

    fn is_composite(&self, assets: usize) -> bool {
        let by_default = self.with_factor || assets > MOST_ASSETS_FOR_FULL_LIKELIHOOD;
        matches!(self.structure, Structure::Flat { composite } if composite.unwrap_or(by_default))
    }

    fn grid(&self, past: Past) -> Result<Grid> {
        let Structure::Tensor { modes, unfold, .. } = &self.structure else {
            return Ok(Grid::flat(past.assets()));
        };
        let styles = past.styles();
        let named =
            |name: &str| styles.characteristic(name.trim()).map(|place| &styles.characteristics[place]);
        let mut chosen: Vec<&Characteristic> = match modes {
            Some(names) => names.split('+').map(named).collect::<Result<_>>()?,
            None => styles.characteristics.iter().collect(),
        };
        let Some(kept) = unfold else { return Grid::new(past.assets(), &chosen) };
        let kept = named(kept)?;
        chosen.retain(|other| other.name != kept.name);
        chosen.insert(0, kept);
        let mut grid = Grid::new(past.assets(), &chosen)?;
        if chosen.len() > 2 {
            let rest = Grid::new(past.assets(), &chosen[1..])?;
            let name = chosen[1..].iter().map(|one| one.name.as_str()).collect::<Vec<_>>().join("+");
            grid.modes.truncate(1);
            grid.modes.push(Mode {
                name,
                levels: (0..rest.cell_sizes.len()).map(|cell| rest.cell_name(cell)).collect(),
            });
        }
        Ok(grid)
    }
}

impl Model for Dcc {
    fn needs(&self, shape: Shape) -> Result<usize> {
        require_returns(shape)?;
        if matches!(self.structure, Structure::Tensor { .. }) && shape.characteristics == 0 {
            refuse!("needs a style grid; add a styles file with --styles, or use dcc");
        }
        Ok(FEWEST_PERIODS)
    }

    fn fit(&self, past: Past, earlier: Option<&dyn Fitted>, progress: &Progress) -> Result<Box<dyn Fitted>> {
        let grid = self.grid(past)?;
        if self.with_factor && grid.cell_sizes.len() < FEWEST_ASSETS_FOR_A_FACTOR {
            refuse!("a market factor needs {FEWEST_ASSETS_FOR_A_FACTOR} assets or styles; set factors=0");
        }
        Ok(Box::new(Filter::fit(self, grid, past, recall(earlier), progress)?))
    }
}
