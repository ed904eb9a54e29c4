//! One asset's bars, told by their numbers where no heading says what they are.

/// More columns than this are many assets.
const WIDEST: usize = 9;
const FEWEST_ROWS: usize = 20;

fn mostly(rows: &[Vec<f64>], holds: impl Fn(&[f64]) -> bool) -> bool {
    10 * rows.iter().filter(|row| holds(row)).count() >= 9 * rows.len()
}

/// Whether the first four columns are an open, a high, a low and a close.
pub fn starts_with_bars(rows: &[Vec<f64>]) -> bool {
    mostly(
        rows,
        |row| matches!(*row, [open, high, low, close, ..] if low > 0.0 && low <= open.min(close) && open.max(close) <= high),
    )
}

/// Whether some two columns keep changing places between a third and a fourth, as no two assets would.
pub fn holds_bars(rows: &[Vec<f64>]) -> bool {
    let width = rows.first().map_or(0, Vec::len);
    if width > WIDEST || rows.len() < FEWEST_ROWS {
        return false;
    }
    let enclose = |(a, b): (usize, usize)| {
        let swaps =
            rows.windows(2).filter(|pair| (pair[0][a] - pair[0][b]) * (pair[1][a] - pair[1][b]) < 0.0);
        let bounded = |holds: fn(f64, f64, f64) -> bool| {
            (0..width).any(|k| k != a && k != b && mostly(rows, |row| holds(row[k], row[a], row[b])))
        };
        4 * swaps.count() > rows.len()
            && bounded(|low, a, b| low <= a.min(b) && low > 0.8 * a.min(b))
            && bounded(|high, a, b| high >= a.max(b) && high < 1.25 * a.max(b))
    };
    (0..width).flat_map(|a| (0..a).map(move |b| (a, b))).any(enclose)
}
