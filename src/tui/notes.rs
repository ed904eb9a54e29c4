//! Gathers what the user should know from every part of the workstation.

use super::app::App;

impl App {
    /// Every error, warning and note that holds now, the most pressing first.
    pub fn notes(&self) -> Vec<String> {
        let (results, study) = (&self.results, self.study());
        let mut notes: Vec<String> = self
            .message
            .iter()
            .map(|message| message.text.clone())
            .chain(self.failure.iter().map(|failure| failure.text.clone()))
            .collect();
        notes.extend(self.keeper.trouble.iter().chain(&self.keeper.papers.warnings).cloned());
        notes.extend(
            results
                .solution()
                .map(|solution| solution.notes())
                .or(results.outlook.last().map(|outlook| outlook.notes.clone()))
                .unwrap_or_default()
                .iter()
                .map(ToString::to_string),
        );
        notes.extend(results.pins.iter().filter_map(|(name, solved)| {
            Some(format!(
                "{name}: {}",
                solved.as_ref().map_or_else(
                    |error| Some(error.to_string()),
                    |answer| answer.clone().feasible().err().map(|error| error.to_string())
                )?
            ))
        }));
        notes.extend(
            results
                .report
                .current(study)
                .into_iter()
                .flat_map(|report| report.estimates.notes.iter().map(ToString::to_string)),
        );
        if let Some(trial) = results.trial.last() {
            notes.extend([trial.record.notes.clone(), trial.dataset.history_notes()].concat());
        }
        let fit = results.outlook.last().and_then(|outlook| outlook.fit.as_ref());
        notes.extend(fit.into_iter().flat_map(|fit| fit.dataset.notes.clone()));
        notes.extend(results.dataset.last().into_iter().flat_map(|dataset| dataset.notes.clone()));
        let mut seen = std::collections::HashSet::new();
        notes.retain(|note| seen.insert(note.clone()));
        notes
    }
}
