//! How often the HAR family's 95% intervals hold the truth, under the conditions of real volatility.

use super::experiment::Experiment;
use super::findings::Findings;
use crate::error::Result;
use crate::market::Market;
use crate::models;
use crate::models::report::Parameter;
use crate::numeric::random::Random;
use crate::numeric::{Progress, stats};
use crate::simulate::conventions::{HAR_SPANS, asset_names};
use crate::simulate::variance_market;
use crate::simulate::{multiplicative_har, tucker};

/// Half the width of a 95% interval, in standard errors.
const CRITICAL_VALUE: f64 = 1.96;
const COLUMNS: [&str; 2] = ["1000 days", "3000 days"];
const DAYS: [usize; 2] = [1000, 3000];

/// The assets of the process with multiplicative errors, which are independent of each other.
const ASSETS_IN_LEVELS: usize = 3;
/// Models of the variances themselves, each with how it names a coefficient of the first asset's own past.
const IN_LEVELS: [Case; 5] = [
    Case { spec: "har:transform=none", prefix: "A1" },
    Case { spec: "har:transform=none,errors=classical", prefix: "A1" },
    Case { spec: "vhar:transform=none", prefix: "A1.A1" },
    Case { spec: "vhar:transform=none,errors=correlated", prefix: "A1.A1" },
    Case { spec: "panel-har:transform=none", prefix: "own" },
];

const TENSOR_SIZES: [usize; 3] = [8, 8, 22];
/// The norms of the planted core: one that stands out of a thousand days' noise, and one that hardly does.
const STRENGTHS: [f64; 2] = [1.0, 0.3];
const LOW_RANK: [&str; 3] = [
    "mlr-har:ranks=2x2x2",
    "mlr-har:ranks=2x2x2,ridge=0",
    "mlr-har:ranks=2x2x2,ridge=0,intervals=asymptotic",
];

struct Case {
    spec: &'static str,
    prefix: &'static str,
}

/// A parameter's name, and its true value.
struct Truth {
    name: String,
    value: f64,
}

/// The share of the `truths` that lie within the intervals of a fit.
fn coverage(spec: &str, market: &Market, truths: &[Truth], progress: &Progress) -> Result<f64> {
    let past = market.whole();
    let parameters = models::fit(&spec.parse()?, past, &progress.quiet())?.estimates(past)?.parameters;
    let shares = truths.iter().map(|truth| {
        let found = parameters.iter().find(|parameter| parameter.name == truth.name);
        f64::from(found.is_some_and(|parameter| interval_covers(parameter, truth.value)))
    });
    Ok(stats::mean(shares))
}

/// Whether the parameter's 95% interval holds the `truth`.
pub fn interval_covers(parameter: &Parameter, truth: f64) -> bool {
    parameter.standard_error.is_some_and(|error| (parameter.value - truth).abs() < CRITICAL_VALUE * error)
}

/// Of the three slopes, where the errors grow with the variance.
fn in_levels(experiment: &Experiment, case: &Case, days: usize) -> Result<f64> {
    let slopes = HAR_SPANS.iter().zip(multiplicative_har::SLOPES);
    let truths: Vec<Truth> =
        slopes.map(|(span, value)| Truth { name: format!("{}.lag{span}", case.prefix), value }).collect();
    let shares = experiment.repeat(case.spec, |random| {
        let market = multiplicative_har::market(ASSETS_IN_LEVELS, days, random);
        coverage(case.spec, &market, &truths, experiment.progress)
    })?;
    Ok(shares.mean(|share| *share))
}

/// Of all the spillovers of a planted tensor, which is drawn anew each time.
fn of_spillovers(
    spec: &str,
    strength: f64,
    days: usize,
    random: &mut Random,
    progress: &Progress,
) -> Result<f64> {
    let sample = tucker::bounded_sample(&TENSOR_SIZES, &[2, 2, 2], strength, days, 0.0, random);
    let market = variance_market(&sample.values);
    let spillovers = sample.tensor.spillovers();
    let names = asset_names(spillovers.nrows());
    let mut truths = Vec::new();
    for (i, response) in names.iter().enumerate() {
        for (j, source) in names.iter().enumerate() {
            truths.push(Truth { name: format!("{response}.{source}.spillover"), value: spillovers[(i, j)] });
        }
    }
    coverage(spec, &market, &truths, progress)
}

/// The coverage of each model's intervals at two lengths of history.
pub fn study(experiment: &Experiment) -> Result<Vec<Findings>> {
    let mut slopes =
        Findings::new("HAR in levels with multiplicative errors: 95% coverage of the slopes", &COLUMNS);
    for case in &IN_LEVELS {
        let shares = DAYS.iter().map(|&days| in_levels(experiment, case, days));
        slopes.add_row(case.spec, shares.collect::<Result<Vec<_>>>()?);
    }
    let mut findings = vec![slopes];
    for strength in STRENGTHS {
        findings.push(low_rank(experiment, strength)?);
    }
    Ok(findings)
}

fn low_rank(experiment: &Experiment, strength: f64) -> Result<Findings> {
    let title = format!("low-rank HAR of 8 assets, core of norm {strength}: 95% coverage of the spillovers");
    let mut findings = Findings::new(title, &COLUMNS);
    for spec in LOW_RANK {
        let mut row = Vec::new();
        for days in DAYS {
            let shares = experiment
                .repeat(spec, |random| of_spillovers(spec, strength, days, random, experiment.progress))?;
            row.push(shares.mean(|share| *share));
        }
        findings.add_row(spec, row);
    }
    Ok(findings)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn robust_intervals_cover_in_levels_where_classical_ones_do_not() {
        let experiment = Experiment::of_size(100);
        let [robust, classical, robust_vector, ..] = &IN_LEVELS;
        assert!(in_levels(&experiment, robust, 1000).unwrap() > 0.9);
        assert!(in_levels(&experiment, robust_vector, 1000).unwrap() > 0.9);
        assert!(in_levels(&experiment, classical, 1000).unwrap() < 0.87);
    }

    #[test]
    fn the_default_intervals_of_weak_spillovers_cover_at_a_thousand_days() {
        let experiment = Experiment::of_size(12);
        let shares = experiment
            .repeat("", |random| of_spillovers(LOW_RANK[1], STRENGTHS[1], 1000, random, experiment.progress));
        assert!(shares.unwrap().mean(|share| *share) > 0.9);
    }
}
