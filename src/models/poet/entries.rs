//! The members of the family, with their options.

use super::fivar::Dynamics;
use super::options::{Member, Poet, SieveOptions};
use super::sieve::Covariates;
use crate::error::Result;
use crate::models::entry::Entry;
use crate::models::model::Model;
use crate::models::options::{Declared, Options, declare};

const RANK: Declared = declare(
    "rank",
    &["3", "ratio", "gap", "penalty", "1"],
    "The number of factors, or the rule that chooses it",
);
const TIME_RANK: Declared = declare(
    "time-rank",
    &["1", "gap", "ratio", "2"],
    "The number of factors over time, or the rule that chooses it",
);
const DAYS: Declared = declare(
    "days",
    &["63", "126", "252"],
    "How many matrices the fit looks back; for poet on returns, how many returns",
);
const THRESHOLD: Declared = declare(
    "threshold",
    &["soft", "hard", "sector"],
    "How the rest is made sparse; sector keeps pairs that share the first characteristic",
);
const LEVEL: Declared = declare(
    "level",
    &["auto", "0.3", "0.5"],
    "The correlation below which the rest is cut; auto is √(2 ln N / √m), or √(2 ln N / n) on n returns",
);
const REST: Declared = declare(
    "rest",
    &["tensor", "daily"],
    "What the rest is left by: the tensor model's fit, or each day's own factors",
);
const GUARD: Declared =
    declare("guard", &["on", "off"], "Keep loadings in range and each part positive; off is the paper");

/// The registry's entry for `pt-poet`.
pub const PT_POET: Entry = Entry {
    name: "pt-poet",
    summary: "Projected tensor POET: factors follow past volatility",
    options: &[
        RANK,
        TIME_RANK,
        DAYS,
        declare("sieve", &["2", "1", "3"], "The degree of the polynomial in each covariate"),
        declare(
            "covariates",
            &["1x5x21", "eigenvalues", "1x5"],
            "Spans over which the top eigenvalue is averaged, or each of the last day's leading eigenvalues",
        ),
        REST,
        THRESHOLD,
        LEVEL,
        GUARD,
        declare(
            "score",
            &["0", "21", "63"],
            "The last days on which the fit compares the family's forecasts with each day's POET estimate",
        ),
    ],
    searched: None,
    build: |options| {
        let sieve = SieveOptions {
            degree: options.number("sieve", 1..=4)?,
            covariates: Covariates::from_options(options)?,
        };
        let model = Poet::from_options(options, Member::tensor(options, Some(sieve))?)?;
        Ok(Box::new(Poet { scored_days: options.number("score", 0..=10_000)?, ..model }))
    },
};

/// The registry's entry for `t-poet`.
pub const T_POET: Entry = Entry {
    name: "t-poet",
    summary: "Tensor POET: the last day of a tensor factor model",
    options: &[RANK, TIME_RANK, DAYS, REST, THRESHOLD, LEVEL, GUARD],
    searched: None,
    build: |options| build(options, Member::tensor(options, None)?),
};

/// The registry's entry for `poet`.
pub const POET: Entry = Entry {
    name: "poet",
    summary: "Yesterday's factors, plus a sparse rest",
    options: &[RANK, DAYS, THRESHOLD, LEVEL, GUARD],
    searched: None,
    build: |options| build(options, Member::LastDay),
};

/// The registry's entry for `fivar`.
pub const FIVAR: Entry = Entry {
    name: "fivar",
    summary: "Fixed factors whose variances follow an autoregression",
    options: &[
        declare(
            "dynamics",
            &["var", "har"],
            "A first-order vector autoregression of the factor variances, or a HAR for each",
        ),
        RANK,
        DAYS,
        THRESHOLD,
        LEVEL,
        GUARD,
    ],
    searched: None,
    build: |options| {
        let dynamics = options.choice("dynamics", &[("var", Dynamics::Var), ("har", Dynamics::Har)])?;
        build(options, Member::Autoregressive(dynamics))
    },
};

fn build(options: &Options, member: Member) -> Result<Box<dyn Model>> {
    Ok(Box::new(Poet::from_options(options, member)?))
}
