//! The three models of the DCC family, and their options.

use super::design::{Dcc, Diagonal, LikelihoodKind, Structure};
use crate::error::Result;
use crate::models::entry::Entry;
use crate::models::garch::Form;
use crate::models::grid_choice::{GridChoice, MODES, UNFOLD};
use crate::models::model::Model;
use crate::models::options::{Declared, Options, declare};

const MEAN: Declared = declare("mean", &["constant", "zero"], "Whether each series has a mean to estimate");
const GJR: Declared = declare("gjr", &["off", "on"], "Let falls raise the variance more than rises do");
const SHRINK: Declared =
    declare("shrink", &["nonlinear", "linear", "none"], "Shrinkage of the long-run correlations");
const FACTOR_HELP: &str = "1 takes out a GARCH market factor first, and models the residuals";
const FACTORS: Declared = declare("factors", &["0", "1"], FACTOR_HELP);

/// Bollerslev's constant conditional correlation.
pub const GARCH: Entry = Entry {
    name: "garch",
    summary: "GARCH(1,1) per asset, with constant correlation",
    options: &[MEAN, GJR, SHRINK, FACTORS],
    searched: None,
    build: |options| build(options, Structure::Constant),
};

/// Engle's dynamic conditional correlation.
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
    build: build_flat,
};

/// The tensor DCC.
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
        MODES,
        UNFOLD,
        MEAN,
        GJR,
        SHRINK,
    ],
    searched: None,
    build: build_tensor,
};

fn build_flat(options: &Options) -> Result<Box<dyn Model>> {
    let kinds = [
        ("auto", None),
        ("full", Some(LikelihoodKind::Full)),
        ("composite", Some(LikelihoodKind::Composite)),
    ];
    let likelihood = options.choice("likelihood", &kinds)?;
    build(options, Structure::Flat { likelihood })
}

fn build_tensor(options: &Options) -> Result<Box<dyn Model>> {
    let diagonal =
        options.choice("variances", &[("entry", Diagonal::Entry), ("kronecker", Diagonal::Kronecker)])?;
    build(options, Structure::Tensor { grid: GridChoice::from_options(options), diagonal })
}

fn build(options: &Options, structure: Structure) -> Result<Box<dyn Model>> {
    let form = Form {
        with_mean: options.choice("mean", &[("constant", true), ("zero", false)])?,
        asymmetric: options.switch("gjr")?,
    };
    let with_factor = options.choice("factors", &[("0", false), ("1", true)])?;
    Ok(Box::new(Dcc { structure, form, shrinkage: options.shrinkage()?, with_factor }))
}
