//! What a model of the DCC family is asked to be: its options, checked.

use crate::error::Result;
use crate::market::Past;
use crate::market::styles::Grid;
use crate::models::garch::Form;
use crate::models::grid_choice::GridChoice;
use crate::models::guard::Guard;
use crate::numeric::shrink::Shrinkage;

const MOST_ASSETS_FOR_FULL_LIKELIHOOD: usize = 50;

/// Which likelihood the correlations maximise.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum LikelihoodKind {
    /// Of all the series together.
    Full,
    /// The sum of those of pairs.
    Composite,
}

/// Which variances the forecast has.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Diagonal {
    /// Each cell's own GARCH variance, (22).
    Entry,
    /// The Kronecker product of the modes' variances, (26).
    Kronecker,
}

/// The form of the correlations.
#[derive(Clone, Debug)]
pub enum Structure {
    /// They do not move.
    Constant,
    /// One matrix over all the assets. `None` leaves the likelihood to the data.
    Flat { likelihood: Option<LikelihoodKind> },
    /// One matrix for each mode of a style grid.
    Tensor { grid: GridChoice, diagonal: Diagonal },
}

/// A model of the DCC family.
#[derive(Clone, Debug)]
pub struct Dcc {
    pub structure: Structure,
    /// Of each series' GARCH. Its distribution is the correlations' too.
    pub form: Form,
    /// Of the intercepts.
    pub shrinkage: Shrinkage,
    /// Whether a market factor is taken out first.
    pub with_factor: bool,
    /// Whether it models the residuals of a tensor autoregression, which is taken out before all else.
    pub with_autoregression: bool,
    /// Whether joint falls move the correlations more than joint rises do.
    pub asymmetric_correlations: bool,
    /// On each GARCH's long-run variance.
    pub guard: Guard,
}

impl Dcc {
    /// The grid whose cells it models. Without styles, each asset is a cell.
    pub fn grid(&self, past: Past) -> Result<Grid> {
        match &self.structure {
            Structure::Constant | Structure::Flat { .. } => Ok(Grid::flat(past.assets())),
            Structure::Tensor { grid, .. } => grid.grid(past),
        }
    }

    /// Whether it models a style grid.
    pub fn is_tensor(&self) -> bool {
        matches!(self.structure, Structure::Tensor { .. })
    }

    /// Whether there are correlations, and they move.
    pub fn is_dynamic(&self, cells: usize) -> bool {
        !matches!(self.structure, Structure::Constant) && cells > 1
    }

    /// The likelihood for this many cells. Residuals after a factor are singular, which pairs do not mind.
    pub fn likelihood_kind(&self, cells: usize) -> LikelihoodKind {
        match self.structure {
            Structure::Flat { likelihood: Some(chosen) } => chosen,
            Structure::Flat { likelihood: None }
                if self.with_factor || cells > MOST_ASSETS_FOR_FULL_LIKELIHOOD =>
            {
                LikelihoodKind::Composite
            }
            Structure::Flat { likelihood: None } | Structure::Constant | Structure::Tensor { .. } => {
                LikelihoodKind::Full
            }
        }
    }

    /// Which variances its forecast has.
    pub fn diagonal(&self) -> Diagonal {
        match self.structure {
            Structure::Constant | Structure::Flat { .. } => Diagonal::Entry,
            Structure::Tensor { diagonal, .. } => diagonal,
        }
    }
}
