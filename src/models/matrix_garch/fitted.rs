//! A fitted matrix GARCH: its state, its forecast and its report.

use std::f64::consts::TAU;

use super::process::{FIRST_ROOT_ENTRY, Moments, Process, State};
use crate::error::Result;
use crate::market::styles::Grid;
use crate::market::{Panel, Past};
use crate::models::cell_returns::CellReturns;
use crate::models::cells::Cells;
use crate::models::forecast::Draft;
use crate::models::garch::strays;
use crate::models::guard::Guard;
use crate::models::model::Fitted;
use crate::models::report::{Estimates, Exhibit};
use crate::note::{Note, warning};
use crate::numeric::minimize::Minimum;
use crate::numeric::{MatRef, Matrix, linalg, symmetric};

const NOT_CONVERGED: &str = "the matrix GARCH did not converge; the best point found is used";

/// The centre and scale that take the cells' returns to a mean of zero and a mean squared norm of one.
pub struct Units {
    means: Vec<f64>,
    scale: f64,
}

impl Units {
    /// Measures the cells' `returns`, which have a row for each period.
    pub fn of(returns: MatRef<f64>) -> Self {
        let means = linalg::column_means(returns);
        let squares = linalg::centred(returns, &means).squared_norm_l2();
        Self { means, scale: (squares / returns.nrows() as f64).sqrt() }
    }

    /// The cells' `returns` in these units.
    pub fn standardised(&self, returns: MatRef<f64>) -> Panel {
        Panel::from_fn(returns.nrows(), returns.ncols(), |t, cell| {
            (returns[(t, cell)] - self.means[cell]) / self.scale
        })
    }
}

/// A matrix GARCH with its parameters fixed, standing before the coming period.
pub struct FittedMatrixGarch {
    pub(super) cells: Cells,
    pub(super) units: Units,
    pub(super) guard: Guard,
    pub(super) minimum: Minimum,
    pub(super) process: Process,
    /// Of the first period of the fitted window.
    pub(super) first: State,
    /// Of the coming period.
    pub(super) state: State,
}

impl FittedMatrixGarch {
    fn moments(&self, past: Past) -> Result<Vec<Moments>> {
        let returns = self.units.standardised(CellReturns::new(&self.cells.grid, past)?.view());
        Ok(Moments::of_each(&returns, &self.cells.grid.shape()))
    }

    /// The assets' covariance, from the cells' in standard units.
    fn asset_covariance(&self, standard: &Matrix) -> Matrix {
        self.cells.asset_covariance(&linalg::scaled(standard.as_ref(), self.units.scale.powi(2)))
    }

    /// The next covariance by these parameters, with all of `past` filtered from its start.
    #[cfg(test)]
    pub fn covariance_filtered_at_once(&self, past: Past) -> Matrix {
        let state = self.process.after(&self.first, &self.moments(past).unwrap());
        self.asset_covariance(&state.covariance())
    }
}

impl Fitted for FittedMatrixGarch {
    fn observe(&mut self, past: Past) -> Result<()> {
        let moments = self.moments(past.latest(1))?;
        self.state = self.process.next(&self.state, &moments[0]);
        Ok(())
    }

    /// Later periods follow from putting each period's expected moments in place of its own.
    fn draft(&self, _: Past, horizon: usize) -> Result<Draft> {
        let process =
            Process { trace: self.guard.applied_to(self.process.trace, 1.0), ..self.process.clone() };
        let mut state = self.state.clone();
        let mut mean = Matrix::zeros(self.cells.count(), self.cells.count());
        for _ in 0..horizon {
            linalg::blend(&mut mean, 1.0, (horizon as f64).recip(), &state.covariance());
            state = process.next(&state, &state.expected_moments());
        }
        let mut draft = Draft::from(self.asset_covariance(&mean));
        if !self.minimum.converged {
            draft.repairs.push(NOT_CONVERGED.into());
        }
        Ok(draft)
    }

    fn caveats(&self, _: Past, horizon: usize) -> Result<Vec<Note>> {
        let mut caveats = Vec::new();
        if strays(self.process.trace, 1.0) {
            caveats.extend(self.guard.caveat(&["the total variance".into()], horizon));
        }
        caveats.extend(self.cells.pooling_caveat());
        Ok(caveats)
    }

    fn pooling(&self) -> Option<&Grid> {
        self.cells.pooling()
    }

    /// The parameters are those of decimal returns, with the first entry of each A₀ at one, as in the paper.
    fn estimates(&self, past: Past) -> Result<Estimates> {
        let scale = self.units.scale;
        let deviance = self.minimum.value + (scale * scale).ln();
        let observations = (past.len() * self.cells.count()) as f64;
        let mut estimates = Estimates {
            unconverged: !self.minimum.converged,
            loss: Some(deviance),
            log_likelihood: Some(-0.5 * observations * (deviance + TAU.ln())),
            ..Estimates::default()
        };
        let trace = self.process.trace.rescaled(scale);
        estimates.add("omega", trace.omega);
        estimates.add("alpha", trace.alpha);
        estimates.add("beta", trace.beta);
        estimates.add("persistence", trace.persistence());
        for (mode, bekk) in self.cells.grid.modes.iter().zip(&self.process.modes) {
            for (i, level) in mode.levels.iter().enumerate() {
                let prefix = format!("{}.{level}", mode.name);
                estimates.add(format!("{prefix}.a1"), bekk.reaction[i] / (FIRST_ROOT_ENTRY * scale));
                estimates.add(format!("{prefix}.a2"), bekk.memory[i]);
                for (j, other) in mode.levels[..=i].iter().enumerate() {
                    estimates.add(format!("{prefix}.a0.{other}"), bekk.root[(i, j)] / FIRST_ROOT_ENTRY);
                }
            }
        }
        if !self.minimum.converged {
            estimates.notes.push(warning!("{NOT_CONVERGED}"));
        }
        Ok(estimates)
    }

    fn exhibits(&self, past: Past) -> Result<Vec<Exhibit>> {
        let per_cell = self.units.scale.powi(2) / self.cells.count() as f64;
        let mut fitted = Vec::new();
        let mut realized = Vec::new();
        let mut state = self.first.clone();
        for moments in self.moments(past)? {
            fitted.push(per_cell * state.trace);
            realized.push(per_cell * moments.squared_norm);
            state = self.process.next(&state, &moments);
        }
        let mut exhibits = vec![Exhibit::fitted_against_realized(past, "of the returns", &fitted, &realized)];
        for (mode, matrix) in self.cells.grid.modes.iter().zip(&self.state.matrices) {
            let title = format!("Correlation by {}", mode.name);
            let caption = "Correlation of the returns, next period";
            exhibits.push(Exhibit::heat(
                &title,
                caption,
                &mode.levels,
                &mode.levels,
                symmetric::correlation(matrix),
            ));
        }
        Ok(exhibits)
    }
}
