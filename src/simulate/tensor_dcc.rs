//! The tensor DCC process of its paper, §4.1.

use super::{BURN_IN, SQUARE_PERCENT, blank_market};
use crate::market::styles::{Characteristic, Styles};
use crate::market::{Market, Panel};
use crate::models::dcc::mode::{self, Dynamics, Recursion};
use crate::models::garch::Garch;
use crate::numeric::linalg::Cholesky;
use crate::numeric::random::Random;
use crate::numeric::tensor::Tensor;
use crate::numeric::{Matrix, symmetric};

pub struct Process {
    shape: Vec<usize>,
    garch: Garch,
    modes: Vec<Recursion>,
}

/// The truth about one period.
pub struct State<'a> {
    pub variances: &'a [f64],
    pub modes: &'a [Recursion],
}

impl State<'_> {
    pub fn covariance(&self) -> Matrix {
        symmetric::with_variances(&mode::joint_correlation(self.modes, 0), self.variances)
    }
}

/// The level along `mode` of each cell of a grid.
pub fn levels(shape: &[usize], mode: usize) -> impl Iterator<Item = usize> + use<> {
    let (size, stride) = (shape[mode], shape[mode + 1..].iter().product::<usize>());
    (0..shape.iter().product()).map(move |cell: usize| cell / stride % size)
}

impl Process {
    /// The paper's parameters. Its intercepts are not published; these fade from 0.5 to 0.25 with distance.
    pub fn of_the_paper(shape: &[usize]) -> Self {
        let intercept = |size: usize| {
            Matrix::from_fn(size, size, |i, j| {
                if i == j { 1.0 } else { 0.25 + 0.5 * 0.5_f64.powi(i.abs_diff(j) as i32) }
            })
        };
        Self {
            shape: shape.to_vec(),
            garch: Garch { omega: 0.4 * SQUARE_PERCENT, alpha: 0.05, beta: 0.9, ..Garch::default() },
            modes: shape
                .iter()
                .map(|&size| Recursion::new(Dynamics { alpha: 0.05, beta: 0.93 }, intercept(size)))
                .collect(),
        }
    }

    /// Shows `witness` the truth about each period. The characteristics are called first, second and so on.
    pub fn run(
        mut self,
        periods: usize,
        random: &mut Random,
        mut witness: impl FnMut(usize, State),
    ) -> Market {
        let cells: usize = self.shape.iter().product();
        let mut variances = vec![self.garch.omega / (1.0 - self.garch.persistence()); cells];
        let mut returns = Vec::with_capacity((BURN_IN + periods) * cells);
        for t in 0..BURN_IN + periods {
            if t >= BURN_IN {
                witness(t - BURN_IN, State { variances: &variances, modes: &self.modes });
            }
            let roots: Vec<Matrix> = self
                .modes
                .iter()
                .filter_map(|mode| Cholesky::new(mode.correlation(0).as_ref()))
                .map(|root| root.lower().to_owned())
                .collect();
            let shocks =
                Tensor { shape: self.shape.clone(), values: random.normals(cells) }.expand(&roots).values;
            self.modes.iter_mut().enumerate().for_each(|(k, mode)| mode.observe(&shocks, &self.shape, k));
            for (variance, shock) in variances.iter_mut().zip(&shocks) {
                returns.push(variance.sqrt() * shock);
                *variance = self.garch.next(*variance, variance.sqrt() * shock);
            }
        }
        let labels: Vec<Vec<String>> = (0..self.shape.len())
            .map(|mode| levels(&self.shape, mode).map(|level| format!("L{}", level + 1)).collect())
            .collect();
        let names = ["first", "second", "third", "fourth", "fifth", "sixth"];
        Market {
            assets: (0..cells).map(|cell| labels.iter().map(|mode| mode[cell].as_str()).collect()).collect(),
            styles: Styles {
                characteristics: names
                    .iter()
                    .zip(&labels)
                    .map(|(name, labels)| Characteristic::from_labels(name, labels))
                    .collect(),
            },
            returns: Some(Panel::new(cells, returns.split_off(BURN_IN * cells))),
            ..blank_market(periods, cells)
        }
    }
}
