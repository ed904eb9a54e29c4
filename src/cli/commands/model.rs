//! `select` and `fit`: a model's search, its estimates and its exhibits.

use serde_json::{Value, json};

use crate::cli::json::{records, rows};
use crate::cli::matches::text;
use crate::cli::output::{Output, Page, Part};
use crate::cli::run::Run;
use crate::error::{Result, refuse};
use crate::models::report::{Estimates, Exhibit, Figure, Parameter, Search};
use crate::models::{Spec, registry};
use crate::numeric::progress::Candidate;
use crate::setting::Setting;
use crate::study::views::model;
use crate::table::Table;
use crate::text::excerpt;

struct Searched {
    spec: Spec,
    search: Search,
}

/// Searches the model's ranks or lags.
pub fn select(run: &Run) -> Result<Page> {
    let spec = registry::searching(&run.study().plan()?.model)?;
    let study = run.study().clone().set(Setting::Model, &spec.to_string())?;
    let fit = run.pipeline.fit(&study, run.progress)?;
    let estimates = fit.estimates()?;
    let Some(search) = estimates.search else { refuse!("{} ran no search", spec.name) };
    Ok(Page::of(Searched { spec, search }).noting(run.notes_on(&fit.dataset)?).noting(estimates.notes))
}

impl Searched {
    fn name(&self, candidate: &Candidate) -> String {
        self.spec.pinned(&candidate.options).to_string()
    }

    fn candidate_json(&self, candidate: &Candidate) -> Value {
        json!({
            "model": self.name(candidate),
            self.search.subject: candidate.orders,
            "bic": candidate.bic,
            "loss": candidate.loss,
            "score": candidate.score(),
        })
    }
}

impl Output for Searched {
    fn json(&self) -> Value {
        let best = self.search.best();
        let candidates = self.search.candidates.iter().map(|candidate| self.candidate_json(candidate));
        json!({
            "best": self.name(best),
            self.search.subject: best.orders,
            "criterion": best.criterion().to_lowercase(),
            "candidates": candidates.collect::<Value>(),
        })
    }

    fn table(&self) -> Result<Table> {
        Ok(model::candidates(&self.spec, &self.search.candidates))
    }

    fn text(&self) -> Option<Vec<Part>> {
        Some(vec![
            Part::Line(format!("best: {}", self.name(self.search.best()))),
            Part::Table(model::candidates(&self.spec, &self.search.candidates)),
        ])
    }
}

struct Estimated {
    spec: Spec,
    estimates: Estimates,
    /// Only if they were asked for, since they can take as long as the fit.
    exhibits: Option<Vec<Exhibit>>,
}

/// Estimates the model, and gives its parameters or one of its exhibits.
pub fn fit(run: &Run) -> Result<Page> {
    let fit = run.pipeline.fit(run.study(), run.progress)?;
    let estimates = fit.estimates()?;
    let notes = estimates.notes.clone();
    let page = match text(run.matches, "exhibit") {
        Some(wanted) => Page::of(choose_exhibit(fit.exhibits()?, wanted)?),
        None => {
            let exhibits = if run.matches.get_flag("exhibits") { Some(fit.exhibits()?) } else { None };
            Page::of(Estimated { spec: fit.spec.clone(), estimates, exhibits })
        }
    };
    Ok(page.noting(run.notes_on(&fit.dataset)?).noting(notes))
}

fn choose_exhibit(exhibits: Vec<Exhibit>, wanted: &str) -> Result<Exhibit> {
    let mut known = Vec::new();
    for (number, exhibit) in (1..).zip(exhibits) {
        if wanted.parse() == Ok(number) || exhibit.title.eq_ignore_ascii_case(wanted) {
            return Ok(exhibit);
        }
        known.push(format!("{number} {}", exhibit.title));
    }
    let known = if known.is_empty() { "none".into() } else { known.join(", ") };
    refuse!("this fit has no exhibit {}; it has {known}", excerpt(wanted))
}

impl Output for Estimated {
    fn json(&self) -> Value {
        let estimates = &self.estimates;
        let values = estimates.parameters.iter().map(|parameter| (&parameter.name, parameter.value));
        let errors = |error: fn(&Parameter) -> Option<f64>| -> Value {
            estimates
                .parameters
                .iter()
                .filter_map(|parameter| Some((&parameter.name, error(parameter)?)))
                .collect()
        };
        let exhibits = self.exhibits.as_ref().map(|all| all.iter().map(exhibit_json).collect::<Value>());
        let mut json = json!({
            "model": self.spec.pinned(&estimates.settled).to_string(),
            "converged": !estimates.unconverged,
            "loss": estimates.loss,
            "log_likelihood": estimates.log_likelihood,
        });
        // These are large, and the macro would copy them.
        json["parameters"] = values.collect();
        json["standard_errors"] = errors(model::plain_error);
        json["robust_standard_errors"] = errors(model::robust_error);
        json["exhibits"] = exhibits.into();
        json
    }

    fn table(&self) -> Result<Table> {
        Ok(model::parameters(&self.estimates))
    }

    fn text(&self) -> Option<Vec<Part>> {
        let mut parts = vec![
            Part::Line(model::headline(&self.spec, &self.estimates)),
            Part::Table(model::parameters(&self.estimates)),
        ];
        for (number, exhibit) in (1..).zip(self.exhibits.iter().flatten()) {
            parts.push(Part::Line(format!("exhibit {number}, {}: {}", exhibit.title, exhibit.caption)));
        }
        Some(parts)
    }
}

fn exhibit_json(exhibit: &Exhibit) -> Value {
    let mut json = json!({ "title": exhibit.title, "caption": exhibit.caption });
    match &exhibit.figure {
        Figure::Lines { points, series } => {
            json["points"] = json!(points);
            json["series"] = series.iter().map(|(name, values)| (name, json!(values))).collect();
        }
        Figure::Heat { rows: names, columns, values } => {
            json["rows"] = json!(names);
            json["columns"] = json!(columns);
            json["values"] = rows(values);
        }
    }
    json
}

impl Output for Exhibit {
    fn json(&self) -> Value {
        json!({ "title": self.title, "caption": self.caption, "rows": records(&model::exhibit_table(self)) })
    }

    fn table(&self) -> Result<Table> {
        Ok(model::exhibit_table(self))
    }

    fn text(&self) -> Option<Vec<Part>> {
        Some(vec![
            Part::Line(format!("{}: {}", self.title, self.caption)),
            Part::Table(model::exhibit_table(self)),
        ])
    }
}
