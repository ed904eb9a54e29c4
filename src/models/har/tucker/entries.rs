//! The low-rank models, with their options.

use super::layout::Layout;
use super::options::{LowRank, USUAL_LAGS};
use crate::error::Result;
use crate::models::entry::Entry;
use crate::models::har::cascade::{Cascade, LONGEST_LAG};
use crate::models::har::model::{CORRELATION, GUARD, Har, SCALE, TRANSFORM};
use crate::models::model::Model;
use crate::models::options::{Declared, Options, declare};

/// The option for the penalty on a low-rank tensor.
pub const RIDGE: Declared = declare(
    "ridge",
    &["auto", "0", "0.1", "1", "10"],
    "Penalty on the tensor, in variances of the series; auto validates in time order, 0 is the paper",
);
const SEARCH: Declared = declare("search", &["guided", "grid"], "Follow the BIC downhill, or try every rank");
const CRITERION: Declared = declare(
    "criterion",
    &["weighted", "published"],
    "The loss in the BIC: errors weighted by their inverse covariance, or the papers' plain sum",
);
const OWN: Declared = declare(
    "own",
    &["off", "on"],
    "Add each asset's own day, week and month, with coefficients shared by all",
);
const MAX_RANK: Declared =
    declare("max-rank", &["10", "5", "20"], "The largest rank searched; lag ranks stop at half of it");
const LAMBDA: Declared =
    declare("lambda", &["auto", "0.0001"], "The BIC's penalty weight; auto is 0.5/N, the papers use 0.0001");
const SOLVER: Declared = declare(
    "solver",
    &["als", "pgd"],
    "Alternating least squares, or the papers' projected gradient descent",
);
const STEP: Declared =
    declare("step", &["auto", "0.00005"], "The step of pgd; auto is the inverse of the largest curvature");
const ITERATIONS: Declared = declare("iterations", &["3000", "200"], "The most iterations of either solver");
const INTERVALS: Declared = declare(
    "intervals",
    &["auto", "asymptotic", "debiased", "none"],
    "Standard errors of the spillovers; auto is debiased, up to 10 assets",
);

/// The registry's entry for `mlr-har`.
pub const MLR_HAR: Entry = Entry {
    name: "mlr-har",
    summary: "Low-rank tensor HAR that learns its lag weights",
    options: &[
        declare(
            "ranks",
            &["auto", "3x3x2", "5x5x2"],
            "Ranks over response, predictor and lag; auto searches by BIC",
        ),
        declare(
            "lags",
            &["auto", "22", "66", "1x5x22"],
            "How many lags; auto is 22, or a quarter of a short history; spans such as 1x5x22 fix the lag factor",
        ),
        OWN,
        RIDGE,
        SEARCH,
        CRITERION,
        MAX_RANK,
        LAMBDA,
        SOLVER,
        STEP,
        ITERATIONS,
        INTERVALS,
        TRANSFORM,
        SCALE,
        GUARD,
        CORRELATION,
    ],
    searched: Some("ranks"),
    build: |options| {
        let model = match options.unless_auto("lags", |_| Cascade::from_options(options))? {
            Some(cascade) => LowRank::from_options(options, Layout::of_cascade(&cascade))?,
            None => LowRank::from_options(options, Layout::learned(&[USUAL_LAGS]))?.shortening_lags(),
        };
        Har::build(options, model)
    },
};

/// The registry's entry for `mlr-ft-har`.
pub const MLR_FT_HAR: Entry = Entry {
    name: "mlr-ft-har",
    summary: "Fourth-order tensor HAR, with lags split into cycles",
    options: &[
        declare(
            "ranks",
            &["auto", "3x3x2x2"],
            "Ranks over response, predictor, cycle and day; auto searches by BIC",
        ),
        declare("cycles", &["3", "4"], "How many calendar cycles back"),
        declare("days", &["22", "5"], "The days in a cycle"),
        OWN,
        RIDGE,
        SEARCH,
        CRITERION,
        MAX_RANK,
        LAMBDA,
        SOLVER,
        STEP,
        ITERATIONS,
        INTERVALS,
        TRANSFORM,
        SCALE,
        GUARD,
        CORRELATION,
    ],
    searched: Some("ranks"),
    build: |options| {
        let days = options.number("days", 1..=LONGEST_LAG)?;
        let cycles = options.number("cycles", 1..=LONGEST_LAG / days)?;
        build(options, Layout::learned(&[cycles, days]))
    },
};

/// The registry's entry for `vhari`.
pub const VHARI: Entry = Entry {
    name: "vhari",
    summary: "Vector HAR on a few indices of the assets",
    options: &[
        declare("ranks", &["auto", "2", "4"], "The number of indices; auto searches by BIC"),
        declare(
            "lags",
            &["1x5x22", "22"],
            "Fixed spans; a single number frees that many lags, which is the MRI model",
        ),
        OWN,
        RIDGE,
        SEARCH,
        CRITERION,
        MAX_RANK,
        LAMBDA,
        ITERATIONS,
        INTERVALS,
        TRANSFORM,
        SCALE,
        GUARD,
        CORRELATION,
    ],
    searched: Some("ranks"),
    build: |options| build(options, Layout::index(&Cascade::from_options(options)?)),
};

fn build(options: &Options, layout: Layout) -> Result<Box<dyn Model>> {
    Har::build(options, LowRank::from_options(options, layout)?)
}
