//! The members of the family, with their options.

use super::{Member, Poet};
use crate::models::options::{Declared, declare};
use crate::models::registry::Entry;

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
const DAYS: Declared = declare("days", &["63", "126", "252"], "How many days the fit looks back");
const THRESHOLD: Declared = declare(
    "threshold",
    &["soft", "hard", "sector"],
    "How the rest is made sparse; sector keeps pairs that share the first characteristic",
);
const LEVEL: Declared = declare(
    "level",
    &["auto", "0.3", "0.5"],
    "The correlation below which the rest is cut; auto is √(2 ln N / √m)",
);
const REST: Declared = declare(
    "rest",
    &["tensor", "daily"],
    "What the rest is left by: the tensor model's fit, or each day's own factors",
);
const GUARD: Declared =
    declare("guard", &["on", "off"], "Keep loadings in range and each part positive; off is the paper");

pub const PT_POET: Entry = Entry {
    name: "pt-poet",
    summary: "Projected tensor POET: factors follow past volatility",
    options: &[
        RANK,
        TIME_RANK,
        DAYS,
        declare("sieve", &["2", "1", "3"], "The degree of the polynomial in each covariate"),
        REST,
        THRESHOLD,
        LEVEL,
        GUARD,
    ],
    searched: None,
    build: |options| Poet::build(options, Member::tensor(options, Some(options.number("sieve", 1..=4)?))?),
};

pub const T_POET: Entry = Entry {
    name: "t-poet",
    summary: "Tensor POET: the last day of a tensor factor model",
    options: &[RANK, TIME_RANK, DAYS, REST, THRESHOLD, LEVEL, GUARD],
    searched: None,
    build: |options| Poet::build(options, Member::tensor(options, None)?),
};

pub const POET: Entry = Entry {
    name: "poet",
    summary: "Yesterday's factors, plus a sparse rest",
    options: &[RANK, DAYS, THRESHOLD, LEVEL, GUARD],
    searched: None,
    build: |options| Poet::build(options, Member::LastDay),
};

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
        Poet::build(
            options,
            Member::Autoregressive { cascade: options.choice("dynamics", &[("var", false), ("har", true)])? },
        )
    },
};
