//! The settings that the user has given, each as the text that was typed.

use std::collections::BTreeMap;

use super::form::Form;
use super::plan::Plan;
use super::settings::Stage;
use crate::error::{Result, usage};
use crate::files::undragged;
use crate::portfolio::SuggestedChange;
use crate::setting::Setting;
use crate::text::excerpt;

/// A set of choices: the data, the model, the portfolio's objective and limits. What is not set has its default.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Study {
    /// No list is empty, so that equal choices compare as equal.
    settings: BTreeMap<Setting, Vec<String>>,
}

/// What a value such as `AAPL=5%` is about: the text before its `=`, and nothing if it has none.
pub fn subject(value: &str) -> &str {
    value.rsplit_once('=').map_or("", |(subject, _)| subject).trim()
}

/// The setting of this name, which came from outside.
pub fn setting_named(name: &str) -> Result<Setting> {
    Setting::named(name)
        .ok_or_else(|| usage!("there is no setting {}; `tensorfolio --help` lists them", excerpt(name)))
}

fn apply(setting: Setting, value: &str, plan: &mut Plan) -> Result<()> {
    let applied = if value.is_empty() { Err("is empty".into()) } else { setting.apply(plan, value) };
    applied.map_err(|expected| usage!("{} {}: {expected}", setting, excerpt(value)))
}

impl Study {
    /// A study with nothing set.
    pub fn new() -> Self {
        Self::default()
    }

    /// This study with one more value. A setting that repeats gains it, and any other is replaced.
    pub fn set(mut self, setting: impl Into<Setting>, value: &str) -> Result<Self> {
        let setting = setting.into();
        if setting.names_a_path(value) {
            return self.set_verbatim(setting, &undragged(value.trim()));
        }
        if setting.definition().form != Form::Assets {
            return self.set_verbatim(setting, value.trim());
        }
        for asset in value.split(',') {
            self = self.set_verbatim(setting, asset.trim())?;
        }
        Ok(self)
    }

    /// As [`Study::set`], but the value is one name even if it holds commas.
    pub fn set_verbatim(mut self, setting: impl Into<Setting>, value: &str) -> Result<Self> {
        let setting = setting.into();
        apply(setting, value, &mut Plan::default())?;
        let form = setting.definition().form;
        let values = self.settings.entry(setting).or_default();
        let replaced = values.iter_mut().find(|old| match form {
            Form::Named { .. } => subject(old).eq_ignore_ascii_case(subject(value)),
            _ => !form.repeats() || *old == value,
        });
        match replaced {
            Some(old) => *old = value.into(),
            None => values.push(value.into()),
        }
        Ok(self)
    }

    /// With the setting back at its default.
    pub fn without(mut self, setting: impl Into<Setting>) -> Self {
        self.settings.remove(&setting.into());
        self
    }

    /// With `other`'s values for those of the `settings` that this study leaves at their defaults.
    pub fn completed_by(mut self, other: &Self, settings: &[Setting]) -> Self {
        for (&setting, values) in other.settings.iter().filter(|(setting, _)| settings.contains(setting)) {
            self.settings.entry(setting).or_insert_with(|| values.clone());
        }
        self
    }

    /// Without the one value of a repeating setting that is about this asset or group.
    pub fn without_value(mut self, setting: impl Into<Setting>, about: &str) -> Self {
        if let Some(values) = self.settings.get_mut(&setting.into()) {
            values.retain(|value| {
                !value.eq_ignore_ascii_case(about) && !subject(value).eq_ignore_ascii_case(about)
            });
        }
        self.settings.retain(|_, values| !values.is_empty());
        self
    }

    /// With the changes that a conflict suggested.
    pub fn changed(mut self, changes: &[SuggestedChange]) -> Result<Self> {
        for change in changes {
            self = self.set(change.setting, &change.value)?;
        }
        Ok(self)
    }

    /// With every value that names a file or folder passed through `change`.
    pub fn with_paths(mut self, change: impl Fn(&str) -> String) -> Self {
        for (setting, values) in &mut self.settings {
            for value in values {
                if setting.names_a_path(value) {
                    *value = change(value);
                }
            }
        }
        self
    }

    /// Every value given for a setting; none if it has its default.
    pub fn values(&self, setting: impl Into<Setting>) -> &[String] {
        self.settings.get(&setting.into()).map_or(&[], Vec::as_slice)
    }

    /// The first value given for a setting.
    pub fn value(&self, setting: impl Into<Setting>) -> Option<&str> {
        self.values(setting).first().map(String::as_str)
    }

    /// Every value given, with its setting, in the order of the settings.
    pub fn given(&self) -> impl Iterator<Item = (Setting, &String)> {
        self.settings.iter().flat_map(|(&setting, values)| values.iter().map(move |value| (setting, value)))
    }

    /// The settings that matter up to and including a stage.
    pub fn through(&self, stage: Stage) -> Self {
        let mut settings = self.settings.clone();
        settings.retain(|setting, _| setting.definition().stage <= stage);
        Self { settings }
    }

    /// The files, folders and demos that hold the data.
    pub fn inputs(&self) -> impl Iterator<Item = &String> {
        Setting::INPUTS.into_iter().flat_map(|setting| self.values(setting))
    }

    /// Every file and folder that the study reads.
    pub fn paths(&self) -> impl Iterator<Item = &String> {
        self.given().filter(|(setting, value)| setting.names_a_path(value)).map(|(_, path)| path)
    }

    /// The settings as the types that each stage takes.
    pub fn plan(&self) -> Result<Plan> {
        let mut plan = Plan::default();
        for (setting, value) in self.given() {
            apply(setting, value, &mut plan)?;
        }
        plan.given = self.settings.keys().copied().collect();
        Ok(plan)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::setting::LimitKind;

    #[test]
    fn a_setting_is_replaced_or_joined_as_its_form_says() {
        let mut study = Study::new().set(Setting::Exclude, "X, Y").unwrap();
        for (kind, value) in [
            (LimitKind::MaxWeight, "5%"),
            (LimitKind::MaxWeight, "0.1"),
            (LimitKind::Lock, "A=1%"),
            (LimitKind::Lock, "B=2%"),
            (LimitKind::Lock, "a=3%"),
        ] {
            study = study.set(kind, value).unwrap();
        }
        assert_eq!(study.values(LimitKind::MaxWeight), ["0.1"]);
        assert_eq!(study.values(LimitKind::Lock), ["a=3%", "B=2%"]);
        assert_eq!(study.through(Stage::Model), Study::new().set(Setting::Exclude, "X,Y").unwrap());
    }

    #[test]
    fn a_bare_number_that_must_be_a_percentage_is_refused() {
        let error = Study::new().set(LimitKind::MaxWeight, "5").unwrap_err();
        assert!(error.to_string().contains("5%"), "{error}");
    }

    #[test]
    fn every_choice_and_every_start_is_valid() {
        for setting in Setting::all() {
            let values = match setting.definition().form {
                Form::Choice(choices) => choices(),
                Form::Dial { start, .. } => vec![start],
                _ => Vec::new(),
            };
            for value in values {
                assert!(Study::new().set(setting, value).is_ok(), "{setting:?} {value}");
            }
        }
    }
}
