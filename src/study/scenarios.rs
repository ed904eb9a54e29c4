//! The portfolios of the pinned scenarios, to set beside the study's own.

use std::sync::Arc;

use super::session::Pin;
use super::solution::Solution;
use super::{Pipeline, Study};
use crate::error::{Error, Result};
use crate::note::{Note, Severity, warning};
use crate::numeric::Progress;

/// A pinned scenario that has a portfolio.
pub struct Scenario {
    pub name: String,
    pub study: Study,
    pub solution: Arc<Solution>,
}

impl Pipeline {
    /// The study's portfolio, with its risk corrected by past dates.
    pub fn calibrated(&self, study: &Study, progress: &Progress) -> Result<Arc<Solution>> {
        let solution = self.solution(study, progress)?.feasible()?;
        solution.calibrate(progress)?;
        Ok(solution)
    }

    /// Solves the pins. Adds to `notes` the warnings that are theirs alone, and one for each that has no portfolio.
    pub fn scenarios(
        &self,
        pins: &[Pin],
        notes: &mut Vec<Note>,
        progress: &Progress,
    ) -> Result<Vec<Scenario>> {
        let mut scenarios = Vec::new();
        for pin in pins {
            let solution = match self.calibrated(&pin.study, progress) {
                Ok(solution) => solution,
                Err(error @ (Error::Cancelled | Error::Internal(_))) => return Err(error),
                Err(error @ (Error::Refused(_) | Error::Usage(_))) => {
                    notes.push(warning!("the scenario {} is left out: {}", pin.name, error.message()));
                    continue;
                }
            };
            for note in solution.notes_with_data() {
                if note.severity == Severity::Warning && !notes.contains(&note) {
                    notes.push(note.at(&pin.name));
                }
            }
            scenarios.push(Scenario { name: pin.name.clone(), study: pin.study.clone(), solution });
        }
        Ok(scenarios)
    }
}
