//! A fit's estimates, its exhibits and its search.

use crate::models::Spec;
use crate::models::report::{Estimates, Exhibit, Figure, Parameter};
use crate::numeric::progress::Candidate;
use crate::numeric::stats::normal_quantile;
use crate::table::{Format, Table};
use crate::text::significant;

/// "dcc: converged, log-likelihood 1234".
pub fn headline(spec: &Spec, estimates: &Estimates) -> String {
    let ending = if estimates.unconverged { "NOT converged" } else { "converged" };
    let mut line = format!("{}: {ending}", spec.pinned(&estimates.settled));
    if let Some(loss) = estimates.loss {
        line += &format!(", loss {}", significant(loss));
    }
    if let Some(likelihood) = estimates.log_likelihood {
        line += &format!(", log-likelihood {}", significant(likelihood));
    }
    line
}

/// The numbers behind a chart or a heat map.
pub fn exhibit_table(exhibit: &Exhibit) -> Table {
    match &exhibit.figure {
        Figure::Lines { points, series } => {
            let mut table = Table::default().text("point", points);
            for (name, values) in series {
                let padded = (0..points.len()).map(|point| values.get(point).copied().unwrap_or(f64::NAN));
                table = table.numbers(name, Format::Significant, padded);
            }
            table
        }
        Figure::Heat { rows, columns, values } => {
            Table::default().text("row", rows).grid(columns, Format::Significant, |i, j| values[(i, j)])
        }
    }
}

fn standard_error(parameter: &Parameter) -> f64 {
    parameter.standard_error.unwrap_or(f64::NAN)
}

/// The standard error as the literature reports it: the Hessian's, where the model has one.
pub fn plain_error(parameter: &Parameter) -> Option<f64> {
    parameter.hessian_error.or(parameter.standard_error)
}

/// The sandwich error, where it stands beside the Hessian's.
pub fn robust_error(parameter: &Parameter) -> Option<f64> {
    parameter.hessian_error.and(parameter.standard_error)
}

/// The parameters, with 95% intervals from their robust errors where there are any.
pub fn parameters(estimates: &Estimates) -> Table {
    let all = &estimates.parameters;
    let reach = normal_quantile(0.975);
    let from = all.iter().map(|parameter| parameter.value - reach * standard_error(parameter));
    let to = all.iter().map(|parameter| parameter.value + reach * standard_error(parameter));
    let plain_errors = all.iter().map(|parameter| plain_error(parameter).unwrap_or(f64::NAN));
    let robust_errors = all.iter().map(|parameter| robust_error(parameter).unwrap_or(f64::NAN));
    Table::default()
        .text("parameter", all.iter().map(|parameter| &parameter.name))
        .numbers("estimate", Format::Significant, all.iter().map(|parameter| parameter.value))
        .numbers("std. error", Format::Significant, plain_errors)
        .numbers("95% from", Format::Significant, from)
        .numbers("95% to", Format::Significant, to)
        .numbers("robust error", Format::Significant, robust_errors)
        .without_empty()
}

/// The models that a search tried, with the criterion that ranked them first.
pub fn candidates(spec: &Spec, candidates: &[Candidate]) -> Table {
    let mut table =
        Table::default().text("model", candidates.iter().map(|candidate| spec.pinned(&candidate.options)));
    if let Some(first) = candidates.first()
        && first.ranked_by.is_some()
    {
        let scores = candidates.iter().map(Candidate::score);
        table = table.numbers(&first.criterion().to_lowercase(), Format::Fixed(4), scores);
    }
    table = table.numbers("bic", Format::Fixed(4), candidates.iter().map(|candidate| candidate.bic));
    table.numbers("loss", Format::Significant, candidates.iter().map(|candidate| candidate.loss))
}
