//! The matrix GARCH as a model: its options, what it needs, and its fit.

use super::fitted::{FittedMatrixGarch, Units};
use super::likelihood::Likelihood;
use super::process::Process;
use super::start::usual_point;
use crate::error::{Result, refuse};
use crate::market::{Past, Shape};
use crate::models::cell_returns::CellReturns;
use crate::models::cells::Cells;
use crate::models::entry::Entry;
use crate::models::garch::GUARD;
use crate::models::grid_choice::{GridChoice, MODES, UNFOLD, require_styles};
use crate::models::guard::Guard;
use crate::models::model::{Fitted, Model, recall, require_returns};
use crate::numeric::minimize::{Minimum, MultiStart};
use crate::numeric::{Progress, memory};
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
        let pooled = CellReturns::new(&grid, past)?;
        let units = Units::of(pooled.view());
        let returns = units.standardised(pooled.view());

        progress.stage("matrix GARCH", 0);
        let mut likelihood = Likelihood::new(&returns, &shape);
        let earlier = recall::<FittedMatrixGarch>(earlier).map(|fit| &fit.minimum);
        let minimum = minimise(&mut likelihood, &shape, earlier, progress)?;
        let process = Process::at(&minimum.point, &shape);
        let first = process.first(&likelihood.mean);
        let state = process.after(&first, &likelihood.moments);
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
