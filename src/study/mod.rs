//! Everything that the user chose, as one value, and the cached pipeline that evaluates it.

mod cache;
mod parse;
pub mod pipeline;
mod plan;
pub mod session;
pub mod settings;
pub mod solution;
pub mod trial;
pub mod views;

pub use pipeline::Pipeline;
pub use plan::Plan;
use settings::{Form, SETTINGS, Setting, Stage};

use crate::error::{Result, usage};
use crate::files::session::Settings;
use crate::text::excerpt;

/// A set of choices: the data, the model, the portfolio's objective and limits.
///
/// Each setting has the name and the spelling of its command-line flag, and `data` names a file, a folder
/// or a demo. Whatever is not set has its default.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Study {
    settings: Settings,
}

/// What a value of a named setting is about: the text before its `=`.
pub(crate) fn subject(value: &str) -> &str {
    value.rsplit_once('=').map_or(value, |(subject, _)| subject).trim()
}

impl Study {
    /// A study with nothing set.
    pub fn new() -> Self {
        Self::default()
    }

    /// This study with one more setting, such as `("max-weight", "5%")`.
    ///
    /// A setting that takes several values, such as `data` or `lock`, gains one; any other is replaced.
    ///
    /// # Errors
    /// [`Error::Usage`](crate::error::Error::Usage) if there is no such setting, or the value does not suit it.
    pub fn with(mut self, name: &str, value: &str) -> Result<Self> {
        let setting = Setting::named(name)?;
        let parts: Vec<&str> =
            if setting.form == Form::Assets { value.split(',').collect() } else { vec![value] };
        for value in parts.into_iter().map(str::trim) {
            self.insert(setting, value)?;
        }
        Ok(self)
    }

    fn insert(&mut self, setting: &Setting, value: &str) -> Result<()> {
        let checked = if value.is_empty() {
            Err("is empty".into())
        } else {
            (setting.apply)(&mut Plan::default(), value)
        };
        checked.map_err(|fault| usage!("--{} {}: {fault}", setting.name, excerpt(value)))?;
        let values = self.settings.entry(setting.name.into()).or_default();
        let replaces = |old: &String| match setting.form {
            Form::Named { .. } => subject(old).eq_ignore_ascii_case(subject(value)),
            form => !form.repeats() || old == value,
        };
        match values.iter().position(replaces) {
            Some(place) => values[place] = value.into(),
            None => values.push(value.into()),
        }
        Ok(())
    }

    /// Adds a value as it is, though it hold commas.
    pub(crate) fn with_verbatim(mut self, name: &str, value: &str) -> Result<Self> {
        self.insert(Setting::named(name)?, value).map(|()| self)
    }

    pub(crate) fn without(mut self, name: &str) -> Self {
        self.settings.remove(name);
        self
    }

    /// Without the value of a repeating setting that is about `subject`.
    pub(crate) fn without_value(mut self, name: &str, about: &str) -> Self {
        self.settings
            .entry(name.into())
            .or_default()
            .retain(|value| value != about && !subject(value).eq_ignore_ascii_case(about));
        self.settings.retain(|_, values| !values.is_empty());
        self
    }

    pub(crate) fn values(&self, name: &str) -> &[String] {
        self.settings.get(name).map_or(&[], Vec::as_slice)
    }

    pub(crate) fn value(&self, name: &str) -> Option<&str> {
        self.values(name).first().map(String::as_str)
    }

    /// The settings that matter up to and including a stage.
    pub(crate) fn through(&self, stage: Stage) -> Self {
        let matters = |name: &str| Setting::named(name).is_ok_and(|setting| setting.stage <= stage);
        Self {
            settings: self
                .settings
                .iter()
                .filter(|(name, _)| matters(name))
                .map(|(name, values)| (name.clone(), values.clone()))
                .collect(),
        }
    }

    /// The files, folders and demos that hold the data.
    pub(crate) fn inputs(&self) -> impl Iterator<Item = &String> {
        settings::INPUTS.iter().flat_map(|name| self.values(name))
    }

    pub(crate) fn plan(&self) -> Result<Plan> {
        let mut plan = Plan::default();
        for setting in SETTINGS {
            for value in self.values(setting.name) {
                (setting.apply)(&mut plan, value)
                    .map_err(|fault| usage!("--{} {}: {fault}", setting.name, excerpt(value)))?;
            }
        }
        Ok(plan)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_setting_is_replaced_or_joined_as_its_form_says() {
        let study = [
            ("max-weight", "5%"),
            ("max-weight", "0.1"),
            ("lock", "A=1%"),
            ("lock", "B=2%"),
            ("lock", "a=3%"),
            ("exclude", "X, Y"),
        ]
        .into_iter()
        .fold(Study::new(), |study, (name, value)| study.with(name, value).unwrap());
        let plan = study.plan().unwrap();
        assert_eq!(
            (plan.mandate.max_weight, plan.mandate.locks),
            (Some(0.1), vec![("a".into(), 0.03), ("B".into(), 0.02)])
        );
        assert_eq!(study.through(Stage::Model), Study::new().with("exclude", "X,Y").unwrap());
    }

    #[test]
    fn a_bare_number_that_must_be_a_percentage_is_refused() {
        let error = Study::new().with("max-weight", "5").unwrap_err();
        assert!(error.to_string().contains("5%"), "{error}");
    }

    #[test]
    fn every_choice_and_every_start_is_valid() {
        for setting in SETTINGS {
            let values = match setting.form {
                Form::Choice(choices) => choices(),
                Form::Dial { start, .. } => vec![start],
                _ => Vec::new(),
            };
            values.iter().for_each(|value| {
                assert!(Study::new().with(setting.name, value).is_ok(), "{} {value}", setting.name)
            });
        }
    }
}
