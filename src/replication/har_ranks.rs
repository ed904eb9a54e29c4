//! How often the rank search finds the ranks that were planted.

use super::experiment::Experiment;
use super::findings::Findings;
use crate::error::Result;
use crate::models;
use crate::simulate::tucker;
use crate::simulate::variance_market;

const ASSETS: usize = 30;
const DAYS: usize = 1000;
/// The norm of the planted core.
const STRENGTH: f64 = 1.0;
/// The correlation between any two assets' errors, for each column.
const CORRELATIONS: [f64; 2] = [0.0, 0.5];
const COLUMNS: [&str; 2] = ["independent errors", "correlation of 0.5"];

/// A search, and the tensor that it is to find. Every planted rank is 2.
struct Case {
    spec: &'static str,
    lag_shape: &'static [usize],
}

const THREE_WAY: Case = Case { spec: "mlr-har", lag_shape: &[22] };
const FOUR_WAY: Case = Case { spec: "mlr-ft-har:cycles=4,days=5", lag_shape: &[4, 5] };
const CASES: [Case; 4] = [
    THREE_WAY,
    Case { spec: "mlr-har:criterion=published", ..THREE_WAY },
    FOUR_WAY,
    Case { spec: "mlr-ft-har:cycles=4,days=5,criterion=published", ..FOUR_WAY },
];

impl Case {
    /// The share of the samples in which the search ends at the planted ranks.
    fn share_found(&self, experiment: &Experiment, correlation: f64) -> Result<f64> {
        let sizes = [&[ASSETS, ASSETS], self.lag_shape].concat();
        let ranks = vec![2; sizes.len()];
        let found = experiment.repeat(self.spec, |random| {
            let sample = tucker::bounded_sample(&sizes, &ranks, STRENGTH, DAYS, correlation, random);
            let market = variance_market(&sample.values);
            let fit = models::fit(&self.spec.parse()?, market.whole(), &experiment.progress.quiet())?;
            let search = fit.estimates(market.whole())?.search;
            Ok(search.is_some_and(|search| search.best().orders == ranks))
        })?;
        Ok(found.mean(|found| f64::from(*found)))
    }
}

/// Each search, under independent and under correlated errors.
pub fn study(experiment: &Experiment) -> Result<Vec<Findings>> {
    let title =
        format!("rank search, {ASSETS} assets and {DAYS} days: share of samples with the planted ranks");
    let mut findings = Findings::new(title, &COLUMNS);
    for case in &CASES {
        let shares = CORRELATIONS.iter().map(|&correlation| case.share_found(experiment, correlation));
        findings.add_row(case.spec, shares.collect::<Result<Vec<_>>>()?);
    }
    Ok(vec![findings])
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_default_search_finds_the_ranks_in_nine_samples_of_ten() {
        for case in [THREE_WAY, FOUR_WAY] {
            let share = case.share_found(&Experiment::of_size(10), 0.0).unwrap();
            assert!(share >= 0.9, "{}: {share}", case.spec);
        }
    }

    #[test]
    fn it_finds_them_under_correlated_errors_too() {
        let share = THREE_WAY.share_found(&Experiment::of_size(10), 0.5).unwrap();
        assert!(share >= 0.8, "{share}");
    }
}
