//! Table 1 of the tensor DCC paper: loss (37) of nine methods on data from the tensor model.

use super::experiment::Experiment;
use super::findings::Findings;
use crate::backtest::loss::minimum_variance_loss;
use crate::error::{Result, refuse};
use crate::market::Market;
use crate::models::{self, Spec};
use crate::numeric::linalg::Cholesky;
use crate::numeric::random::Random;
use crate::numeric::{Matrix, Progress, symmetric};
use crate::simulate::tensor_dcc::Process;
use crate::text::crossed;

/// The paper's grid.
const SHAPE: [usize; 3] = [10, 11, 4];
/// The paper's numbers T of fitted periods.
const LENGTHS: [usize; 3] = [500, 750, 1000];
/// The loss is taken on this many periods after the fitted ones, this far apart.
const SCORED: usize = 10;
const SPACING: usize = 10;
/// The paper's variances are in percent squared.
const TO_SQUARE_PERCENT: f64 = 1e4;

/// One row of the table.
struct Method {
    name: &'static str,
    spec: &'static str,
    /// The paper's loss at each of the [`LENGTHS`].
    printed: [f64; 3],
}

const METHODS: [Method; 9] = [
    Method { name: "TDCC-S", spec: "tdcc:factors=0,shrink=none", printed: [0.150, 0.096, 0.079] },
    Method { name: "TDCC-LS", spec: "tdcc:factors=0,shrink=linear", printed: [0.149, 0.096, 0.079] },
    Method { name: "TDCC-NLS", spec: "tdcc:factors=0,shrink=nonlinear", printed: [0.148, 0.095, 0.078] },
    Method { name: "MDCC1-NLS", spec: "tdcc:factors=0,unfold=first", printed: [0.658, 0.578, 0.554] },
    Method { name: "MDCC2-NLS", spec: "tdcc:factors=0,unfold=second", printed: [0.651, 0.572, 0.546] },
    Method { name: "MDCC3-NLS", spec: "tdcc:factors=0,unfold=third", printed: [2.099, 1.950, 1.763] },
    Method { name: "DCC-S", spec: "dcc:shrink=none", printed: [17.658, 10.013, 6.129] },
    Method { name: "DCC-LS", spec: "dcc:shrink=linear", printed: [2.645, 2.424, 2.281] },
    Method { name: "DCC-NLS", spec: "dcc:shrink=nonlinear", printed: [2.503, 2.265, 2.133] },
];

impl Method {
    /// NaN at a length that the paper does not try.
    fn printed_loss(&self, length: usize) -> f64 {
        LENGTHS.iter().position(|&tried| tried == length).map_or(f64::NAN, |place| self.printed[place])
    }
}

/// The table at the paper's sizes.
pub fn study(experiment: &Experiment) -> Result<Vec<Findings>> {
    Ok(vec![table_one(experiment, &SHAPE, &LENGTHS)?])
}

fn table_one(experiment: &Experiment, shape: &[usize], lengths: &[usize]) -> Result<Findings> {
    let longest = lengths.iter().copied().max().unwrap_or(0);
    let quiet = experiment.progress.quiet();
    let samples = experiment.repeat("tensor DCC", |random| {
        let sample = Sample::draw(shape, longest, random)?;
        let mut losses: Vec<Vec<f64>> = Vec::new();
        for method in &METHODS {
            let by_length = lengths.iter().map(|&length| sample.loss(method, length, &quiet));
            losses.push(by_length.collect::<Result<_>>()?);
        }
        Ok(losses)
    })?;

    let columns: Vec<String> =
        lengths.iter().flat_map(|length| [format!("T = {length}"), format!("paper, {length}")]).collect();
    let mut findings = Findings::new(format!("tensor DCC, Table 1, on a {} grid", crossed(shape)), &columns);
    for (row, method) in METHODS.iter().enumerate() {
        let mut figures = Vec::new();
        for (place, &length) in lengths.iter().enumerate() {
            figures.push(samples.mean(|losses| losses[row][place]));
            figures.push(method.printed_loss(length));
        }
        findings.add_row(method.name, figures);
    }
    Ok(findings)
}

/// One simulated market, with the truth about the periods that are scored.
struct Sample {
    market: Market,
    /// Every fit ends before this row.
    first_scored: usize,
    truths: Vec<Truth>,
}

struct Truth {
    row: usize,
    covariance: Matrix,
    trace_of_inverse: f64,
}

impl Sample {
    fn draw(shape: &[usize], first_scored: usize, random: &mut Random) -> Result<Self> {
        let mut scored = Vec::new();
        let market =
            Process::of_the_paper(shape).run(first_scored + SCORED * SPACING, random, |row, state| {
                if row >= first_scored && (row - first_scored).is_multiple_of(SPACING) {
                    scored.push((row, state.covariance()));
                }
            });
        let mut truths = Vec::new();
        for (row, covariance) in scored {
            let Some(cholesky) = Cholesky::new(covariance.as_ref()) else {
                refuse!("the true covariance is singular");
            };
            truths.push(Truth { row, covariance, trace_of_inverse: symmetric::trace(&cholesky.inverse()) });
        }
        Ok(Self { market, first_scored, truths })
    }

    /// Fits the method once to `length` periods, and gives the mean loss of its forecasts after them.
    fn loss(&self, method: &Method, length: usize, progress: &Progress) -> Result<f64> {
        let before = |row: usize| self.market.past(self.first_scored - length..row);
        let spec = method.spec.parse::<Spec>()?.with("mean", "zero");
        let mut fit = models::fit(&spec, before(self.first_scored), progress)?;
        let mut total = 0.0;
        for truth in &self.truths {
            let forecast = fit.forecast(before(truth.row), 1)?;
            total += minimum_variance_loss(forecast.root(), &truth.covariance, truth.trace_of_inverse);
            for end in truth.row + 1..=truth.row + SPACING {
                fit.observe(before(end))?;
            }
        }
        Ok(TO_SQUARE_PERCENT * total / SCORED as f64)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_tensor_beats_its_unfoldings_which_beat_the_vector_model() {
        let findings = table_one(&Experiment::of_size(2), &[4, 5, 3], &[150, 600]).unwrap();
        let short = |method: &str| findings.figure(method, "T = 150");
        let long = |method: &str| findings.figure(method, "T = 600");
        let rows = &findings.rows;
        for unfolded in ["MDCC1-NLS", "MDCC2-NLS", "MDCC3-NLS"] {
            assert!(long("TDCC-NLS") < long(unfolded), "{unfolded}: {rows:?}");
            assert!(long(unfolded) < long("DCC-NLS"), "{unfolded}: {rows:?}");
        }
        assert!(short("DCC-NLS") < short("DCC-S"), "shrinking should help a short sample: {rows:?}");
        assert!(long("TDCC-S") < short("TDCC-S"), "more periods should help: {rows:?}");
    }
}
