//! Charts that are one row high.

use crate::numeric::stats;

const RISING: [char; 7] = ['▁', '▂', '▃', '▄', '▅', '▆', '▇'];
const EIGHTHS: [&str; 8] = ["", "▏", "▎", "▍", "▌", "▋", "▊", "▉"];

/// The means of `count` even stretches, or the values themselves if there are no more than that.
fn thinned(values: &[f64], count: usize) -> Vec<f64> {
    let count = count.min(values.len());
    let start = |stretch: usize| stretch * values.len() / count;
    let stretches = (0..count).map(|stretch| &values[start(stretch)..start(stretch + 1)]);
    stretches.map(|stretch| stats::mean(stretch.iter().copied().filter(|value| value.is_finite()))).collect()
}

/// Values as a row of bars, at most `width` columns wide.
pub fn sparkline(values: &[f64], width: usize) -> String {
    let means = thinned(values, width);
    let (low, high) = stats::extent(means.iter().copied());
    let mut line = String::new();
    for mean in means {
        let step = (mean - low) / (high - low) * (RISING.len() - 1) as f64;
        line.push(if mean.is_nan() { ' ' } else { RISING[step.round() as usize] });
    }
    line
}

/// A bar that fills `share` of `width` columns, to an eighth of a column.
pub fn bar(share: f64, width: usize) -> String {
    let eighths = (share.clamp(0.0, 1.0) * 8.0 * width as f64).round() as usize;
    "█".repeat(eighths / 8) + EIGHTHS[eighths % 8]
}
