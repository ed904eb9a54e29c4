//! The result of a study.

/// A table of our figures beside the paper's. NaN is a figure that does not exist.
pub struct Findings {
    pub title: String,
    pub columns: Vec<String>,
    /// Each case's name, and its figure in each column.
    pub rows: Vec<(String, Vec<f64>)>,
}

impl Findings {
    /// A table that has no rows yet.
    pub(super) fn new(title: impl Into<String>, columns: &[impl ToString]) -> Self {
        Self {
            title: title.into(),
            columns: columns.iter().map(ToString::to_string).collect(),
            rows: Vec::new(),
        }
    }

    pub(super) fn add_row(&mut self, case: impl Into<String>, figures: impl Into<Vec<f64>>) {
        self.rows.push((case.into(), figures.into()));
    }

    /// The figure of one case in one column, both by name.
    #[cfg(test)]
    pub(super) fn figure(&self, case: &str, column: &str) -> f64 {
        let (_, figures) = self.rows.iter().find(|(name, _)| name == case).expect(case);
        figures[self.columns.iter().position(|name| name == column).expect(column)]
    }
}
