//! What the simulated processes have in common.

/// The papers work in percent: a return of one is this in decimal.
pub const PERCENT: f64 = 0.01;
/// A variance of one in the papers' units is this in decimal.
pub const SQUARE_PERCENT: f64 = 1e-4;
/// Periods thrown away so that a process forgets its start.
pub const BURN_IN: usize = 200;
/// The trading days in the day, the week and the month of a HAR model.
pub const HAR_SPANS: [usize; 3] = [1, 5, 22];

/// A1, A2, …
pub fn asset_names(count: usize) -> Vec<String> {
    (1..=count).map(|number| format!("A{number}")).collect()
}

/// The level along `mode` of each cell of a grid.
pub fn cell_levels(shape: &[usize], mode: usize) -> impl Iterator<Item = usize> + use<> {
    let cells: usize = shape.iter().product();
    let stride: usize = shape[mode + 1..].iter().product();
    let size = shape[mode];
    (0..cells).map(move |cell| cell / stride % size)
}
