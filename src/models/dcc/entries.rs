//! The three models of the DCC family, and their options.

use super::design::{Dcc, Diagonal, LikelihoodKind, Structure};
use crate::error::Result;
use crate::models::entry::Entry;
use crate::models::garch::{Form, GUARD};
use crate::models::grid_choice::{GridChoice, MODES, UNFOLD};
use crate::models::guard::Guard;
use crate::models::model::Model;
use crate::models::options::{Declared, Options, declare};
use crate::models::student::Distribution;

const MEAN: Declared = declare(
    "mean",
    &["constant", "zero", "tar"],
    "Each series' own mean, none, or a tensor autoregression's",
);
const DIST: Declared =
    declare("dist", &["normal", "t"], "The shocks' distribution; Student's t has fat tails");
const ASYMMETRIC: Declared =
    declare("asymmetric", &["off", "on"], "Let joint falls raise the correlations more than joint rises do");
const GJR: Declared = declare("gjr", &["off", "on"], "Let falls raise the variance more than rises do");
const SHRINK: Declared =
    declare("shrink", &["nonlinear", "linear", "none"], "Shrinkage of the long-run correlations");
const FACTOR_HELP: &str = "1 takes out a GARCH market factor first, and models the residuals";
const FACTORS: Declared = declare("factors", &["0", "1"], FACTOR_HELP);

/// Bollerslev's constant conditional correlation.
pub const GARCH: Entry = Entry {
    name: "garch",
    summary: "GARCH(1,1) per asset, with constant correlation",
    options: &[MEAN, GJR, SHRINK, FACTORS, DIST, GUARD],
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
            "composite sums over pairs; auto does above 50 assets or with a factor",
        ),
        MEAN,
        GJR,
        SHRINK,
        FACTORS,
        ASYMMETRIC,
        DIST,
        GUARD,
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
        ASYMMETRIC,
        DIST,
        GUARD,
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

/// The values of [`MEAN`].
#[derive(Clone, Copy, PartialEq, Eq)]
enum Mean {
    Constant,
    Zero,
    Autoregression,
}

fn build(options: &Options, structure: Structure) -> Result<Box<dyn Model>> {
    let means = [("constant", Mean::Constant), ("zero", Mean::Zero), ("tar", Mean::Autoregression)];
    let distributions = [("normal", Distribution::Normal), ("t", Distribution::StudentT)];
    let mean = options.choice(MEAN.key, &means)?;
    let asymmetric_correlations = match structure {
        Structure::Constant => false,
        Structure::Flat { .. } | Structure::Tensor { .. } => options.switch(ASYMMETRIC.key)?,
    };
    Ok(Box::new(Dcc {
        structure,
        form: Form {
            with_mean: mean == Mean::Constant,
            asymmetric: options.switch(GJR.key)?,
            distribution: options.choice(DIST.key, &distributions)?,
        },
        with_factor: options.choice(FACTORS.key, &[("0", false), ("1", true)])?,
        shrinkage: options.shrinkage()?,
        with_autoregression: mean == Mean::Autoregression,
        asymmetric_correlations,
        guard: Guard::from_options(options)?,
    }))
}
