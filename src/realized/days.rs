//! The realized measures of every trading day.

use chrono::NaiveDate;
use rayon::prelude::*;

use super::hours::{Clock, Day, Sampling, trading_days};
use super::measures;
use super::ticks::Ticks;
use crate::error::Result;
use crate::market::Panel;
use crate::numeric::{Matrix, Progress, memory, stats, symmetric};
use crate::text::listed;

/// One row a trading day; NaN where an asset did not trade.
pub struct Days {
    pub dates: Vec<NaiveDate>,
    pub opens: Panel,
    pub closes: Panel,
    pub covariances: Panel,
    pub jumps: Panel,
    pub samples_per_day: usize,
    pub notes: Vec<String>,
}

/// One row a step; zero for an asset without prices.
fn log_returns(prices: &Panel) -> Matrix {
    // ln(b/a) = 2 artanh z with z = (b − a)/(b + a), and for small moves five terms of that are exact.
    const SMALL: f64 = 0.02;
    let of = |before: f64, after: f64| match (after - before) / (after + before) {
        z if z.abs() < SMALL => {
            let square = z * z;
            z * (2.0 + square * (2.0 / 3.0 + square * (0.4 + square * (2.0 / 7.0 + square * (2.0 / 9.0)))))
        }
        z if z.is_nan() => 0.0,
        _ => (after / before).ln(),
    };
    let (width, values) = (prices.width(), prices.rows(0..prices.height()));
    Matrix::from_fn(prices.height() - 1, width, |t, i| of(values[t * width + i], values[(t + 1) * width + i]))
}

pub fn measure_days(
    ticks: &Ticks,
    clock: &Clock,
    assets: &[String],
    sampling: Sampling,
    progress: &Progress,
) -> Result<Days> {
    let mut notes = Vec::new();
    let days = trading_days(ticks, clock, sampling, &mut notes)?;
    let (size, packed) = (assets.len(), symmetric::packed_length(assets.len()));
    memory::require(
        3.0 * (days.len() * packed) as f64,
        "the realized covariances",
        "choose fewer assets or days",
    )?;
    let mut covariances = Panel::missing(days.len(), packed);
    progress.stage("realized measures", days.len());
    let rows = days.par_iter().zip(covariances.values_mut().par_chunks_mut(packed));
    let measure = |(day, row): (&Day, &mut [f64])| {
        let marks = day.marks(sampling.seconds);
        let (prices, fresh) = day.paths(size, &marks);
        let (opens, closes) = (prices.row(0), prices.row(marks.len() - 1));
        let traded = |i: usize| !opens[i].is_nan();
        let returns = log_returns(&prices);
        let matrix = sampling.measure.covariance(&returns);
        let mut rest = row;
        for j in 0..size {
            let column;
            (column, rest) = rest.split_at_mut(size - j);
            if traded(j) {
                let entries = column.iter_mut().zip(&matrix.col_as_slice(j)[j..]).zip(&opens[j..]);
                entries.filter(|(_, open)| !open.is_nan()).for_each(|((entry, value), _)| *entry = *value);
            }
        }
        let summary = |i: usize| {
            [
                opens[i],
                closes[i],
                measures::jump(returns.col_as_slice(i)),
                fresh[i] as f64 / marks.len() as f64,
            ]
        };
        progress.advance(1).map(|()| {
            (0..size).map(|i| if traded(i) { summary(i) } else { [f64::NAN; 4] }).collect::<Vec<_>>()
        })
    };
    let summaries = rows.map(measure).collect::<Result<Vec<_>>>()?;
    let [opens, closes, jumps, freshness] =
        [0, 1, 2, 3].map(|field| Panel::from_fn(days.len(), size, |day, i| summaries[day][i][field]));
    let thin: Vec<&String> =
        (0..size).filter(|&i| stats::median(freshness.column(i)) < 0.75).map(|i| &assets[i]).collect();
    if !thin.is_empty() {
        notes.push(format!(
            "thinly traded, with no new price at over a quarter of the samples, which understates their correlations: {}; a longer --sample helps",
            listed(thin)
        ));
    }
    let samples_per_day =
        stats::median(days.iter().map(|day| day.marks(sampling.seconds).len() as f64)) as usize - 1;
    Ok(Days {
        dates: days.iter().map(|day| day.date).collect(),
        opens,
        closes,
        covariances,
        jumps,
        samples_per_day,
        notes,
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn log_returns_are_logarithms_for_moves_of_any_size() {
        let prices = [100.0, 100.01, 96.2, 100.1, 150.0, 150.0];
        let returns = log_returns(&Panel::new(1, prices.into()));
        assert!((0..5).all(|t| (returns[(t, 0)] - (prices[t + 1] / prices[t]).ln()).abs() < 3e-16));
    }
}
