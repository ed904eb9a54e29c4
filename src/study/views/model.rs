//! A fit's estimates, and its search.

use crate::models::Spec;
use crate::models::report::{Estimates, Parameter};
use crate::numeric::progress::Candidate;
use crate::numeric::stats::normal_quantile;
use crate::table::{Format, Table};
use crate::text::significant;

pub fn headline(spec: &Spec, estimates: &Estimates) -> String {
    let figures = [("loss", estimates.loss), ("log-likelihood", estimates.log_likelihood)]
        .into_iter()
        .filter_map(|(name, value)| Some(format!(", {name} {}", significant(value?))));
    format!(
        "{}: {}{}",
        spec.pinned(&estimates.settled),
        if estimates.unconverged { "NOT converged" } else { "converged" },
        figures.collect::<String>()
    )
}

/// With 95% intervals where there are standard errors.
pub fn parameters(estimates: &Estimates) -> Table {
    let (all, reach) = (&estimates.parameters, normal_quantile(0.975));
    let error = |parameter: &Parameter| parameter.standard_error.unwrap_or(f64::NAN);
    Table::default()
        .text("parameter", all.iter().map(|parameter| &parameter.name))
        .numbers("estimate", Format::Significant, all.iter().map(|parameter| parameter.value))
        .numbers("std. error", Format::Significant, all.iter().map(error))
        .numbers(
            "95% from",
            Format::Significant,
            all.iter().map(|parameter| parameter.value - reach * error(parameter)),
        )
        .numbers(
            "95% to",
            Format::Significant,
            all.iter().map(|parameter| parameter.value + reach * error(parameter)),
        )
        .without_empty()
}

pub fn candidates(spec: &Spec, candidates: &[Candidate]) -> Table {
    let mut table =
        Table::default().text("model", candidates.iter().map(|candidate| spec.pinned(&candidate.options)));
    if let Some((criterion, _)) = candidates[0].ranked_by {
        table = table.numbers(
            &criterion.to_lowercase(),
            Format::Fixed(4),
            candidates.iter().map(Candidate::score),
        );
    }
    table.numbers("bic", Format::Fixed(4), candidates.iter().map(|candidate| candidate.bic)).numbers(
        "loss",
        Format::Significant,
        candidates.iter().map(|candidate| candidate.loss),
    )
}
