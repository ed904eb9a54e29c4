//! The matrix GARCH as a model: its options, its fit, its forecast and its report.

use std::f64::consts::TAU;

use super::likelihood::Likelihood;
use super::process::{FIRST_ROOT_ENTRY, Moments, Process, State};
use super::start::usual_point;
use crate::error::{Result, refuse};
use crate::market::styles::Grid;
use crate::market::{Panel, Past, Shape};
use crate::models::cells::{Cells, pooled_returns};
use crate::models::entry::Entry;
use crate::models::forecast::Draft;
use crate::models::garch::{GUARD, Guard, strays};
use crate::models::grid_choice::{GridChoice, MODES, UNFOLD, require_styles};
use crate::models::model::{Fitted, Model, recall, require_returns};
use crate::models::report::{Estimates, Exhibit};
use crate::note::{Note, warning};
use crate::numeric::minimize::{Minimum, MultiStart};
use crate::numeric::{Matrix, Progress, linalg, memory, symmetric};
use crate::setting::Setting;

/// The matrix GARCH.
pub const MATRIX_GARCH: Entry = Entry {
    name: "matrix-garch",
    summary: "One GARCH for the total variance, a BEKK per characteristic",
    options: &[MODES, UNFOLD, GUARD],
    searched: None,
    build: |options| {
        Ok(Box::new(MatrixGarch {
            grid: GridChoice::from_options(options),
            guard: Guard::from_options(options)?,
        }))
    },
};

const FEWEST_PERIODS: usize = 60;
const PERIODS_PER_PARAMETER: usize = 2;
/// Each step of the minimiser takes time cubic in the parameters.
const MOST_PARAMETERS: usize = 400;
/// About how many numbers the likelihood holds for each period and parameter.
const NUMBERS_HELD: f64 = 12.0;
/// In deviance per observation.
const TOLERANCE: f64 = 1e-8;
const NOT_CONVERGED: &str = "the matrix GARCH did not converge; the best point found is used";

struct MatrixGarch {
    grid: GridChoice,
    guard: Guard,
}

impl Model for MatrixGarch {
    fn needs(&self, shape: Shape) -> Result<usize> {
        require_returns(shape)?;
        require_styles(shape)?;
        Ok(FEWEST_PERIODS)
    }

    fn fit(&self, past: Past, earlier: Option<&dyn Fitted>, progress: &Progress) -> Result<Box<dyn Fitted>> {
        let grid = self.grid.grid(past)?;
        let shape = grid.shape();
        require_room(&shape, past.len())?;
        let pooled = pooled_returns(&grid, past.returns()?);
        let units = Units::of(&pooled);
        let returns = units.standardised(&pooled);

        progress.stage("matrix GARCH", 0);
        let mut likelihood = Likelihood::new(&returns, &shape);
        let earlier = recall::<FittedMatrixGarch>(earlier).map(|fit| &fit.minimum);
        let minimum = minimise(&mut likelihood, &shape, earlier, progress)?;
        let process = Process::at(&minimum.point, &shape);
        let first = process.first(&likelihood.mean);
        let state =
            likelihood.moments.iter().fold(first.clone(), |state, moments| process.next(&state, moments));
        let cells = Cells::new(grid, past.returns()?, &pooled);
        Ok(Box::new(FittedMatrixGarch { cells, units, guard: self.guard, minimum, process, first, state }))
    }
}

/// Refuses a grid with more parameters than the history, the minimiser or the memory can bear.
fn require_room(shape: &[usize], periods: usize) -> Result<()> {
    let parameters = Process::parameters(shape);
    if parameters > MOST_PARAMETERS {
        refuse!(
            "this grid gives the matrix GARCH {parameters} parameters, and it takes {MOST_PARAMETERS}; \
             choose characteristics of fewer levels with modes=, or use tdcc"
        );
    }
    let needed = PERIODS_PER_PARAMETER * parameters;
    if periods < needed {
        refuse!(
            "the matrix GARCH needs {needed} periods for its {parameters} parameters on this grid, and has \
             {periods}; use a longer history, or tdcc"
        );
    }
    memory::require(NUMBERS_HELD * (parameters * periods) as f64, "the matrix GARCH", "use tdcc")
}

/// Descends from an `earlier` minimum, and from a usual process unless that converges.
fn minimise(
    likelihood: &mut Likelihood,
    shape: &[usize],
    earlier: Option<&Minimum>,
    progress: &Progress,
) -> Result<Minimum> {
    let returns = likelihood.returns;
    let bounds = Process::bounds(shape);
    let mut descents = MultiStart::new(likelihood, &bounds, TOLERANCE, progress);
    if let Some(earlier) = earlier {
        descents.descend(&earlier.point)?;
    }
    if descents.best().is_none_or(|best| !best.converged)
        && let Some(usual) = usual_point(returns, shape)
    {
        descents.descend(&usual)?;
    }
    let Some(best) = descents.best() else {
        refuse!(
            "some levels of a characteristic have no returns of their own; leave duplicated or constant assets \
             out with {}",
            Setting::Exclude
        );
    };
    Ok(best.clone())
}

/// The centre and scale that take the cells' returns to a mean of zero and a mean squared norm of one.
struct Units {
    means: Vec<f64>,
    scale: f64,
}

impl Units {
    fn of(returns: &Matrix) -> Self {
        let means = linalg::column_means(returns.as_ref());
        let squares = linalg::centred(returns.as_ref(), &means).squared_norm_l2();
        Self { means, scale: (squares / returns.nrows() as f64).sqrt() }
    }

    fn standardised(&self, returns: &Matrix) -> Panel {
        Panel::from_fn(returns.nrows(), returns.ncols(), |t, cell| {
            (returns[(t, cell)] - self.means[cell]) / self.scale
        })
    }
}

/// A matrix GARCH with its parameters fixed, standing before the coming period.
pub struct FittedMatrixGarch {
    cells: Cells,
    units: Units,
    guard: Guard,
    minimum: Minimum,
    process: Process,
    /// Of the first period of the fitted window.
    first: State,
    /// Of the coming period.
    state: State,
}

impl FittedMatrixGarch {
    fn moments(&self, past: Past) -> Result<Vec<Moments>> {
        let returns = self.units.standardised(&pooled_returns(&self.cells.grid, past.returns()?));
        Ok(Moments::of_each(&returns, &self.cells.grid.shape()))
    }

    /// The assets' covariance, from the cells' in standard units.
    fn asset_covariance(&self, standard: &Matrix) -> Matrix {
        self.cells.asset_covariance(&linalg::scaled(standard.as_ref(), self.units.scale.powi(2)))
    }

    /// The next covariance by these parameters, with all of `past` filtered from its start.
    #[cfg(test)]
    pub fn covariance_filtered_at_once(&self, past: Past) -> Matrix {
        let moments = self.moments(past).unwrap();
        let state =
            moments.iter().fold(self.first.clone(), |state, moments| self.process.next(&state, moments));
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
