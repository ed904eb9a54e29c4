//! Figure 1 of the PT-POET paper: each method's distance from tomorrow's true expected matrix.

use super::{Experiment, Findings};
use crate::error::Result;
use crate::models;
use crate::numeric::linalg::{Eigen, product};
use crate::simulate::jump_diffusion::Process;

const METHODS: [&str; 5] = ["last", "poet", "fivar", "t-poet", "pt-poet"];
/// ‖Γ̂ − Γ‖ / ‖Γ‖, which the factors rule; and ‖Γ^(-½) (Γ̂ − Γ) Γ^(-½)‖ / √N, which weighs every direction alike.
const NORMS: [&str; 2] = ["Frobenius error over the matrix's norm", "relative Frobenius error"];
/// The days before the fitted ones, for the monthly covariate.
const LEAD_IN: usize = 21;

pub fn errors(
    experiment: &Experiment,
    assets: usize,
    samples: &[usize],
    windows: &[usize],
) -> Result<Vec<Findings>> {
    let mut rows = [Vec::new(), Vec::new()];
    for &steps in samples {
        let draws = experiment.repeat(&format!("PT-POET, m = {steps}"), |random| {
            let process = Process::new(assets, LEAD_IN + windows.iter().max().unwrap_or(&0), random);
            let (market, truth) = (process.measured(steps, random), process.expected());
            let whitening = Eigen::new(truth.as_ref())?.mapped(|value| value.powf(-0.5));
            let errors = |(days, method): (usize, &str)| {
                let spec = match method {
                    "last" => method.parse()?,
                    "poet" | "fivar" => format!("{method}:days={days},guard=off").parse()?,
                    // §4 gives every method the same estimator of the rest, which is not the one of §2.2.
                    _ => format!("{method}:days={days},guard=off,rest=daily").parse()?,
                };
                let past = market.whole().latest(days + LEAD_IN);
                let miss =
                    models::fit(&spec, past, &experiment.progress.quiet())?.draft(past, 1)?.matrix - &truth;
                let relative =
                    product(product(whitening.as_ref(), miss.as_ref()).as_ref(), whitening.as_ref());
                Ok([miss.norm_l2() / truth.norm_l2(), relative.norm_l2() / (assets as f64).sqrt()])
            };
            let cases = windows.iter().flat_map(|&days| METHODS.map(|method| (days, method)));
            Ok(cases.map(errors).collect::<Result<Vec<_>>>()?.concat())
        })?;
        for (norm, rows) in rows.iter_mut().enumerate() {
            for (place, days) in windows.iter().enumerate() {
                let mean = |method: usize| draws.mean((place * METHODS.len() + method) * NORMS.len() + norm);
                rows.push((format!("m = {steps}, D = {days}"), (0..METHODS.len()).map(mean).collect()));
            }
        }
    }
    let findings =
        |(norm, rows)| Findings::new(&format!("PT-POET, Figure 1: {norm}, {assets} assets"), &METHODS, rows);
    Ok(NORMS.into_iter().zip(rows).map(findings).collect())
}

#[cfg(test)]
mod tests {
    use super::super::small;
    use super::*;

    #[test]
    fn pt_poet_has_the_smallest_error_and_gains_from_more_days() {
        let rows = errors(&small(16), 20, &[250], &[40, 200]).unwrap().remove(0).rows;
        let long = &rows[1].1;
        assert!(long[..4].iter().all(|other| long[4] < *other) && long[4] < rows[0].1[4], "{rows:?}");
    }
}
