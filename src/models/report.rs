//! What a fit has to say, in forms that any face can show without knowing the model.

use crate::market::Period;
use crate::note::Note;
use crate::numeric::Matrix;
use crate::numeric::progress::Candidate;

#[derive(Clone, Debug)]
pub struct Parameter {
    pub name: String,
    pub value: f64,
    pub standard_error: Option<f64>,
}

#[derive(Clone, Debug)]
pub struct Search {
    /// What was searched: "ranks" or "lags".
    pub subject: &'static str,
    /// The best first.
    pub candidates: Vec<Candidate>,
}

impl Search {
    pub fn best(&self) -> &Candidate {
        &self.candidates[0]
    }
}

#[derive(Clone, Debug, Default)]
pub struct Estimates {
    pub unconverged: bool,
    /// The mean squared norm of the residuals, or the deviance per observation.
    pub loss: Option<f64>,
    /// Gaussian, of decimal returns.
    pub log_likelihood: Option<f64>,
    pub parameters: Vec<Parameter>,
    /// The choices that the fit made, as `key=value,…`.
    pub settled: String,
    pub search: Option<Search>,
    pub notes: Vec<Note>,
}

impl Estimates {
    pub fn add(&mut self, name: impl Into<String>, value: f64) {
        self.add_with_error(name, value, None);
    }

    pub fn add_with_error(&mut self, name: impl Into<String>, value: f64, standard_error: Option<f64>) {
        let standard_error = standard_error.filter(|error| error.is_finite());
        self.parameters.push(Parameter { name: name.into(), value, standard_error });
    }

    /// Takes in the estimates of a part, with its parameters' names behind `prefix`.
    pub fn absorb(&mut self, prefix: &str, part: Self) {
        self.unconverged |= part.unconverged;
        self.parameters.extend(
            part.parameters
                .into_iter()
                .map(|one| Parameter { name: format!("{prefix}.{}", one.name), ..one }),
        );
        self.notes.extend(part.notes.into_iter().map(|note| note.at(prefix)));
    }

    #[cfg(test)]
    pub fn get(&self, name: &str) -> &Parameter {
        self.parameters.iter().find(|parameter| parameter.name == name).unwrap()
    }
}

#[derive(Clone, Debug)]
pub struct Exhibit {
    pub title: String,
    /// How to read it, with the units.
    pub caption: String,
    pub figure: Figure,
}

#[derive(Clone, Debug)]
pub enum Figure {
    /// Named series over the same, evenly spaced, labelled points.
    Lines {
        points: Vec<String>,
        series: Vec<(String, Vec<f64>)>,
    },
    Heat {
        rows: Vec<String>,
        columns: Vec<String>,
        values: Matrix,
    },
}

impl Exhibit {
    pub fn lines(title: &str, caption: &str, points: Vec<String>, series: Vec<(String, Vec<f64>)>) -> Self {
        Self { title: title.into(), caption: caption.into(), figure: Figure::Lines { points, series } }
    }

    pub fn heat(title: &str, caption: &str, rows: &[String], columns: &[String], values: Matrix) -> Self {
        Self {
            title: title.into(),
            caption: caption.into(),
            figure: Figure::Heat { rows: rows.to_vec(), columns: columns.to_vec(), values },
        }
    }
}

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
