//! Changes to the study, each of which can be undone.

use super::app::App;
use super::forms::{Row, Target};
use crate::error::{Result, refuse, refused};
use crate::models::{Spec, registry};
use crate::numeric::stats;
use crate::setting::Setting;
use crate::study::Study;
use crate::study::session::Session;
use crate::study::settings::{Form, cycled};
use crate::text::trimmed;

#[derive(Default)]
pub struct History {
    undo: Vec<Session>,
    redo: Vec<Session>,
}

impl App {
    pub fn change(&mut self, session: Session) {
        if session != self.session {
            self.history.undo.push(std::mem::replace(&mut self.session, session));
            self.history.redo.clear();
            self.evaluate();
        }
    }

    pub fn change_study(&mut self, study: Study) {
        self.change(Session { study: study.with_absolute_paths(), pins: self.session.pins.clone() });
    }

    pub fn set(&mut self, name: &str, value: &str) -> Result<()> {
        let mut study = self.study().clone().set(crate::study::setting_named(name)?, value)?;
        // An objective that needs a target starts from just above where the portfolio stands.
        if let Some(target) = crate::study::setting_named(value)
            .ok()
            .filter(|target| name == "objective" && study.value(target.clone()).is_none())
        {
            study = study
                .set(target, &self.first_value(target, 1).or(target.nudged(None, 1)).unwrap_or_default())?;
        }
        self.change_study(study);
        Ok(())
    }

    /// Steps back if `backwards`, and forward again if not.
    pub fn travel(&mut self, backwards: bool) -> Result<()> {
        let History { undo, redo } = &mut self.history;
        let (from, to) = if backwards { (undo, redo) } else { (redo, undo) };
        let session = from
            .pop()
            .ok_or_else(|| refused!("there is nothing to {}", if backwards { "undo" } else { "redo" }))?;
        to.push(std::mem::replace(&mut self.session, session));
        self.evaluate();
        Ok(())
    }

    /// Where an unset limit starts: at the portfolio as it stands, so that the first nudge is a small one.
    fn first_value(&self, setting: Setting, steps: i32) -> Option<String> {
        let solution = self.results.solution()?;
        let (allocation, per_year) = (&solution.allocation, solution.what_if.forecast.periods_per_year);
        let now = match setting.name() {
            "max-weight" => stats::extent(allocation.weights.iter().copied()).1,
            "target-return" => allocation.mean? * per_year,
            "target-volatility" => (allocation.variance * per_year).sqrt(),
            "gross" => solution.breakdown.gross_exposure,
            _ => return None,
        };
        setting.nudged(Some(&format!("{}%", trimmed(100.0 * now, 4))), steps)
    }

    pub fn model(&self) -> Spec {
        self.study().plan().unwrap_or_default().model
    }

    /// The next model that this data can feed.
    pub fn cycle_model(&mut self, steps: i32) -> Result<()> {
        let usable: Vec<&str> = registry::MODELS
            .iter()
            .map(|entry| entry.name)
            .filter(|name| self.obstacle(name).is_none())
            .collect();
        if usable.is_empty() {
            refuse!("no model can be fitted here; open market data with o");
        }
        self.set("model", cycled(&usable, &self.model().name, steps))
    }

    /// Why this data cannot feed a model with its default options.
    pub fn obstacle(&self, name: &str) -> Option<String> {
        let Some(dataset) = self.results.dataset.last() else { return Some("needs market data".into()) };
        let spec = Spec::named(name);
        let admitted = registry::build(&spec)
            .and_then(|model| crate::models::admit(&spec, model.as_ref(), dataset.market.whole().shape()));
        admitted
            .err()
            .map(|error| error.to_string().trim_start_matches(name).trim_start_matches([':', ' ']).into())
    }

    pub fn nudge(&mut self, row: &Row, steps: i32) -> Result<()> {
        match &row.target {
            Target::Setting(setting, _) if setting.name() == "model" => self.cycle_model(steps),
            Target::Setting(setting, current) => {
                let first = self.first_value(*setting, steps).filter(|_| current.is_none());
                let value = first
                    .or_else(|| setting.nudged(current.as_deref(), steps))
                    .ok_or_else(|| refused!("{} is typed in; press Enter", setting.name()))?;
                self.set(setting.name(), &value)
            }
            Target::Option(option) => {
                let spec = self.model();
                let value = cycled(option.values, spec.get(option.key).unwrap_or(option.values[0]), steps);
                self.set("model", &spec.with(option.key, value).to_string())
            }
            Target::Add => Ok(()),
        }
    }

    pub fn reset(&mut self, row: &Row) -> Result<()> {
        let study = self.study().clone();
        match &row.target {
            Target::Setting(setting, Some(value))
                if matches!(setting.definition().form, Form::Named { .. }) =>
            {
                self.change_study(study.without_value(setting.clone(), crate::study::subject(value)))
            }
            Target::Setting(setting, _) => self.change_study(study.without(setting.clone())),
            Target::Option(option) => self.set("model", &self.model().without(option.key).to_string())?,
            Target::Add => {}
        }
        Ok(())
    }

    /// Gives a row the text that was typed for it; none resets it.
    pub fn assign(&mut self, row: &Row, text: &str) -> Result<()> {
        match &row.target {
            _ if text.is_empty() => self.reset(row),
            Target::Setting(setting, old) if setting.definition().form.repeats() => {
                let study = self.study().clone();
                let study = match old {
                    Some(old) if matches!(setting.definition().form, Form::Named { .. }) => {
                        study.without_value(setting.clone(), crate::study::subject(old))
                    }
                    Some(_) => study.without(setting.clone()),
                    None => study,
                };
                study.set(setting.clone(), text).map(|study| self.change_study(study))
            }
            Target::Setting(setting, _) => self.set(setting.name(), text),
            Target::Option(option) => self.set("model", &self.model().with(option.key, text).to_string()),
            Target::Add => Ok(()),
        }
    }

    pub fn mend(&mut self) -> Result<()> {
        let mends = self
            .failure
            .as_ref()
            .and_then(|failure| failure.mend.clone())
            .ok_or_else(|| refused!("there is nothing to mend"))?;
        let study = self.study().clone().changed(&mends)?;
        self.change_study(study);
        Ok(())
    }

    /// Adds the value to a setting that repeats, or takes it out if the setting has one about `subject`.
    pub fn toggle(&mut self, name: &str, subject: &str, value: &str) -> Result<()> {
        let without = self.study().clone().without_value(crate::study::setting_named(name)?, subject);
        let study = if without == *self.study() {
            without.set_verbatim(crate::study::setting_named(name)?, value)?
        } else {
            without
        };
        self.change_study(study);
        Ok(())
    }
}
