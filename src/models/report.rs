//! What a fit has to say, in forms that any face can show without knowing the model.

use crate::market::{Past, Period};
use crate::note::Note;
use crate::numeric::Matrix;
use crate::numeric::progress::Candidate;

/// One estimated number.
#[derive(Clone, Debug)]
pub struct Parameter {
    /// Such as "alpha", or "AAPL.alpha" for one asset's.
    pub name: String,
    pub value: f64,
    /// `None` where the model has no theory for it, or the estimate is on the edge of its range.
    pub standard_error: Option<f64>,
    /// The one from the Hessian alone, which trusts the distribution, where `standard_error` is robust to it.
    pub hessian_error: Option<f64>,
}

/// The candidates that an information criterion chose among.
#[derive(Clone, Debug)]
pub struct Search {
    /// What was searched: "ranks" or "lags".
    pub subject: &'static str,
    /// The best first.
    pub candidates: Vec<Candidate>,
}

impl Search {
    /// The candidate that was chosen.
    pub fn best(&self) -> &Candidate {
        &self.candidates[0]
    }
}

/// A fit's parameters, how well it fits, and what the user should know of it.
#[derive(Clone, Debug, Default)]
pub struct Estimates {
    /// Whether the fit, or any part of it, stopped short of an optimum.
    pub unconverged: bool,
    /// The mean squared norm of the residuals, or the deviance per observation.
    pub loss: Option<f64>,
    /// Of decimal returns.
    pub log_likelihood: Option<f64>,
    pub parameters: Vec<Parameter>,
    /// The choices that the fit made, as `key=value,…`.
    pub settled: String,
    pub search: Option<Search>,
    pub notes: Vec<Note>,
}

impl Estimates {
    /// Adds a parameter that has no standard error.
    pub fn add(&mut self, name: impl Into<String>, value: f64) {
        self.add_with_error(name, value, None);
    }

    /// Adds a parameter. A standard error that is not finite counts as none.
    pub fn add_with_error(&mut self, name: impl Into<String>, value: f64, standard_error: Option<f64>) {
        let standard_error = standard_error.filter(|error| error.is_finite());
        self.parameters.push(Parameter { name: name.into(), value, standard_error, hessian_error: None });
    }

    /// Takes in the estimates of a part, with its parameters' names and its notes behind `prefix`.
    pub fn absorb(&mut self, prefix: &str, part: Self) {
        self.unconverged |= part.unconverged;
        for mut parameter in part.parameters {
            parameter.name = format!("{prefix}.{}", parameter.name);
            self.parameters.push(parameter);
        }
        for note in part.notes {
            self.notes.push(note.at(prefix));
        }
    }

    /// The parameter of this name.
    #[cfg(test)]
    pub fn get(&self, name: &str) -> &Parameter {
        self.parameters.iter().find(|parameter| parameter.name == name).unwrap()
    }
}

/// A picture of a fit, as numbers that a face can draw, print or export.
#[derive(Clone, Debug)]
pub struct Exhibit {
    pub title: String,
    /// How to read it, with the units.
    pub caption: String,
    pub figure: Figure,
}

/// The numbers of an [`Exhibit`].
#[derive(Clone, Debug)]
pub enum Figure {
    /// Named series over the same, evenly spaced, labelled points.
    Lines { points: Vec<String>, series: Vec<(String, Vec<f64>)> },
    /// A matrix with labelled rows and columns.
    Heat { rows: Vec<String>, columns: Vec<String>, values: Matrix },
}

impl Exhibit {
    /// A line chart.
    pub fn lines(title: &str, caption: &str, points: Vec<String>, series: Vec<(String, Vec<f64>)>) -> Self {
        Self { title: title.into(), caption: caption.into(), figure: Figure::Lines { points, series } }
    }

    /// A heat map.
    pub fn heat(title: &str, caption: &str, rows: &[String], columns: &[String], values: Matrix) -> Self {
        let figure = Figure::Heat { rows: rows.to_vec(), columns: columns.to_vec(), values };
        Self { title: title.into(), caption: caption.into(), figure }
    }

    /// A model's variance in each period beside the one that came, both averaged over the assets.
    /// `subject` says what they are the variances of.
    pub fn fitted_against_realized(past: Past, subject: &str, fitted: &[f64], realized: &[f64]) -> Self {
        let periods_per_year = past.shape().periods_per_year;
        let in_percent =
            |path: &[f64]| path.iter().map(|&one| yearly_percent(one, periods_per_year)).collect();
        let series = vec![("fitted".into(), in_percent(fitted)), ("realized".into(), in_percent(realized))];
        let caption = format!("Root mean variance {subject}, % a year");
        Self::lines("Fitted against realized", &caption, dated(past.periods()), series)
    }
}

/// The periods as labels.
pub fn dated(periods: &[Period]) -> Vec<String> {
    periods.iter().map(ToString::to_string).collect()
}

/// `prefix`1, `prefix`2, …
pub fn numbered(prefix: &str, count: usize) -> Vec<String> {
    (1..=count).map(|number| format!("{prefix}{number}")).collect()
}

/// A variance per period as a volatility in percent a year.
pub fn yearly_percent(variance: f64, periods_per_year: f64) -> f64 {
    100.0 * (variance * periods_per_year).sqrt()
}
