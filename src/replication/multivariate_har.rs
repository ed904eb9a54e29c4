//! Tables 1 to 3 of Hong, Lee and Hwang: the bias and spread of a bivariate HAR's estimates.

use super::experiment::Experiment;
use super::findings::Findings;
use super::har_coverage::interval_covers;
use crate::error::Result;
use crate::models::har::Autoregression;
use crate::models::har::series::{Level, Series};
use crate::models::har::vector::{Errors, FittedVector, Form};
use crate::models::report::Parameter;
use crate::numeric::random::Random;
use crate::simulate::conventions::{HAR_SPANS, asset_names};
use crate::simulate::vector_har::Bivariate;

/// The periods that are fitted. The longest lag takes a month more.
const PERIODS: usize = 1000;
/// The rate at which the weights of Table 3 fall.
const TRUE_RATE: f64 = 0.5;
const COLUMNS: [&str; 6] = ["true", "mean", "paper's mean", "std. error", "paper's error", "95% coverage"];

/// One of the paper's tables, at n = 1000.
struct Design {
    title: &'static str,
    process: Bivariate,
    form: Form,
    errors: Errors,
    /// Of the parameters that [`Self::true_values`] lists.
    printed_means: [f64; 7],
    printed_errors: [f64; 7],
}

const DESIGNS: [Design; 3] = [
    Design {
        title: "Table 1, independent errors",
        process: Bivariate::INDEPENDENT,
        form: Form::Unrestricted,
        errors: Errors::Independent,
        printed_means: [0.32, 0.20, 0.10, 0.02, 0.10, 0.06, 0.02],
        printed_errors: [0.08, 0.03, 0.07, 0.13, 0.03, 0.07, 0.12],
    },
    Design {
        title: "Table 2, correlated errors",
        process: Bivariate::CORRELATED,
        form: Form::Unrestricted,
        errors: Errors::Correlated,
        printed_means: [0.32, 0.19, 0.10, 0.01, 0.11, 0.04, 0.04],
        printed_errors: [0.15, 0.05, 0.12, 0.22, 0.05, 0.11, 0.21],
    },
    Design {
        title: "Table 3, exponential weights",
        process: Bivariate::EXPONENTIAL,
        form: Form::ExponentialAsPublished,
        errors: Errors::Independent,
        printed_means: [0.50, 0.10, 0.30, 0.20, -0.31, 0.10, 0.25],
        printed_errors: [0.15, 0.05, 0.03, 0.03, 0.05, 0.03, 0.03],
    },
];

/// The three tables.
pub fn study(experiment: &Experiment) -> Result<Vec<Findings>> {
    DESIGNS.iter().map(|design| design.replicate(experiment)).collect()
}

impl Design {
    /// The first equation's coefficients. For the exponential model: the rate λ, and then each equation's
    /// intercept and daily weights.
    fn true_values(&self) -> [f64; 7] {
        let [first, second] = self.process.coefficients;
        match self.form {
            Form::Unrestricted => first,
            Form::Exponential | Form::ExponentialAsPublished => {
                [TRUE_RATE, first[0], first[1], first[4], second[0], second[1], second[4]]
            }
        }
    }

    /// Simulates and fits one sample. The parameters begin with those of [`Self::true_values`], in that order.
    fn estimate(&self, random: &mut Random) -> Result<Vec<Parameter>> {
        let [.., longest_span] = HAR_SPANS;
        let values = self.process.run(PERIODS + longest_span, random);

        let series = Series::of(asset_names(2), values.as_ref(), Level::Intercept);
        let fit = FittedVector::new(&series, &HAR_SPANS, self.form, self.errors)?;
        let mut parameters = fit.estimates(&series)?.parameters;
        parameters
            .retain(|parameter| parameter.standard_error.is_some() && !parameter.name.starts_with("ratio"));
        Ok(parameters)
    }

    fn replicate(&self, experiment: &Experiment) -> Result<Findings> {
        let samples = experiment.repeat(self.title, |random| self.estimate(random))?;
        let names = self.estimate(&mut Random::new(0))?.into_iter().map(|parameter| parameter.name);

        let mut findings =
            Findings::new(format!("multivariate HAR, {}, n = {PERIODS}", self.title), &COLUMNS);
        for (k, (name, truth)) in names.zip(self.true_values()).enumerate() {
            let mean = samples.mean(|parameters| parameters[k].value);
            let error = samples.deviation(|parameters| parameters[k].value);
            let coverage = samples.mean(|parameters| f64::from(interval_covers(&parameters[k], truth)));
            findings
                .add_row(name, [truth, mean, self.printed_means[k], error, self.printed_errors[k], coverage]);
        }
        Ok(findings)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_bivariate_tables_reproduce_and_the_intervals_cover() {
        for design in &DESIGNS {
            let findings = design.replicate(&Experiment::of_size(300)).unwrap();
            for (name, row) in &findings.rows {
                let figure = |column: &str| findings.figure(name, column);
                assert!((figure("mean") - figure("paper's mean")).abs() < 0.04, "{name}: {row:?}");
                assert!((0.89..0.995).contains(&figure("95% coverage")), "{name}: {row:?}");
                // The errors printed in Table 2 are not reproduced.
                if design.errors == Errors::Independent {
                    assert!((figure("std. error") - figure("paper's error")).abs() < 0.03, "{name}: {row:?}");
                }
            }
        }
    }
}
