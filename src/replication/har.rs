//! The studies of the three HAR papers.

use super::{Experiment, Findings};
use crate::error::{Result, refused};
use crate::models::har::Autoregression;
use crate::models::har::series::Series;
use crate::models::har::tucker::LowRank;
use crate::models::har::vector::{FittedVector, Form};
use crate::models::report::numbered;
use crate::numeric::random::Random;
use crate::numeric::regression::Regression;
use crate::numeric::{Matrix, linalg};
use crate::simulate::har_ito::HarIto;
use crate::simulate::tucker;
use crate::simulate::vector_har::Bivariate;

/// The means and standard errors printed in Tables 1 to 3 for n = 1000: the first equation's, and for the
/// exponential model λ and then both equations'.
const PRINTED: [[(f64, f64); 7]; 3] = [
    [(0.32, 0.08), (0.20, 0.03), (0.10, 0.07), (0.02, 0.13), (0.10, 0.03), (0.06, 0.07), (0.02, 0.12)],
    [(0.32, 0.15), (0.19, 0.05), (0.10, 0.12), (0.01, 0.22), (0.11, 0.05), (0.04, 0.11), (0.04, 0.21)],
    [(0.50, 0.15), (0.10, 0.05), (0.30, 0.03), (0.20, 0.03), (-0.31, 0.05), (0.10, 0.03), (0.25, 0.03)],
];

fn series(values: &Matrix, centre: bool) -> Series {
    Series::of(numbered("A", values.ncols()), values.as_ref(), centre)
}

pub fn bivariate(experiment: &Experiment) -> Result<Vec<Findings>> {
    let designs = [
        ("Table 1, independent errors", Bivariate::INDEPENDENT),
        ("Table 2, correlated errors", Bivariate::CORRELATED),
        ("Table 3, exponential weights", Bivariate::EXPONENTIAL),
    ];
    let table = |(place, (title, design)): (usize, (&str, Bivariate))| {
        let form = Form { exponential: place == 2, independent_errors: place != 1 };
        let [first, second] = design.coefficients;
        let truths = if form.exponential {
            [0.5, first[0], first[1], first[4], second[0], second[1], second[4]]
        } else {
            first
        };
        let estimate = |random: &mut Random| {
            let series = series(&design.run(1022, random), false);
            Ok::<_, crate::error::Error>(
                FittedVector::new(&series, vec![1, 5, 22], form)?
                    .estimates(&series)?
                    .parameters
                    .into_iter()
                    .filter(|one| one.standard_error.is_some() && !one.name.starts_with("ratio")),
            )
        };
        let draws = experiment.repeat(title, |random| {
            let covers = |(one, truth): (crate::models::report::Parameter, f64)| {
                [one.value, f64::from((one.value - truth).abs() < 1.96 * one.standard_error.unwrap_or(0.0))]
            };
            Ok(estimate(random)?.zip(truths).flat_map(covers).collect())
        })?;
        let row = |(k, one): (usize, crate::models::report::Parameter)| {
            (
                one.name,
                vec![
                    truths[k],
                    draws.mean(2 * k),
                    PRINTED[place][k].0,
                    draws.deviation(2 * k),
                    PRINTED[place][k].1,
                    draws.mean(2 * k + 1),
                ],
            )
        };
        let rows: Vec<_> = estimate(&mut Random::new(0))?.take(7).enumerate().map(row).collect();
        Ok(Findings::new(
            &format!("multivariate HAR, {title}, n = 1000"),
            &["true", "mean", "paper's mean", "std. error", "paper's error", "95% coverage"],
            rows,
        ))
    };
    designs.into_iter().enumerate().map(table).collect()
}

/// The daily regression of a simulated HAR-Itô process, against the corrected and the printed coefficients.
pub fn daily_form(experiment: &Experiment) -> Result<Findings> {
    const DAYS: usize = 3000;
    let process = HarIto::of_two_lags().with_jumps();
    let draws = experiment.repeat("HAR-Itô daily form", |random| {
        let days = process.run(DAYS, 200, random);
        let design = Matrix::from_fn(DAYS - 2, 4, |t, k| {
            [1.0, days[t + 1].integrated[0], days[t].integrated[0], days[t + 1].jumps[0]][k]
        });
        let fit = Regression::fit(
            design.as_ref(),
            Matrix::from_fn(DAYS - 2, 1, |t, _| days[t + 2].integrated[0]).as_ref(),
        );
        Ok(fit
            .ok_or_else(|| refused!("the simulated variances do not vary"))?
            .coefficients
            .col_as_slice(0)
            .to_vec())
    })?;
    let form = process.daily_form();
    let corrected = [form.intercept[0], form.lags[0][(0, 0)], form.lags[1][(0, 0)], form.jump[(0, 0)]];
    let printed = [
        corrected[0],
        form.jump[(0, 0)] / process.beta * process.alphas[0][(0, 0)],
        corrected[2],
        corrected[3],
    ];
    let rows = ["intercept", "lag 1", "lag 2", "jump"]
        .into_iter()
        .enumerate()
        .map(|(k, name)| (name.into(), vec![draws.mean(k), corrected[k], printed[k]]));
    Ok(Findings::new(
        "HAR-Itô, Proposition 1, with α = (0.4, 0.3) and jumps",
        &["simulated", "corrected formula", "printed formula"],
        rows,
    ))
}

/// Corollary 1: the more structure an estimator uses, the smaller its error.
pub fn efficiency(experiment: &Experiment, days: usize) -> Result<Findings> {
    let process = HarIto::of_the_paper(5, &mut Random::new(experiment.seed));
    let lags = process.daily_form().lags;
    let truth = Matrix::from_fn(5, 5 * 22, |i, k| lags[k % 22][(i, k / 22)]);
    let draws = experiment.repeat("HAR-Itô efficiency", |random| {
        let history = process.run(days, 78, random);
        let series = series(&Matrix::from_fn(days, 5, |t, i| history[t].integrated[i]), true);
        let error = |ranks: &[usize]| {
            let fit = LowRank::as_published(&[22], ranks).fit_to(
                &series,
                series.targets(22),
                None,
                &experiment.progress.quiet(),
            )?;
            Ok((fit.tucker.tensor().unfold(0) - &truth).squared_norm_l2())
        };
        [&[2, 2, 3][..], &[2], &[5]].into_iter().map(error).collect()
    })?;
    let rows =
        ["MLR", "MRI", "OLS"].into_iter().enumerate().map(|(k, name)| (name.into(), vec![draws.mean(k)]));
    Ok(Findings::new(
        &format!("HAR-Itô, Corollary 1, 5 assets and {days} days"),
        &["mean squared error"],
        rows,
    ))
}

/// Table 1 of the flexible-cascade paper at ranks 2x2x2x2: the squared error grows as d/T.
pub fn error_rate(experiment: &Experiment) -> Result<Findings> {
    let row = |(assets, periods, printed): (usize, usize, f64)| {
        let draws = experiment.repeat(&format!("N = {assets}, T = {periods}"), |random| {
            let truth = tucker::planted(&[assets, assets, 4, 5], &[2; 4], 1.0, random);
            let series = series(&tucker::run(&truth, periods + 20, random), true);
            let fit = LowRank::as_published(&[4, 5], &[2; 4]).fit_to(
                &series,
                series.targets(20),
                None,
                &experiment.progress.quiet(),
            )?;
            let miss: Vec<f64> = fit
                .tucker
                .tensor()
                .values
                .iter()
                .zip(truth.tensor().values)
                .map(|(found, truth)| found - truth)
                .collect();
            Ok(vec![linalg::dot(&miss, &miss)])
        })?;
        Ok((
            format!("N = {assets}, T = {periods}"),
            vec![draws.mean(0), printed, draws.mean(0) * periods as f64 / (16 + 2 * (2 * assets + 9)) as f64],
        ))
    };
    let sizes = [
        (10, 300, 0.30),
        (10, 500, 0.13),
        (10, 1000, f64::NAN),
        (25, 300, 1.36),
        (25, 500, 0.38),
        (25, 1000, f64::NAN),
    ];
    Ok(Findings::new(
        "flexible cascade, Table 1, ranks 2x2x2x2",
        &["squared error", "paper's", "error × T/d"],
        sizes.into_iter().map(row).collect::<Result<Vec<_>>>()?,
    ))
}

#[cfg(test)]
mod tests {
    use super::super::small;
    use super::*;

    #[test]
    fn the_bivariate_tables_reproduce_and_the_intervals_cover() {
        for (place, findings) in bivariate(&small(300)).unwrap().iter().enumerate() {
            for (name, row) in &findings.rows {
                assert!((row[1] - row[2]).abs() < 0.04 && (0.89..0.995).contains(&row[5]), "{name}: {row:?}");
                assert!(place == 1 || (row[3] - row[4]).abs() < 0.03, "{name}: {row:?}");
            }
        }
    }

    #[test]
    fn har_ito_follows_the_corrected_formula_and_not_the_printed_one() {
        let form = HarIto::of_two_lags().daily_form();
        assert!(
            (form.intercept[0] - 0.33).abs() < 0.01
                && (form.lags[0][(0, 0)] - 0.63).abs() < 0.01
                && (form.lags[1][(0, 0)] - 0.2).abs() < 0.01
        );
        let rows = daily_form(&small(6)).unwrap().rows;
        assert!(rows.iter().all(|(_, row)| (row[0] - row[1]).abs() < 0.025), "{rows:?}");
        assert!((rows[1].1[2] - 0.26).abs() < 0.01);
    }

    #[test]
    fn more_structure_means_less_error() {
        let errors: Vec<f64> =
            efficiency(&small(4), 1500).unwrap().rows.iter().map(|(_, row)| row[0]).collect();
        assert!(errors.is_sorted(), "{errors:?}");
    }

    #[test]
    fn the_error_grows_as_the_parameters_over_the_periods() {
        let rows = error_rate(&small(6)).unwrap().rows;
        assert!([1, 2, 5].iter().all(|&k| (0.5..1.5).contains(&rows[k].1[2])), "{rows:?}");
    }
}
