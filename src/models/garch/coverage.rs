//! How often a GARCH fit's 95% intervals hold the truth. The manual's table is what the study prints.

use rayon::prelude::*;

use super::fit::GarchFit;
use super::process::{Form, Garch};
use crate::models::student::Distribution;
use crate::numeric::random::Random;
use crate::numeric::{Progress, stats};

const TRUTH: Garch = Garch { mu: 0.05, omega: 0.05, alpha: 0.1, gamma: 0.0, beta: 0.85 };
const BURN_IN: usize = 200;
const NORMAL_QUANTILE: f64 = 1.96;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum StandardErrors {
    Sandwich,
    Hessian,
}

/// One row of the study.
#[derive(Clone, Copy, Debug)]
struct Design {
    /// Of the true shocks. Student's t has five degrees of freedom.
    shocks: Distribution,
    periods: usize,
    fitted: Distribution,
    errors: StandardErrors,
}

fn shock(distribution: Distribution, random: &mut Random) -> f64 {
    match distribution {
        Distribution::Normal => random.normal(),
        Distribution::StudentT => {
            let chi_squared: f64 = random.normals(5).iter().map(|normal| normal * normal).sum();
            random.normal() * (3.0 / chi_squared).sqrt()
        }
    }
}

impl Design {
    fn draw(self, seed: u64) -> Vec<f64> {
        let mut random = Random::new(seed);
        let mut variance: f64 = 1.0;
        let mut series = Vec::new();
        for _ in 0..BURN_IN + self.periods {
            let observed = TRUTH.mu + variance.sqrt() * shock(self.shocks, &mut random);
            variance = TRUTH.next(variance, observed);
            series.push(observed);
        }
        series.split_off(BURN_IN)
    }

    /// Whether the intervals of μ, ω, α and β hold the truth in one sample; `None` if the fit gives none.
    fn hits(self, seed: u64) -> Option<Vec<bool>> {
        let series = self.draw(seed);
        let form = Form { with_mean: true, asymmetric: false, distribution: self.fitted };
        let estimates = GarchFit::new(&series, form, None, &Progress::default()).unwrap().estimates(&series);
        let mut hits = Vec::new();
        for (found, truth) in
            estimates.parameters.iter().zip([TRUTH.mu, TRUTH.omega, TRUTH.alpha, TRUTH.beta])
        {
            let error = match self.errors {
                StandardErrors::Sandwich => found.standard_error?,
                StandardErrors::Hessian => found.hessian_error?,
            };
            hits.push((found.value - truth).abs() < NORMAL_QUANTILE * error);
        }
        Some(hits)
    }

    /// The share of hits for each parameter, among the samples that give intervals.
    fn coverage(self, samples: u64) -> [f64; 4] {
        let hits: Vec<Vec<bool>> = (0..samples).into_par_iter().filter_map(|seed| self.hits(seed)).collect();
        [0, 1, 2, 3].map(|parameter| stats::mean(hits.iter().map(|sample| f64::from(sample[parameter]))))
    }
}

#[test]
fn under_fat_tails_the_sandwich_covers_where_the_hessian_does_not() {
    let sandwich = Design {
        shocks: Distribution::StudentT,
        periods: 2500,
        fitted: Distribution::Normal,
        errors: StandardErrors::Sandwich,
    };
    let hessian = Design { errors: StandardErrors::Hessian, ..sandwich };
    let of_sandwich = stats::mean(sandwich.coverage(200));
    let of_hessian = stats::mean(hessian.coverage(200));
    assert!(of_sandwich > 0.9, "{of_sandwich}");
    assert!(of_hessian < 0.85, "{of_hessian}");
}

#[test]
#[ignore = "a study; run it with --nocapture to see its table"]
fn garch_coverage_study() {
    use Distribution::{Normal, StudentT};
    use StandardErrors::{Hessian, Sandwich};

    for shocks in [Normal, StudentT] {
        for (fitted, errors) in [(Normal, Hessian), (Normal, Sandwich), (StudentT, Sandwich)] {
            for periods in [250, 500, 1000, 2500] {
                let design = Design { shocks, periods, fitted, errors };
                let coverage = design.coverage(1000);
                println!("{design:?}: {:.0?}", coverage.map(|share| 100.0 * share));
                if errors == Sandwich && periods == 2500 {
                    assert!(stats::mean(coverage) > 0.9, "{design:?}");
                }
            }
        }
    }
}
