//! The papers whose studies can be run.

use super::experiment::Experiment;
use super::findings::Findings;
use super::{flexible_cascade, har_coverage, har_ito, har_ranks, multivariate_har, poet, tensor_dcc};
use crate::error::Result;

/// One paper's simulation study, or one of ours that checks its methods.
pub struct Paper {
    /// The name by which the user chooses it.
    pub name: &'static str,
    /// By default; enough to show the finding within minutes.
    pub replications: usize,
    /// Runs the study at the paper's sizes.
    pub run: fn(&Experiment) -> Result<Vec<Findings>>,
}

/// Every study, in the order in which they are run.
pub const PAPERS: [Paper; 7] = [
    Paper { name: "multivariate-har", replications: 500, run: multivariate_har::study },
    Paper { name: "har-ito", replications: 40, run: har_ito::study },
    Paper { name: "flexible-cascade", replications: 100, run: flexible_cascade::study },
    Paper { name: "pt-poet", replications: 10, run: poet::study },
    Paper { name: "tensor-dcc", replications: 6, run: tensor_dcc::study },
    Paper { name: "har-coverage", replications: 200, run: har_coverage::study },
    Paper { name: "har-ranks", replications: 20, run: har_ranks::study },
];
