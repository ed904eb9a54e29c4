//! The papers' simulation studies, run again with our estimators.

mod har;
mod poet;
mod tensor_dcc;

use rayon::prelude::*;

use crate::error::Result;
use crate::numeric::random::Random;
use crate::numeric::{Progress, stats};

/// Our figures beside the paper's. NaN is a figure that does not exist.
pub struct Findings {
    pub title: String,
    pub columns: Vec<String>,
    pub rows: Vec<(String, Vec<f64>)>,
}

impl Findings {
    fn new(title: &str, columns: &[&str], rows: impl IntoIterator<Item = (String, Vec<f64>)>) -> Self {
        Self {
            title: title.into(),
            columns: columns.iter().map(ToString::to_string).collect(),
            rows: rows.into_iter().collect(),
        }
    }
}

pub struct Experiment<'a> {
    pub replications: usize,
    pub seed: u64,
    pub progress: &'a Progress,
}

impl Experiment<'_> {
    /// Each replication's figures. Every one has a seed of its own, so the threads change nothing.
    fn repeat(&self, stage: &str, run: impl Fn(&mut Random) -> Result<Vec<f64>> + Sync) -> Result<Draws> {
        self.progress.stage(stage, self.replications);
        let one = |number: usize| {
            run(&mut Random::new(self.seed.wrapping_mul(1 << 32).wrapping_add(number as u64)))
                .and_then(|figures| self.progress.advance(1).map(|()| figures))
        };
        (0..self.replications).into_par_iter().map(one).collect::<Result<_>>().map(Draws)
    }
}

struct Draws(Vec<Vec<f64>>);

impl Draws {
    fn mean(&self, figure: usize) -> f64 {
        stats::mean(self.0.iter().map(|draw| draw[figure]))
    }

    fn deviation(&self, figure: usize) -> f64 {
        stats::deviation(&self.0.iter().map(|draw| draw[figure]).collect::<Vec<f64>>())
    }
}

pub struct Paper {
    pub name: &'static str,
    /// By default; enough to show the finding within minutes.
    pub replications: usize,
    pub run: fn(&Experiment) -> Result<Vec<Findings>>,
}

pub const PAPERS: [Paper; 5] = [
    Paper { name: "multivariate-har", replications: 500, run: har::bivariate },
    Paper {
        name: "har-ito",
        replications: 40,
        run: |experiment| Ok(vec![har::daily_form(experiment)?, har::efficiency(experiment, 2000)?]),
    },
    Paper {
        name: "flexible-cascade",
        replications: 100,
        run: |experiment| Ok(vec![har::error_rate(experiment)?]),
    },
    Paper {
        name: "pt-poet",
        replications: 10,
        run: |experiment| poet::errors(experiment, 200, &[250, 2000], &[50, 200]),
    },
    Paper {
        name: "tensor-dcc",
        replications: 6,
        run: |experiment| Ok(vec![tensor_dcc::table_one(experiment, &[10, 11, 4], &[500, 750, 1000])?]),
    },
];

#[cfg(test)]
fn small(replications: usize) -> Experiment<'static> {
    static PROGRESS: std::sync::LazyLock<Progress> = std::sync::LazyLock::new(Progress::default);
    Experiment { replications, seed: 1, progress: &PROGRESS }
}
