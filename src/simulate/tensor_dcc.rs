//! The tensor DCC process of its paper, §4.1: a GARCH variance for each cell of a grid, and correlations that
//! are the Kronecker product of one DCC for each mode.

use super::conventions::{BURN_IN, SQUARE_PERCENT, cell_levels};
use super::markets::blank_market;
use crate::market::styles::{Characteristic, Styles};
use crate::market::{Market, Panel};
use crate::models::dcc::mode::{Dynamics, Recursion, joint_correlation};
use crate::models::garch::Garch;
use crate::numeric::linalg::Cholesky;
use crate::numeric::random::Random;
use crate::numeric::tensor::Tensor;
use crate::numeric::{Matrix, symmetric};

const MODE_NAMES: [&str; 6] = ["first", "second", "third", "fourth", "fifth", "sixth"];

/// The process on a grid with one asset in each cell.
pub struct Process {
    shape: Vec<usize>,
    garch: Garch,
    modes: Vec<Recursion>,
}

/// The truth about one period, before its returns are drawn.
pub struct State<'a> {
    pub variances: &'a [f64],
    pub modes: &'a [Recursion],
}

impl State<'_> {
    /// The true conditional covariance, in decimal.
    pub fn covariance(&self) -> Matrix {
        symmetric::with_variances(&joint_correlation(self.modes, 0), self.variances)
    }
}

/// A mode's long-run correlations. The paper's are not published; these fade from 0.5 to 0.25 with distance.
fn intercept(size: usize) -> Matrix {
    Matrix::from_fn(size, size, |i, j| match i.abs_diff(j) {
        0 => 1.0,
        distance => 0.25 + 0.5 * 0.5_f64.powi(distance as i32),
    })
}

impl Process {
    /// The paper's parameters, on a grid of up to six modes.
    pub fn of_the_paper(shape: &[usize]) -> Self {
        let garch = Garch { omega: 0.4 * SQUARE_PERCENT, alpha: 0.05, beta: 0.9, ..Garch::default() };
        let dynamics = Dynamics { alpha: 0.05, beta: 0.93 };
        let modes = shape.iter().map(|&size| Recursion::new(dynamics, intercept(size))).collect();
        Self { shape: shape.to_vec(), garch, modes }
    }

    /// Simulates returns, and shows `witness` the truth about each period.
    /// The characteristics are called first, second and so on.
    pub fn run(
        mut self,
        periods: usize,
        random: &mut Random,
        mut witness: impl FnMut(usize, State),
    ) -> Market {
        let cells: usize = self.shape.iter().product();
        let long_run_variance = self.garch.omega / (1.0 - self.garch.persistence());
        let mut variances = vec![long_run_variance; cells];
        let mut returns = Vec::with_capacity((BURN_IN + periods) * cells);
        for t in 0..BURN_IN + periods {
            if t >= BURN_IN {
                witness(t - BURN_IN, State { variances: &variances, modes: &self.modes });
            }
            let shocks = self.correlated_shocks(random);
            for (mode, recursion) in self.modes.iter_mut().enumerate() {
                recursion.observe(&shocks, &self.shape, mode);
            }
            for (variance, shock) in variances.iter_mut().zip(&shocks) {
                let change = variance.sqrt() * shock;
                returns.push(change);
                *variance = self.garch.next(*variance, change);
            }
        }
        let returns = Panel::new(cells, returns.split_off(BURN_IN * cells));
        Market { returns: Some(returns), ..grid_market(&self.shape, periods) }
    }

    /// A standard normal draw for each cell, with the correlations of the coming period.
    fn correlated_shocks(&self, random: &mut Random) -> Vec<f64> {
        let roots: Vec<Matrix> = self
            .modes
            .iter()
            .filter_map(|mode| Cholesky::new(mode.correlation(0).as_ref()))
            .map(|cholesky| cholesky.lower().to_owned())
            .collect();
        let independent =
            Tensor { shape: self.shape.clone(), values: random.normals(self.shape.iter().product()) };
        independent.expand(&roots).values
    }
}

/// An asset for each cell, named after its levels, as in "L2L1". Nothing is observed yet.
fn grid_market(shape: &[usize], periods: usize) -> Market {
    let cells = shape.iter().product();
    let mut assets = vec![String::new(); cells];
    let mut characteristics = Vec::new();
    for (mode, name) in MODE_NAMES.iter().enumerate().take(shape.len()) {
        let labels: Vec<String> = cell_levels(shape, mode).map(|level| format!("L{}", level + 1)).collect();
        for (asset, label) in assets.iter_mut().zip(&labels) {
            asset.push_str(label);
        }
        characteristics.push(Characteristic::from_labels(name, &labels));
    }
    Market { assets, styles: Styles { characteristics }, ..blank_market(periods, cells) }
}
