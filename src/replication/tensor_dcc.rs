//! Table 1 of the tensor DCC paper: loss (37) of nine methods on data from the tensor model.

use super::{Experiment, Findings};
use crate::backtest::loss::minimum_variance_loss;
use crate::error::{Result, refused};
use crate::models;
use crate::numeric::linalg::Cholesky;
use crate::numeric::{Matrix, symmetric};
use crate::simulate::tensor_dcc::Process;

/// Each method's name, its spec, and its printed loss at T = 500, 750 and 1000.
const METHODS: [(&str, &str, [f64; 3]); 9] = [
    ("TDCC-S", "tdcc:factors=0,shrink=none", [0.150, 0.096, 0.079]),
    ("TDCC-LS", "tdcc:factors=0,shrink=linear", [0.149, 0.096, 0.079]),
    ("TDCC-NLS", "tdcc:factors=0,shrink=nonlinear", [0.148, 0.095, 0.078]),
    ("MDCC1-NLS", "tdcc:factors=0,unfold=first", [0.658, 0.578, 0.554]),
    ("MDCC2-NLS", "tdcc:factors=0,unfold=second", [0.651, 0.572, 0.546]),
    ("MDCC3-NLS", "tdcc:factors=0,unfold=third", [2.099, 1.950, 1.763]),
    ("DCC-S", "dcc:shrink=none", [17.658, 10.013, 6.129]),
    ("DCC-LS", "dcc:shrink=linear", [2.645, 2.424, 2.281]),
    ("DCC-NLS", "dcc:shrink=nonlinear", [2.503, 2.265, 2.133]),
];

/// The loss is taken on every tenth of the hundred periods after the fitted ones.
const SCORED: usize = 10;
const SPACING: usize = 10;
/// The paper's variances are in percent squared.
const UNIT: f64 = 1e4;

pub fn table_one(experiment: &Experiment, shape: &[usize], lengths: &[usize]) -> Result<Findings> {
    let longest = lengths.iter().copied().max().unwrap_or(0);
    let draws = experiment.repeat("tensor DCC", |random| {
        let mut truths: Vec<Matrix> = Vec::new();
        let scored = |t: usize| t >= longest && (t - longest).is_multiple_of(SPACING);
        let market = Process::of_the_paper(shape).run(longest + SCORED * SPACING, random, |t, state| {
            truths.extend(scored(t).then(|| state.covariance()))
        });
        let precision = |truth: &Matrix| {
            Cholesky::new(truth.as_ref())
                .map(|root| symmetric::trace(&root.inverse()))
                .ok_or_else(|| refused!("the true covariance is singular"))
        };
        let precisions: Vec<f64> = truths.iter().map(precision).collect::<Result<_>>()?;
        let loss = |(spec, length): (&str, usize)| {
            let before = |t: usize| market.past(longest - length..t);
            let mut fit = models::fit(
                &spec.parse::<models::Spec>()?.with("mean", "zero"),
                before(longest),
                &experiment.progress.quiet(),
            )?;
            let mut total = 0.0;
            for (k, t) in (longest..).step_by(SPACING).take(SCORED).enumerate() {
                total += minimum_variance_loss(fit.forecast(before(t), 1)?.root(), &truths[k], precisions[k]);
                (t + 1..=t + SPACING).try_for_each(|end| fit.observe(before(end)))?;
            }
            Ok(UNIT * total / SCORED as f64)
        };
        METHODS
            .iter()
            .flat_map(|(_, spec, _)| lengths.iter().map(move |&length| (*spec, length)))
            .map(loss)
            .collect()
    })?;
    let columns: Vec<String> =
        lengths.iter().flat_map(|length| [format!("T = {length}"), format!("paper, {length}")]).collect();
    let printed = |losses: &[f64; 3], length: usize| {
        [500, 750, 1000].iter().position(|&own| own == length).map_or(f64::NAN, |place| losses[place])
    };
    let row = |(method, (name, _, losses)): (usize, &(&str, &str, [f64; 3]))| {
        (
            (*name).into(),
            lengths
                .iter()
                .enumerate()
                .flat_map(|(k, &length)| [draws.mean(method * lengths.len() + k), printed(losses, length)])
                .collect(),
        )
    };
    Ok(Findings {
        title: format!("tensor DCC, Table 1, on a {} grid", crate::text::crossed(shape)),
        columns,
        rows: METHODS.iter().enumerate().map(row).collect(),
    })
}

#[cfg(test)]
mod tests {
    use super::super::small;
    use super::*;

    #[test]
    fn the_tensor_beats_its_unfoldings_which_beat_the_vector_model() {
        let rows = table_one(&small(2), &[4, 5, 3], &[150, 600]).unwrap().rows;
        let (short, long) = (|method: usize| rows[method].1[0], |method: usize| rows[method].1[2]);
        assert!(
            (3..6).all(|unfolded| long(2) < long(unfolded) && long(unfolded) < long(8))
                && short(8) < short(6),
            "{rows:?}"
        );
        assert!(long(0) < short(0));
    }
}
