//! Figure 1 of the PT-POET paper: each method's distance from tomorrow's true expected matrix.

use super::{Experiment, Findings};
use crate::error::Result;
use crate::models;
use crate::simulate::jump_diffusion::Process;

const METHODS: [&str; 5] = ["last", "poet", "fivar", "t-poet", "pt-poet"];
/// The days before the fitted ones, for the monthly covariate.
const LEAD_IN: usize = 21;

pub fn errors(
    experiment: &Experiment,
    assets: usize,
    samples: &[usize],
    windows: &[usize],
) -> Result<Findings> {
    let mut rows = Vec::new();
    for &steps in samples {
        let draws = experiment.repeat(&format!("PT-POET, m = {steps}"), |random| {
            let process = Process::new(assets, LEAD_IN + windows.iter().max().unwrap_or(&0), random);
            let (market, truth) = (process.measured(steps, random), process.expected());
            let error = |(days, method): (usize, &str)| {
                let spec = if method == "last" {
                    method.parse()?
                } else {
                    format!("{method}:days={days},guard=off").parse()?
                };
                let past = market.whole().latest(days + LEAD_IN);
                Ok((models::fit(&spec, past, &experiment.progress.quiet())?.draft(past, 1)?.matrix - &truth)
                    .norm_l2()
                    / truth.norm_l2())
            };
            windows.iter().flat_map(|&days| METHODS.map(|method| (days, method))).map(error).collect()
        })?;
        let means = |place: usize| {
            (0..METHODS.len()).map(|method| draws.mean(place * METHODS.len() + method)).collect()
        };
        rows.extend(
            windows
                .iter()
                .enumerate()
                .map(|(place, days)| (format!("m = {steps}, D = {days}"), means(place))),
        );
    }
    Ok(Findings::new(
        &format!("PT-POET, Figure 1: relative Frobenius error, {assets} assets"),
        &METHODS,
        rows,
    ))
}

#[cfg(test)]
mod tests {
    use super::super::small;
    use super::*;

    #[test]
    fn pt_poet_has_the_smallest_error_and_gains_from_more_days() {
        let rows = errors(&small(16), 20, &[250], &[40, 200]).unwrap().rows;
        let long = &rows[1].1;
        assert!(long[..4].iter().all(|other| long[4] < *other) && long[4] < rows[0].1[4], "{rows:?}");
    }
}
