//! A low-rank HAR with its options checked.

use super::inference::Intervals;
use super::layout::Layout;
use super::search::{Criterion, RankSearch, Strategy};
use crate::error::Result;
use crate::models::har::cascade::{Cascade, LONGEST_LAG};
use crate::models::options::Options;
use crate::text::counted;

/// The lags of `mlr-har`, where the history is long enough.
pub const USUAL_LAGS: usize = 22;

/// How the tensor is fitted at given ranks.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Solver {
    Alternating,
    /// The step is found from the data unless it is given.
    Descent {
        step: Option<f64>,
    },
}

/// The estimator of `mlr-har`, `mlr-ft-har` and `vhari`.
#[derive(Clone)]
pub struct LowRank {
    pub(super) layout: Layout,
    /// Whether a short history gets fewer lags than the layout has.
    pub(super) shortens_lags: bool,
    /// Whether pooled own lags stand beside the tensor.
    pub(super) with_own_lags: bool,
    /// The ranks of the free modes, unless they are searched.
    pub(super) ranks: Option<Vec<usize>>,
    /// In variances of the series, unless it is chosen by validation.
    pub(super) ridge: Option<f64>,
    pub(super) search: RankSearch,
    pub(super) solver: Solver,
    pub(super) iterations: usize,
    /// `None` leaves the kind of interval to the size of the fit.
    pub(super) intervals: Option<Intervals>,
}

fn read_ranks(options: &Options, layout: &Layout) -> Result<Vec<usize>> {
    let mut ranks = options.numbers("ranks", 1..=LONGEST_LAG)?;
    let wanted = layout.free_modes().len();
    // A fixed lag factor has a rank too, and it may be written out.
    if let Some(fixed) = &layout.fixed_lags
        && !layout.full_response
        && ranks.len() == wanted + 1
        && ranks[wanted] == fixed.ncols()
    {
        ranks.pop();
    }
    if ranks.len() != wanted {
        return Err(options.reject("ranks", format!("auto, or {} joined by x", counted(wanted, "rank"))));
    }
    Ok(ranks)
}

fn read_solver(options: &Options, layout: &Layout) -> Result<Solver> {
    // The index model has no such option.
    let descends = !layout.full_response && options.choice("solver", &[("als", false), ("pgd", true)])?;
    if !descends {
        return Ok(Solver::Alternating);
    }
    if layout.fixed_lags.is_some() {
        return Err(options.reject("solver", "als when the lag factor is fixed"));
    }
    Ok(Solver::Descent { step: options.unless_auto("step", |key| options.number(key, 1e-12..=1e12))? })
}

impl LowRank {
    /// The model of this layout that the options describe.
    pub(super) fn from_options(options: &Options, layout: Layout) -> Result<Self> {
        Ok(Self {
            solver: read_solver(options, &layout)?,
            search: RankSearch {
                strategy: options.choice("search", &Strategy::NAMES)?,
                criterion: options.choice("criterion", &Criterion::NAMES)?,
                max_rank: options.number("max-rank", 1..=50)?,
                lambda: options.unless_auto("lambda", |key| options.number(key, 0.0..=100.0))?,
            },
            with_own_lags: options.switch("own")?,
            iterations: options.number("iterations", 1..=1_000_000)?,
            intervals: options.choice("intervals", &Intervals::NAMES)?,
            ..Self::with_ranks_and_ridge(options, layout)?
        })
    }

    /// The same model, with fewer lags where the history is short.
    pub(super) fn shortening_lags(self) -> Self {
        Self { shortens_lags: true, ..self }
    }

    /// With only the ranks and the ridge taken from the options.
    fn with_ranks_and_ridge(options: &Options, layout: Layout) -> Result<Self> {
        let ridge = options.unless_auto("ridge", |key| options.number(key, 0.0..=1e6))?;
        let ranks = options.unless_auto("ranks", |_| read_ranks(options, &layout))?;
        Ok(Self { ridge, ..Self::unpenalised(ranks, layout) })
    }

    fn unpenalised(ranks: Option<Vec<usize>>, layout: Layout) -> Self {
        Self {
            layout,
            shortens_lags: false,
            with_own_lags: false,
            ranks,
            ridge: Some(0.0),
            search: RankSearch {
                strategy: Strategy::Guided,
                criterion: Criterion::Weighted,
                max_rank: 10,
                lambda: None,
            },
            solver: Solver::Alternating,
            iterations: 3000,
            intervals: None,
        }
    }

    /// The term that another model fits to its residuals, from that model's options.
    pub fn for_residuals(options: &Options, lags: usize) -> Result<Self> {
        Self::with_ranks_and_ridge(options, Layout::learned(&[lags]))
    }

    /// The papers' estimator at known ranks. A rank over the predictors alone makes it the index model.
    pub fn as_published(lag_shape: &[usize], ranks: &[usize]) -> Self {
        let layout = if ranks.len() == 1 {
            Layout::index(&Cascade::new(lag_shape))
        } else {
            Layout::learned(lag_shape)
        };
        Self::unpenalised(Some(ranks.to_vec()), layout)
    }
}
